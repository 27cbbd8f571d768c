"""Candidate edges of a point set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.kdtree import KdTree
from fcore.combinatorial.pricing.pools import (
    NO_IDS,
    ListedPool,
    Picks,
    Pool,
    assignment_duals,
    distinct,
    spaced_sample,
)
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.errors import LimitError
from fcore.model.implicit import ListedPairs, PointPairs
from fcore.model.metric import pair_ends
from fcore.model.points import MAX_LISTED_PAIRS, pair_ids
from fcore.model.standard import Duals, vertex_duals
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor


class PointPool(Pool):
    def __init__(self, pairs: PointPairs, monitor: Monitor) -> None:
        super().__init__(len(pairs.points.coordinates), monitor)
        self.pairs = pairs
        self.tree = KdTree(pairs, monitor)
        self.levels: list[tuple[Int32s, Int32s]] = []

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        self.require_room(int(quota.sum()) // 2)
        lists = Shortlists(quota, least)
        self.tree.search(pair_ends(self.vertex_count, held), Cover(duals), lists, self.monitor)
        return Picks(*lists.contents())

    @property
    def magnitude(self) -> int:
        return abs(self.pairs.offset) + int(self.pairs.points.longest * abs(self.pairs.factor))

    def rough_duals(self, need: Floats) -> Floats:
        """The duals of a fractional matching of sampled points, extended to the others."""
        order = self.tree.order
        sample = order[spaced_sample(need[order], min(thresholds.SAMPLED_ORDER, len(order)))]
        ends = np.column_stack([sample.repeat(len(sample)), np.tile(sample, len(sample))])
        weights = self.pairs.weights_between(ends, self.monitor).reshape(len(sample), -1)
        row_y, prices = assignment_duals(weights, self.magnitude, self.monitor)
        sample_y = dict(zip(sample.tolist(), ((row_y + prices) / 2).tolist(), strict=True))
        ends = np.arange(len(order), dtype=np.int32).repeat(2).reshape(-1, 2)
        y = np.full(len(order), -np.inf)
        for point, point_y in sample_y.items():
            ends[:, 1] = point
            np.maximum(y, self.pairs.weights_between(ends, self.monitor) - point_y, out=y)
        return y

    def backbone(self, need: Floats, heaviest: Picks) -> Int64s:
        """Rings in the tree's order, which can meet equal degrees alone, and the bridges."""
        count, order = self.vertex_count, self.tree.order
        rings = min(int(np.ceil(np.sort(need)[count // 2] / 2)), (count - 1) // 2)
        parts = [pair_ids(count, order, np.roll(order, step + 1)) for step in range(rings)]
        if self.pairs.factor < 0:
            self.levels = list(self._cluster_levels(heaviest))
            for cluster, ends in self.levels:
                for side in (0, 1, 0):
                    self._move_ends(ends, side, cluster, np.zeros(count))
                parts.append(pair_ids(count, ends[:, 0], ends[:, 1]))
        return np.concatenate([NO_IDS, *parts])

    def bridges(self, duals: Duals) -> Int64s:
        """The best pair between neighbouring clusters, and each point's best ways out of its own.

        No point has such an edge among its best, yet an odd cluster cannot do without one.
        """
        count, found = self.vertex_count, [NO_IDS]
        for cluster, ends in self.levels:
            y = Cover(duals).shares()
            for side in (1, 0):
                tried = self._move_ends(ends, side, cluster, y)
                quota = np.full(count, thresholds.WAYS_OUT)
                picks = ListedPool(tried, count, self.monitor).best(duals, quota, None, NO_IDS)
                for pairs in (ends, tried.ends[picks.ids]):
                    found.append(pair_ids(count, pairs[:, 0], pairs[:, 1]))
        return np.concatenate(found)

    def _cluster_levels(self, nearest: Picks) -> Iterator[tuple[Int32s, Int32s]]:
        """Clusters, clusters of those, and so on: each point's, and pairs that join neighbours."""
        cluster = leaders = np.arange(self.vertex_count, dtype=np.int32)
        while True:
            count = len(leaders)
            ends = pair_ends(count, nearest.ids)
            reach = thresholds.CLUSTER_REACH * nearest.least_gains(count)[nearest.partners(ends)]
            roots = component_roots(count, ends[nearest.gains >= reach])
            is_root = roots == np.arange(count)
            cluster = (np.cumsum(is_root, dtype=np.int32) - np.int32(1))[roots][cluster]
            leaders = leaders[is_root]
            if not 2 <= len(leaders) <= count * 3 // 4:
                return
            points = replace(self.pairs.points, coordinates=self.pairs.points.coordinates[leaders])
            zeros = np.zeros(len(leaders), np.int64)
            nearest = PointPool(replace(self.pairs, points=points), self.monitor).best(
                vertex_duals(zeros), zeros + thresholds.CLUSTER_NEIGHBOURS, None, NO_IDS
            )
            yield cluster, leaders[pair_ends(len(leaders), distinct(nearest.ids))]

    def _move_ends(self, ends: Int32s, side: int, cluster: Int32s, y: Floats) -> ListedPairs:
        """Moves one end of each pair to the best point of its cluster, and returns all it tried."""
        members, sizes = np.argsort(cluster, kind="stable").astype(np.int32), np.bincount(cluster)
        home = cluster[ends[:, side]]
        order = np.argsort(sizes[home], kind="stable")
        moving = order[np.cumsum(sizes[home][order]) <= thresholds.MOVING_WORK * len(cluster)]
        lengths = sizes[home[moving]]
        starts = np.cumsum(lengths) - lengths
        tried = ends[moving].repeat(lengths, axis=0)
        offsets = ((np.cumsum(sizes) - sizes)[home[moving]] - starts).repeat(lengths)
        tried[:, side] = members[offsets + np.arange(len(tried))]
        weights = self.pairs.weights_between(tried, self.monitor)
        gains = weights - y[tried[:, side]]
        best = np.flatnonzero(gains == np.maximum.reduceat(gains, starts).repeat(lengths))
        ends[moving] = tried[best[best.searchsorted(starts)]]
        return ListedPairs(tried, weights, np.ones(len(tried), np.int64))

    def require_room(self, count: int) -> None:
        if count > max(MAX_LISTED_PAIRS, 16 * self.vertex_count):
            raise LimitError(
                f"these degrees need about {count} candidate pairs of the {self.vertex_count} "
                f"points, which passes the limit of {MAX_LISTED_PAIRS}"
            )
