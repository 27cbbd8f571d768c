"""Problems on a matrix with no forbidden entry, in which an edge may be chosen many times."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.implicit import Form, ImplicitForm, MatrixPairs
from fcore.model.problem import FactorProblem
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction
from fcore.model.values import UNLIMITED
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.matrix import MatrixReduction
from fcore.reductions.refusals.blocking import Blocking
from fcore.structures.incidence import saturating_total
from fcore.structures.monitor import Monitor


class TransportReduction(MatrixReduction):
    """Has the degrees and weights of `ListedReduction`, and in both no choice fills an edge. So
    the two accept the same duals. Refusals depend on the capacities, and are left to that one."""

    @staticmethod
    def suits(problem: FactorProblem) -> bool:
        """Whether the upper bounds are so low that no capacity has to be lowered."""
        exact = problem.low is problem.high
        return exact or saturating_total(problem.high) <= MAX_TOTAL_DEGREE // 2

    def witness_form(self) -> Form:
        return self._listed.witness_form()

    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        if isinstance(form, ImplicitForm):
            form = form.listed(monitor)
        return self._listed.blocking(form, obstruction, monitor)

    @cached_property
    def _listed(self) -> ListedReduction:
        return ListedReduction(self.problem)

    def _weighted_pairs(self, sign: int) -> MatrixPairs:
        return self._unlimited(super()._weighted_pairs(sign))

    def _equal_pairs(self, weight: int) -> MatrixPairs:
        return self._unlimited(super()._equal_pairs(weight))

    def _unlimited(self, pairs: MatrixPairs) -> MatrixPairs:
        return replace(pairs, capacity=min(int(self.bounds.high.max()) + 1, MAX_TOTAL_DEGREE))

    def _finite_bounds(self) -> Bounds:
        low, high, most = self.problem.low, self.problem.high, self.problem.size_range.high
        rows = len(self.store.values)
        side = np.arange(len(low)) >= rows
        if low is not high and high.max() > 1:
            high = high if most == UNLIMITED else np.minimum(high, 2 * most)
            offered: Int64s = np.where(side, high[:rows].sum(), high[rows:].sum())
            high = np.maximum(low, np.minimum(high, offered))
        return Bounds(np.empty((0, 2), np.int32), np.empty(0, np.int64), low, high, side)

    def _listed_bounds(self) -> Bounds:
        return self._listed.bounds
