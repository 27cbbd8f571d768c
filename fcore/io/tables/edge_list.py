"""The readings of a table as a list of edges or arcs: which columns are the ends."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

from fcore.io.settings import ColumnChoice, Settings
from fcore.io.tables import evidence, words
from fcore.io.tables.readings import CLEAR_LEAD, QUIET_LEAD, Reading
from fcore.io.tables.sample import WHOLE
from fcore.io.tables.table import Table
from fcore.model.errors import InputError

T = TypeVar("T")
# For each role that a column can have, what the options say and the names that it usually has.
Roles = dict[str, tuple[ColumnChoice, list[str]]]

MOST_CANDIDATES = 7
UNUSUAL_ORDER = 4.5  # the ends usually come first
UNEXPLAINED = 3.5  # for a column that is neither an end, an index nor the one with the weights


@dataclass(frozen=True, eq=False)
class EdgeList:
    table: Table
    ends: tuple[int, int]
    roles: dict[str, int]  # the columns that an option or a usual name gives a role
    declared: bool = False  # the format fixes the ends

    def free_columns(self) -> list[int]:
        """Those that have no role yet, and neither number the rows nor are blank."""
        table, taken = self.table, {*self.ends, *self.roles.values()}
        return [
            column
            for column in table.columns
            if column not in taken and not self._is_index(column)
            if table.key(column) in words.AMOUNTS or not table.is_blank(column)
        ]

    def _is_index(self, column: int) -> bool:
        table, key = self.table, self.table.key(column)
        if table.is_named_index(column):
            return bool(key or table.sample.numeric[column])
        if column > min(self.ends) or key in words.AMOUNTS:
            return False
        named = (key or "").endswith(("id", "number", "index"))
        return table.sample.is_counter(column) or (named and table.sample.is_distinct(column))

    def spare_numbers(self) -> list[int]:
        """The free columns that hold numbers, or ought to."""
        table, sample, free = self.table, self.table.sample, self.free_columns()
        numeric = [column for column in free if sample.numeric[column]]
        # Beside other numbers, a first column of distinct integers before two of text is an id.
        if numeric[:1] == [0] and len(numeric) > 1 and not sample.numeric[list(self.ends)].any():
            ids = sample.share(0, WHOLE) == 1 and sample.is_distinct(0) and len(sample) > 1
            numeric = numeric[ids and table.key(0) not in words.AMOUNTS :]
        return (
            numeric
            or [column for column in free if table.key(column) in words.AMOUNTS]
            or [c for c in free if any(map(words.starts_as_number, sample.texts[:, c]))]
        )

    def settle(self, roles: dict[str, int]) -> None:
        """Checks that every row has these columns, and says which they are."""
        table, used = self.table, [*self.ends, *roles.values()]
        table.check_widths(used)
        first, second = map(table.describe, self.ends)
        table.source.choices.extend([f"ends {first} and {second}"] * (not self.declared))
        table.source.choices.extend(f"{role} {table.describe(c)}" for role, c in roles.items())
        table.account_for(used)


def edge_readings(
    tables: list[Table], settings: Settings, roles: Roles, build: Callable[[EdgeList], T]
) -> list[Reading[T]]:
    """Each choice of ends under the likelier heading, and the best one under the other.

    Raises InputError if the table can be no list at all.
    """
    table, *others = tables
    try:
        scored = _ranked(table, settings, roles)
    except InputError:
        # A column that an option names may show that there is a header.
        if not (others and others[0].names and _names_a_column(settings)):
            raise
        table, others = others[0], []
        scored = _ranked(table, settings, roles)
    readings = [_reading(score, edges, build) for score, edges in scored[:3]]
    if scored[0][1].ends == (0, 1):  # the usual order needs no more than the usual lead
        readings[1:] = [replace(each, ruled_out_by=CLEAR_LEAD) for each in readings[1:]]
    for other in (other for other in others if other.doubt < QUIET_LEAD):
        with suppress(InputError):
            headed = len(other.rows) < len(table.rows)
            whole = (table if headed else other).rows
            line = table.source.line_name(whole.line_of(whole.starts[0]))
            _, edges = _ranked(other, settings, roles)[0]
            rival = _reading(readings[0].score - other.doubt, edges, build)
            readings.append(_with_header(rival, line, headed))
            if other.doubt < CLEAR_LEAD:
                readings[0] = _with_header(readings[0], line, not headed)
    return readings


def _with_header(reading: Reading[T], line: str, header: bool) -> Reading[T]:
    return replace(
        reading,
        meaning=f"an edge list whose {line} {'names the columns' if header else 'is an edge'}",
        advice=f"give --{'' if header else 'no-'}header (header={header} in Python)",
        ruled_out_by=CLEAR_LEAD,
    )


def _ranked(table: Table, settings: Settings, roles: Roles) -> list[tuple[float, EdgeList]]:
    return sorted(_scored(table, settings, roles), key=lambda pair: -pair[0])


def _names_a_column(settings: Settings) -> bool:
    choices = (*settings.columns, settings.required, *(settings.ends or ()))
    return any(isinstance(choice, str) and not choice.isdigit() for choice in choices)


def _reading(score: float, edges: EdgeList, build: Callable[[EdgeList], T]) -> Reading[T]:
    first, second = map(edges.table.describe, edges.ends)
    titles = tuple(map(edges.table.title, edges.ends))
    return Reading(
        score,
        f"an edge list with the ends {first} and {second}",
        f"give --format edges --ends {shlex.join(titles)} (ends={titles} in Python)",
        lambda: build(edges),
        QUIET_LEAD if _may_be_in_any_order(edges.table) else CLEAR_LEAD,
    )


def _may_be_in_any_order(table: Table) -> bool:
    """Named columns may, unless the first has words or ids that could label a matrix's rows."""
    sample = table.sample
    return bool(table.names and sample.numeric[0] and (table.names[0] or sample.is_counter(0)))


def _scored(table: Table, settings: Settings, roles: Roles) -> Iterator[tuple[float, EdgeList]]:
    taken = table.chosen_apart(**roles)
    if settings.ends:
        first, second = map(table.find, settings.ends)
        if first == second or {first, second} & set(taken.values()):
            raise table.source.error("the two ends and the numbers need a column each")
        yield 0, EdgeList(table, (first, second), taken)
        return
    free = [c for c in range(min(table.width, table.sample.width)) if c not in taken.values()]
    if len(free) < 2:
        if len(table.rows):
            raise table.rows.unexpected(0, "two columns of labels beside the numbers")
        raise table.source.error("an edge list needs two columns of labels")
    by_name = {column: _for_name(table, column) for column in free}
    likely = [column for column in free if by_name[column] > -5]
    usual = tuple((likely if len(likely) > 1 else free)[:2])
    named = words.end_columns((table.names or [])[: table.sample.width])
    pairs = list(combinations(free[:MOST_CANDIDATES], 2))
    if named and set(named) <= set(free):
        pairs = [named, *(pair for pair in pairs if set(pair) != set(named))]
    for ends in pairs:
        edges = EdgeList(table, ends, taken)
        score = evidence.for_ends(table.sample, *ends, settings.bipartite)
        score += by_name[ends[0]] + by_name[ends[1]]
        score += _for_names(table, ends, named) - _against_order(table, ends, usual, likely)
        left = edges.free_columns()
        weights = not taken.keys() & {"weight", "cost"} and any(table.sample.numeric[left])
        score -= 2.5 * any(
            evidence.recurs_like_ids(table.sample, c) for c in left if not table.keys
        )
        yield score - UNEXPLAINED * min(len(left) - weights, 2), edges


def _for_name(table: Table, column: int) -> float:
    key = table.key(column)
    if key in words.AMOUNTS or (table.is_blank(column) and not key):
        return -12
    # "id, partner, score" has no column to spare for an index.
    spare = column > 0 or sum(key not in words.AMOUNTS for key in table.keys or table.columns) > 2
    if spare and table.is_named_index(column):
        return -8
    return -3 if key in words.OCCASIONS else 1.5 if key and words.is_role(key) else 0


def _for_names(table: Table, ends: tuple[int, int], named: tuple[int, int] | None) -> float:
    if not table.keys:
        return 0
    first, second = (table.title(column) for column in ends)
    if ends == named:
        return 20 if len(first) > 1 else 10
    if words.is_number(first) and words.is_number(second) and table.width > 2:
        return -6  # such names are the labels of a matrix
    if words.is_role(first) and words.is_role(second):
        return 3
    series = sum(words.are_twins(first, name) for name in table.names or []) > 1
    return 3 * (words.are_twins(first, second) and not series)


def _against_order(
    table: Table, ends: tuple[int, int], usual: tuple[int, ...], likely: list[int]
) -> float:
    """A counter is no end, unless the graph is a path or a tree; a few rows count by accident."""
    sample = table.sample
    counters = [sample.is_counter(column) for column in likely[:3]]
    counted = len(likely) > 2 and counters[0] and (counters[2] or not counters[1])
    counted = counted and sample.values[:, likely[0]].min() <= 1  # as an index starts
    if counted and (len(likely) > 3 or sample.numeric[likely[1]] == sample.numeric[likely[2]]):
        if likely[0] in ends:
            return min(max(len(sample) - 5, 0) / 3, 1.5) + UNUSUAL_ORDER * (set(ends) != set(usual))
        if set(ends) == set(likely[1:3]):
            return max(UNUSUAL_ORDER - max(len(sample) - 2, 0) / 2, 2)
    return UNUSUAL_ORDER * (set(ends) != set(usual))
