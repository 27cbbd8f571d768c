"""Ranks the choices of one listed form, by Murty's partition.

The degrees are exact, so any other choice has fewer copies of some edge than a given one. The
first such edge names its part. A part waits under a bound from the duals until that is the least.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from fcore.certify.detours import LONGEST, Detours
from fcore.certify.factor import accepting_checker
from fcore.combinatorial import thresholds
from fcore.combinatorial.repair.attempts import repairs
from fcore.combinatorial.repair.search import WarmSearch
from fcore.combinatorial.repair.starts import fitted_duals
from fcore.model.arrays import Int64s, magnitude, with_room
from fcore.model.slack import slacks
from fcore.model.standard import Duals, Optimum, StandardForm, edge_counts
from fcore.model.wide import is_wide
from fcore.solvers.factors.ranking.prover import Prover
from fcore.structures.incidence import degrees_of

# So many of a choice's parts are queued at first, and GROWTH times as many when those run out.
# Stored rankings depend on these, and on how many edges are sorted.
FIRST_PARTS, GROWTH, SORTED_EDGES = 12, 8, 128
# What an entry of the queue stands for. Among equal bounds they go in this order.
CHOICE, PART, MORE_PARTS = range(3)
LOWER, UPPER, COUNTS = range(3)


@dataclass(eq=False, slots=True)
class _Node:
    """A solved part. Its bounds and counts are kept as their few differences from `_usual`."""

    loss: int
    prefix: int
    places: Int64s
    values: Int64s
    queued: tuple[int, ...] = ()


class Partition:
    """``best`` is an optimum of the form, whose vertices from ``real`` on were added as hubs."""

    def __init__(self, form: StandardForm, real: int, best: Optimum, prover: Prover) -> None:
        self.prover, self.wide = prover, is_wide(form.weights)
        order = self._order(form, real, best)
        self.places = np.argsort(order)
        self.form, self.best = form, best = _reordered(form, best, order, self.places)
        self.root = np.zeros((3, form.edge_count), np.int64)
        self.root[UPPER], self.root[COUNTS] = form.capacity, edge_counts(form, best)
        room = magnitude(form.weights) * (2 * int(form.degree.sum()) + 1)
        self.weights = with_room(form.weights, room)
        self.detours = Detours(form.ends, real)
        self.ticks = count()
        self.queue: list[tuple[int, int, int, _Node, int]] = []
        duals = None if self.wide else fitted_duals(form, form.edge_count, best.duals)
        small = duals is not None and form.edge_count <= thresholds.MOST_RESTARTED_EDGES
        self.search = WarmSearch(form, duals) if duals and small else None

    def choices(self, limit: int | None) -> Iterator[tuple[int, Int64s]]:
        """What each choice loses against the best, if less than the limit, and its counts."""
        if limit is not None and limit <= 0:
            return
        yield 0, self.root[COUNTS].take(self.places)
        self._queue_parts(self._node(0, 0, self.root), self.root, self.form, self.best.duals, limit)
        while self.queue:
            _, kind, _, node, edge = heapq.heappop(self.queue)
            state = self._usual(node.prefix)
            state.put(node.places, node.values)
            if kind == CHOICE:
                yield node.loss, state[COUNTS].take(self.places)
            elif kind == PART:
                state[LOWER, :edge], state[UPPER, edge] = (
                    state[COUNTS, :edge],
                    state[COUNTS, edge] - 1,
                )
            # A node keeps no duals, so one that had to wait is solved again.
            part, best = self._solved(state)
            if best is None:
                continue
            if kind == PART:
                state[COUNTS] = state[LOWER]
                state[COUNTS, best.edge_ids] += best.counts
                loss = self._loss(state[COUNTS])
                if limit is not None and loss >= limit:
                    continue
                node = self._node(loss, max(node.prefix, edge), state)
                if self.queue and self.queue[0][0] < loss:
                    self._push(loss, CHOICE, node)
                    continue
                yield loss, state[COUNTS].take(self.places)
            self._queue_parts(node, state, part, best.duals, limit)

    def _order(self, form: StandardForm, real: int, best: Optimum) -> Int64s:
        """The chosen edges that are cheapest to give up come late, so that good parts are small."""
        counts, rank = edge_counts(form, best), np.zeros(form.edge_count, np.int64)
        y, scale, weights, _ = self._plain_duals(form, counts, best.duals)
        capacity, nothing = np.ascontiguousarray(form.capacity), np.zeros(len(rank), np.uint8)
        cheapest = Detours(form.ends, real).cheapest(
            y,
            scale,
            weights,
            counts,
            capacity,
            nothing,
            SORTED_EDGES,
            LONGEST,
            self.prover.monitor,
            False,
        )
        rank[[edge for _, edge in cheapest]] = np.arange(len(cheapest), 0, -1)
        rank[counts == 0] = SORTED_EDGES + 1
        rank[form.ends.max(axis=1) >= real] = SORTED_EDGES + 2
        return np.argsort(rank, kind="stable")

    def _usual(self, prefix: int) -> Int64s:
        state = self.root.copy()
        state[LOWER, :prefix] = state[COUNTS, :prefix]
        return state

    def _node(self, loss: int, prefix: int, state: Int64s) -> _Node:
        places = (state != self._usual(prefix)).ravel().nonzero()[0]
        return _Node(loss, prefix, places, state.take(places))

    def _loss(self, counts: Int64s) -> int:
        change = self.root[COUNTS] - counts
        if self.weights.dtype != object:
            return int(self.weights @ change)
        edges = change.nonzero()[0]
        return int(self.weights[edges] @ change[edges].astype(object))

    def _push(self, bound: int, kind: int, node: _Node, edge: int = 0) -> None:
        heapq.heappush(self.queue, (bound, kind, next(self.ticks), node, edge))

    def _solved(self, state: Int64s) -> tuple[StandardForm, Optimum | None]:
        """The form of what a part may choose beyond its lower bounds, and its optimum."""
        form, lower, monitor = self.form, state[LOWER], self.prover.monitor
        capacity, counts = state[UPPER] - lower, state[COUNTS] - lower
        degree = form.degree - degrees_of(form.vertex_count, form.ends, lower)

        def guesses() -> Iterator[Optimum]:
            if self.search is None:
                ids = np.flatnonzero(counts)
                start = Optimum(ids, counts[ids], self.best.duals)
                yield from repairs(replace(form, capacity=capacity, degree=degree), start, monitor)
            elif best := self.search.solve(capacity, degree, counts, monitor):
                yield best

        # The engines' shortcuts expect more of hubs than holds here.
        part = StandardForm(form.ends, form.weights, capacity, degree, form.side)
        return part, self.prover.optimum(part, guesses)

    def _queue_parts(
        self, node: _Node, state: Int64s, part: StandardForm, duals: Duals, limit: int | None
    ) -> None:
        counts = state[COUNTS] - state[LOWER]
        y, scale, weights, shift = self._plain_duals(part, counts, duals)
        cutoff = LONGEST + 1
        if limit is not None:
            cutoff = min((duals.scale * (limit - node.loss) >> shift) + 1, cutoff)
        skipped = np.zeros(len(counts), np.uint8)
        if node.queued:
            skipped[list(node.queued)] = True
        wanted = GROWTH * len(node.queued) or FIRST_PARTS
        capacity = np.ascontiguousarray(part.capacity)
        parts = self.detours.cheapest(
            y, scale, weights, counts, capacity, skipped, wanted, cutoff, self.prover.monitor
        )
        for walk, edge in parts:
            bound = node.loss - (-walk << shift) // duals.scale
            self._push(bound, PART, node, edge)
        if len(parts) == wanted:
            node.queued += tuple(edge for _, edge in parts)
            self._push(bound, MORE_PARTS, node)

    def _plain_duals(
        self, part: StandardForm, counts: Int64s, duals: Duals
    ) -> tuple[Int64s, int, Int64s, int]:
        """A y, a scale and weights in 64 bits, whose slack is at most the true one over 2**shift.

        Duals in stages tell nothing of the slack, and 0 is a bound too.
        """
        if not len(duals.z) and duals.y.dtype == part.weights.dtype == np.int64:
            return duals.y, duals.scale, part.weights, 0
        slack, forest = np.zeros(part.edge_count, np.int64), None
        if not self.wide:
            if len(duals.z):
                best = Optimum(counts.nonzero()[0], counts[counts > 0], duals)
                forest = accepting_checker(part, best, self.prover.monitor)
            slack = slacks(part, duals, forest)
        if shift := max(magnitude(slack).bit_length() - 58, 0):
            slack = np.sign(slack) * (np.abs(slack) >> shift)
        return np.zeros(part.vertex_count, np.int64), 1, -slack.astype(np.int64), shift


def _reordered(
    form: StandardForm, best: Optimum, order: Int64s, places: Int64s
) -> tuple[StandardForm, Optimum]:
    """With the edges in this order, whose inverse is ``places``. Stages lose their meaning."""
    counts, flagged = edge_counts(form, best)[order], best.duals.flagged_ends
    duals = replace(best.duals, flagged_ends=np.sort(2 * places[flagged >> 1] + (flagged & 1)))
    ends, weights, capacity = form.ends.take(order, 0), form.weights[order], form.capacity[order]
    form = replace(form, ends=ends, weights=weights, capacity=capacity)
    return form, Optimum(counts.nonzero()[0], counts[counts > 0], duals)
