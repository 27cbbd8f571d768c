"""Standard forms whose edges are too many to list, and are handed out a few at a time."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from fcore.model.arrays import Bools, Int32s, Int64s, Integers
from fcore.model.edges.matrix import entry_ends
from fcore.model.labels import check_counts
from fcore.model.metric import pair_distances
from fcore.model.points import Points, require_listable
from fcore.model.spatial.numbering import Numbering
from fcore.model.standard import Optimum, StandardForm
from fcore.structures.monitor import Monitor

# Marks a forbidden entry of a matrix, whose other weights are at most MAX_ENTRY in size.
NO_EDGE = -(2**62)
MAX_ENTRY = 2**60

EdgeArrays: TypeAlias = tuple[Int32s, Integers, Int64s]  # ends, weights, capacity


@dataclass(frozen=True, eq=False)
class ListedPairs:
    """The edges of an ordinary standard form, without those at its hubs."""

    ends: Int32s
    weights: Integers
    capacity: Int64s

    @property
    def count(self) -> int:
        return len(self.ends)

    def ends_of(self, ids: Int64s) -> Int32s:
        return self.ends.take(ids, axis=0)

    def take(self, ids: Int64s, monitor: Monitor) -> EdgeArrays:
        return self.ends_of(ids), self.weights[ids], self.capacity[ids]


@dataclass(frozen=True, eq=False)
class PointPairs:
    """The edges of points. A weight is ``offset + int(distance * factor)``; see metric.pxd."""

    points: Points
    numbering: Numbering
    factor: float
    offset: int
    capacity: int

    @property
    def count(self) -> int:
        return self.numbering.count

    def ends_of(self, ids: Int64s) -> Int32s:
        return self.numbering.ends_of(ids)

    def take(self, ids: Int64s, monitor: Monitor) -> EdgeArrays:
        ends = self.ends_of(ids)
        return ends, self.weights_between(ends, monitor), np.full(len(ids), self.capacity, np.int64)

    def weights_between(self, ends: Int32s, monitor: Monitor) -> Int64s:
        distances = np.minimum(pair_distances(self.points, ends, monitor), self.points.longest)
        return (distances * self.factor).astype(np.int64) + self.offset


@dataclass(frozen=True, eq=False)
class MatrixPairs:
    """The weights ``sign * entries`` other than NO_EDGE, row by row. Rows are numbered first."""

    entries: Int64s  # (rows, columns), C-contiguous
    sign: int  # 1 or -1, which spares a negated copy
    positions: Int64s | None  # of the edges in the flat matrix; None if every entry is one
    magnitude: int  # no weight is larger in size
    capacity: int = 1

    @property
    def count(self) -> int:
        return self.entries.size if self.positions is None else len(self.positions)

    def present(self) -> Bools:
        return self.entries != self.sign * NO_EDGE

    def positions_of(self, ids: Int64s) -> Int64s:
        return ids if self.positions is None else self.positions[ids]

    def ids_at(self, positions: Int64s) -> Int64s:
        return positions if self.positions is None else self.positions.searchsorted(positions)

    def ends_of(self, ids: Int64s) -> Int32s:
        return entry_ends(self.entries.shape, self.positions_of(ids))

    def take(self, ids: Int64s, monitor: Monitor) -> EdgeArrays:
        weights = self.sign * self.entries.take(self.positions_of(ids))
        return self.ends_of(ids), weights, np.full(len(ids), self.capacity, np.int64)


@dataclass(frozen=True, eq=False)
class ImplicitForm:
    """The standard form whose edges are ``pairs``, followed by those of ``frame``.

    ``frame`` has all the vertices and degrees, but only the edges at the hubs. Answers are those
    of the whole form, so their edge ids can pass 32 bits.
    """

    pairs: ListedPairs | PointPairs | MatrixPairs
    frame: StandardForm
    # Ascending pairs, and the lower capacity of each. No kernel reads these, so whoever searches
    # or checks the pairs must list them.
    limits: tuple[Int64s, Int64s] | None = None

    @property
    def limited_ids(self) -> Int64s:
        return np.empty(0, np.int64) if self.limits is None else self.limits[0]

    def restricted(self, ids: Int64s, monitor: Monitor) -> StandardForm:
        """The form with only these pairs, which ascend, and the edges at the hubs."""
        ends, weights, capacity = self.pairs.take(ids, monitor)
        if self.limits is not None and len(ids):
            at = ids.searchsorted(self.limits[0]).clip(max=len(ids) - 1)
            among, capacity = ids[at] == self.limits[0], capacity.copy()
            capacity[at[among]] = np.minimum(capacity[at[among]], self.limits[1][among])
        return self._framed(ends, weights, capacity)

    def _framed(self, ends: Int32s, weights: Integers, capacity: Int64s) -> StandardForm:
        frame = self.frame
        if frame.edge_count:
            ends = np.concatenate([ends, frame.ends])
            weights = np.concatenate([weights, frame.weights])
            capacity = np.concatenate([capacity, frame.capacity])
        return replace(frame, ends=ends, weights=weights, capacity=capacity)

    def listed(self, monitor: Monitor) -> StandardForm:
        """The whole form; raises LimitError if it is too large."""
        if isinstance(pairs := self.pairs, ListedPairs):
            return self._framed(pairs.ends, pairs.weights, pairs.capacity)
        return self.restricted(self.all_ids(), monitor)

    def all_ids(self) -> Int64s:
        if isinstance(self.pairs, PointPairs):
            require_listable(self.pairs.count, self.pairs.points)
        check_counts(0, self.pairs.count + self.frame.edge_count)
        return np.arange(self.pairs.count)

    def edge_ids(self, ids: Int64s) -> Int64s:
        """The id in the whole form of each edge of ``restricted(ids)``."""
        return np.concatenate([ids, self.pairs.count + np.arange(self.frame.edge_count)])

    def lowered(self, ids: Int64s, optimum: Optimum) -> Optimum:
        """The inverse of `lifted`, for pairs that hold all those which the optimum names."""
        whole, flagged = self.edge_ids(ids), optimum.duals.flagged_ends
        flagged = 2 * whole.searchsorted(flagged >> 1) + (flagged & 1)
        duals = replace(optimum.duals, flagged_ends=flagged)
        return Optimum(whole.searchsorted(optimum.edge_ids), optimum.counts, duals)

    def lifted(self, ids: Int64s, optimum: Optimum) -> Optimum:
        """An optimum of ``restricted(ids)``, with the edges numbered as in the whole form."""
        whole, flagged = self.edge_ids(ids), optimum.duals.flagged_ends
        duals = replace(optimum.duals, flagged_ends=2 * whole[flagged >> 1] + (flagged & 1))
        return Optimum(whole[optimum.edge_ids], optimum.counts, duals)


def without_list(form: StandardForm) -> ImplicitForm:
    """The same form, with the edges that are not at a hub set apart."""
    real = form.vertex_count - form.hubs
    count = form.edge_count
    if form.hubs:
        count = bisect_left(form.ends, True, key=lambda pair: pair.max() >= real)
    ends, weights, capacity = form.ends, form.weights, form.capacity
    frame = replace(form, ends=ends[count:], weights=weights[count:], capacity=capacity[count:])
    return ImplicitForm(ListedPairs(ends[:count], weights[:count], capacity[:count]), frame)


Form: TypeAlias = StandardForm | ImplicitForm
