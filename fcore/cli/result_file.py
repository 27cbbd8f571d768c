"""The JSON result, format 1. docs/command-line.md describes it, and files of it must stay valid."""

from __future__ import annotations

import json
from typing import Any

from fcore.cli.options import changed
from fcore.cli.task import Record, Task
from fcore.io.settings import Settings
from fcore.io.source import load, within_memory
from fcore.model.errors import LimitError

FORMAT = 1


def document(command: str, settings: Settings, task: Task, result: Any) -> Record:
    return {
        "format": FORMAT,
        "command": command,
        "input": {**task.counts, "options": changed(settings)},
        "problem": task.problem,
        **task.record(result),
    }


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
        source = load(path, "utf-8", any_lines=True)
        advice = "save a result with --json"
        try:
            record = json.loads(source.data, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise source.error(f"not JSON ({error.msg}); {advice}", error.lineno) from None
        except (ValueError, RecursionError) as error:
            raise source.error(f"not a result: {error}") from None
    if not isinstance(record, dict) or "format" not in record:
        raise source.error(f"not a result of fcore; {advice}")
    if type(record["format"]) is not int or record["format"] != FORMAT:
        raise source.error(
            f"this version reads results of format {FORMAT}, not {record['format']!r}"
        )
    return record


def _without_repeats(entries: list[tuple[str, Any]]) -> Record:
    """A reader could be shown one value of a repeated entry while the other is checked."""
    record = dict(entries)
    if len(record) < len(entries):
        raise ValueError("an entry is given twice")
    return record
