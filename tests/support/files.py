"""Small files for the tests of the readers and the command line."""

import io
import json
import shlex
from pathlib import Path

from click.testing import CliRunner

from fcore import read_graph
from fcore.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def listed(graph):
    """The edges as (label, label, weight)."""
    weights = graph.weights.tolist()
    return [(*pair, weight) for pair, weight in zip(graph.edges, weights, strict=True)]


def read(content, **options):
    return listed(read_graph(stream(content), **options))


def fcore(line, *paths, stdin=None):
    """Runs a command line in this process. Each {} stands for the next of ``paths``."""
    given = iter(paths)
    arguments = [str(next(given)) if word == "{}" else word for word in shlex.split(line)]
    apart = {"mix_stderr": False} if hasattr(CliRunner(), "mix_stderr") else {}
    return CliRunner(**apart).invoke(main, arguments, stdin, catch_exceptions=False)


def solved(line, *paths, stdin=None):
    """The JSON result of a command line that must succeed."""
    result = fcore(f"{line} --json", *paths, stdin=stdin)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)
