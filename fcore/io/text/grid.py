"""Some rows of a split text, which know the lines they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fcore.io.text.cells import Cells, Kind
from fcore.io.text.source import Source
from fcore.model.arrays import Bools, Int32s
from fcore.model.errors import InputError

BLANKS = " "  # as a delimiter, any run of spaces and tabs


@dataclass(frozen=True, eq=False)
class Grid:
    """A cell is named by its index in ``cells``, and a row by its position in this grid."""

    source: Source
    cells: Cells
    delimiter: str
    starts: Int32s  # the first cell of each row
    widths: Int32s

    @staticmethod
    def split(
        source: Source,
        delimiter: str,
        marks: str,
        *,
        tabular: bool = False,
        empty_rows: bool = False,
    ) -> Grid:
        code = 0 if delimiter == BLANKS else ord(delimiter)
        cells = Cells(source.data, code, marks.encode(), tabular, empty_rows)
        return Grid(source, cells, delimiter, cells.row_starts[:-1], np.diff(cells.row_starts))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: Any) -> Grid:
        return replace(self, starts=self.starts[rows], widths=self.widths[rows])

    def row(self, row: int) -> list[str]:
        start = self.starts[row]
        return self.cells.texts(np.arange(start, start + self.widths[row], dtype=np.int32))

    def text(self, cell: int) -> str:
        return self.cells.texts(np.array([cell], np.int32))[0]

    def column(self, column: int) -> Int32s:
        """The cells in a column that every row has."""
        return self.starts + np.int32(column)

    def block(self, columns: Any) -> Int32s:
        """The cells in several such columns, row by row."""
        return (self.starts[:, None] + np.asarray(columns, np.int32)).ravel()

    def every_cell(self) -> Int32s:
        before = np.cumsum(self.widths, dtype=np.int32) - self.widths
        cells = np.repeat(self.starts - before, self.widths)
        return cells + np.arange(len(cells), dtype=np.int32)

    def sizes(self, cells: Int32s) -> Int32s:
        return self.cells.offsets[cells + 1] - self.cells.offsets[cells]

    def initials(self) -> Any:
        """The first byte of each row."""
        return self.cells.content[self.cells.offsets[self.starts]]

    def kinds(self, cells: Int32s) -> Any:
        return self.cells.numbers(cells, ord("."))[0]

    def numeric(self, cells: Int32s) -> Bools:
        return self.kinds(cells) >= Kind.INTEGER

    @cached_property
    def filled_widths(self) -> Int32s:
        """The width of each row without its last empty cells."""
        offsets = self.cells.offsets
        stops = self.starts + self.widths
        padded = np.flatnonzero(offsets[stops] == offsets[stops - 1])
        stops[padded] = np.searchsorted(offsets, offsets[stops[padded]])
        return np.maximum(stops - self.starts, 0)

    def holds(self, text: str, columns: int) -> bool:
        """Whether some row has this text in one of its first ``columns`` cells."""
        wanted = text.encode()
        for column in range(columns):
            cells = self.starts[self.widths > column] + np.int32(column)
            cells = cells[self.sizes(cells) == len(wanted)]
            # Labels tend to differ at their ends, so few are left to compare in full.
            for back, byte in enumerate(wanted[:-9:-1], 1):
                cells = cells[self.cells.content[self.cells.offsets[cells + 1] - back] == byte]
            if wanted and text in self.cells.texts(self.cells.intern(cells)[1]):
                return True
        return False

    def line_of(self, cell: int) -> int:
        row = np.searchsorted(self.cells.row_starts, cell, side="right") - 1
        return int(self.cells.lines[row])

    def cell_error(self, cell: int, message: str) -> InputError:
        return self.source.error(message, self.line_of(cell))

    def row_error(self, row: int, message: str) -> InputError:
        return self.cell_error(self.starts[row], message)

    def refuse_rows(self, wrong: Bools, expected: str) -> None:
        if wrong.any():
            raise self.unexpected(int(wrong.argmax()), expected)

    def unexpected(self, row: int, expected: str) -> InputError:
        found = shown(self.delimiter.join(self.row(row)))
        return self.row_error(row, f"expected {expected}, but found {found}")


def shown(text: str) -> str:
    """A text from the file, short and printable enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
