"""Minimax on points, where the edges up to a level are those within a caliper."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.combinatorial.pricing.point_forms import best_point_pairs
from fcore.model.arrays import Bools, Int64s
from fcore.model.edges.points import PointEdges
from fcore.model.implicit import ImplicitForm
from fcore.model.metric import pair_distances
from fcore.model.problem import FactorProblem
from fcore.model.standard import vertex_duals
from fcore.reductions.factors.levels import Excerpt, Levels
from fcore.reductions.factors.points import PointReduction
from fcore.structures.monitor import Monitor

# An excerpt with no more edges a point is listed. Stored certificates depend on it.
MOST_LISTED_PER_POINT = 48
SPARE_EDGES = 6  # of each point, in the first try for a choice within a wide caliper
FIRST_GROWTH = 1.125  # of the caliper; each later step is the square of the last


def levels_of(problem: FactorProblem, monitor: Monitor) -> Levels:
    store = problem.graph._store
    if problem.sign < 0 and isinstance(store, PointEdges) and not _is_listed(store):
        return PointLevels(problem, store, monitor)
    return Levels(problem)


@dataclass(frozen=True, eq=False)
class _Caliper(Excerpt):
    """Its edges are too many to list, so ids are translated through their ends."""

    store: PointEdges
    of: PointEdges

    def outer(self, ids: Int64s) -> Int64s:
        return self.of.numbering.ids_of(self.store.ends_of(ids), Monitor())

    def inner(self, ids: Int64s) -> Int64s:
        return self.store.numbering.ids_of(self.of.ends_of(ids), Monitor())

    def holds(self, ids: Int64s) -> Bools:
        return self.of.weights_of(ids) <= self.store.points.reach


class PointLevels(Levels):
    def __init__(self, problem: FactorProblem, store: PointEdges, monitor: Monitor) -> None:
        super().__init__(problem)
        self.store, self.monitor = store, monitor
        self._outliers: list[int] = []  # the ends of the edge that decided the guess
        self._within = cache(
            lambda reach: replace(store, points=replace(store.points, reach=reach))
        )

    def between(self, low: Any, high: Any) -> NDArray[Any]:
        if _is_listed(self._within(float(high))):
            return super().between(low, high)
        below = math.nextafter(high, -1)
        if low is None or low >= below:
            return np.array([below / 2, below] if low is None and below >= 0 else [])
        if self._within(below).count == self._within(low).count:
            return np.empty(0)
        return np.array([(low + below) / 2, below])

    def rising(self, level: Any, share: float = 0) -> Iterator[Any]:
        yield level
        points, growth = self.store.points, FIRST_GROWTH
        top = min(points.longest, points.reach)
        level = level or top / len(points)
        while (level := level * growth) < top:
            yield level
            growth = min(growth**2, 4)
        yield top

    def guess(self) -> Any:
        need = self._edges_needed()
        if not need.any():
            return None
        ids = self._nearest(np.minimum(need, MOST_LISTED_PER_POINT))
        if not len(ids):
            return 0.0
        longest = ids[[self.store.weights_of(ids).argmax()]]
        self._outliers = self.store.ends_of(longest)[0].tolist()
        return self.store.weights_of(longest).item()

    def some_up_to(self, level: Any) -> Excerpt | None:
        if level is None or _is_listed(self._within(min(float(level), self.store.points.reach))):
            return None
        ids = self._nearest(np.minimum(self._edges_needed(), MOST_LISTED_PER_POINT) + SPARE_EDGES)
        return self._listed(self.store, ids[self.store.weights_of(ids) <= level])

    def outlier(self, level: Any, suspects: list[int] | None = None) -> int | None:
        points = self.store.points
        for point in self._outliers if suspects is None else suspects:
            others = np.arange(len(points), dtype=np.int32)
            ends = np.sort(np.column_stack([np.full_like(others, point), others]), axis=1)
            ends = ends[points.joins(ends, self.monitor)]
            near = np.count_nonzero(pair_distances(points, ends, self.monitor) <= level)
            if int(near) * self.problem.default_capacity < self.problem.low[point]:
                return point
        return None

    def _nearest(self, quota: Int64s) -> Int64s:
        """So many of each point's shortest edges."""
        low = np.zeros_like(quota)
        plain = FactorProblem(self.problem.graph, low, low, 1, "min", None)
        form = PointReduction(plain, self.store).form(None)
        assert isinstance(form, ImplicitForm)
        return best_point_pairs(form, vertex_duals(low), quota, self.monitor)

    def _from_whole(self, level: Any, strictly: bool) -> Excerpt:
        reach = math.nextafter(level, -1) if strictly else float(level)
        if reach < 0:
            return self.up_to(None)
        near = self._within(min(reach, self.store.points.reach))
        caliper = _Caliper(self.problem, near, np.empty(0, np.int64), self.store)
        if not _is_listed(near):
            return caliper
        listed = self._listed(near, near.all_ids())
        return replace(listed, ids=self.store.numbering.ids_of(listed.store.ends, self.monitor))


def _is_listed(store: PointEdges) -> bool:
    return store.count <= MOST_LISTED_PER_POINT * len(store.points)
