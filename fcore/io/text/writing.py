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
    floats: set[str] = set()
    for number, row in enumerate(rows, 1 - added):
        line = DELIMITER.join([_cell(value, floats) for value in row])
        lines.append(encoded(line, source, f"{unit} {number}" if number else "the header"))
        size += len(lines[-1]) + 1
        check_size(source.name, size)
    return replace(source, data=b"\n".join(lines), unit=unit, added_lines=added, floats=floats)


def encoded(text: str, source: Source, place: str) -> bytes:
    """Refuses half of a surrogate pair, which escapes can spell but no output can hold."""
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        raise source.error(f"{place} has {text[error.start]!r}, which is no character") from None


def _cell(value: Any, floats: set[str]) -> str:
    if type(value) is float:
        floats.add(text := repr(value))
        return text
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = "" if value is None else str(value)
    if _PLAIN.fullmatch(text):
        return text
    return '"' + re.sub(r"\r\n|[\r\n\0]", " ", text).replace('"', '""') + '"'
