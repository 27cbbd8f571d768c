"""Problems on graphs whose edges are listed."""

from __future__ import annotations

from copy import copy

import numpy as np

from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.grid import EXACT, Grid
from fcore.model.implicit import Form, ImplicitForm, ListedPairs
from fcore.model.problem import FactorProblem, SizeRange
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction, StandardForm
from fcore.model.values import UNLIMITED, constant, is_repeated
from fcore.reductions.factors.intervals import Bounds, with_hubs
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.refusals.blocking import Blocking, blocking_set
from fcore.structures.incidence import cut_capacities, offered_degrees, saturating_total
from fcore.structures.monitor import Monitor


class ListedReduction(Reduction):
    """Serves any kind of graph, by listing its edges."""

    def __init__(self, problem: FactorProblem) -> None:
        super().__init__(problem, None if problem.graph._store.fractions is None else EXACT)

    def on_grid(self, grid: Grid | None) -> Reduction:
        other = copy(self)
        other.grid, other.cap, other._scaled = grid, grid.cap if grid else 0, None
        return other

    def form(self, size: int | SizeRange | None) -> StandardForm:
        return with_hubs(self.bounds, self._gains(), size)

    def form_in_parts(self, size: int | None, counting: bool) -> Form:
        ends, capacity = self.bounds.ends, self.bounds.capacity
        weights = constant(1, len(ends)) if counting else self._gains()
        edgeless = self.bounds._replace(ends=ends[:0], capacity=capacity[:0])
        frame = with_hubs(edgeless, weights[:0], size)
        return ImplicitForm(ListedPairs(ends, weights, capacity), frame)

    def _gains(self) -> Integers:
        if not (sign := self.problem.sign):
            return constant(0, len(self.bounds.ends))
        return self.scaled.integers if sign > 0 else -self.scaled.integers

    def counting_form(self, weight: int, size: int | SizeRange | None = None) -> StandardForm:
        weights = constant(weight, len(self.bounds.ends))
        return with_hubs(self.bounds, weights, size)

    def witness_form(self) -> StandardForm:
        return with_hubs(self.bounds._replace(side=None), np.zeros(len(self.bounds.ends), np.int64))

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        assert isinstance(form, StandardForm)
        return blocking_set(self.bounds, form, obstruction, monitor)

    def _finite_bounds(self) -> Bounds:
        problem, graph = self.problem, self.problem.graph
        ends, capacity, low, high = graph._ends, graph._capacity, problem.low, problem.high
        if capacity is None:
            capacity = constant(problem.default_capacity, len(ends))
        repeats, capacity = _largest(capacity) > 1, self._within_room(capacity)
        if low is not high and _largest(high) > 1:
            capacity, high = self._within_reach(capacity)
        if repeats:
            capacity = cut_capacities(ends, capacity, high)
        side = None if graph._sides is None else np.arange(len(low)) >= len(graph._sides[0])
        return Bounds(ends, capacity, low, high, side)

    def _within_reach(self, capacity: Int64s) -> tuple[Int64s, Int64s]:
        """Capacities, and finite upper bounds that are no higher than the edges can reach."""
        problem = self.problem
        ends, low, high = problem.graph._ends, problem.low, problem.high
        fewest, most = problem.size_range

        def reachable(capacity: Int64s) -> Int64s:
            return np.maximum(low, offered_degrees(ends, capacity, high))

        def lower(edges: Int64s) -> Int64s:
            self.lowered, cut = np.union1d(self.lowered, edges), capacity.copy()
            cut[edges] = np.minimum(
                cut[edges], low[ends[edges]].max(axis=1, initial=max(fewest, 1))
            )
            return cut

        if most != UNLIMITED:
            high = np.minimum(high, 2 * most)
            return capacity, reachable(capacity)
        if _largest(high) == UNLIMITED == _largest(capacity):
            free = np.flatnonzero((capacity == UNLIMITED) & (high[ends] == UNLIMITED).all(axis=1))
            self.unbounded = free[self._improving()[free]]
            capacity = lower(free)
        if saturating_total(reached := reachable(capacity)) > MAX_TOTAL_DEGREE // 2:
            capacity = lower(np.flatnonzero(~self._improving() | bool(len(self.unbounded))))
            reached = reachable(capacity)
        return capacity, reached

    def _improving(self) -> Bools:
        """Whether one more copy of each edge makes a choice better."""
        weights, sign = self.problem.graph._exact_weights, self.problem.sign
        if self.problem.size == "largest" or not sign:
            return np.full(len(weights), self.problem.size == "largest")
        return weights > 0 if sign > 0 else weights < 0


def _largest(values: Int64s) -> int:
    return values.item(0) if is_repeated(values) else int(values.max(initial=0))
