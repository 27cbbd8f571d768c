"""Runs either engine on a critical form, and checks what it finds against the duals."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from fcore.algebraic import critical
from fcore.algebraic.blossoms import Blossoms, PerturbedWeights
from fcore.algebraic.draws import Draw, until_lucky
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.face import extract
from fcore.certify.factor import check_optimum
from fcore.dispatch import routes as combinatorial
from fcore.dispatch.engines import solve_standard
from fcore.model.arrays import Int64s, Integers
from fcore.model.errors import CertificateError
from fcore.model.standard import Optimum, StandardForm, edge_counts
from fcore.structures.monitor import Monitor


def solve_perturbations(
    form: StandardForm,
    labels: Sequence[Hashable],
    engine: str,
    rng: np.random.Generator,
    monitor: Monitor,
) -> tuple[PerturbedWeights, Blossoms] | str:
    """The perturbed weights and their blossoms, or the reason why the form is not critical."""
    lowered = critical.perturbed_form(form, 0, -1)

    def checked(first: Optimum) -> Optimum:
        check_optimum(lowered, first, monitor)
        return first

    first: Optimum | None
    if engine == "algebraic":
        critical.require_critical(form)
        if blocked := until_lucky(lambda draw: _infeasible_change(form, draw), rng, monitor):
            vertex, degree = blocked
            return f"there is no choice in which vertex {labels[vertex]!r} has degree {degree}"
        first = until_lucky(lambda draw: checked(critical.solve_critical(form, draw)), rng, monitor)
    elif (first := combinatorial.solve_critical(form, monitor)) is None:
        return "some vertex's degree cannot be lowered by one, or cannot be raised"
    # Shrinking gives the same forest whichever duals the engine found.
    weights = critical.dual_bounds(form, checked(first), monitor)
    try:
        blossoms = critical.critical_blossoms(form, weights, monitor)
    except UnluckyDraw as error:
        raise CertificateError(f"the perturbed weights do not fit together: {error}") from None
    checked(critical.with_duals(edge_counts(form, first), weights, blossoms))
    return weights, blossoms


def extract_perturbation(
    form: StandardForm,
    degree: Int64s,
    totals: tuple[Integers, Integers],
    rng: np.random.Generator,
    monitor: Monitor,
) -> Optimum:
    """The checked optimum for a perturbed ``degree``, from the perturbed weights alone."""
    weights, perturbed = PerturbedWeights(*totals), replace(form, degree=degree)
    blossoms = critical.critical_blossoms(form, weights, monitor)

    def attempt(draw: Draw) -> Optimum:
        best = critical.with_duals(extract(perturbed, blossoms, draw), weights, blossoms)
        check_optimum(perturbed, best, monitor)
        return best

    return until_lucky(attempt, rng, monitor)


def _infeasible_change(form: StandardForm, draw: Draw) -> tuple[int, int] | None:
    """A vertex and a perturbed degree that it provably cannot have; None if there is none."""
    doubted = np.argwhere(~np.column_stack(critical.perturbable(form, 1, draw)))
    if not len(doubted):
        return None
    vertex, raised = doubted[0].tolist()
    perturbed = critical.perturbed_form(form, vertex, 2 * raised - 1)
    unweighted = replace(perturbed, weights=np.zeros(form.edge_count, np.int64))
    answer = solve_standard(
        unweighted, method="algebraic", presolve=False, rng=draw.rng, monitor=draw.monitor
    )
    if isinstance(answer, Optimum):
        raise UnluckyDraw("a feasible perturbation seemed not to be")
    return vertex, int(perturbed.degree[vertex])
