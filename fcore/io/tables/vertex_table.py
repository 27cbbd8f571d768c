"""Tables with one vertex a row, for degrees and supplies."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fcore.io.tables import words
from fcore.io.tables.dialect import Sheet, corner
from fcore.io.tables.readings import Reading, take_best
from fcore.io.tables.sample import FRACTION
from fcore.io.tables.table import Table, with_row_names
from fcore.io.text.grid import Grid, shown
from fcore.io.text.labels import find_vertex
from fcore.io.text.numbers import read_amounts, read_counts, refuse
from fcore.model.arrays import Int64s
from fcore.model.labels import Labels
from fcore.model.values import UNLIMITED
from fcore.model.wording import counted

T = TypeVar("T")

RANGE = re.compile(r"([0-9]{0,400}) ?: ?([0-9]{0,400}|inf)")
EXACT_NAMES = ["degree", "deg", "f", "b", "supply", "capacity"]
# These count as any word of a name, as in MinShifts.
LOW_WORDS = {"low", "lo", "min", "lower", "minimum", "least", "atleast", "mindegree", "lb"}
HIGH_WORDS = {"high", "hi", "max", "upper", "maximum", "most", "atmost", "maxdegree", "ub"}
MOST_CANDIDATES = 20


def parse_range(text: str) -> tuple[int, int] | None:
    """The bounds in "2", "1:3", ":3" or "1:"; None if it is none of those."""
    if re.fullmatch(r"[0-9]{1,400}", text):
        return int(text), int(text)
    match = RANGE.fullmatch(text)
    if match is None:
        return None
    return int(match[1] or 0), UNLIMITED if match[2] in ("", "inf") else int(match[2])


def table_degrees(sheet: Sheet, labels: Labels) -> tuple[Int64s, Int64s]:
    """The least and greatest degree of each vertex, the latter perhaps UNLIMITED."""
    return take_best(sheet.rows.source, _readings(sheet, labels, _degrees, degrees=True))


def table_supplies(sheet: Sheet, labels: Labels) -> NDArray[Any]:
    """The supply of each vertex, 0 for those that the table leaves out."""
    return take_best(sheet.rows.source, _readings(sheet, labels, _supplies, degrees=False))


@dataclass(frozen=True, eq=False)
class _VertexList:
    table: Table
    column: int  # of the labels
    labels: Labels

    @cached_property
    def numbers(self) -> list[int]:
        """The other columns that hold numbers or ranges, and do not number the rows."""
        table, sample = self.table, self.table.sample
        others = [column for column in table.columns if column != self.column]
        found = [c for c in others if any(map(_is_amount, sample.texts[:, c]))]
        unindexed = [column for column in found if not self._is_index(column)]
        return unindexed or [c for c in found if not table.is_named_index(c)] or others[-1:]

    def _is_index(self, column: int) -> bool:
        leading = column == 0 and not self.table.key(0) and self.table.sample.is_counter(0)
        return leading or self.table.is_named_index(column)

    def named(self, wanted: set[str]) -> list[int]:
        """The columns that have one of these words in their names."""
        table = self.table
        others = [column for column in table.columns if column != self.column and table.key(column)]
        exact = [column for column in others if table.key(column) in wanted]
        return exact or [c for c in others if wanted.intersection(words.parts(table.title(c)))]

    def vertices(self, used: list[int]) -> Int64s:
        table, rows = self.table, self.table.rows
        rows.refuse_rows(rows.widths <= max(self.column, *used, 1), "a label and a number")
        rows.refuse_rows(rows.filled_widths > table.width, f"{table.width} columns")
        cells = rows.column(self.column)
        found = [find_vertex(self.labels, text) for text in rows.cells.texts(cells)]
        vertices = np.array([-1 if vertex is None else vertex for vertex in found], np.int64)
        refuse(rows, cells, vertices < 0, "label", "is not a vertex of the graph")
        again = np.ones(len(cells), bool)
        again[np.unique(vertices, return_index=True)[1]] = False
        refuse(rows, cells, again, "label", "occurs twice")
        return vertices

    def report(self, what: str, roles: dict[str, int]) -> None:
        table, source = self.table, self.table.source
        roles = {"labels": self.column, **roles}
        source.choices.extend(f"{role} {table.describe(column)}" for role, column in roles.items())
        table.account_for(roles.values())
        source.report(f"{what} of {counted(len(table.rows), 'vertex')} from {source.name}")


def _readings(
    sheet: Sheet, labels: Labels, build: Callable[[_VertexList], T], degrees: bool
) -> Iterator[Reading[T]]:
    for row, texts in enumerate(corner(sheet.title)):
        if find_vertex(labels, max(texts)) is not None:
            raise sheet.title.unexpected(row, "a label and a number")
    tables = _headings(sheet.rows, labels)
    if len(tables[0].columns) < 2:
        raise sheet.rows.unexpected(0, "a label and a number")
    for table in tables:
        for column in table.columns[:MOST_CANDIDATES]:
            listing = _VertexList(table, column, labels)
            meaning = f"a table with its labels in {table.describe(column)}"
            advice = "name the columns label and " + ("degree" if degrees else "supply")
            if len(tables) > 1:
                meaning += ", and a header" if table.names else ", and no header"
            score = _for_labels(listing, degrees) - table.doubt
            yield Reading(score, meaning, advice, partial(build, listing))


def _headings(grid: Grid, labels: Labels) -> list[Table]:
    """Whatever comes above the first vertex or number is a title and a header."""
    head = corner(grid)
    if len(head) > 1 and words.are_positions(head[0]):
        unnamed = not head[0][0]
        return [Table(head[0], grid[1:], 3 * (not unnamed)), Table(None, grid, 9 * unnamed)]

    def is_data(cells: list[str]) -> bool:
        if len(cells) == len(head[-1]) and any(map(_is_amount, cells)):
            return True
        return find_vertex(labels, cells[0]) is not None and not any(
            words.key(name) in {*EXACT_NAMES, *LOW_WORDS, *HIGH_WORDS} for name in cells[1:]
        )

    top = next((row for row, cells in enumerate(head) if is_data(cells)), int(len(head) == 1))
    return [with_row_names(Table(head[top - 1], grid[top:])) if top else Table(None, grid)]


def _for_labels(listing: _VertexList, degrees: bool) -> float:
    """Labels name vertices, each once. An index does too if vertices are numbered from 0."""
    table, column, sample = listing.table, listing.column, listing.table.sample
    found = [find_vertex(listing.labels, text) for text in sample.texts[:, column]]
    faults = len(found) - len(set(found) - {None})
    score = -min(6.0 * faults, 10) - 10 * faults / max(len(found), 1)
    score -= 6 * (degrees and len(table.rows) != len(listing.labels))
    key, name = table.key(column), table.title(column)
    if key and (key in EXACT_NAMES or {"demand", *LOW_WORDS, *HIGH_WORDS} & set(words.parts(name))):
        score -= 8
    score += 3 * bool(key and (words.is_role(key) or key == "id"))
    # It leaves a column unexplained if another names the vertices just as well.
    others = [
        c for c in table.columns if c != column and (table.key(c) or len(listing.numbers) > 1)
    ]
    counts_rows = not key and column == 0 and sample.is_counter(0)
    if counts_rows and any(_names_vertices(listing, other) for other in others):
        score -= min(2 * len(found), 10) * (not _are_bounds(listing)) + 4 * bool(table.keys)
    first = column == 0 or (column == 1 and 0 not in listing.numbers)
    if not degrees and len(listing.numbers) == 1 and len(sample) == len(table.rows):
        with np.errstate(all="ignore"):
            score += 4 * bool(abs(sample.values[:, listing.numbers[0]].sum()) < 1e-9)
    return score - 4 * (not first) - 0.01 * column


def _are_bounds(listing: _VertexList) -> bool:
    """Whether the numbers are two unnamed columns, of which the first is never the greater."""
    if listing.table.keys or len(listing.numbers) != 2:
        return False
    low, high = listing.table.sample.values[:, listing.numbers].T
    return bool((low <= high).all())


def _names_vertices(listing: _VertexList, column: int) -> bool:
    sample = listing.table.sample
    known = (find_vertex(listing.labels, text) is not None for text in sample.texts[:, column])
    return sample.is_distinct(column) and all(known)


def _is_amount(text: str) -> bool:
    return words.is_number(text) or RANGE.fullmatch(text) is not None


def _degrees(listing: _VertexList) -> tuple[Int64s, Int64s]:
    roles, rows, labels = _bound_columns(listing), listing.table.rows, listing.labels
    vertices = listing.vertices(list(roles.values()))
    missing = np.setdiff1d(np.arange(len(labels)), vertices)
    if len(missing):
        others = f" and {len(missing) - 1} other vertices" if len(missing) > 1 else ""
        raise rows.source.error(f"there is no row for {labels[missing[0]]!r}{others}")
    low, high = np.zeros(len(rows), np.int64), np.full(len(rows), UNLIMITED)
    if "degree" in roles:
        low, high = _ranges(rows, roles["degree"])
    if "at least" in roles:
        low = read_counts(rows, rows.column(roles["at least"]), "degree", None)
    if "at most" in roles:
        high = read_counts(rows, rows.column(roles["at most"]), "degree", None, unlimited=True)
    rows.refuse_rows(low > high, "the lower bound first")
    listing.report("degrees", roles)
    order = np.argsort(vertices)
    return low[order], high[order]


def _bound_columns(listing: _VertexList) -> dict[str, int]:
    table = listing.table
    others = {table.key(c): c for c in table.columns[::-1] if c != listing.column}
    if exact := [others[name] for name in EXACT_NAMES if name in others]:
        return {"degree": exact[0]}
    bounds = {"at least": listing.named(LOW_WORDS), "at most": listing.named(HIGH_WORDS)}
    columns = listing.numbers
    if any(bounds.values()):
        columns = [column for found in bounds.values() for column in found]
        # Alone, a name such as MaxDistance is no bound if another column may be the degree.
        clear = len(columns) == 2 or table.key(columns[0]) in LOW_WORDS | HIGH_WORDS
        columns = sorted({*columns, *([] if clear else listing.numbers)})
        if len(columns) == sum(map(len, bounds.values())) == sum(map(bool, bounds.values())):
            return {role: found[0] for role, found in bounds.items() if found}
    elif len(columns) > 1 and table.keys:  # a degree is a whole number
        columns = [c for c in columns if not table.sample.share(c, FRACTION)] or columns
    if len(columns) == 1:
        return {"degree": columns[0]}
    if len(columns) == 2 and not table.keys:
        return {"at least": columns[0], "at most": columns[1]}
    raise table.source.error(
        f"several columns hold numbers ({table.describe(*columns)}); call one 'degree', or two "
        "'min' and 'max'"
    )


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


def _supplies(listing: _VertexList) -> NDArray[Any]:
    roles, rows = _supply_columns(listing), listing.table.rows
    vertices = listing.vertices(list(roles.values()))
    supplies: NDArray[Any] = np.zeros(len(listing.labels), np.int64)
    for role, column in roles.items():
        cells = rows.column(column)
        # Of two columns, each vertex fills in the one that applies.
        filled = (rows.sizes(cells) > 0) | (len(roles) == 1)
        amounts = read_amounts(rows, cells[filled], role, None, signed=True)
        if role == "demand" and len(roles) > 1:
            refuse(
                rows, cells[filled], amounts < 0, role, "is negative, beside a column of supplies"
            )
        supplies = supplies.astype(np.result_type(supplies, amounts))
        supplies[vertices[filled]] += -amounts if role == "demand" else amounts
    listing.report("supplies", roles)
    return supplies


def _supply_columns(listing: _VertexList) -> dict[str, int]:
    """A demand has the other sign, as in networkx. "Supply (demand < 0)" is a supply."""
    table = listing.table
    supply = listing.named({"supply", "supplies"})
    demand = [c for c in listing.named({"demand", "demands"}) if c not in supply]
    if max(len(supply), len(demand)) == 1:
        return {role: c[0] for role, c in (("supply", supply), ("demand", demand)) if c}
    columns = supply + demand or [c for c in listing.numbers if table.key(c) in EXACT_NAMES]
    columns = columns or listing.numbers
    if len(columns) > 1:
        raise table.source.error(
            f"expected a label and one supply a row, but several columns hold numbers "
            f"({table.describe(*columns)}); call one 'supply' or 'demand'"
        )
    return {"supply": columns[0]}
