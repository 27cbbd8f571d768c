"""Candidate edges between two point sets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.candidates import whole_duals
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.point_pool import PointSearch
from fcore.combinatorial.pricing.pools import NO_IDS, Picks, distinct
from fcore.model.arrays import Bools, Floats, Int32s, Int64s, Integers, magnitude, with_room
from fcore.model.implicit import ImplicitForm, PointPairs
from fcore.model.metric import pair_ends
from fcore.model.points import Points
from fcore.model.spatial.boxes import BoxTree
from fcore.model.standard import MAX_TOTAL_DEGREE, Duals, Obstruction, Optimum, vertex_duals
from fcore.structures.monitor import Monitor

SolveWhole: TypeAlias = Callable[[ImplicitForm], Optimum | Obstruction]


class TwoSetPool(PointSearch):
    """Starts from near neighbours, or where those are contested, from a solve on clusters."""

    def __init__(self, form: ImplicitForm, solve_whole: SolveWhole, monitor: Monitor) -> None:
        assert isinstance(form.pairs, PointPairs)
        super().__init__(form.pairs, monitor)
        self.frame, self.solve_whole = form.frame, solve_whole
        self.larger = ~form.pairs.points.searching()
        self.spare = np.zeros_like(self.larger)  # the points that are unlikely to get an edge
        # If near neighbours sufficed: duals that cover all omitted edges, save at these points.
        self.priced: tuple[Duals, Int32s] | None = None

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        """The smaller set sees every edge. So a spare point searches only if it has a price."""
        if self.spare.any():
            y = duals.y[: self.vertex_count]
            quota = np.where(self.spare & (y <= np.median(y[self.spare])), 0, quota)
        if self.priced and least is None:
            # Few edges will gain, and to find only those is several times quicker.
            gaining = super().best(
                duals, np.where(self._suspects(duals), quota.clip(1), 0), 1, held
            )
            ends = pair_ends(len(quota), gaining.ids).ravel()
            self.priced = duals, ends
            quota = np.where(
                np.bincount(ends, minlength=len(quota)), quota * thresholds.LATER_QUOTA_DIVISOR, 0
            )
        return super().best(duals, quota, least, held)

    def _suspects(self, duals: Duals) -> Bools:
        """Points that have an end of every omitted edge that gains, and are usually few."""
        assert self.priced
        before, gained = self.priced
        old, new = (
            with_room(y, 16 * magnitude(y))[: self.vertex_count] for y in (before.y, duals.y)
        )
        rise = new * before.scale - old * duals.scale
        shift = np.sort(rise[self.larger])[np.count_nonzero(self.larger) // 2]  # changes no cover
        fallen = np.where(self.larger, rise < shift, rise < -shift)
        fallen[gained] = True
        return min(fallen, ~self.larger, key=np.count_nonzero)

    def start(self, need: Floats, quota: Int64s) -> tuple[Int64s, Integers]:
        if need[self.larger].mean() < thresholds.SELECTIVE:
            self.spare = self.larger & (need < 1)
        idle = self.frame.degree[: self.vertex_count] == 0
        quota = np.where(idle, 0, quota)

        def picks_under(guess: Floats) -> tuple[Picks, Integers]:
            y = whole_duals(guess, idle, self)
            return self.best(vertex_duals(y), quota, None, NO_IDS), y

        picks, y = picks_under(np.zeros(self.vertex_count))
        # With points to spare, each further dimension gives a crowd more room nearby.
        room = min(self.pairs.points.coordinates.shape[1], 5) ** 1.5 if self.spare.any() else 1
        crowded = self._crowding(picks, need, quota) > thresholds.MOST_CROWDING * room
        if crowded and (coarse := self._from_clusters()):
            ids, guess = coarse
            picks, y = picks_under(guess)
            return distinct(picks.ids, ids), y
        worst = np.where(self.larger, 0, picks.least_gains(self.vertex_count))
        covering = y + np.ceil(worst + np.abs(worst) * 2.0**-50).astype(np.int64)
        self.priced = vertex_duals(covering), np.empty(0, np.int32)
        return distinct(picks.ids), y

    def _crowding(self, picks: Picks, need: Floats, quota: Int64s) -> float:
        """The share of what the points need that their favourites have no room for."""
        count = self.vertex_count
        degree = self.frame.degree[:count].astype(np.float64)
        wanted = degree if self.pairs.capacity > 1 else need
        load = wanted[picks.vertices] / quota[picks.vertices]
        received = np.bincount(picks.partners(pair_ends(count, picks.ids)), load, count)
        return float(np.maximum(received - degree, 0).sum() / (load.sum() or 1))

    def _from_clusters(self) -> tuple[Int64s, Floats] | None:
        """Solves with each cluster as one point that has all its degrees.

        Returns the edges between the clusters that it joins, and its duals extended to the points.
        """
        points = self.pairs.points
        members, sizes = _clusters(points, self.monitor)
        if len(sizes) > self.vertex_count // 2:
            return None
        starts = np.cumsum(sizes) - sizes
        coarse = self._coarse_form(members, starts, sizes)
        answer = self.solve_whole(coarse)
        assert isinstance(coarse.pairs, PointPairs)
        centres = coarse.pairs.points
        if isinstance(answer, Obstruction) and points.reach < np.inf:
            unlimited = replace(coarse.pairs, points=replace(centres, reach=np.inf))
            answer = self.solve_whole(replace(coarse, pairs=unlimited))
        if isinstance(answer, Obstruction):
            return None
        one, other = coarse.pairs.ends_of(answer.edge_ids[answer.edge_ids < coarse.pairs.count]).T
        counts = sizes[one] * sizes[other]
        self.require_room(int(counts.sum()))
        pair = np.repeat(np.arange(len(one)), counts)
        row, column = np.divmod(
            np.arange(len(pair)) - (np.cumsum(counts) - counts)[pair], sizes[other][pair]
        )
        ends = members[np.column_stack([starts[one][pair] + row, starts[other][pair] + column])]

        coarse_y = Cover(answer.duals).shares()
        is_larger = self.larger[members[starts]]
        guess = np.zeros(self.vertex_count)
        for own, facing in ((self.larger, ~is_larger), (~self.larger, is_larger)):
            others = np.flatnonzero(facing)
            floor = coarse_y[: len(sizes)][~facing].min()
            guess[own] = self.extended(
                centres.only(others), coarse_y[others], np.flatnonzero(own), floor
            )
        return self.edges_among(ends), guess

    def _coarse_form(self, members: Int32s, starts: Int64s, sizes: Int64s) -> ImplicitForm:
        points, frame, count, clusters = self.pairs.points, self.frame, len(members), len(sizes)
        centres = replace(
            points,
            coordinates=np.add.reduceat(
                points.coordinates[members] / sizes.repeat(sizes)[:, None], starts
            ),
            whole=False,
            left=int(np.count_nonzero(~points.side()[members[starts]])),
            groups=None if points.groups is None else points.groups[members[starts]],
        )
        if self.pairs.factor:  # so that ties stay ties
            centres = centres.snapped(abs(self.pairs.factor))
        number = np.arange(frame.vertex_count, dtype=np.int32) + np.int32(clusters - count)
        number[members] = np.arange(clusters).repeat(sizes)
        degree, slack = np.zeros((2, clusters + frame.hubs), np.int64)
        np.add.at(degree, number, frame.degree)
        ends = number[frame.ends]  # each is a point or the first hub, and then a hub
        np.add.at(slack, ends[:, 0], frame.capacity)
        ends = ends[np.unique(ends[:, 0], return_index=True)[1]]
        assert frame.side is not None
        side = np.concatenate([centres.side(), frame.side[count:]])
        weights = np.zeros(len(ends), np.int64)
        frame = replace(
            frame, ends=ends, weights=weights, capacity=slack[ends[:, 0]], degree=degree, side=side
        )
        capacity = min(self.pairs.capacity * int(sizes.max()) ** 2, MAX_TOTAL_DEGREE)
        return ImplicitForm(replace(self.on(centres), capacity=capacity), frame)


def _clusters(points: Points, monitor: Monitor) -> tuple[Int32s, Int64s]:
    """The points, cluster by cluster and with the first set first, and the size of each cluster."""
    tree = BoxTree(points, thresholds.CLUSTER_POINTS, monitor)
    starts, right = tree.leaf_starts(), points.side()[tree.order]
    sizes = np.diff(starts, append=len(points))
    return tree.order[np.argsort(right, kind="stable")], sizes[
        np.argsort(right[starts], kind="stable")
    ]
