"""Reads cells as numbers, however the locale of the writer spelt them."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fcore.io.settings import option
from fcore.io.text.cells import Cells, Kind
from fcore.io.text.grid import BLANKS, Grid, shown
from fcore.model.arrays import Bools, Floats, Int32s, Int64s, Integers
from fcore.model.errors import LimitError
from fcore.model.standard import MAX_TOTAL_DEGREE
from fcore.model.values import UNLIMITED

SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
APOSTROPHES = "'\N{RIGHT SINGLE QUOTATION MARK}"
SYMBOLS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{INFINITY}": "inf"})
CURRENCY = re.compile(r"\s?[$€£¥₹]\s?")
# With either decimal mark: a number whose thousands are set apart.
GROUPED = {
    point: re.compile(
        rf"([-+]?[1-9][0-9]{{0,2}}([{other}{SPACES}{APOSTROPHES}])[0-9]{{3}}(?:\2[0-9]{{3}})*)"
        rf"([{point}][0-9]*)?"
    )
    for point, other in (".,", ",.")
}


class Parsed(NamedTuple):
    kinds: NDArray[np.uint8]
    wholes: Integers
    reals: Floats

    @staticmethod
    def of(split: Cells, cells: Int32s, point: str) -> Parsed:
        kinds, wholes, reals = split.numbers(cells, ord(point))
        if (huge := kinds == Kind.HUGE).any():
            wholes = wholes.astype(object)
            wholes[huge] = [int(text) for text in split.texts(cells[huge])]
        return Parsed(kinds, wholes, reals)


class Numbers(NamedTuple):
    values: NDArray[Any]  # exact integers if all are whole, else float64; 0 where absent
    absent: Bools  # empty or infinite


def read_finite(grid: Grid, cells: Int32s, name: str, decimal: str | None = ".") -> NDArray[Any]:
    """Numbers that must all be there. ``decimal`` is the decimal mark, or None to find it."""
    values, absent = read_numbers(grid, cells, name, decimal)
    refuse(grid, cells, absent, name, "is not a finite number")
    return values


def read_amounts(
    grid: Grid,
    cells: Int32s,
    name: str,
    decimal: str | None = ".",
    *,
    unlimited: bool = False,
    signed: bool = False,
) -> NDArray[Any]:
    """Capacities or supplies, as Network takes them. With ``unlimited``, "inf" is infinity."""
    values, endless = _amounts(grid, cells, name, decimal, unlimited, signed)
    if values.dtype.kind != "f" or (values == np.floor(values)).all():
        values = _whole(grid, cells, values, name)
    return with_infinity(values, endless)


def with_infinity(values: NDArray[Any], endless: Bools) -> NDArray[Any]:
    if endless.any():
        values = values.astype(float if values.max() < 2**53 else object)
        values[endless] = np.inf
    return values


def read_counts(
    grid: Grid, cells: Int32s, name: str, decimal: str | None = ".", *, unlimited: bool = False
) -> Int64s:
    """Whole numbers from 0 up. With ``unlimited``, "inf" is read as UNLIMITED."""
    values, endless = _amounts(grid, cells, name, decimal, unlimited, False)
    return np.where(endless, UNLIMITED, _whole(grid, cells, values, name))


def _amounts(
    grid: Grid, cells: Int32s, name: str, decimal: str | None, unlimited: bool, signed: bool
) -> Numbers:
    parsed = _parse(grid, cells, name, decimal)
    if not signed:
        refuse(grid, cells, parsed.reals < 0, name, "is negative")
    values, absent = _exact(grid, cells, name, parsed)
    endless = (parsed.kinds == Kind.INFINITE) & unlimited
    refuse(grid, cells, absent & ~endless, name, "is not a finite number")
    return Numbers(values, endless)


def read_vertices(grid: Grid, cells: Int32s, name: str, count: int) -> Int32s:
    """Vertex numbers from 0, which the file writes from 1 to ``count``."""
    kinds, wholes, _ = grid.cells.numbers(cells, ord("."))
    whole = (kinds == Kind.INTEGER) | (kinds == Kind.PADDED)
    wrong = ~whole | (wholes < 1) | (wholes > count)
    refuse(grid, cells, wrong, name, f"is not a whole number from 1 to {count}")
    return (wholes - 1).astype(np.int32)


def declared_count(grid: Grid, row: int, text: str) -> int:
    """A count in a header, which may be far beyond every limit."""
    if not re.fullmatch(r"[0-9]{1,400}", text):
        raise grid.row_error(row, f"the count {shown(text)} is not a whole number")
    return int(text)


def read_numbers(grid: Grid, cells: Int32s, name: str, decimal: str | None = ".") -> Numbers:
    return _exact(grid, cells, name, _parse(grid, cells, name, decimal))


def holding(grid: Grid, cells: Int32s, number: float | None, words: Collection[str]) -> Bools:
    """Which cells hold that number, or one of these words in lower case."""
    kinds, wholes, reals = grid.cells.numbers(cells, ord("."))
    found = np.zeros(len(cells), bool)
    if number is not None:
        whole = (kinds == Kind.INTEGER) & (abs(number) < 2**63 and number == int(number))
        found = (kinds >= Kind.INTEGER) & (reals == number)
        if whole.any():  # compared exactly
            found[whole] = wholes[whole] == int(number)
    others = np.flatnonzero(kinds <= Kind.TEXT)
    codes, firsts = grid.cells.intern(cells[others])
    named = np.array([text.casefold() in words for text in grid.cells.texts(firsts)], bool)
    if number is not None:
        kinds, _, reals = grid.cells.numbers(firsts, ord(","))
        named |= (kinds == Kind.DECIMAL) & (reals == number)
    found[others] = named[codes]
    return found


def refuse(grid: Grid, cells: Int32s, wrong: Bools, name: str, reason: str) -> None:
    """Raises for the first cell that is wrong, if any."""
    if wrong.any():
        cell = cells[wrong.argmax()]
        text = grid.text(cell)
        fault = f"{shown(text)} {reason}" if text else "is missing"
        raise grid.cell_error(cell, f"the {name} {fault}")


def _whole(grid: Grid, cells: Int32s, values: NDArray[Any], name: str) -> Int64s:
    if values.dtype.kind == "f":
        refuse(grid, cells, values != np.floor(values), name, "is not a whole number")
    beyond = (values > MAX_TOTAL_DEGREE) | (values < -MAX_TOTAL_DEGREE)
    if beyond.any():
        cell = cells[beyond.argmax()]
        place = grid.source.place(grid.line_of(cell))
        raise LimitError(f"{place}: the {name} {shown(grid.text(cell))} passes the limit of 2**61")
    return values.astype(np.int64, copy=False)


def _exact(grid: Grid, cells: Int32s, name: str, parsed: Parsed) -> Numbers:
    kinds, wholes, reals = parsed
    absent = (kinds == Kind.EMPTY) | (kinds == Kind.INFINITE)
    pointed = (kinds == Kind.DECIMAL) | (kinds == Kind.THOUSANDS)
    if not pointed.any():
        return Numbers(wholes, absent)
    reals[absent] = 0
    refuse(grid, cells, np.isinf(reals) & pointed, name, "is outside the float64 range")
    large = np.flatnonzero(~pointed & (np.abs(reals) >= 2.0**53))
    rounded = np.zeros(len(cells), bool)
    rounded[large] = wholes[large].astype(object) != reals[large].astype(object)
    if rounded.any():
        decimals = reals[pointed]
        if (decimals != np.floor(decimals)).any() or (np.abs(decimals) >= 2.0**53).any():
            reason = "would be rounded, because other entries have decimals"
            refuse(grid, cells, rounded, name, reason)
        wholes[pointed] = decimals.astype(np.int64)
        return Numbers(wholes, absent)
    return Numbers(reals, absent)


def _parse(grid: Grid, cells: Int32s, name: str, decimal: str | None) -> Parsed:
    """The one reading under which every cell is a number or empty."""
    points = decimal or ".,"
    for point in points:
        if (grid.cells.numbers(cells[:100], ord(point))[0] == Kind.TEXT).any():
            continue
        parsed = Parsed.of(grid.cells, cells, point)
        if not (parsed.kinds == Kind.TEXT).any():
            if decimal is None:
                _refuse_doubt(grid, cells, name, parsed, point)
            return parsed
    texts = _without_symbols(grid.cells.texts(cells))
    floats = grid.source.floats
    readings = {
        point: _parse_grouped([t.replace(".", point) if t in floats else t for t in texts], point)
        for point in points
    }
    faults = {point: parsed.kinds == Kind.TEXT for point, parsed in readings.items()}
    point = min(faults, key=lambda point: int(faults[point].sum()))
    refuse(grid, cells, faults[point], name, "is not a number")
    if decimal is None and not faults[","].any() and not faults["."].any():
        differs = readings["."].reals != readings[","].reals
        refuse(grid, cells, differs, name, _doubt())
    return readings[point]


def _refuse_doubt(grid: Grid, cells: Int32s, name: str, parsed: Parsed, point: str) -> None:
    """1.234 and 1,234 are decimals if their mark is the usual one for the file's delimiter."""
    usual = "," if grid.delimiter == ";" else "."
    if point != usual and not (parsed.kinds == Kind.DECIMAL).any():
        ungrouped = (parsed.kinds == Kind.INTEGER) & (np.abs(parsed.reals) >= 1000)
        if not ungrouped.any():
            refuse(grid, cells, parsed.kinds == Kind.THOUSANDS, name, _doubt())


def _doubt() -> str:
    return (
        "may have decimals or a thousands separator; name the decimal mark with "
        f"{option('decimal', '.')} or --decimal ,"
    )


def _without_symbols(texts: list[str]) -> list[str]:
    texts = [text.translate(SYMBOLS) for text in texts]
    currencies = {found.strip() for text in texts for found in CURRENCY.findall(text)}
    return [CURRENCY.sub("", text, 1) or text for text in texts] if len(currencies) == 1 else texts


def _parse_grouped(texts: list[str], point: str) -> Parsed:
    def plain(text: str) -> str:
        if match := GROUPED[point].fullmatch(text):
            return match[1].replace(match[2], "") + (match[3] or "")
        return text if text.isprintable() and BLANKS not in text and ";" not in text else "?"

    # The first cell keeps the row from being empty.
    cells = Cells(";".join(["0", *map(plain, texts)]).encode(), ord(";"), b"", False)
    return Parsed.of(cells, np.arange(1, len(texts) + 1, dtype=np.int32), point)
