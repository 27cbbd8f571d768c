"""Which total weights a problem can reach, and a choice that reaches a given one."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, cast

import numpy as np

from fcore.algebraic.draws import MISS_BITS, new_draw
from fcore.algebraic.exact_factor import exact_factor
from fcore.algebraic.spectrum import Spectrum
from fcore.dispatch.engines import solve_standard
from fcore.dispatch.options import Seed, generator
from fcore.model.arrays import Int64s, magnitude, with_room
from fcore.model.errors import InfeasibleError, InputError, LimitError, UnboundedError
from fcore.model.problem import FactorProblem, SizeRange
from fcore.model.solution import Certificate, ExactCertificate, Solution
from fcore.model.standard import Obstruction, StandardForm, edge_counts
from fcore.model.sums import dot
from fcore.model.values import UNLIMITED, as_fraction
from fcore.reductions.factors.intervals import with_hubs
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.remainder import require_single_options
from fcore.reductions.weights.scaling import nearest_float
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.verification import verify_solution
from fcore.structures.monitor import Monitor

# Judged before an implicit graph is written out.
MAX_EDGES = 2**23


def achievable_weights(problem: FactorProblem, rng: Seed, monitor: Monitor) -> list[int | float]:
    try:
        question = _Question(problem, rng, monitor)
    except InfeasibleError:
        return []
    while question.spectrum.draw_again():
        pass
    return question.found()


def solve_exact(problem: FactorProblem, weight: Any, rng: Seed, monitor: Monitor) -> Solution:
    wanted = _valid_weight(weight)
    question = _Question(problem, rng, monitor)
    while (total := question.total_of(wanted)) is None:
        if not question.spectrum.draw_again():
            if isinstance(wanted, float) and wanted in question.found():
                raise LimitError(
                    f"no choice weighs exactly {wanted!r}, but some round to it; give the weight "
                    "as an integer or a Fraction"
                )
            raise _refusal(weight, wanted, question.found())
    return question.solution(total)


class _Question:
    """A problem as a form, whose weights are those of the problem less ``offset``."""

    def __init__(self, problem: FactorProblem, rng: Seed, monitor: Monitor) -> None:
        if (edges := problem.graph.edge_count) > MAX_EDGES:
            raise LimitError(f"exact weights are limited to {MAX_EDGES} edges, not {edges}")
        require_single_options(problem, "a question about exact weights")
        self.reduction = ListedReduction(replace(problem, objective="max"))
        self.problem, self.draw = self.reduction.problem, new_draw(generator(rng), monitor)
        size = self.problem.size
        if isinstance(size, str):
            size = int(self.any_choice.counts.sum()) - self.reduction.taken
        self.require_finite_totals()
        self.spectrum = Spectrum(self.form(size), self.optimise, self.draw)
        if not self.spectrum.feasible:
            self.require_feasible()

    @cached_property
    def any_choice(self) -> Solution:
        """Its duals hold for every feasible choice of its size. Raises InfeasibleError if none."""
        indifferent = ListedReduction(replace(self.problem, objective=None))
        return Pipeline(indifferent, "combinatorial", 0, self.draw.monitor).solution()

    def require_feasible(self) -> None:
        _ = self.any_choice

    def require_finite_totals(self) -> None:
        """Refuses what the reduction has simplified in ways that only keep the optimum."""
        graph, lowered = self.problem.graph, self.reduction.lowered
        if len(lowered := lowered[graph._weights_of(lowered) != 0]):
            self.require_feasible()
            capacity = graph._capacity
            limit = self.problem.default_capacity if capacity is None else capacity[lowered]
            open_ends = (self.problem.high[graph._ends_of(lowered)] == UNLIMITED).all(axis=1)
            if not len(endless := lowered[open_ends & (limit == UNLIMITED)]):
                raise LimitError("too large for exact weights: the degrees can pass 2**60 in all")
            raise UnboundedError(
                f"there are infinitely many weights, as {graph._edge_name(int(endless[0]))} has "
                "no capacity and no upper bound on the degree at either end",
                edge_ids=endless,
            )
        if not self.reduction.scaled.exact:
            raise LimitError(
                "exact weights need integers or short decimals, and these weights have no common "
                "unit within reach; round them first"
            )

    def form(self, size: int | SizeRange | None) -> StandardForm:
        """With a fixed size, the least weight comes off each edge, so that it meets the hub's 0."""
        bounds, weights = self.reduction.bounds, self.reduction.scaled.integers
        rest = self.problem.remainder
        self.offset = 0 if rest is None else dot(weights[rest.ids], rest.taken)
        usable = (bounds.capacity > 0) & (bounds.high[bounds.ends] > 0).all(axis=1)
        if isinstance(size, int) and size and usable.any():
            least = int(weights[usable].min())
            weights = with_room(weights, 2 * magnitude(weights)) - least
            self.offset += least * size
        return with_hubs(bounds, weights, size)

    def optimise(self, form: StandardForm) -> Int64s | None:
        best = solve_standard(form, method="combinatorial", rng=0, monitor=self.draw.monitor)
        return None if isinstance(best, Obstruction) else edge_counts(form, best)

    def found(self) -> list[Any]:
        """The caller's weights found so far, ascending."""
        value = self.reduction.scaled.value
        totals = self.spectrum.weights().tolist()
        return list(dict.fromkeys(value(total + self.offset) for total in totals))

    def total_of(self, wanted: Any) -> int | None:
        """The weight in the form that is exactly ``wanted``, if it has been found.

        A float also stands for the decimal that it was written as, and for the only point of the
        grid that rounds to it.
        """
        scaled, totals = self.reduction.scaled, self.spectrum.weights().tolist()
        rounded = nearest_float(Fraction(wanted)) if scaled.floating else wanted
        near = [total for total in totals if scaled.value(total + self.offset) == rounded]
        for total in near:
            if scaled.worth(total + self.offset) in (Fraction(wanted), as_fraction(wanted)):
                return total
        alone = isinstance(wanted, float) and scaled.unit > 2 * math.ulp(wanted)
        return near[0] if near and alone else None

    def solution(self, total: int) -> Solution:
        counts = exact_factor(self.spectrum, total, self.optimise, self.draw)
        edge_ids = np.flatnonzero(counts[: self.problem.graph.edge_count]).astype(np.int64)
        weight = self.reduction.scaled.value(total + self.offset)
        feasibility = cast("Certificate", self.any_choice.certificate)
        if feasibility.beyond is not None:  # its own duals hold for one size only
            feasibility = replace(feasibility, duals=feasibility.beyond.duals, beyond=None)
        solution = self.reduction.solution(edge_ids, counts[edge_ids], feasibility, "algebraic")
        solution = replace(solution, certificate=ExactCertificate(weight, feasibility))
        verify_solution(self.reduction, solution)
        return solution


def _valid_weight(weight: Any) -> Any:
    """A Python number, which compares exactly."""
    if not isinstance(weight, Real | Decimal) or isinstance(weight, bool):
        raise InputError(f"weight must be a number, not {weight!r}")
    if isinstance(weight, np.generic):
        weight = int(weight) if isinstance(weight, np.integer) else float(str(weight))
    if not isinstance(weight, int | Fraction) and not math.isfinite(weight):
        raise InputError(f"weight must be finite, not {weight!r}")
    return weight


def _refusal(given: Any, wanted: Any, weights: list[Any]) -> InfeasibleError:
    above = bisect_left(weights, wanted)
    nearest = weights[max(0, above - 1) : above + 1]
    named = "weights are {} and {}" if len(nearest) == 2 else "weight is {}"
    error = InfeasibleError(
        f"no choice weighs exactly {given}; the nearest achievable {named.format(*nearest)}. This "
        f"refusal is probabilistic: the chance that a weight was missed is below 2**-{MISS_BITS}"
    )
    error.nearest = tuple(nearest)
    return error
