"""Solves or verifies a posed problem, whatever its objective and restrictions."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from fcore.combinatorial.repair.starts import leading_choice
from fcore.dispatch.engines import Engine
from fcore.dispatch.routes import reduction_of
from fcore.model.errors import CertificateError, InfeasibleError, InputError
from fcore.model.problem import FactorProblem
from fcore.model.solution import ExactCertificate, RankCertificate, Solution, Witness
from fcore.solvers.factors.bottleneck import solve_bottleneck, verify_bottleneck
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.ranking.streams import verify_ranked
from fcore.solvers.factors.verification import feasible_choice, verify_solution, verify_witness


def best_choice(problem: FactorProblem, engine: Engine, start: Solution | None = None) -> Solution:
    """``start`` is from `valid_start`."""
    if problem.bottleneck:
        return solve_bottleneck(problem, engine)
    return Pipeline(reduction_of(problem), *engine, start).solution()


def valid_start(problem: FactorProblem, start: Any) -> Solution:
    """Raises InputError unless it is a choice among the problem's edges, with whatever proof."""
    if not isinstance(start, Solution):
        raise InputError(f"start must be an earlier Solution, not {type(start).__name__}")
    count = problem.graph.edge_count
    choice = leading_choice(start.edge_ids, start.counts, count)
    if choice is None:
        raise InputError("start is damaged: it needs ascending edge_ids, each with a whole count")
    if len(choice[0]) < len(start.edge_ids):
        raise InputError(
            f"start has edge {start.edge_ids[-1]}, but the graph has only {count} edges"
        )
    return replace(start, edge_ids=choice[0], counts=choice[1])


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
    if isinstance(solution.certificate, RankCertificate):
        verify_ranked(problem, solution)
    elif not problem.bottleneck:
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
