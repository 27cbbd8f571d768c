"""Problems on the edges of one point set, or between two."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.edges.points import PointEdges
from fcore.model.grid import NEGLIGIBLE, Grid
from fcore.model.implicit import Form, PointPairs
from fcore.model.metric import Finish, Fold, pair_distances
from fcore.model.points import Points
from fcore.model.problem import FactorProblem
from fcore.model.solution import Solution
from fcore.model.spatial.nearby import Neighbours
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction
from fcore.model.values import UNLIMITED
from fcore.reductions.factors.implicit import ImplicitReduction
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.refusals.blocking import Blocking
from fcore.reductions.refusals.points import blocking_points
from fcore.reductions.weights.fillers import distance_cap
from fcore.reductions.weights.refinement import BINARY_BITS
from fcore.reductions.weights.scaling import FLOAT_BITS, float_total
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor

# Refining lists the edges for an exact grid only if there are at most so many.
MOST_REFINED_EDGES = 2**22


class PointReduction(ImplicitReduction):
    """Distances are multiplied by a power of two and rounded down, unless they are whole.

    Where many choices tie, as on a line, that would leave the search to settle them all by their
    rounding errors. There the coordinates are rounded instead, and ties stay ties.
    """

    def __init__(
        self, problem: FactorProblem, store: PointEdges, grid: Grid | None = None, cap: float = 0
    ) -> None:
        self.store, self.points = store, store.points
        super().__init__(problem, grid, cap)
        if problem.sign < 0 and 0 < self.cap < self.points.longest:
            self.points = replace(self.points, longest=self.cap)
        self.exact = self.points.whole or not self.points.longest
        exponent = 0 if self.exact else FLOAT_BITS - math.frexp(self.points.longest)[1]
        if grid and not self.exact:  # a cap is a power of two, and counts as just below it
            finest = BINARY_BITS - math.frexp(math.nextafter(self.points.longest, 0))[1]
            exponent = max(min(-grid.exponent, finest), -1023)
        self.factor = math.ldexp(1, min(exponent, 1023))
        self.snapped = not self.exact and _ties_abound(self.points) and self.factor < 2.0**400
        if self.snapped:
            self.points = self.points.snapped(self.factor)
        # One more than any degree is as good as no limit.
        unreachable = min(int(self.bounds.high.max()) + 1, MAX_TOTAL_DEGREE)
        self.capacity = min(problem.default_capacity, unreachable)

    def without_fillers(self) -> Reduction | None:
        useful = self.problem.sign < 0 and not (self.exact or self.cap or self.grid)
        cap = distance_cap(self.store) if useful else 0
        return type(self)(self.problem, self.store, cap=cap) if cap else None

    def first_try(self) -> Reduction:
        """Neighbours on a line are so close that the first grid would only be solved in vain."""
        count, dimension = self.points.coordinates.shape
        crowded = dimension == 1 and count > NEGLIGIBLE * 2.0 ** (FLOAT_BITS - 1)
        if not (crowded and self.problem.sign < 0) or self.exact or self.grid or self.cap:
            return self.without_fillers() or self
        return self.without_fillers() or self.on_grid(
            Grid("binary", math.frexp(self.points.longest)[1] - BINARY_BITS)
        )

    def may_stand_in(self, found: Solution) -> bool:
        """No grid that points start on is coarser than the first."""
        return self.weighs_truly(found.edge_ids)

    def on_grid(self, grid: Grid | None) -> Reduction:
        if grid and (grid.kind == "exact" or self.store.points.whole):
            return ListedReduction(self.problem).on_grid(grid)
        return type(self)(self.problem, self.store, grid)

    def _finer_grid(self, found: Solution) -> Grid | None:
        grid = super()._finer_grid(found)
        if not grid or grid.kind != "exact" or self.store.count <= MOST_REFINED_EDGES:
            return grid
        # A list would not be linear in the points, so the finest binary grid is the end.
        at_finest = self.grid and (self.cap or grid.cap >= self.points.longest)
        if self.weighs_truly(found.edge_ids) and (at_finest or not grid.cap):
            return None
        exponent = math.frexp(grid.cap or self.points.longest)[1] - 1 - BINARY_BITS
        return Grid("binary", exponent, grid.cap)

    def _sought(self) -> float:
        return self.store.points.longest if self.problem.sign > 0 else 0

    @property
    def unit(self) -> Fraction:
        return 1 / Fraction(self.factor)

    @property
    def equal_weights(self) -> bool:
        return not self.problem.sign or not self.points.longest

    def weigh(self, edge_ids: Int64s, counts: Int64s) -> tuple[int | float, float]:
        if self.store.integer_weights:
            return super().weigh(edge_ids, counts)
        weight = float_total(self.store.weights_of(edge_ids), counts)
        if self.exact or not self.problem.sign:
            return weight, 0.0
        # Each edge loses less than a unit, which flatters this choice if the least is wanted, and
        # wrongs the true optimum if the most is. The ulp covers the rounding of the total.
        copies = int(counts.sum()) if self.problem.sign < 0 else self.copies
        bound = float(copies / Fraction(self.factor))
        if self.snapped:
            # On each axis an edge of either choice is off by a unit, and by two roundings.
            bound = float((int(counts.sum()) + self._most_in_optimum(counts)) * self.unit)
            bound = (bound + (weight + bound) * 2.0**-50) * self.points.coordinates.shape[1]
        return weight, math.nextafter(math.nextafter(bound, math.inf) + math.ulp(weight), math.inf)

    def _most_in_optimum(self, counts: Int64s) -> int:
        """A bound on the edges of some best choice, given those of a feasible one."""
        problem = self.problem
        if isinstance(problem.size, int | str):
            return int(counts.sum())
        needed = max(saturating_total(problem.low), problem.size_range.low)
        return self.taken + needed if problem.sign < 0 else self.copies

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        return blocking_points(self.store.points, self.bounds, self.capacity, obstruction, monitor)

    def _weighted_pairs(self, sign: int) -> PointPairs:
        return PointPairs(self.points, self.store.numbering, sign * self.factor, 0, self.capacity)

    def _equal_pairs(self, weight: int) -> PointPairs:
        return PointPairs(self.points, self.store.numbering, 0.0, weight, self.capacity)

    def _finite_bounds(self) -> Bounds:
        problem, points = self.problem, self.store.points
        most = UNLIMITED
        needed = max(saturating_total(problem.low), problem.size_range.low)
        if problem.open_size and problem.sign <= 0:
            # No distance is negative, so some best choice has only edges that are needed.
            most = min(most, needed)
        elif problem.default_capacity > 1 and problem.size_range.high == UNLIMITED:
            endless = problem.high == UNLIMITED
            self.unbounded = self._improving_among(np.flatnonzero(endless))
            most = max(saturating_total(np.where(endless, problem.low, problem.high)), needed)
        side = None if points.left is None else points.side()
        if problem.default_capacity > 1:
            return self._edgeless_bounds(most, side)
        _, starts, facing = points.strata()
        partners = np.diff(starts).astype(np.int64)[facing] - (side is None)
        return self._edgeless_bounds(np.minimum(partners, most), side)

    def _improving_among(self, members: Int64s) -> Int64s:
        """Edges among these points that improve the objective: those of the first that has any."""
        among, monitor = self.store.points.only(members), Monitor()
        counts = Neighbours(among, monitor).later_counts()
        if self.problem.open_size:
            counts -= Neighbours(replace(among, reach=0), monitor).later_counts()
        if not counts.any():
            return counts[:0]
        first, *others = members[np.flatnonzero(counts)[0] :]
        ends = np.column_stack([np.full(len(others), first), others]).astype(np.int32)
        ends = ends[self.store.points.joins(ends, monitor)]
        if self.problem.open_size:
            ends = ends[pair_distances(self.store.points, ends, monitor) > 0]
        return self.store.numbering.ids_of(ends, monitor)


def _ties_abound(points: Points) -> bool:
    """Whether distances between two sets add up along a way, and rounding can move no caliper."""
    on_a_line = points.coordinates.shape[1] == 1 and points.finish == Finish.ROOT
    additive = on_a_line or points.fold in (Fold.SUM, Fold.LARGEST)
    return additive and points.left is not None and points.reach == math.inf
