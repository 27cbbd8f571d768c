"""What the reductions share that do not list their edges."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.implicit import Form, ImplicitForm, MatrixPairs, PointPairs
from fcore.reductions.factors.intervals import Bounds, with_hubs
from fcore.reductions.factors.reduction import Reduction


class ImplicitReduction(Reduction):
    """Its forms are implicit, and its ``bounds`` have the degrees but no edges."""

    @abstractmethod
    def _weighted_pairs(self, sign: int) -> PointPairs | MatrixPairs: ...

    @abstractmethod
    def _equal_pairs(self, weight: int) -> PointPairs | MatrixPairs: ...

    def form(self, size: int | None) -> Form:
        if not self.problem.sign:
            return self.counting_form(0, size)
        return self._framed(self._weighted_pairs(self.problem.sign), self.bounds, size)

    def counting_form(self, weight: int, size: int | None = None) -> Form:
        return self._framed(self._equal_pairs(weight), self.bounds, size)

    def witness_form(self) -> Form:
        return self._framed(self._equal_pairs(0), self.bounds._replace(side=None), None)

    def _edgeless_bounds(self, reach: Int64s | int, side: np.ndarray | None = None) -> Bounds:
        """Bounds whose upper degrees are at most ``reach``, unless the lower ones are more."""
        low, high = self.problem.low, self.problem.high
        if low is not high:
            high = np.minimum(high, reach)
            high = np.maximum(low, np.minimum(high, self.problem.size_range.high))
        return Bounds(np.empty((0, 2), np.int32), np.empty(0, np.int64), low, high, side)

    def _framed(self, pairs: PointPairs | MatrixPairs, bounds: Bounds, size: int | None) -> Form:
        rest = self.problem.remainder
        limits = None if rest is None else (rest.ids, rest.room)
        return ImplicitForm(pairs, with_hubs(bounds, np.empty(0, np.int64), size), limits)
