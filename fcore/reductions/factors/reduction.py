"""A posed problem reduced to the standard form, and answers brought back."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s, Integers
from fcore.model.grid import Grid
from fcore.model.implicit import Form
from fcore.model.problem import FactorProblem
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Obstruction, Optimum
from fcore.model.sums import dot, total
from fcore.model.values import as_floats, frozen, is_repeated
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.factors.remainder import remainder_of
from fcore.reductions.refusals.blocking import Blocking
from fcore.reductions.weights.refinement import (
    coarse_grid,
    finer_grid,
    is_negligible,
    tells_apart,
    with_higher_cap,
)
from fcore.reductions.weights.scaling import (
    ScaledWeights,
    capped,
    float_total,
    scale_weights,
)
from fcore.structures.monitor import Monitor

_NO_EDGES = frozen(np.empty(0, np.int64))


class Reduction(ABC):
    """The standard forms of one problem. Their first edges and vertices are the graph's own.

    The reduction is deterministic, so a certificate can be checked against a fresh one.

    Attributes
    ----------
    problem
        What remains once any forced edges are taken. The forms and `choice` leave those out.
    bounds
        The constraints, made finite. They allow exactly the same choices, except on ``lowered``.
    lowered
        Edges whose capacity was cut to what lower bounds can need. That loses no optimum, provided
        that they do not improve the objective. Usually there are none.
    unbounded
        Those among them that do improve it, and that nothing limits.
    grid
        Of the weights; None for the first grid.
    cap
        Unless 0, no edge counts as costing more. That flatters only the choices that use such an
        edge, so an optimum is the true one if it `weighs_truly`.
    """

    def __init__(self, problem: FactorProblem, grid: Grid | None, cap: float = 0) -> None:
        self.problem = remainder_of(problem)
        self.grid, self.cap = grid, grid.cap if grid else cap
        self.lowered = self.unbounded = _NO_EDGES
        self.bounds = self._finite_bounds()
        self._scaled: ScaledWeights | None = None

    @property
    def copies(self) -> int:
        """A bound on the number of edges in any choice."""
        size = self.problem.size
        return self.taken + (size if isinstance(size, int) else self.bounds.most_edges())

    @property
    def taken(self) -> int:
        """The number of forced edges."""
        rest = self.problem.remainder
        return 0 if rest is None else total(rest.taken)

    @property
    def scaled(self) -> ScaledWeights:
        """The graph's weights as integers, before `FactorProblem.sign` is applied."""
        if self._scaled is None:
            self._scaled = self._scale(self.problem.graph._exact_weights)
        return self._scaled

    @property
    def unit(self) -> Fraction | None:
        """What 1 among the form's weights stands for; None if gaps between them were closed."""
        return None if self.scaled.tiers else self.scaled.unit

    @property
    def equal_weights(self) -> bool:
        """Whether the objective is the same for all choices of one size."""
        weights = self.problem.graph._exact_weights
        if not self.problem.sign or not len(weights) or is_repeated(weights):
            return True
        return bool(weights[0] == weights[-1] and (weights == weights[0]).all())

    @abstractmethod
    def form(self, size: int | None) -> Form:
        """The form for the objective, among choices of ``size`` edges or of any size."""

    @abstractmethod
    def counting_form(self, weight: int, size: int | None = None) -> Form:
        """The form in which every edge has this weight: 1 asks for the most edges, 0 for any."""

    def form_in_parts(self, size: int | None, counting: bool) -> Form:
        """`form`, or the one for the most edges, without copying the edges if that can be had."""
        return self.counting_form(1, size) if counting else self.form(size)

    @abstractmethod
    def witness_form(self) -> Form:
        """The form that a witness against the degrees alone refers to."""

    @abstractmethod
    def blocking(self, form: Form, obstruction: Obstruction, monitor: Monitor) -> Blocking:
        """A small set that blocks, given an obstruction of a form that allows any size."""

    @abstractmethod
    def _finite_bounds(self) -> Bounds: ...

    @abstractmethod
    def on_grid(self, grid: Grid | None) -> Reduction:
        """The reduction that a certificate with this grid refers to."""

    def without_fillers(self) -> Reduction | None:
        """A quicker reduction on the first grid, with a cap, if some costs look like fillers."""
        return None

    def first_try(self) -> Reduction:
        """What a solve begins with."""
        weights, problem = self._given_weights, self.problem
        if not (self.grid or self.cap):
            grid = coarse_grid(weights, len(problem.low), self.copies, problem.sign)
            # With a free size, no answer would show that small weights had been rounded away.
            if grid is not None and self.bounds.fewest_edges() >= self.bounds.most_edges():
                return self.on_grid(grid)
        return self.without_fillers() or self

    def may_stand_in(self, found: Solution) -> bool:
        """Whether this `first_try` has served: its optimum is as good, or leads to a finer grid."""
        if not self.grid or self._finer_grid(found):
            return self.weighs_truly(found.edge_ids)
        return tells_apart(self.grid, self.problem.graph._weights_of(found.edge_ids))

    @property
    def _given_weights(self) -> NDArray[Any]:
        """In the shape in which they are stored."""
        return self.problem.graph._exact_weights

    def weighs_truly(self, edge_ids: Int64s) -> bool:
        if not self.cap:
            return True
        weights = self.problem.graph._weights_of(edge_ids)
        return bool((weights >= -self.cap if self.problem.sign > 0 else weights <= self.cap).all())

    def refined(self, found: Solution) -> Reduction | None:
        """A reduction to solve instead, unless this one's optimum is final."""
        grid = self._finer_grid(found)
        return None if grid is None else self.on_grid(grid)

    def _finer_grid(self, found: Solution) -> Grid | None:
        if self.grid and not self.weighs_truly(found.edge_ids):
            return with_higher_cap(self.grid)
        if not found.error_bound:
            return None
        chosen = self.problem.graph._weights_of(found.edge_ids)
        if is_negligible(found.error_bound, chosen, found.counts):
            return None
        grid = finer_grid(chosen, found.counts, self.copies, self._sought())
        if self.grid and grid.kind == "binary" and grid.exponent >= self.grid.exponent:
            grid = Grid("exact", 0, max(grid.cap, self.cap))  # so that this ends
        return grid

    def cannot_be_beaten(self, edge_ids: Int64s) -> bool:
        """Whether the chosen edges weigh nothing, and nothing better could be chosen."""
        return not self.problem.graph._weights_of(edge_ids).any() and not (
            self.copies and self._sought()
        )

    def _sought(self) -> float:
        """The most by which an edge improves the objective."""
        return self._best_of(self.problem.graph._weights)

    def _best_of(self, weights: NDArray[Any]) -> float:
        return float(weights.max(initial=0) if self.problem.sign > 0 else -weights.min(initial=0))

    def choice(self, optimum: Optimum) -> tuple[Int64s, Int64s]:
        """The ids and counts of the graph's own edges in an optimum."""
        own = optimum.edge_ids.searchsorted(self.problem.graph.edge_count)
        return optimum.edge_ids[:own], optimum.counts[:own]

    def with_forced(self, edge_ids: Int64s, counts: Int64s, sign: int = 1) -> tuple[Int64s, Int64s]:
        """A choice with the forced edges added, or with them taken away if ``sign`` is -1."""
        rest = self.problem.remainder
        if rest is None or not rest.taken.any():
            return edge_ids, counts
        ids = np.union1d(edge_ids, rest.ids)
        sums = np.zeros(len(ids), np.int64)
        sums[ids.searchsorted(edge_ids)] = counts
        sums[ids.searchsorted(rest.ids)] += sign * rest.taken
        return ids[sums != 0], sums[sums != 0]

    def weigh(self, edge_ids: Int64s, counts: Int64s) -> tuple[int | float, float]:
        """The weight of a choice, and its error bound if it is optimal for `form`."""
        weights = self.problem.graph._weights_of(edge_ids)
        if weights.dtype.kind != "f":
            return dot(weights, counts), 0
        scaled = self.scaled
        if scaled.exact:
            return scaled.value(dot(self._integers_of(edge_ids), counts)), 0.0
        weight = float_total(weights, counts)
        if not self.problem.sign:
            return weight, 0.0
        # The ulp covers the rounding of the total itself.
        bound = scaled.error_bound(self.copies) + math.ulp(weight)
        return weight, math.nextafter(bound, math.inf)

    def solution(
        self, edge_ids: Int64s, counts: Int64s, certificate: Certificate, method: str
    ) -> Solution:
        """The solution that a `choice` stands for."""
        edge_ids, counts = self.with_forced(edge_ids, counts)
        weight, error_bound = self.weigh(edge_ids, counts)
        if error_bound and not weight and self.cannot_be_beaten(edge_ids):
            error_bound = 0.0
        if self.grid:
            certificate = replace(certificate, grid=self.grid)
        choice = frozen(edge_ids), frozen(counts)
        return Solution(
            weight, *choice, certificate, method, error_bound, _graph=self.problem.graph
        )

    def _within_room(self, capacity: Int64s) -> Int64s:
        """The capacities of all edges, less what a restriction takes."""
        if (rest := self.problem.remainder) is not None:
            capacity = capacity.copy()
            capacity[rest.ids] = rest.room
        return capacity

    def _scale(self, weights: NDArray[Any]) -> ScaledWeights:
        sign, terms = self.problem.sign, len(self.problem.low)
        if self.grid:
            return scale_weights(weights, terms, None, sign, self.grid)
        weights = capped(as_floats(weights), self.cap, sign)
        return scale_weights(
            weights, terms, self.copies if weights.dtype.kind == "f" else None, sign
        )

    def _integers_of(self, edge_ids: Int64s) -> Integers:
        return self.scaled.integers[edge_ids]
