"""A table with one record a row: its columns, by name or position, and its labels."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fcore.io.settings import ColumnChoice
from fcore.io.tables import words
from fcore.io.tables.dialect import Sheet, usual_width
from fcore.io.tables.header import below_title, commented_header, for_header
from fcore.io.tables.sample import EMPTY, MOST_COLUMNS, WHOLE, Sample
from fcore.io.text.grid import Grid, shown
from fcore.io.text.source import Source
from fcore.model.errors import InputError
from fcore.model.wording import listed


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are counted from 0 here, and from 1 in options and messages.

    ``rows.column(table.find(name))`` is the cells of a named column. The functions of
    text/numbers.py and text/labels.py read such cells, and name the line of any that is wrong.
    """

    names: list[str] | None
    rows: Grid
    doubt: float = 0  # the evidence against reading the first row this way

    @property
    def source(self) -> Source:
        return self.rows.source

    @cached_property
    def width(self) -> int:
        return len(self.names) if self.names else usual_width(self.rows.widths)

    @cached_property
    def sample(self) -> Sample:
        return Sample.of(self.rows, self.width)

    @cached_property
    def keys(self) -> list[str]:
        """The names as `words.key` has them; none if they say no more than positions do."""
        names = (self.names or [])[:MOST_COLUMNS]
        return [] if words.are_generic(names) else [words.key(name) for name in names]

    @cached_property
    def columns(self) -> list[int]:
        """Those that are looked at: not the padding beyond the last name."""
        named = [column + 1 for column, name in enumerate(self.names or []) if name]
        return list(range(min(max(named, default=self.width), MOST_COLUMNS)))

    def key(self, column: int) -> str | None:
        return self.keys[column] if column < len(self.keys) else None

    def title(self, column: int) -> str:
        """What to call a column in an option."""
        return (self.names and self.names[column]) or str(column + 1)

    def describe(self, *columns: int) -> str:
        names = (
            shown(self.names[c]) if self.names and self.names[c] else f"column {c + 1}"
            for c in columns[:12]
        )
        return listed(names, len(columns))

    def find(self, choice: str | int) -> int:
        """The column with this name, in any letter case, or else at this position."""
        text = str(choice).strip()
        names = self.names or []
        position = text.isascii() and text.isdigit() and len(text) < 10
        for found in (
            [column for column, name in enumerate(names) if name == choice],
            [
                c
                for c, name in enumerate(names)
                if name.casefold() == text.casefold() and not position
            ],
        ):
            if len(found) > 1:
                raise self._twice(text)
            if found:
                return found[0]
        if position and 1 <= int(text) <= self.width:
            return int(text) - 1
        if text in names:
            return names.index(text)
        if words.key(text) and words.key(text) in self.keys:
            return self._only(words.key(text))
        known = f"are {self.describe(*range(self.width))}"
        if not names:
            known = f"have no names, so give a position from 1 to {self.width}"
        raise self.source.error(f"there is no column {choice!r}; the columns {known}")

    def chosen_apart(self, **choices: tuple[ColumnChoice, list[str]]) -> dict[str, int]:
        """For each role, the column its option names, or else a free one with a usual name."""
        given = {
            role: self.find(choice)
            for role, (choice, _) in choices.items()
            if choice is not None and choice is not False
        }
        columns = dict(given)
        for role, (choice, usual) in choices.items():
            found = (self._only(name) for name in usual if choice is None and name in self.keys)
            if (column := next((c for c in found if c not in given.values()), None)) is not None:
                columns[role] = column
        return columns

    def _only(self, key: str) -> int:
        if self.keys.count(key) > 1:
            raise self._twice(key)
        return self.keys.index(key)

    def _twice(self, name: str) -> InputError:
        return self.source.error(f"several columns are called {name!r}; give a position instead")

    def is_blank(self, column: int) -> bool:
        return self.sample.share(column, EMPTY) == 1

    def is_named_index(self, column: int) -> bool:
        """Whether the header says that the column numbers the rows, and the content agrees."""
        # Two columns without names are the levels of an index of pairs.
        unnamed = (
            self.names is not None and column == 0 and not self.names[0] and any(self.names[1:2])
        )
        if not (unnamed or (self.key(column) or None) in words.ROW_NUMBERS):
            return False
        if self.sample.is_distinct(column):
            return True
        # Frames that were joined end to end count their rows more than once.
        return (
            unnamed and column == 0 and bool(np.mean(np.diff(self.sample.values[:, 0]) == 1) > 0.7)
        )

    def check_widths(self, used: Iterable[int]) -> None:
        """A row may lack only its last columns, and only if they hold remarks."""
        last = max(used)
        least = max([last, *np.flatnonzero(self.sample.numeric[: self.width]).tolist()]) + 1
        rows, named = self.rows, max(len(self.columns), last + 1)
        if named >= MOST_COLUMNS:
            named = self.width
        wrong = (rows.widths < min(least, named)) | (rows.filled_widths > self.width)
        # Under the padding of a header, a number is the second half of one such as 1,5.
        spilt = np.flatnonzero(rows.filled_widths > named)
        wrong[spilt] |= rows.numeric(rows[spilt].column(named))
        rows.refuse_rows(wrong, f"{named} columns")

    def account_for(self, used: Iterable[int]) -> None:
        """Names the columns that are not used."""
        unused = sorted(set(range(self.width)) - set(used))
        unused = [c for c in unused if c >= MOST_COLUMNS or self.key(c) or not self.is_blank(c)]
        if unused:
            self.source.ignored.append(self.describe(*unused))


def headings(sheet: Sheet, header: bool | None) -> list[Table]:
    """The table with and without a header, the likelier first."""
    grid = sheet.rows if header is not None else below_title(sheet.rows)
    named = with_row_names(Table(grid.row(0), grid[1:]))
    if header:
        return [named]
    if header is False:
        return [Table(None, grid)]
    evidence = 9 if named.width > grid.widths[0] else for_header(grid, Sample.of(grid))
    bare = Table(commented_header(grid), grid, max(evidence, 0))
    return sorted([bare, replace(named, doubt=max(-evidence, 0))], key=lambda table: table.doubt)


def with_row_names(table: Table) -> Table:
    """R writes no name over its row names, and between blanks an empty name cannot be seen."""
    rows, names = table.rows, table.names or []
    if not len(rows) or (rows.widths != len(names) + 1).any():
        return table
    wider, data = Table(["", *names], rows), rows.source.data
    sample, quoted = wider.sample, data.startswith(b'"') and b'\n"' in data[: 2**12]
    # Between commas, the extra cell may as well be the decimals of a number such as 1,5.
    if rows.delimiter == ",":
        named = quoted and sample.share(0, WHOLE) == 1
    else:
        named = quoted or (sample.is_counter(0) and not words.is_number(names[0]))
    return (
        wider
        if named and sample.is_distinct(0) and (rows.filled_widths > len(names)).all()
        else table
    )
