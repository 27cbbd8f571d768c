"""Solves or verifies a posed problem, whatever its objective and restrictions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from fcore.dispatch.engines import Engine
from fcore.dispatch.routes import reduction_of
from fcore.model.errors import CertificateError, InfeasibleError
from fcore.model.problem import FactorProblem
from fcore.model.solution import ExactCertificate, Solution, Witness
from fcore.solvers.factors.bottleneck import solve_bottleneck, verify_bottleneck
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.verification import feasible_choice, verify_solution, verify_witness


def best_choice(problem: FactorProblem, engine: Engine) -> Solution:
    if problem.bottleneck:
        return solve_bottleneck(problem, engine)
    return Pipeline(reduction_of(problem), *engine).solution()


def verify_claim(problem: FactorProblem, claim: Any) -> None:
    """Raises CertificateError unless a solution, a refusal or its witness holds."""
    if isinstance(claim, Solution):
        _verify_solution(problem, claim)
    elif isinstance(claim, InfeasibleError | Witness):
        _verify_refusal(problem, claim if isinstance(claim, Witness) else claim.witness)
    else:
        raise CertificateError(f"expected a Solution, not {type(claim).__name__}")


def _verify_solution(problem: FactorProblem, solution: Solution) -> None:
    if problem.restriction is not None:
        feasible_choice(problem, solution)  # without one, there may be no reduction
    if not problem.bottleneck:
        verify_solution(reduction_of(problem), solution)
    elif isinstance(solution.certificate, ExactCertificate):
        verify_solution(reduction_of(replace(problem, objective="max")), solution)
    else:
        verify_bottleneck(problem, solution)


def _verify_refusal(problem: FactorProblem, witness: Any) -> None:
    try:
        reduction = reduction_of(
            replace(problem, objective=None) if problem.bottleneck else problem
        )
    except InfeasibleError:  # the forced pairs alone break a bound
        if isinstance(witness, Witness):
            return
        raise CertificateError("the error carries no witness") from None
    verify_witness(reduction, witness)
