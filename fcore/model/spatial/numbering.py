"""Edge ids of a point set: the pairs that are edges, counted in the order of their two ends."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np

from fcore.model.arrays import Int32s, Int64s
from fcore.model.metric import pair_ends
from fcore.model.points import Points, pair_ids
from fcore.model.spatial.nearby import Neighbours
from fcore.structures.monitor import Monitor


class Numbering(ABC):
    count: int

    @abstractmethod
    def ends_of(self, ids: Int64s) -> Int32s:
        """The two points of each valid id, the smaller first."""

    @abstractmethod
    def ids_of(self, ends: Int32s, monitor: Monitor) -> Int64s:
        """The inverse, for ascending edges."""


def numbering_of(points: Points) -> Numbering:
    if points.reach < math.inf:
        return WithinReach(points)
    return EveryPair(len(points)) if points.complete else WithinStrata(points)


class EveryPair(Numbering):
    """As in SciPy's ``pdist``. The search names pairs so, whichever of them are edges."""

    def __init__(self, size: int) -> None:
        self.size, self.count = size, size * (size - 1) // 2

    def ends_of(self, ids: Int64s) -> Int32s:
        return pair_ends(self.size, ids)

    def ids_of(self, ends: Int32s, monitor: Monitor) -> Int64s:
        return pair_ids(self.size, ends[:, 0], ends[:, 1])


class _ByFirstEnd(Numbering):
    """An id is the number of edges with a smaller first end, plus the second end's rank."""

    def __init__(self, later_counts: Int64s) -> None:
        self.starts = np.concatenate([[0], np.cumsum(later_counts, dtype=np.int64)])
        self.count = int(self.starts[-1])

    def _split(self, ids: Int64s) -> tuple[Int32s, Int64s]:
        first = self.starts.searchsorted(ids, "right") - 1
        return first.astype(np.int32), ids - self.starts[first]


class WithinStrata(_ByFirstEnd):
    """A point's later neighbours are a run of the members of the stratum that it faces."""

    def __init__(self, points: Points) -> None:
        self.members, starts, facing = points.strata()
        self.place = np.empty_like(self.members)
        self.place[self.members] = np.arange(len(points))
        stop = starts[facing + 1]
        if points.left is None:
            self.first_place = self.place + 1
        else:
            self.first_place = np.where(points.side(), stop, starts[facing])
        super().__init__(stop - self.first_place)

    def ends_of(self, ids: Int64s) -> Int32s:
        first, ranks = self._split(ids)
        return np.column_stack([first, self.members[self.first_place[first] + ranks]])

    def ids_of(self, ends: Int32s, monitor: Monitor) -> Int64s:
        return self.starts[ends[:, 0]] + self.place[ends[:, 1]] - self.first_place[ends[:, 0]]


class WithinReach(_ByFirstEnd):
    """Each question costs a search around its first ends, so the last answer is kept."""

    def __init__(self, points: Points) -> None:
        super().__init__(Neighbours(points, Monitor()).later_counts())
        self.points = points
        self.known = np.empty(0, np.int64), np.empty((0, 2), np.int32)  # by ascending id

    def ends_of(self, ids: Int64s) -> Int32s:
        known, ends = self.known
        places = known.searchsorted(ids)
        if (places < len(known)).all() and (known[places] == ids).all():
            return ends[places]
        known, places = np.unique(ids, return_inverse=True)
        first, ranks = self._split(known)
        ends = np.column_stack([first, Neighbours(self.points, Monitor()).later_at(first, ranks)])
        self._keep(known, ends)
        return ends[places]

    def ids_of(self, ends: Int32s, monitor: Monitor) -> Int64s:
        ids = self.starts[ends[:, 0]] + Neighbours(self.points, monitor).ranks_of(ends)
        self._keep(ids.copy(), ends.copy())
        return ids

    def _keep(self, ids: Int64s, ends: Int32s) -> None:
        if len(ids) <= 16 * len(self.points):
            self.known = ids, ends
