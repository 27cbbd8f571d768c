"""Problems on the rows and columns of a dense matrix."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s, Integers, magnitude
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.grid import Grid
from fcore.model.implicit import MAX_ENTRY, NO_EDGE, Form, ImplicitForm, MatrixPairs
from fcore.model.problem import FactorProblem
from fcore.model.standard import Obstruction
from fcore.model.values import repeated
from fcore.reductions.factors.implicit import ImplicitReduction
from fcore.reductions.factors.intervals import Bounds, with_hubs
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.refusals.blocking import Blocking, blocking_set
from fcore.reductions.weights.fillers import filler_cap
from fcore.reductions.weights.scaling import ScaledWeights
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor


class MatrixReduction(ImplicitReduction):
    def __init__(
        self, problem: FactorProblem, store: MatrixEdges, grid: Grid | None = None, cap: float = 0
    ) -> None:
        self.store = store
        super().__init__(problem, grid, cap)

    def on_grid(self, grid: Grid | None) -> Reduction:
        return type(self)(self.problem, self.store, grid)

    def without_fillers(self) -> Reduction | None:
        sign = self.problem.sign
        cap = filler_cap(self.store.values, sign) if sign and not (self.cap or self.grid) else 0
        return type(self)(self.problem, self.store, cap=cap) if cap else None

    @property
    def scaled(self) -> ScaledWeights:
        """As a matrix."""
        if self._scaled is None:
            self._scaled = self._scale(self.store.values)
        return self._scaled

    @property
    def _given_weights(self) -> NDArray[Any]:
        return self.store.values

    def _sought(self) -> float:
        return self._best_of(self.store.values)

    def form(self, size: int | None) -> Form:
        if not self.problem.sign or self._magnitude <= MAX_ENTRY:
            return super().form(size)
        integers = self._integers_of(np.arange(self.store.count))
        return with_hubs(self._listed_bounds(), integers * self.problem.sign, size)

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        low, high, side = self.bounds.low, self.bounds.high, self.bounds.side
        assert side is not None
        complete = self.store.positions is None and self.problem.remainder is None
        for needy in (side, ~side) if complete else ():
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
        return self.scaled.integers.reshape(-1)[self.store.positions_of(edge_ids)]

    def _weighted_pairs(self, sign: int) -> MatrixPairs:
        integers, positions = self.scaled.integers, self.store.positions
        if positions is not None:
            return self._scattered(integers.take(positions) * sign, self._magnitude)
        return MatrixPairs(integers, sign, None, self._magnitude)

    def _equal_pairs(self, weight: int) -> MatrixPairs:
        return self._scattered(weight, abs(weight))

    def _scattered(self, weights: Int64s | int, largest: int) -> MatrixPairs:
        positions = self.store.positions
        matrix = np.full(self.store.values.shape, weights if positions is None else NO_EDGE)
        if positions is not None:
            matrix.reshape(-1)[positions] = weights
        return MatrixPairs(matrix, 1, positions, largest)

    def _finite_bounds(self) -> Bounds:
        rows, columns = self.store.values.shape
        side = np.arange(rows + columns) >= rows
        return self._edgeless_bounds(np.repeat([columns, rows], [rows, columns]), side)

    def _listed_bounds(self) -> Bounds:
        capacity = self._within_room(repeated(np.array(1, np.int64), self.store.count))
        return self.bounds._replace(ends=self.store.ends, capacity=capacity)
