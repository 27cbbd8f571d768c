"""The JSON result. docs/command-line.md describes it, and files of every format must stay valid.

Format 2 is format 1 with more entries, options and kinds of value. A result is written in the
lowest format that holds it. To add an entry to a problem, put it in `Task.later_entries`; new
options for reading and new entries of an answer are noticed here; for anything else, such as a
new kind of value or certificate, override `Task.needs_format_2`.
"""

from __future__ import annotations

import json
from typing import Any

from fcore.cli.options import changed
from fcore.cli.task import Record, Task
from fcore.io.settings import Settings
from fcore.io.text.source import load, within_memory
from fcore.model.errors import LimitError

FORMATS = (1, 2)
# What format 1 knows. These never grow.
FIRST_OPTIONS = {
    *("format", "ends", "weight", "capacity", "lower", "bipartite", "loops", "directions"),
    *("header", "delimiter", "decimal", "encoding"),
}
FIRST_FILE_FORMATS = (None, "csv", "tsv", "edges", "matrix", "dimacs", "mtx", "tsplib", "npy")
FIRST_ANSWER_ENTRIES = {
    *("weight", "value", "cost", "pairs", "edge_ids", "counts", "flows", "vertices"),
    *("distances", "path", "method", "error_bound", "certificate"),
}
LATER_PROOF_ENTRIES = ("grid", "stages", "step")


def document(command: str, settings: Settings, task: Task, result: Any) -> Record:
    options, answer = changed(settings), task.record(result)
    return {
        "format": lowest_format(options, task, result, answer),
        "command": command,
        "input": {**task.counts, "options": options},
        "problem": task.stated_problem(),
        **answer,
    }


def lowest_format(options: Record, task: Task, result: Any, answer: Record) -> int:
    """The format of a result that was read with these options, and has this record."""
    later = (
        options.keys() - FIRST_OPTIONS
        or options.get("format") not in FIRST_FILE_FORMATS
        or task.stated_problem().keys() & task.later_entries.keys()
        or answer.keys() - FIRST_ANSWER_ENTRIES
        or _has_later_proof(answer.get("certificate"))
        or task.needs_format_2(result)
    )
    return 2 if later else 1


def _has_later_proof(proof: Any) -> bool:
    if isinstance(proof, list):
        return bool(proof) and isinstance(proof[0], dict) and any(map(_has_later_proof, proof))
    return isinstance(proof, dict) and any(
        name in LATER_PROOF_ENTRIES or _has_later_proof(part) for name, part in proof.items()
    )


def json_text(record: Record) -> str:
    """One entry a line, so that the figures can be read and the long lists skipped."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    try:
        lines = [f" {encode(name)}: {encode(value)}" for name, value in record.items()]
    except ValueError:
        raise LimitError("a total is beyond the range of float64, so JSON cannot hold it") from None
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_document(path: str) -> Record:
    with within_memory(path):
        source = load(path, "utf-8").decoded()
        advice = "save a result with --json"
        try:
            record = json.loads(source.data, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise source.error(f"not JSON ({error.msg}); {advice}", error.lineno) from None
        except (ValueError, RecursionError) as error:
            raise source.error(f"not a result: {error}") from None
    if not isinstance(record, dict) or "format" not in record or len(record) == 1:
        raise source.error(f"not a result of fcore; {advice}")
    if type(record["format"]) is not int or record["format"] not in FORMATS:
        raise source.error(
            f"this version reads results of formats 1 and 2, not {record['format']!r}"
        )
    return record


def _without_repeats(entries: list[tuple[str, Any]]) -> Record:
    """A reader could be shown one value of a repeated entry while the other is checked."""
    record = dict(entries)
    if len(record) < len(entries):
        raise ValueError("an entry is given twice")
    return record
