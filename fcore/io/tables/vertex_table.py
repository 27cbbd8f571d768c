"""Files with one vertex a row, for degrees and supplies; and vertices named in text."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from fcore.io.settings import Settings
from fcore.io.tables import words
from fcore.io.tables.dialect import sample, split_sheet, usual_width
from fcore.io.text.grid import Grid, shown
from fcore.io.text.numbers import read_counts, read_whole, refuse
from fcore.io.text.source import Readable, load, within_memory
from fcore.model.arrays import Int64s
from fcore.model.errors import InputError
from fcore.model.labels import Labels
from fcore.model.values import UNLIMITED

RANGE = re.compile(r"([0-9]{0,400}) ?: ?([0-9]{0,400}|inf)")
EXACT_NAMES = ["degree", "deg", "f", "b", "supply", "capacity"]
LOW_NAMES = ["low", "lo", "min", "lower", "minimum", "atleast", "mindegree"]
HIGH_NAMES = ["high", "hi", "max", "upper", "maximum", "atmost", "maxdegree"]


def find_vertex(labels: Labels, text: str) -> int | None:
    """The number of the vertex that ``text`` names, be its label a string or an integer."""
    found = labels._find(text)
    if found is None and re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text):
        found = labels._find(int(text))
    for form in ("NFC", "NFD"):  # one accent, two spellings
        if found is None and not text.isascii():
            found = labels._find(unicodedata.normalize(form, text))
    return found


def parse_range(text: str) -> tuple[int, int] | None:
    """The bounds in "2", "1:3", ":3" or "1:"; None if it is none of those."""
    if re.fullmatch(r"[0-9]{1,400}", text):
        return int(text), int(text)
    match = RANGE.fullmatch(text)
    if match is None:
        return None
    return int(match[1] or 0), UNLIMITED if match[2] in ("", "inf") else int(match[2])


def read_degrees(path: Readable, labels: Labels, encoding: str | None) -> tuple[Int64s, Int64s]:
    """The least and greatest degree of each vertex, the latter perhaps UNLIMITED."""
    with within_memory(path):
        table = _VertexTable(path, labels, encoding)
        rows = table.rows
        missing = np.setdiff1d(np.arange(len(labels)), table.vertices)
        if len(missing):
            others = f" and {len(missing) - 1} other vertices" if len(missing) > 1 else ""
            raise rows.source.error(f"there is no row for {labels[missing[0]]!r}{others}")
        first, second = table.bound_columns()
        if first is not None and first == second:
            low, high = _ranges(rows, first)
        else:
            low, high = np.zeros(len(rows), np.int64), np.full(len(rows), UNLIMITED)
            if first is not None:
                low = read_counts(rows, rows.column(first), "degree", None)
            if second is not None:
                high = read_counts(rows, rows.column(second), "degree", None, unlimited=True)
        rows.refuse_rows(low > high, "the lower bound first")
        order = np.argsort(table.vertices)
        return low[order], high[order]


def read_supplies(path: Readable, labels: Labels, encoding: str | None) -> Int64s:
    """The supply of each vertex, 0 for those that the file leaves out."""
    with within_memory(path):
        table = _VertexTable(path, labels, encoding)
        rows, (first, second) = table.rows, table.bound_columns()
        if first is None or first != second:
            raise rows.source.error("expected a label and one supply a row")
        supplies = np.zeros(len(labels), np.int64)
        supplies[table.vertices] = read_whole(rows, rows.column(first), "supply", None)
        return supplies


def _ranges(rows: Grid, column: int) -> tuple[Int64s, Int64s]:
    cells = rows.column(column)
    codes, firsts = rows.cells.intern(cells)
    bounds = np.empty((len(firsts), 2), np.int64)
    ranged = np.zeros(len(firsts), bool)
    for code, text in enumerate(rows.cells.texts(firsts)):
        if ":" in text:
            found = parse_range(text)
            if found is None or max(found) > UNLIMITED:
                raise rows.cell_error(firsts[code], f"{shown(text)} is not a range such as 1:3")
            bounds[code], ranged[code] = found, True
    bounds[~ranged] = read_counts(rows, firsts[~ranged], "degree", None)[:, None]
    return bounds[codes, 0], bounds[codes, 1]


def _is_amount(text: str) -> bool:
    return words.is_number(text) or RANGE.fullmatch(text) is not None


class _VertexTable:
    def __init__(self, path: Readable, labels: Labels, encoding: str | None) -> None:
        sheet = split_sheet(load(path, encoding), Settings())
        grid, head = sheet.rows, sample(sheet.rows)
        for row, texts in enumerate(sample(sheet.title)):
            if find_vertex(labels, max(texts)) is not None:
                raise sheet.title.unexpected(row, "a label and a number")
        # Whatever comes above the first vertex or number is a title and a header.
        top = next(
            (
                row
                for row, cells in enumerate(head)
                if find_vertex(labels, cells[0]) is not None
                or (len(cells) == len(head[-1]) and any(map(_is_amount, cells[1:])))
            ),
            len(head) if len(head) == 1 else 0,
        )
        self.names = [words.key(name) for name in head[top - 1]] if top else []
        rows = grid[top:]
        self.width = usual_width(rows.filled_widths) if len(rows) else 2
        most = max(self.width, len(self.names))
        rows.refuse_rows(rows.widths < max(self.width, 2), "a label and a number")
        rows.refuse_rows(rows.filled_widths > most, f"{most} columns")
        self.rows = rows

        cells = rows.column(0)
        found = [find_vertex(labels, text) for text in rows.cells.texts(cells)]
        self.vertices = np.array([-1 if vertex is None else vertex for vertex in found], np.int64)
        refuse(rows, cells, self.vertices < 0, "label", "is not a vertex of the graph")
        again = np.ones(len(cells), bool)
        again[np.unique(self.vertices, return_index=True)[1]] = False
        refuse(rows, cells, again, "label", "occurs twice")

    def _named(self, choices: list[str]) -> int | None:
        names = self.names[1 : self.width]
        return next((names.index(name) + 1 for name in choices if name in names), None)

    def bound_columns(self) -> tuple[int | None, int | None]:
        """The columns of the lower and the upper bound, which may be one and the same."""
        if (exact := self._named(EXACT_NAMES)) is not None:
            return exact, exact
        low, high = self._named(LOW_NAMES), self._named(HIGH_NAMES)
        if low is not None or high is not None:
            return low, high
        rows = sample(self.rows)
        columns = [
            c
            for c in range(1, self.width)
            if any(any(map(_is_amount, row[c : c + 1])) for row in rows)
        ]
        if len(columns) > (1 if self.names else 2):
            raise InputError(
                f"{self.rows.source.name}: several columns hold numbers; call one 'degree', or "
                "two 'min' and 'max'"
            )
        return (columns[0], columns[-1]) if columns else (1, 1)
