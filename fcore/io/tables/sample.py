"""Some rows from all over a table, with each cell classified: what the evidence is drawn from."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.tables import words
from fcore.io.text.grid import Grid
from fcore.model.arrays import Bools, Floats, Int64s

# What a cell holds. A MARK is a word such as NA, which may be a label or stand for no entry.
EMPTY, MARK, WORD, FLAG, INFINITE, FRACTION, WHOLE = range(7)
MOST_COLUMNS = 200
MOST_CELLS = 4000
FIRST_ROWS = 40  # these always come in full


@dataclass(frozen=True, eq=False)
class Sample:
    """Each array has a row for each sampled row. Short rows are filled up with empty cells."""

    total: int  # the rows of the whole table
    rows: Int64s  # where the sampled ones are
    texts: NDArray[Any]  # of str
    kinds: NDArray[np.uint8]
    values: Floats  # NaN unless a finite number
    ids: Int64s  # equal for equal labels, such as 2 and 2.0

    @staticmethod
    def of(grid: Grid, least_width: int = 1) -> Sample:
        width = min(int(grid.widths.max(initial=least_width)), MOST_COLUMNS)
        # Runs of rows rather than single ones, since a sorted file has its repeats side by side.
        spare = MOST_CELLS // width // 10
        runs = np.linspace(0, len(grid), spare, False).astype(np.int64)[:, None] + np.arange(10)
        rows = np.union1d(np.arange(FIRST_ROWS), runs)
        rows = rows[rows < len(grid)]
        present = np.arange(width) < grid.widths[rows, None]
        codes, firsts = grid.cells.intern(grid[rows].block(range(width))[present.ravel()])
        texts = [*grid.cells.texts(firsts), ""]
        at = np.full(present.shape, len(firsts))
        at[present] = codes
        kinds, values, labels = zip(*map(_classified, texts), strict=True)
        id_of = {label: number for number, label in enumerate(labels)}
        ids = [id_of[label] for label in labels]
        columns = (texts, object), (kinds, np.uint8), (values, float), (ids, np.int64)
        return Sample(len(grid), rows, *(np.array(column, dtype)[at] for column, dtype in columns))

    def __len__(self) -> int:
        return len(self.rows)

    def _indexed(self, index: Any) -> Sample:
        arrays = self.texts, self.kinds, self.values, self.ids
        return Sample(self.total, self.rows, *(array[index] for array in arrays))

    def without_first_row(self) -> Sample:
        return replace(self._indexed(np.s_[1:]), total=self.total - 1, rows=self.rows[1:] - 1)

    def first_row(self) -> Sample:
        return self._indexed(np.s_[:1])

    def only(self, columns: list[int]) -> Sample:
        return self._indexed(np.s_[:, [column for column in columns if column < self.width]])

    @property
    def width(self) -> int:
        return self.kinds.shape[1]

    @cached_property
    def numeric(self) -> Bools:
        """For each column, whether at least half of its entries are numbers, and at least one."""
        numbers = (self.kinds >= INFINITE).sum(axis=0)
        return numbers >= np.maximum(1, (self.kinds > MARK).sum(axis=0) / 2)

    def share(self, column: int, kind: int) -> float:
        return self._shares[kind][column]

    @cached_property
    def _shares(self) -> list[list[float]]:
        counts = (self.kinds == np.arange(WHOLE + 1)[:, None, None]).sum(axis=1)
        return (counts / max(len(self), 1)).tolist()

    def is_distinct(self, column: int) -> bool:
        return self._distinct[column]

    @cached_property
    def _distinct(self) -> list[bool]:
        return [len(set(column)) == len(self) for column in self.ids.T.tolist()]

    def is_counter(self, column: int) -> bool:
        """Whether the column numbers the rows: in steps of one, or from 0 or 1 in any order."""
        values, count = self.values[:, column], len(self)
        if count < 2 or self.share(column, WHOLE) < 1 or not self.is_distinct(column):
            return False
        if (values == self.rows + values[0]).all():
            return count > 2 or values[0] in (0, 1)
        return bool(
            count > 3 and values.min() >= 0 and values.max() - (values.min() > 0) < self.total
        )


def _classified(text: str) -> tuple[int, float, str]:
    """A cell's kind, its rough value, and the label that it stands for."""
    if not text:
        return EMPTY, math.nan, text
    if not words.is_number(text):
        if (flag := words.FLAGS.get(text.casefold())) is not None:
            return FLAG, flag, text
        return MARK if words.is_missing(text) or text in "xX" else WORD, math.nan, text
    for spelling in (text, text.replace(",", ".")):
        try:
            value = float(spelling)
        except ValueError:
            continue
        if math.isinf(value):
            return INFINITE, math.nan, text
        if not value.is_integer():
            return FRACTION, value, text
        return WHOLE, value, str(int(value)) if "." in text else text
    digits = re.sub(r"\D", "", text)[:18]  # with a currency sign or grouped thousands
    return (FRACTION, float(digits), text) if digits else (INFINITE, math.nan, text)
