"""Turns the rows of another format into text, so that every table is read by the same rules."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from fcore.io.text.source import Source
from fcore.io.text.unpacking import check_size

DELIMITER = ","
_PLAIN = re.compile(r"[\w.+-]*")


def as_text(source: Source, rows: Iterable[Iterable[Any]], unit: str, added: int = 0) -> Source:
    """One line a row. The first ``added`` rows are not counted in messages."""
    lines, size = [], 0
    for row in rows:
        lines.append(DELIMITER.join(map(_cell, row)))
        size += len(lines[-1]) + 1
        check_size(source.name, size)
    data = "\n".join(lines).encode(errors="replace")
    return replace(source, data=data, unit=unit, added_lines=added)


def _cell(value: Any) -> str:
    if type(value) in (int, float):
        return repr(value)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = "" if value is None else str(value)
    if _PLAIN.fullmatch(text):
        return text
    return '"' + re.sub(r"\r\n|[\r\n\0]", " ", text).replace('"', '""') + '"'
