"""Finds a small set that blocks in a graph on points, without listing its edges."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.edges.points import PointEdges
from fcore.model.points import Points
from fcore.model.problem import FactorProblem
from fcore.model.spatial.nearby import Neighbours
from fcore.model.standard import Obstruction
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.refusals.blocking import Blocking
from fcore.reductions.refusals.consumers import sums
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor


def stranded(problem: FactorProblem, monitor: Monitor) -> Blocking | None:
    """All the points that need an edge and have nobody within reach, if there are any."""
    store = problem.graph._store
    if not isinstance(store, PointEdges) or store.points.complete:
        return None
    neighbours = Neighbours(store.points, monitor).counts_among(np.ones(len(store.points), bool))
    alone = np.flatnonzero((neighbours == 0) & (problem.low > 0))
    need = saturating_total(problem.low[alone])
    return Blocking(alone, [], alone[:0], need, need, alone[:0]) if need else None


def blocking_points(
    points: Points, bounds: Bounds, capacity: int, obstruction: Obstruction, monitor: Monitor
) -> Blocking:
    """The simplest that holds of odd totals, one needy point, and the engine's sets."""
    count = len(points)
    saturated, starved = np.zeros((2, count), bool)
    for marks, members in ((saturated, obstruction.saturated), (starved, obstruction.starved)):
        marks[members[members < count]] = True
    shortages = _Shortages(points, bounds, capacity, monitor)
    return next(each for each in shortages.options(saturated, starved) if each.shortfall > 0)


class _Shortages:
    def __init__(self, points: Points, bounds: Bounds, capacity: int, monitor: Monitor) -> None:
        self.points, self.low, self.high = points, bounds.low, bounds.high
        self.capacity, self.monitor = capacity, monitor
        self.neighbours = Neighbours(points, monitor)

    def options(self, saturated: Bools, starved: Bools) -> Iterator[Blocking]:
        nobody = np.zeros_like(starved)
        if self.points.left is None:
            yield self.tutte(nobody, nobody)
        lack = self.low - self.offered(~nobody) // self.capacity
        yield self.hall(np.arange(len(lack)) == lack.argmax())
        if self.points.left is None:
            yield self.tutte(saturated, starved)
            return
        # A cut that leans on a hub holds without it, or else its complement does.
        for needy in (starved, ~saturated):
            for side in (~self.points.side(), self.points.side()):
                yield self.hall(needy & side & (self.low > 0))

    def offered(self, marked: Bools) -> Integers:
        """Per point, the capacity of its edges to the marked ones."""
        counts = self.neighbours.counts_among(marked)
        wide = self.capacity * len(counts) >= 2**62
        return (counts.astype(object) if wide else counts) * self.capacity

    def hall(self, needy: Bools) -> Blocking:
        """The smallest connected part of these points, no two of them joined, that falls short."""
        offered = self.offered(needy)
        full = (offered > self.high).astype(bool)
        given = np.where(full, self.high, offered).astype(np.int64)
        members, roots = self.components(needy | (offered > 0).astype(bool))
        lack = sums(roots, np.where(needy, self.low, -given)[members], len(members))
        short = np.flatnonzero(lack > 0)
        if not len(short):
            return Blocking(short, [], short, 0, 0, short)
        root = short[np.bincount(roots, needy[members])[short].argmin()]
        part, overall = members[roots == root], sum(lack[short].tolist())
        return Blocking(part[needy[part]], [], part[full[part]], int(lack[root]), overall, part[:0])

    def tutte(self, saturated: Bools, starved: Bools) -> Blocking:
        """Tutte's count, in which a component is odd only if all its degrees are exact."""
        offered = self.offered(starved)
        rest, roots = self.components(~(saturated | starved))
        parity = np.bincount(roots, ((self.low + offered)[rest] % 2).astype(float), len(rest)) % 2
        flexible = np.bincount(roots, (self.low != self.high)[rest], len(rest))
        odd = np.flatnonzero(((parity == 1) & (flexible == 0))[roots])
        odd = odd[np.argsort(roots[odd], kind="stable")]
        groups = np.split(rest[odd], np.flatnonzero(np.diff(roots[odd])) + 1) if len(odd) else []
        needy, giving = np.flatnonzero(starved), np.flatnonzero(saturated)
        supply = saturating_total(self.high[giving]) + sum(offered[~saturated].tolist())
        shortfall = saturating_total(self.low[needy]) + len(groups) - supply
        return Blocking(needy, groups, giving, shortfall, shortfall, needy[:0])

    def components(self, among: Bools) -> tuple[Int64s, Int64s]:
        """These points, and for each the position of the one that stands for its component."""
        members = np.flatnonzero(among)
        roots = Neighbours(self.points.only(members), self.monitor).components()
        return members, roots.astype(np.int64)
