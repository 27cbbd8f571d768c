"""First candidates for a transport problem, from the same problem with similar lines merged.

Near neighbours say little when mass must go far. The merged problem's plan gives edges that can
meet every degree, and its duals are close to the true ones.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.candidates import first_candidates, whole_duals
from fcore.combinatorial.pricing.pools import NO_IDS, MatrixPool, distinct
from fcore.combinatorial.pricing.scans import best_responses, nearest_leaders
from fcore.model.arrays import Floats, Int64s, Integers
from fcore.model.implicit import ImplicitForm, MatrixPairs
from fcore.model.standard import Obstruction, Optimum, vertex_duals
from fcore.structures.monitor import Monitor

SolveForm: TypeAlias = Callable[[ImplicitForm, Monitor], Optimum | Obstruction]


def is_transport(form: ImplicitForm) -> bool:
    """Whether every row may send any amount to every column, and all degrees are exact."""
    pairs, degree = form.pairs, form.frame.degree
    if not isinstance(pairs, MatrixPairs) or pairs.positions is not None or form.frame.hubs:
        return False
    rows = len(pairs.entries)
    return bool(pairs.capacity >= degree.max() and 0 < degree[:rows].sum() == degree[rows:].sum())


class TransportPool(MatrixPool):
    """For a form that `is_transport`. ``solve`` gets the merged form."""

    def __init__(self, form: ImplicitForm, solve: SolveForm, monitor: Monitor) -> None:
        assert isinstance(form.pairs, MatrixPairs)
        super().__init__(form.pairs, monitor)
        self.form, self.frame, self.solve = form, form.frame, solve

    def start(self, need: Floats, quota: Int64s) -> tuple[Int64s, Integers]:
        entries, masses = self.pairs.entries, np.split(self.frame.degree, [len(self.pairs.entries)])
        across = _merged(entries, masses[0], self.monitor)
        down = across and _merged(entries.T, masses[1], self.monitor)
        # A vertex needs as many edges as it has the mass of vertices on the other side.
        need = np.concatenate([own / other.mean() for own, other in (masses, masses[::-1])])
        quota = np.rint(thresholds.TRANSPORT_EDGES + thresholds.TRANSPORT_SHARE * need).astype(
            np.int64
        )
        if across is None or down is None:
            held, y = first_candidates(self.form, self, need, quota)
            return distinct(held, _staircase(*masses)), y
        (rows, row_groups), (columns, column_groups) = across, down
        best = self._merged_optimum(rows, columns, np.append(row_groups, len(rows) + column_groups))
        row_y = best.duals.y[: len(rows)].astype(np.float64) / best.duals.scale
        guess = best_responses(entries, self.pairs.sign, rows, row_y, self.monitor)
        idle = self.frame.degree == 0
        y = whole_duals(guess, idle, self)
        picks = self.best(vertex_duals(y), np.where(idle, 0, quota), None, NO_IDS)
        senders, receivers = np.divmod(best.edge_ids, len(columns))
        return distinct(picks.ids, _edges_between(senders, receivers, row_groups, column_groups)), y

    def _merged_optimum(self, rows: Int64s, columns: Int64s, groups: Int64s) -> Optimum:
        degree = np.zeros(len(rows) + len(columns), np.int64)
        np.add.at(degree, groups, self.frame.degree)
        entries = self.pairs.entries[rows].take(columns, axis=1)
        pairs = replace(self.pairs, entries=entries, capacity=int(degree.max()) + 1)
        frame = replace(self.frame, degree=degree, side=np.arange(len(degree)) >= len(rows))
        best = self.solve(ImplicitForm(pairs, frame), self.monitor)
        assert isinstance(best, Optimum)
        return best


def _staircase(sent: Int64s, received: Int64s) -> Int64s:
    """The positions of entries that can meet every degree, by filling the lines in order."""
    row_ends, column_ends = np.cumsum(sent), np.cumsum(received)
    steps = np.append(row_ends, column_ends)
    return row_ends.searchsorted(steps) * len(received) + column_ends.searchsorted(steps)


def _merged(lines: Int64s, mass: Int64s, monitor: Monitor) -> tuple[Int64s, Int64s] | None:
    """Some lines as leaders, heavy ones more often, and the number of each line's leader.

    A few entries of each line choose its leader, and as many others test that the two are alike.
    """
    rng = np.random.default_rng(0)
    count = max(len(lines) // thresholds.MERGED_LINES, 1)
    chance = mass / mass.mean() + (mass > 0)
    leaders = np.sort(np.argsort(-chance / rng.exponential(size=len(lines)))[:count])
    places = rng.integers(0, lines.shape[1], (2, thresholds.LINE_FEATURES))
    choosing, testing = (np.ascontiguousarray(lines[:, some], np.float64) for some in places)
    for features in (choosing, testing):  # a line's dual makes up for its mean
        features -= features.mean(axis=1, keepdims=True)
    groups = nearest_leaders(choosing, leaders, monitor)
    groups[leaders] = np.arange(count)
    unlike = np.square(testing - testing[leaders[groups]]).mean()
    return (
        (leaders, groups)
        if unlike <= thresholds.UNLIKE_SHARE * testing.var(axis=0).mean()
        else None
    )


def _edges_between(
    rows: Int64s, columns: Int64s, row_groups: Int64s, column_groups: Int64s
) -> Int64s:
    """The positions of all entries between the members of these pairs of groups."""
    pairs, row_members = _members(rows, row_groups)
    kept, column_members = _members(columns[pairs], column_groups)
    return row_members[kept] * len(column_groups) + column_members


def _members(chosen: Int64s, groups: Int64s) -> tuple[Int64s, Int64s]:
    """Every member of each chosen group, and before that the place of its group in ``chosen``."""
    sizes = np.bincount(groups)
    places = np.repeat(np.arange(len(chosen)), sizes[chosen])
    ends = np.cumsum(sizes)[chosen] - np.cumsum(sizes[chosen])
    return places, np.argsort(groups, kind="stable")[ends[places] + np.arange(len(places))]
