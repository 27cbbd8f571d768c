"""A posed problem reduced to the standard form, and answers brought back."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s, Integers
from fcore.model.implicit import Form
from fcore.model.problem import FactorProblem
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Obstruction, Optimum
from fcore.model.values import frozen, is_repeated
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.refusals.blocking import Blocking
from fcore.reductions.weights.scaling import (
    ScaledWeights,
    float_total,
    integer_total,
    scale_weights,
)
from fcore.structures.monitor import Monitor

_NO_EDGES = frozen(np.empty(0, np.int64))


class Reduction(ABC):
    """The standard forms of one problem. Their first edges and vertices are the graph's own.

    The reduction is deterministic, so a certificate can be checked against a fresh one.

    Attributes
    ----------
    bounds
        The constraints, made finite. They allow exactly the same choices, except on ``lowered``.
    lowered
        Edges whose capacity was cut to what lower bounds can need. That loses no optimum, provided
        that they do not improve the objective. Usually there are none.
    unbounded
        Those among them that do improve it, and that nothing limits.
    """

    def __init__(self, problem: FactorProblem) -> None:
        self.problem = problem
        self.lowered = self.unbounded = _NO_EDGES
        self.bounds = self._finite_bounds()
        self._scaled: ScaledWeights | None = None

    @property
    def copies(self) -> int:
        """A bound on the number of edges in any choice."""
        size = self.problem.size
        return size if isinstance(size, int) else self.bounds.most_edges()

    @property
    def scaled(self) -> ScaledWeights:
        """The graph's weights as integers, before `FactorProblem.sign` is applied."""
        if self._scaled is None:
            self._scaled = self._scale(self.problem.graph._weights)
        return self._scaled

    @property
    def equal_weights(self) -> bool:
        """Whether the objective is the same for all choices of one size."""
        weights = self.problem.graph._weights
        if not self.problem.sign or not len(weights) or is_repeated(weights):
            return True
        return bool(weights[0] == weights[-1] and (weights == weights[0]).all())

    @abstractmethod
    def form(self, size: int | None) -> Form:
        """The form for the objective, among choices of ``size`` edges or of any size."""

    @abstractmethod
    def counting_form(self, weight: int, size: int | None = None) -> Form:
        """The form in which every edge has this weight: 1 asks for the most edges, 0 for any."""

    @abstractmethod
    def witness_form(self) -> Form:
        """The form that a witness against the degrees alone refers to."""

    @abstractmethod
    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        """A small set that blocks, given an obstruction of a form that allows any size."""

    @abstractmethod
    def _finite_bounds(self) -> Bounds: ...

    def without_fillers(self) -> Reduction | None:
        """A quicker or finer reduction in which huge costs count for less, if there is one.

        It flatters only the choices that use them, so its optimum is ours if it `weighs_truly`.
        """
        return None

    def weighs_truly(self, edge_ids: Int64s) -> bool:
        return True

    def choice(self, optimum: Optimum) -> tuple[Int64s, Int64s]:
        """The ids and counts of the graph's own edges in an optimum."""
        own = optimum.edge_ids.searchsorted(self.problem.graph.edge_count)
        return optimum.edge_ids[:own], optimum.counts[:own]

    def weigh(self, edge_ids: Int64s, counts: Int64s) -> tuple[int | float, float]:
        """The weight of a choice, and its error bound if it is optimal for `form`."""
        weights = self.problem.graph._weights_of(edge_ids)
        if weights.dtype.kind != "f":
            return integer_total(weights, counts), 0
        scaled = self.scaled
        if scaled.exact:
            return scaled.value(integer_total(self._integers_of(edge_ids), counts)), 0.0
        weight = float_total(weights, counts)
        if not self.problem.sign:
            return weight, 0.0
        # The ulp covers the rounding of the total itself.
        bound = scaled.error_bound(self.copies) + math.ulp(weight)
        return weight, math.nextafter(bound, math.inf)

    def solution(
        self, edge_ids: Int64s, counts: Int64s, certificate: Certificate, method: str
    ) -> Solution:
        weight, error_bound = self.weigh(edge_ids, counts)
        choice = frozen(edge_ids), frozen(counts)
        return Solution(
            weight, *choice, certificate, method, error_bound, _graph=self.problem.graph
        )

    def _scale(self, weights: NDArray[Any]) -> ScaledWeights:
        copies = self.copies if weights.dtype.kind == "f" else None
        return scale_weights(weights, len(self.problem.low), copies, self.problem.sign)

    def _integers_of(self, edge_ids: Int64s) -> Integers:
        return self.scaled.integers[edge_ids]
