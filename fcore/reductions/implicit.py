"""Problems on points and on dense matrices, reduced without listing their edges."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fcore.model.arrays import Int32s, Int64s, Integers, magnitude
from fcore.model.implicit import MAX_ENTRY, NO_EDGE, Form, ImplicitForm, MatrixPairs, PointPairs
from fcore.model.matrix_graph import MatrixGraph
from fcore.model.metric import pair_distances
from fcore.model.points import PointGraph, pair_ids
from fcore.model.problem import FactorProblem
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction
from fcore.model.values import UNLIMITED, repeated
from fcore.reductions.blocking import Blocking, blocking_set
from fcore.reductions.factor import Reduction
from fcore.reductions.fillers import distance_cap, filler_cap
from fcore.reductions.intervals import Bounds, with_hubs
from fcore.reductions.weights import FLOAT_BITS, ScaledWeights, float_total
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor

# Fewer points are an ordinary graph, which is as quick and scales its floats more finely.
FEWEST_POINTS = 80
# So is a matrix with fewer entries, or with more than so many for each edge.
FEWEST_ENTRIES, MOST_ENTRIES_PER_EDGE = 400, 16


def reduction_of(problem: FactorProblem) -> Reduction:
    """The reduction that ``solve`` and ``verify`` use."""
    graph = problem.graph
    if isinstance(graph, PointGraph) and graph.vertex_count >= FEWEST_POINTS:
        return PointReduction(problem, graph)
    if (
        isinstance(graph, MatrixGraph)
        and problem.default_capacity == 1
        and FEWEST_ENTRIES <= graph._values.size <= MOST_ENTRIES_PER_EDGE * graph.edge_count
    ):
        return MatrixReduction(problem, graph)
    return Reduction(problem)


class ImplicitReduction(Reduction, ABC):
    """Its forms are implicit, and its ``bounds`` have the degrees but no edges."""

    cap: int | float  # unless 0, no edge counts as costing more; see `without_fillers`

    @abstractmethod
    def _weighted_pairs(self, sign: int) -> PointPairs | MatrixPairs: ...

    @abstractmethod
    def _equal_pairs(self, weight: int) -> PointPairs | MatrixPairs: ...

    def form(self, size: int | None) -> Form:  # type: ignore[override]
        if not self.problem.sign:
            return self.counting_form(0, size)
        return _framed(self._weighted_pairs(self.problem.sign), self.bounds, size)

    def counting_form(self, weight: int, size: int | None = None) -> Form:  # type: ignore[override]
        return _framed(self._equal_pairs(weight), self.bounds, size)

    def witness_form(self) -> Form:  # type: ignore[override]
        return _framed(self._equal_pairs(0), self.bounds._replace(side=None), None)

    def weighs_truly(self, edge_ids: Int64s) -> bool:
        weights = self.problem.graph._weights_of(edge_ids)
        within = weights >= -self.cap if self.problem.sign > 0 else weights <= self.cap
        return not self.cap or bool(within.all())

    def _edgeless_bounds(self, reach: Int64s | int, side: np.ndarray | None = None) -> Bounds:
        """Bounds whose upper degrees are at most ``reach``, unless the lower ones are more."""
        low, high, size = self.problem.low, self.problem.high, self.problem.size
        if low is not high:
            high = np.minimum(high, reach)
            high = np.maximum(low, np.minimum(high, size) if isinstance(size, int) else high)
        return Bounds(np.empty((0, 2), np.int32), np.empty(0, np.int64), low, high, side)


def _framed(pairs: PointPairs | MatrixPairs, bounds: Bounds, size: int | None) -> ImplicitForm:
    return ImplicitForm(pairs, with_hubs(bounds, np.empty(0, np.int64), size))


class MatrixReduction(ImplicitReduction):
    def __init__(self, problem: FactorProblem, graph: MatrixGraph, cap: int | float = 0) -> None:
        self.graph, self.cap = graph, cap
        super().__init__(problem)

    def without_fillers(self) -> Reduction | None:
        sign = self.problem.sign
        cap = filler_cap(self.graph._values, sign) if sign and not self.cap else 0
        return MatrixReduction(self.problem, self.graph, cap) if cap else None

    @property
    def scaled(self) -> ScaledWeights:
        """As a matrix."""
        if self._scaled is None:
            values = self.graph._values
            if self.cap:
                values = (
                    values.clip(-self.cap) if self.problem.sign > 0 else values.clip(None, self.cap)
                )
            self._scaled = self._scale(values)
        return self._scaled

    def form(self, size: int | None) -> Form:  # type: ignore[override]
        if not self.problem.sign or self._magnitude <= MAX_ENTRY:
            return super().form(size)
        integers = self._integers_of(np.arange(self.graph.edge_count))
        return with_hubs(self._listed_bounds(), integers * self.problem.sign, size)

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        low, high, side = self.bounds.low, self.bounds.high, self.bounds.side
        assert side is not None
        for needy in (side, ~side) if self.graph._positions is None else ():
            shortfall = saturating_total(low[needy]) - saturating_total(high[~needy])
            if shortfall > 0 and low[needy].max() <= np.count_nonzero(high[~needy]):
                # All lines are alike, so the totals are the whole story.
                starved, saturated = np.flatnonzero(needy & (low > 0)), np.flatnonzero(~needy)
                return Blocking(starved, [], saturated, shortfall, shortfall, starved[:0])
        if isinstance(form, ImplicitForm):
            form = form.listed(monitor)
        return blocking_set(self._listed_bounds(), form, obstruction, monitor)

    @cached_property
    def _magnitude(self) -> int:
        return magnitude(self.scaled.integers)

    def _integers_of(self, edge_ids: Int64s) -> Integers:
        return self.scaled.integers.reshape(-1)[self.graph._positions_of(edge_ids)]

    def _weighted_pairs(self, sign: int) -> MatrixPairs:
        integers, positions = self.scaled.integers, self.graph._positions
        if positions is not None:
            return self._scattered(integers.take(positions) * sign, self._magnitude)
        return MatrixPairs(integers, sign, None, self._magnitude)

    def _equal_pairs(self, weight: int) -> MatrixPairs:
        return self._scattered(weight, abs(weight))

    def _scattered(self, weights: Int64s | int, largest: int) -> MatrixPairs:
        positions = self.graph._positions
        matrix = np.full(self.graph._values.shape, weights if positions is None else NO_EDGE)
        if positions is not None:
            matrix.reshape(-1)[positions] = weights
        return MatrixPairs(matrix, 1, positions, largest)

    def _finite_bounds(self) -> Bounds:
        rows, columns = self.graph._values.shape
        side = np.arange(rows + columns) >= rows
        return self._edgeless_bounds(np.repeat([columns, rows], [rows, columns]), side)

    def _listed_bounds(self) -> Bounds:
        capacity = repeated(np.array(1, np.int64), self.graph.edge_count)
        return self.bounds._replace(ends=self.graph._ends, capacity=capacity)


class PointReduction(ImplicitReduction):
    """Distances are multiplied by a power of two and rounded down, unless they are whole."""

    def __init__(self, problem: FactorProblem, graph: PointGraph, cap: float = 0) -> None:
        self.graph, self.cap = graph, cap
        self.points = replace(graph._points, longest=cap) if cap else graph._points
        super().__init__(problem)
        self.exact = self.points.whole or not self.points.longest
        exponent = 0 if self.exact else FLOAT_BITS - math.frexp(self.points.longest)[1]
        self.factor = math.ldexp(1, min(exponent, 1023))
        # One more than any degree is as good as no limit.
        unreachable = min(int(self.bounds.high.max()) + 1, MAX_TOTAL_DEGREE)
        self.capacity = min(problem.default_capacity, unreachable)

    def without_fillers(self) -> Reduction | None:
        useful = self.problem.sign < 0 and not (self.exact or self.cap)
        cap = distance_cap(self.graph) if useful else 0
        return PointReduction(self.problem, self.graph, cap) if cap else None

    @property
    def equal_weights(self) -> bool:
        return not self.problem.sign or not self.points.longest

    def weigh(self, edge_ids: Int64s, counts: Int64s) -> tuple[int | float, float]:
        if self.graph._integer_weights:
            return super().weigh(edge_ids, counts)
        weight = float_total(self.graph._weights_of(edge_ids), counts)
        if self.exact or not self.problem.sign:
            return weight, 0.0
        # Each edge loses less than a unit, which flatters this choice if the least is wanted, and
        # wrongs the true optimum if the most is. The ulp covers the rounding of the total.
        copies = int(counts.sum()) if self.problem.sign < 0 else self.copies
        bound = float(copies / Fraction(self.factor))
        return weight, math.nextafter(math.nextafter(bound, math.inf) + math.ulp(weight), math.inf)

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        """The simplest that holds of an odd total, one needy vertex, and the engine's sets."""
        low, high, count = self.bounds.low, self.bounds.high, self.graph.vertex_count
        nobody, neediest = np.empty(0, np.int32), np.array([low.argmax()], np.int32)
        limited = np.setdiff1d(np.flatnonzero(high < self.capacity), neediest).astype(np.int32)
        found = (side[side < count] for side in (obstruction.saturated, obstruction.starved))
        options = (self._claim(*sets) for sets in [(nobody, nobody), (limited, neediest), found])
        return next(option for option in options if option.shortfall > 0)

    def _claim(self, saturated: Int32s, starved: Int32s) -> Blocking:
        """Tutte's count for a complete graph, where the other vertices form one component."""
        low, high = self.bounds.low, self.bounds.high
        rest = np.setdiff1d(np.arange(len(low)), np.concatenate([saturated, starved]))
        offered = self.capacity * len(starved)
        odd = len(rest) > 0 and bool((low[rest] == high[rest]).all())
        odd = odd and (saturating_total(low[rest]) + offered * len(rest)) % 2 == 1
        supply = saturating_total(high[saturated]) + offered * (len(low) - len(saturated) - 1)
        shortfall = saturating_total(low[starved]) + odd - supply
        needy, giving = starved.astype(np.int64), saturated.astype(np.int64)
        return Blocking(
            needy, [rest.astype(np.int64)] * odd, giving, shortfall, shortfall, needy[:0]
        )

    def _weighted_pairs(self, sign: int) -> PointPairs:
        return PointPairs(self.points, sign * self.factor, 0, self.capacity)

    def _equal_pairs(self, weight: int) -> PointPairs:
        return PointPairs(self.points, 0.0, weight, self.capacity)

    def _finite_bounds(self) -> Bounds:
        problem = self.problem
        reach = len(problem.low) - 1 if problem.default_capacity == 1 else UNLIMITED
        needed = saturating_total(problem.low)
        if problem.size is None and problem.sign <= 0:
            # No distance is negative, so some best choice has only edges that an end needs.
            reach = min(reach, needed)
        elif reach == UNLIMITED and not isinstance(problem.size, int):
            endless = problem.high == UNLIMITED
            self.unbounded = self._improving_among(np.flatnonzero(endless))
            reach = min(saturating_total(np.where(endless, problem.low, problem.high)), reach)
        return self._edgeless_bounds(reach)

    def _improving_among(self, members: Int64s) -> Int64s:
        """The edges from the first of these points to the others that improve the objective.

        If there are none, all lie in one place, and no other edge among them does.
        """
        ends = np.column_stack([members[:1].repeat(len(members[1:])), members[1:]]).astype(np.int32)
        if self.problem.size is None:
            ends = ends[pair_distances(self.points, ends, Monitor()) > 0]
        return pair_ids(self.graph.vertex_count, ends[:, 0], ends[:, 1])
