"""The three places that candidate edges come from, behind one interface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.kdtree import KdTree
from fcore.combinatorial.pricing.scans import residual_sums, scan_edges, scan_matrix
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Floats, Int32s, Int64s, Integers, magnitude
from fcore.model.errors import LimitError
from fcore.model.implicit import ImplicitForm, ListedPairs, MatrixPairs, PointPairs
from fcore.model.metric import pair_ends
from fcore.model.points import MAX_LISTED_PAIRS, pair_ids
from fcore.model.standard import Duals
from fcore.structures.monitor import Monitor

NO_IDS = np.zeros(0, np.int64)
NO_IDS.flags.writeable = False

FITTING_PASSES = 3
PIVOTS = 32  # points that stand for all others in a mean distance
THINNING = 6  # each level of long edges joins one in so many points of the level below
LONG_EDGES = 4  # per point of such a level


class Picks(NamedTuple):
    """The entries of the shortlists, by vertex. An edge may be listed at both its ends."""

    vertices: Int32s
    ids: Int64s
    gains: Floats


class Pool(ABC):
    """Searches the pairs of an implicit form."""

    def __init__(self, vertex_count: int, monitor: Monitor) -> None:
        self.vertex_count = vertex_count  # without the hubs
        self.monitor = monitor

    @abstractmethod
    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        """At each vertex, its ``quota`` of the edges not ``held`` whose gain is greatest.

        The gain is the scaled weight minus the cover, and must reach ``least`` if that is given.
        """

    @property
    @abstractmethod
    def magnitude(self) -> int:
        """No weight is larger in size."""

    @abstractmethod
    def additive_fit(self) -> Floats:
        """One number a vertex, such that those of its ends add up to about an edge's weight."""

    def backbone(self, need: Floats) -> Int64s:
        """Edges that are among no vertex's best, but likely to be missed."""
        return NO_IDS

    def require_room(self, count: int) -> None:  # noqa: B027
        """Raises LimitError if so many candidates would outgrow the input."""


class ListedPool(Pool):
    def __init__(self, pairs: ListedPairs, vertex_count: int, monitor: Monitor) -> None:
        super().__init__(vertex_count, monitor)
        self.pairs = pairs

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        pairs, lists = self.pairs, Shortlists(quota, least)
        arrays = pairs.ends, pairs.weights, pairs.capacity
        scan_edges(*arrays, held, Cover(duals), lists, self.monitor)
        return Picks(*lists.contents())

    @cached_property
    def magnitude(self) -> int:
        return magnitude(self.pairs.weights)

    def additive_fit(self) -> Floats:
        fit = np.zeros(self.vertex_count)
        for _ in range(FITTING_PASSES):
            sums, counts = residual_sums(self.pairs.ends, self.pairs.weights, fit, self.monitor)
            fit += sums / np.maximum(counts, 1) - sums.sum() / max(counts.sum(), 1) / 2
        return fit


class MatrixPool(Pool):
    def __init__(self, pairs: MatrixPairs, monitor: Monitor) -> None:
        super().__init__(sum(pairs.entries.shape), monitor)
        self.pairs = pairs

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        pairs, lists = self.pairs, Shortlists(quota, least)
        scan_matrix(pairs, pairs.positions_of(held), Cover(duals), lists, self.monitor)
        vertices, positions, gains = lists.contents()
        return Picks(vertices, pairs.ids_at(positions), gains)

    @property
    def magnitude(self) -> int:
        return self.pairs.magnitude

    def additive_fit(self) -> Floats:
        entries, sign = self.pairs.entries, self.pairs.sign
        present = self.pairs.present()
        across, down = (
            sign * entries.sum(axis, np.float64, where=present) / np.maximum(present.sum(axis), 1)
            for axis in (1, 0)
        )
        return np.concatenate([across, down]) - across.mean() / 2


class PointPool(Pool):
    def __init__(self, pairs: PointPairs, monitor: Monitor) -> None:
        super().__init__(len(pairs.points.coordinates), monitor)
        self.pairs = pairs
        self.tree = KdTree(pairs, monitor)

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        self.require_room(int(quota.sum()) // 2)
        lists = Shortlists(quota, least)
        self.tree.search(pair_ends(self.vertex_count, held), Cover(duals), lists, self.monitor)
        return Picks(*lists.contents())

    @property
    def magnitude(self) -> int:
        return abs(self.pairs.offset) + int(self.pairs.points.longest * abs(self.pairs.factor))

    def additive_fit(self) -> Floats:
        order = self.tree.order
        pivots = order[np.linspace(0, len(order) - 1, PIVOTS).astype(np.int64)]
        ends = np.column_stack([np.arange(len(order), dtype=np.int32), order])
        means = np.zeros(len(order))
        for pivot in pivots:
            ends[:, 1] = pivot
            means += self.pairs.weights_between(ends, self.monitor) / PIVOTS
        return means - means.mean() / 2

    def backbone(self, need: Floats) -> Int64s:
        """Rings through the points in the tree's order, which can meet equal degrees alone, and
        the best edges of ever thinner samples, which join clusters to their neighbours."""
        count, order, parts = self.vertex_count, self.tree.order, [NO_IDS]
        rings = min(int(np.ceil(np.median(need) / 2)), (len(order) - 1) // 2)
        parts += [pair_ids(count, order, np.roll(order, step + 1)) for step in range(rings)]
        while self.pairs.factor < 0 and len(order) > THINNING:
            order = order[THINNING // 2 :: THINNING]
            points = replace(self.pairs.points, coordinates=self.pairs.points.coordinates[order])
            sample = PointPool(replace(self.pairs, points=points), self.monitor)
            zeros = np.zeros(len(order), np.int64)
            picks = sample.best(plain_duals(zeros), zeros + LONG_EDGES, None, NO_IDS)
            parts.append(pair_ids(count, *order[pair_ends(len(order), picks.ids)].T))
        return np.concatenate(parts)

    def require_room(self, count: int) -> None:
        if count > max(MAX_LISTED_PAIRS, 16 * self.vertex_count):
            raise LimitError(
                f"these degrees need about {count} candidate pairs of the {self.vertex_count} "
                f"points, which passes the limit of {MAX_LISTED_PAIRS}"
            )


def pool_of(form: ImplicitForm, monitor: Monitor) -> Pool:
    if isinstance(form.pairs, PointPairs):
        return PointPool(form.pairs, monitor)
    if isinstance(form.pairs, MatrixPairs):
        return MatrixPool(form.pairs, monitor)
    return ListedPool(form.pairs, form.frame.vertex_count - form.frame.hubs, monitor)


def plain_duals(y: Integers) -> Duals:
    """Duals with no blossoms."""
    return Duals(y, np.full(len(y), -1, np.int32), NO_IDS, NO_IDS)


def distinct(*parts: Int64s) -> Int64s:
    """The ids that occur, ascending."""
    ids = np.concatenate(parts)
    ids.sort()
    return ids[np.flatnonzero(np.diff(ids, prepend=-1))]
