"""Candidate edges of a point set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.point_search import SieveSearch, TreeSearch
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
from fcore.model.points import MAX_LISTED_PAIRS, Points, pair_ids
from fcore.model.spatial.boxes import BoxTree
from fcore.model.spatial.numbering import EveryPair
from fcore.model.spatial.products import Products, worth_in_distances
from fcore.model.standard import Duals, vertex_duals
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor


class PointSearch(Pool):
    """Names pairs by their position among all pairs of the points, and offers only edges."""

    def __init__(self, pairs: PointPairs, monitor: Monitor) -> None:
        points = pairs.points
        super().__init__(len(points), monitor)
        self.pairs = pairs
        leaf_size = min(
            thresholds.LEAF_POINTS_AN_AXIS * points.coordinates.shape[1],
            thresholds.MOST_LEAF_POINTS,
        )
        self.tree = BoxTree(points, leaf_size, monitor)
        self.sieve_cost = worth_in_distances(points, pairs.factor)

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        """By the tree, unless a few trials show that the sieve would be quicker."""
        if not quota.any():
            return Picks(np.empty(0, np.int32), NO_IDS, np.empty(0))
        self.require_room(int(quota.sum()) // 2)
        cover, lists = Cover(duals), Shortlists(quota, least)
        search = TreeSearch(self.pairs, self.tree, pair_ends(self.vertex_count, held), cover, lists)
        if self.sieve_cost < np.inf and search.costs_more(self.sieve_cost, self.monitor):
            sieve = SieveSearch(held, cover, lists)
            sieve.run(self.pairs, self.products, duals.parent, self.monitor)
        else:
            search.run(self.monitor)
        return Picks(*lists.contents())

    @cached_property
    def products(self) -> Products:
        return Products(self.pairs.points, 1 if self.pairs.factor < 0 else -1)

    @property
    def magnitude(self) -> int:
        return abs(self.pairs.offset) + int(self.pairs.points.longest * abs(self.pairs.factor))

    def require_room(self, count: int) -> None:
        if count > max(MAX_LISTED_PAIRS, 16 * self.vertex_count):
            raise LimitError(
                f"these degrees need about {count} candidate pairs of the {self.vertex_count} "
                f"points, which passes the limit of {MAX_LISTED_PAIRS}"
            )

    def edges_among(self, ends: Int32s) -> Int64s:
        """The ids of those pairs that are edges."""
        ends = ends[self.pairs.points.joins(ends, self.monitor)]
        return pair_ids(self.vertex_count, ends[:, 0], ends[:, 1])

    def extended(self, others: Points, other_y: Floats, members: Int64s, floor: float) -> Floats:
        """For each of our members, the least y from ``floor`` on that covers its weights to the
        others. Reach plays no part, and a point with no other in its group gets the floor."""
        own, count = self.pairs.points.only(members), len(members)
        both = replace(
            own,
            coordinates=np.concatenate([own.coordinates, others.coordinates]),
            groups=None if own.groups is None else np.concatenate([own.groups, others.groups]),
            left=count,
            reach=np.inf,
        )
        y = np.concatenate([np.full(count, floor), other_y]).clip(-(2.0**62), 2.0**62)
        search = PointSearch(self.on(both), self.monitor)
        quota = (~both.side()).astype(np.int64)
        picks = search.best(vertex_duals(y.astype(np.int64)), quota, 1, NO_IDS)
        y[picks.vertices] += picks.gains
        return y[:count]

    def on(self, points: Points) -> PointPairs:
        """The same weights between other points."""
        return replace(self.pairs, points=points, numbering=EveryPair(len(points)))

    def rough_duals(self, need: Floats) -> Floats:
        return np.zeros(self.vertex_count)


class OneSetPool(PointSearch):
    def __init__(self, pairs: PointPairs, monitor: Monitor) -> None:
        super().__init__(pairs, monitor)
        self.levels: list[tuple[Int32s, Int32s]] = []

    def rough_duals(self, need: Floats) -> Floats:
        """The duals of a fractional matching of sampled points, extended to the others."""
        order = self.tree.order
        sample = order[spaced_sample(need[order], min(thresholds.SAMPLED_ORDER, len(order)))]
        ends = np.column_stack([sample.repeat(len(sample)), np.tile(sample, len(sample))])
        weights = self.pairs.weights_between(ends, self.monitor).reshape(len(sample), -1)
        row_y, prices = assignment_duals(weights, self.magnitude, self.monitor)
        points = replace(self.pairs.points, groups=None)
        pool = (
            self if self.pairs.points.groups is None else PointSearch(self.on(points), self.monitor)
        )
        others = replace(points, coordinates=points.coordinates[sample])
        floor = -2.0 * self.magnitude - np.abs(row_y + prices).max()
        return pool.extended(others, (row_y + prices) / 2, np.arange(len(order)), floor)

    def backbone(self, need: Floats, heaviest: Picks) -> Int64s:
        """Rings in the tree's order, which can meet equal degrees alone, and the bridges."""
        count, order = self.vertex_count, self.tree.order
        rings = min(int(np.ceil(np.sort(need)[count // 2] / 2)), (count - 1) // 2)
        parts = [
            self.edges_among(np.column_stack([order, np.roll(order, step + 1)]))
            for step in range(rings)
        ]
        if self.pairs.factor < 0:
            self.levels = list(self._cluster_levels(heaviest))
            for cluster, ends in self.levels:
                for side in (0, 1, 0):
                    self._move_ends(ends, side, cluster, np.zeros(count))
                parts.append(self.edges_among(ends))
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
                found += map(self.edges_among, (ends, tried.ends[picks.ids]))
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
            points = replace(self.pairs.points.only(leaders), reach=np.inf)
            zeros = np.zeros(len(leaders), np.int64)
            nearest = PointSearch(self.on(points), self.monitor).best(
                vertex_duals(zeros), zeros + thresholds.CLUSTER_NEIGHBOURS, None, NO_IDS
            )
            if not len(nearest.ids):
                return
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
