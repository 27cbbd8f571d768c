"""A table with one edge or arc a row: its columns, its labels and its numbers."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from fcore.io.settings import ColumnChoice, Settings
from fcore.io.tables import words
from fcore.io.tables.dialect import SAMPLE_COLUMNS, Sheet, numeric_columns, sample, usual_width
from fcore.io.tables.header import split_header
from fcore.io.text.cells import Kind
from fcore.io.text.grid import Grid, shown
from fcore.io.text.numbers import refuse
from fcore.model.arrays import Int32s
from fcore.model.errors import InputError
from fcore.model.labels import Labels, number_ends


class Table:
    """Columns are counted from 0 here, and from 1 in options and messages."""

    def __init__(self, sheet: Sheet, settings: Settings) -> None:
        self.names, self.rows = split_header(sheet, settings.header)
        self.source, self._ends = self.rows.source, settings.ends
        self.width = len(self.names) if self.names else usual_width(self.rows.widths)
        self._keys = [words.key(name) for name in (self.names or [])[:SAMPLE_COLUMNS]]
        # Spread over the file, since a column may be empty at the top.
        self._sample = sample(self.rows[:: max(1, len(self.rows) // 50)])
        if self.names and len(self.rows) and (self.rows.widths == self.width + 1).all():
            self._name_row_names()

    def _name_row_names(self) -> None:
        """R writes no name over its row names, which count from 1."""
        kinds, numbers, _ = self.rows.cells.numbers(self.rows.column(0), ord("."))
        counted = (kinds == Kind.INTEGER).all() and (numbers == np.arange(len(numbers)) + 1).all()
        quoted = self.source.data.startswith(b'"')
        if self.names and counted and quoted and (self.rows.filled_widths > self.width).all():
            self.names, self._keys = ["", *self.names], ["", *self._keys]
            self.width += 1

    def title(self, column: int) -> str:
        """What to call a column in an option."""
        return (self.names and self.names[column]) or str(column + 1)

    def describe(self, columns: Iterable[int]) -> str:
        return ", ".join(shown(self.title(column)) for column in list(columns)[:12])

    def chosen_apart(self, *choices: tuple[ColumnChoice, list[str]]) -> list[int | None]:
        """For each option, the column it names, or else a free one with one of its usual names."""
        given = [
            None if choice is None or choice is False else self._named(choice)
            for choice, _ in choices
        ]
        columns = list(given)
        for position, (choice, usual) in enumerate(choices):
            if choice is None:
                found = (self._only(name) for name in usual if name in self._keys)
                columns[position] = next((column for column in found if column not in given), None)
        return columns

    def _named(self, choice: str | int | None) -> int:
        text = str(choice).strip()
        names = self.names or []
        for found in (
            [column for column, name in enumerate(names) if name == choice],
            [column for column, name in enumerate(names) if name.casefold() == text.casefold()],
        ):
            if len(found) > 1:
                raise self._twice(text)
            if found:
                return found[0]
        if text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= self.width:
            return int(text) - 1
        if words.key(text) and words.key(text) in self._keys:
            return self._only(words.key(text))
        known = f"are {self.describe(range(self.width))}"
        if not names:
            known = f"have no names, so give a position from 1 to {self.width}"
        raise self.source.error(f"there is no column {choice!r}; the columns {known}")

    def _only(self, key: str) -> int:
        if self._keys.count(key) > 1:
            raise self._twice(key)
        return self._keys.index(key)

    def _twice(self, name: str) -> InputError:
        return self.source.error(f"several columns are called {name!r}; give a position instead")

    def end_columns(self, taken: Iterable[int | None]) -> tuple[int, int]:
        """The two columns of labels, which are none of ``taken``."""
        taken = set(taken)
        if self._ends:
            first, second = map(self._named, self._ends)
            if first == second or not taken.isdisjoint((first, second)):
                raise self.source.error("the two ends and the numbers need a column each")
            return first, second
        named = words.end_columns((self.names or [])[:SAMPLE_COLUMNS])
        if named and taken.isdisjoint(named):
            return named
        free = [column for column in range(min(self.width, SAMPLE_COLUMNS)) if column not in taken]
        if len(free) < 2:
            if len(self.rows):
                raise self.rows.unexpected(0, "two columns of labels beside the numbers")
            raise self.source.error("an edge list needs two columns of labels")
        likely = [
            column
            for column in free
            if not self._is_row_number(column)
            and not (self._keys and self._keys[column] in words.AMOUNTS)
            and (self.names or self._is_filled(column))
        ]
        if (
            self._keys
            and len(others := [c for c in likely if self._keys[c] not in words.OCCASIONS]) > 1
        ):
            likely = others if self._share_labels(*others[:2]) else likely
        first, second = (likely if len(likely) > 1 else free)[:2]
        if self._keys and {self._keys[first], self._keys[second]} & {"weight", "score", "cost"}:
            found = self.describe(range(self.width))
            raise self.source.error(f"an edge list needs two columns of labels, but has {found}")
        return first, second

    def _is_filled(self, column: int) -> bool:
        return any(cells[column] for cells in self._sample if column < len(cells))

    def _share_labels(self, one: int, other: int) -> bool:
        rows = [cells for cells in self._sample if len(cells) > max(one, other)]
        return bool({cells[one] for cells in rows} & {cells[other] for cells in rows} - {""})

    def _is_row_number(self, column: int) -> bool:
        if not self._keys or self._keys[column] not in words.ROW_NUMBERS:
            if column > 0 or (self._keys and self._keys[0] in words.AMOUNTS):
                return False
            # Whatever its name: numbers, before two columns of words from one set.
            numeric = set(numeric_columns(self._sample)) & {0, 1, 2}
            distinct = len({cells[0] for cells in self._sample}) == len(self._sample)
            return numeric == {0} and distinct and self._share_labels(1, 2)
        entries = [cells[column] for cells in self._sample if column < len(cells)]
        # "id, partner, score" has no column to spare for row numbers.
        spare = column > 0 or sum(key not in words.AMOUNTS for key in self._keys) > 2
        return spare and (len(set(entries)) == len(entries) or not any(entries))

    def spare_numbers(self, taken: Iterable[int | None]) -> list[int]:
        """The columns that are not taken and hold numbers, or ought to."""
        taken = set(taken)
        free = [
            column
            for column in range(min(self._named_width(), SAMPLE_COLUMNS))
            if column not in taken and not self._is_row_number(column)
        ]
        for likely in (
            numeric_columns(self._sample),
            [column for column, key in enumerate(self._keys) if key in words.AMOUNTS],
            [column for column in free if self._has_digits_first(column)],
        ):
            if found := [column for column in free if column in likely]:
                return found
        return []

    def _has_digits_first(self, column: int) -> bool:
        """As a few numbers among damaged ones have, and "5 km", but not a date."""
        entries = [cells[column] for cells in self._sample if column < len(cells)]
        return any(words.is_number(text) or words.is_measure(text) for text in entries)

    def check_widths(self, used: Iterable[int | None]) -> None:
        """A row may lack only its last columns, and only if they hold remarks."""
        columns = [column for column in used if column is not None]
        least = max(columns + [c for c in numeric_columns(self._sample) if c < self.width]) + 1
        rows, named = self.rows, max(self._named_width(), max(columns) + 1)
        wrong = (rows.widths < min(least, named)) | (rows.filled_widths > self.width)
        # Under the padding of a header, a number is the second half of one such as 1,5.
        spilt = np.flatnonzero(rows.filled_widths > named)
        wrong[spilt] |= rows.numeric(rows[spilt].column(named))
        rows.refuse_rows(wrong, f"{named} columns")

    def _named_width(self) -> int:
        named = [column + 1 for column, name in enumerate(self.names or []) if name]
        return max(named, default=self.width)


def read_labels(grid: Grid, cells: Int32s) -> tuple[Int32s, Labels]:
    """The vertex number of each cell. Labels are integers if all are written as such."""
    refuse(grid, cells, grid.sizes(cells) == 0, "label", "is missing")
    if (grid.kinds(cells[:100]) == Kind.INTEGER).all():
        kinds, wholes, _ = grid.cells.numbers(cells, ord("."))
        if (kinds == Kind.INTEGER).all():
            pairs = wholes.reshape(-1, 2) if len(cells) % 2 == 0 else np.c_[wholes, wholes]
            numbers, labels = number_ends(pairs)
            return (numbers.ravel() if len(cells) % 2 == 0 else numbers[:, 0]), labels
    numbers, firsts = grid.cells.intern(cells)
    texts = grid.cells.texts(firsts)
    joined = "\n".join(texts)
    if joined.isascii() or words.look(joined) == joined:
        return numbers, Labels(texts)
    # An accent or a space has several spellings that nobody can tell apart. The first one stays.
    first_of: dict[str, int] = {}
    same = [first_of.setdefault(words.look(text), code) for code, text in enumerate(texts)]
    kept, renumbered = np.unique(same, return_inverse=True)
    return renumbered.astype(np.int32)[numbers], Labels([texts[code] for code in kept.tolist()])
