"""Checks a Solution or a witness against a problem, without running an engine."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fcore.certify.factor import integer_vector
from fcore.dispatch.engines import checked
from fcore.dispatch.routes import reduction_of
from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.grid import claimed_grid
from fcore.model.implicit import Form
from fcore.model.problem import FactorProblem, SizeRange
from fcore.model.restriction import Restriction
from fcore.model.solution import Certificate, ExactCertificate, Solution, Witness
from fcore.model.standard import Obstruction, Optimum
from fcore.model.sums import total
from fcore.reductions.factors.intervals import with_hub_edges
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.solvers.claims import claimed_array, claimed_edges, claimed_number, verify_figures
from fcore.structures.incidence import degrees_of


def verify_solution(reduction: Reduction, solution: Solution) -> None:
    """Raises CertificateError unless every field of the solution is right and it is optimal."""
    problem, proof = reduction.problem, solution.certificate
    edge_ids, counts = feasible_choice(problem, solution)
    grid = claimed_grid(getattr(getattr(proof, "feasibility", proof), "grid", None))
    if grid != reduction.grid:
        if problem.graph._weights_of(edge_ids[:0]).dtype.kind != "f":
            raise CertificateError("the certificate has a grid, but the weights are integers")
        reduction = reduction.on_grid(grid)
    if grid and not reduction.weighs_truly(edge_ids):
        raise CertificateError("a chosen edge is beyond the cap of the certificate's grid")
    if (quicker := reduction.without_fillers()) and quicker.weighs_truly(edge_ids):
        with suppress(CertificateError):  # the certificate may be the full reduction's
            return verify_solution(quicker, solution)
    weight, error_bound = reduction.weigh(edge_ids, counts)
    if error_bound and not claimed_number(solution, "error_bound"):
        error_bound *= not reduction.cannot_be_beaten(edge_ids)
    verify_figures(solution, weight, error_bound)
    certificate = solution.certificate
    if isinstance(certificate, ExactCertificate):
        return _verify_exact(problem, solution, certificate)
    if not isinstance(certificate, Certificate):
        raise CertificateError("the solution carries no certificate of a degree-constrained solver")
    if len(reduction.unbounded):
        raise CertificateError("the problem is unbounded, so no choice is best")
    choice = reduction.with_forced(edge_ids, counts, -1)
    size, chosen = problem.size, int(choice[1].sum())
    if certificate.beyond is not None:
        if not isinstance(size, SizeRange):
            raise CertificateError("the certificate is about a range of sizes, but there is none")
        size = size.nearest(_size_of(reduction, reduction.form(None), certificate.beyond))
        if size != chosen:
            raise CertificateError("the certificate does not prove the size best in its range")
    elif isinstance(size, str) and verify_largest(reduction, *choice, certificate.size_duals):
        size = chosen
        if certificate.duals is None and reduction.equal_weights:
            return
    form = reduction.form(size if isinstance(size, int) else None)
    _check(reduction, form, *choice, certificate.duals, "the weight best")


def verify_largest(reduction: Reduction, edge_ids: Int64s, counts: Int64s, duals: Any) -> bool:
    """Checks that no choice has more edges. Returns whether the degrees left any doubt."""
    if reduction.bounds.fewest_edges() >= reduction.bounds.most_edges():
        return False
    _check(reduction, reduction.counting_form(1), edge_ids, counts, duals, "the size largest")
    return True


def _check(
    reduction: Reduction, form: Form, edge_ids: Int64s, counts: Int64s, duals: Any, claim: str
) -> None:
    """Checks an optimum that lacks the edges at the hubs."""
    graph = reduction.problem.graph
    degree = degrees_of(graph.vertex_count, graph._ends_of(edge_ids), counts.clip(0))
    choice = with_hub_edges(form, graph.edge_count, edge_ids, counts, degree)
    try:
        checked(form, Optimum(*choice, duals))
    except CertificateError as error:
        raise CertificateError(f"the certificate does not prove {claim}: {error}") from None


def _size_of(reduction: Reduction, form: Form, optimum: Any) -> int:
    """The number of edges in a claimed optimum, which is checked."""
    if not isinstance(optimum, Optimum):
        raise CertificateError("the choice beyond the range must be a choice of edges with duals")
    checked(form, optimum)
    return sum(reduction.choice(optimum)[1].tolist())


def _verify_exact(problem: FactorProblem, solution: Solution, claim: ExactCertificate) -> None:
    if solution.weight != claim.weight:
        raise CertificateError(f"weight is {solution.weight!r}, but {claim.weight!r} was asked for")
    indifferent = ListedReduction(replace(problem, objective=None))
    verify_solution(indifferent, replace(solution, certificate=claim.feasibility))


def feasible_choice(problem: FactorProblem, solution: Solution) -> tuple[Int64s, Int64s]:
    """The edge ids and counts of a solution that keeps all the constraints that were posed."""
    if problem.remainder is not None:
        problem = problem.remainder.posed
    graph = problem.graph
    edge_ids = claimed_edges(graph, solution.edge_ids)
    counts = integer_vector(claimed_array(solution.counts), "counts", len(edge_ids))
    if (edge_ids[1:] <= edge_ids[:-1]).any():
        raise CertificateError("edge_ids must be in ascending order, without repeats")
    if (wrong := (counts < 1) | (counts > problem.capacity_of(edge_ids))).any():
        name, count = graph._edge_name(edge_ids[wrong.argmax()]), counts[wrong.argmax()]
        raise CertificateError(f"{name} has count {count}, not between 1 and its capacity")
    degree = degrees_of(graph.vertex_count, graph._ends_of(edge_ids), counts)
    if (wrong := (degree < problem.low) | (degree > problem.high)).any():
        at = int(wrong.argmax())
        limit = problem.low[at] if degree[at] < problem.low[at] else problem.high[at]
        raise CertificateError(
            f"vertex {graph.vertices[at]!r} has degree {degree[at]}, "
            f"{'below' if degree[at] < limit else 'above'} its bound of {limit}"
        )
    if problem.size_range.nearest(chosen := total(counts)) != chosen:
        raise CertificateError(f"{chosen} edges are chosen instead of {problem.size}")
    if problem.restriction is not None:
        _check_restriction(graph, problem.restriction, edge_ids, counts)
    if solution._graph is not graph and not _same_pairs(solution, graph, edge_ids):
        raise CertificateError("the solution's pairs are not those of this graph")
    return edge_ids, counts


def _check_restriction(graph: Graph, rules: Restriction, edge_ids: Int64s, counts: Int64s) -> None:
    used = np.zeros(len(rules.ids), np.int64)
    used[np.isin(rules.ids, edge_ids)] = counts[np.isin(edge_ids, rules.ids)]
    if (wrong := (used < rules.lower) | (used > rules.upper)).any():
        raise CertificateError(f"{graph._edge_name(rules.ids[wrong.argmax()])} is forbidden")
    served = rules.owners[np.isin(rules.options, edge_ids)]
    if len(missing := np.setdiff1d(np.arange(len(rules.pairs)), served)):
        pair = tuple(graph.vertices._take(rules.pairs[missing[0]]))
        raise CertificateError(f"the forced pair {pair!r} is not chosen")


def verify_witness(reduction: Reduction, witness: Any) -> None:
    """Raises CertificateError unless the witness proves the problem infeasible."""
    if not isinstance(witness, Witness):
        raise CertificateError("the error carries no witness of a degree-constrained solver")
    size = reduction.problem.size
    if witness.sized:
        if not isinstance(size, int | SizeRange):
            raise CertificateError("the witness is against a size, but none is required")
        form = reduction.counting_form(0, size if isinstance(size, int) else None)
        if isinstance(size, SizeRange) and witness.beyond is not None:
            nearest = size.nearest(_size_of(reduction, form, witness.beyond))
            form = reduction.counting_form(0, nearest)
    else:
        if isinstance(size, int | SizeRange):
            reduction = reduction_of(unsized(reduction.problem))
        if reduction.problem.remainder is not None:
            reduction = ListedReduction(reduction.problem)
        form = reduction.witness_form()
    checked(form, Obstruction(witness.saturated, witness.starved))


def unsized(problem: FactorProblem) -> FactorProblem:
    """The bare question whether the degrees can be met."""
    return replace(problem, objective=None, size=None)


def _same_pairs(solution: Solution, graph: Graph, edge_ids: Int64s) -> bool:
    try:
        return solution._graph._pairs(edge_ids) == graph._pairs(edge_ids)
    except (AttributeError, IndexError):
        return False
