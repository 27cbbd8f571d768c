"""The ``fcore`` command: its subcommands, and how each kind of failure ends it."""

from __future__ import annotations

import logging
import os
import sys
from contextlib import suppress
from typing import Any

import click

from fcore import __version__
from fcore.cli import commands
from fcore.cli.output import tell
from fcore.cli.verify import verify
from fcore.io.text.source import LOGGER
from fcore.model import errors

NO_ANSWER, BAD_INPUT, LIMIT = 1, 2, 3
# As a shell reports a process that the signal ended.
INTERRUPTED, CLOSED_PIPE = 130, 141

ENDINGS = (
    (errors.InfeasibleError, NO_ANSWER, "infeasible"),
    (errors.UnboundedError, NO_ANSWER, "unbounded"),
    (errors.NegativeCycleError, NO_ANSWER, "negative cycle"),
    (errors.CertificateError, NO_ANSWER, "not verified"),
    (errors.InputError, BAD_INPUT, "error"),
    (errors.FcoreError, LIMIT, "limit"),
)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(
            "note: " * (record.levelno > logging.INFO or record.name != LOGGER.name)
            + record.getMessage()
        )


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        logger, notes = logging.getLogger("fcore"), _Notes()
        logger.addHandler(notes)
        level = LOGGER.level
        LOGGER.setLevel(logging.INFO)  # for the line that says how a file was read
        try:
            return super().invoke(ctx)
        except errors.FcoreError as error:
            status, kind = next(end[1:] for end in ENDINGS if isinstance(error, end[0]))
            tell(f"{kind}: {error}")
        except MemoryError:
            status = LIMIT
            tell("limit: the problem does not fit in the memory available")
        except KeyboardInterrupt:
            status = INTERRUPTED
            tell("interrupted")
        except BrokenPipeError:
            status = CLOSED_PIPE
            # Or Python would complain when it flushes on exit. A closed stdout is None.
            with suppress(OSError, AttributeError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        finally:
            logger.removeHandler(notes)
            LOGGER.setLevel(level)
        ctx.exit(status)


@click.group(
    "fcore",
    cls=_Program,
    commands=[*commands.COMMANDS, verify],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="fcore")
def main() -> None:
    """Matchings, assignments, paths, tours and flows, each with a proof.

    FILE is an edge list or matrix saved as text, xlsx or JSON, or a DIMACS, Matrix Market, TSPLIB,
    GraphML, GML, Pajek, .npy or .npz file. It may be compressed, and - is standard input. The
    answer goes to standard output; how FILE was read, and a summary, go to standard error.

    \b
    Examples:
      fcore match players.csv --max
      fcore assign scores.csv --max --left 3 --right 2:6 -o result.json
      fcore verify scores.csv result.json

    \b
    Exit status:
      0  solved, or verified
      1  infeasible, unbounded, a negative cycle, or not verified
      2  bad input or usage
      3  a limit of size, memory or time
    """
