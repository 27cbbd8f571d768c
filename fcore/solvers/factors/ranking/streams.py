"""Ranks the choices of a posed problem, by merging the rankings of problems that divide them.

Usually there is only one. But no single form holds the choices of several worst edges, those that
serve a forced pair by different parallel edges, or infinitely many.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.graph import Graph
from fcore.model.problem import FactorProblem
from fcore.model.restriction import UNRESTRICTED
from fcore.model.solution import RankCertificate, Solution
from fcore.model.values import frozen
from fcore.reductions.factors.levels import Excerpt, Levels
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.factors.remainder import best_options, usable_options
from fcore.reductions.refusals.messages import unbounded_error
from fcore.reductions.weights.scaling import are_decimals, nearest_float
from fcore.solvers.claims import verify_figures
from fcore.solvers.factors.ranking.cores import choices_of, faithful_reduction
from fcore.solvers.factors.ranking.prover import Prover
from fcore.solvers.factors.verification import feasible_choice

Weighed = tuple[Any, Int64s, Int64s]  # the weight, edge ids and counts of a choice


def ranking(problem: FactorProblem, first: Solution, prover: Prover) -> Iterator[Solution]:
    """Every choice, best first, given what `solve` found. That leads unless rounding misled it."""
    if problem.size == "largest":
        problem = replace(problem, size=sum(first.counts.tolist()))
    passed = not first.error_bound
    if passed:
        yield first
    proof = RankCertificate()
    found = _by_level(problem, first, prover) if problem.bottleneck else _merged([problem], prover)
    for rank, (weight, edge_ids, counts) in enumerate(found):
        choice = frozen(edge_ids), frozen(counts)
        error_bound = type(first.error_bound)(0)
        solution = Solution(weight, *choice, proof, first.method, error_bound, _graph=problem.graph)
        if not (passed or rank) and solution == first:
            yield first
        elif not (passed and solution == replace(first, weight=weight)):
            yield solution
        else:
            passed = False


def verify_ranked(problem: FactorProblem, solution: Solution) -> None:
    """A runner-up by itself claims only to be feasible and to have its weight."""
    edge_ids, counts = feasible_choice(problem, solution)
    graph = problem.graph
    totals: list[Any] = [_exact_total(graph, edge_ids, counts, kind) for kind in (False, True)]
    floating = graph._weights_of(edge_ids).dtype.kind == "f"
    totals = list(map(nearest_float if floating else int, totals))
    if not floating or not are_decimals(graph._weights_of(edge_ids)):
        del totals[1]
    try:
        verify_figures(solution, totals[0], 0)
    except CertificateError:
        verify_figures(solution, totals[-1], 0)


def _by_level(problem: FactorProblem, first: Solution, prover: Prover) -> Iterator[Weighed]:
    """Above the lowest level, the first edge of that level in a choice names its part."""
    levels = Levels(problem)

    def on(excerpt: Excerpt, parts: list[FactorProblem]) -> Iterator[Weighed]:
        try:
            for weight, edge_ids, counts in _merged(parts, prover):
                yield weight, excerpt.outer(edge_ids), counts
        except UnboundedError as error:
            raise unbounded_error(problem, excerpt.outer(np.array(error.edge_ids))) from None

    excerpt = levels.up_to(levels.worst(first.edge_ids))
    yield from on(excerpt, [excerpt.problem])
    for level in np.unique(np.delete(levels.every, excerpt.ids)):
        excerpt = levels.up_to(level)
        top = np.flatnonzero(levels.within(excerpt) == level)
        rules = excerpt.problem.restriction or UNRESTRICTED
        parts = [rules.bounded(top[:at], upper=0).bounded([edge], 1) for at, edge in enumerate(top)]
        yield from on(excerpt, [replace(excerpt.problem, restriction=part) for part in parts])


def _merged(problems: list[FactorProblem], prover: Prover) -> Iterator[Weighed]:
    """The problems differ only in their restrictions."""
    graph, sign, ticks = problems[0].graph, problems[0].sign, count()
    queue: list[tuple[Fraction, int, Weighed, Iterator[Weighed], list[FactorProblem]]] = []
    decimal: bool | None = None

    def push(stream: Iterator[Weighed], others: list[FactorProblem]) -> None:
        nonlocal decimal
        if (head := next(stream, None)) is not None:
            decimal = are_decimals(graph._weights) if decimal is None else decimal
            key = -sign * _exact_total(graph, head[1], head[2], decimal)
            heapq.heappush(queue, (key, next(ticks), head, stream, others))

    def opened(problem: FactorProblem) -> tuple[Iterator[Weighed], list[FactorProblem]]:
        try:
            reduction = faithful_reduction(problem)
        except InfeasibleError:
            return iter(()), []
        if len(reduction.unbounded) and prover.optimum(reduction.counting_form(0)):
            raise unbounded_error(problem, reduction.unbounded)
        weighed = ((reduction.weigh(*each)[0], *each) for each in choices_of(reduction, prover))
        return weighed, _left_out(problem, reduction)

    for problem in problems:
        stream, others = opened(problem)
        if len(problems) == 1 and not others:
            yield from stream
        push(stream, others)
    while queue:
        _, _, head, stream, others = heapq.heappop(queue)
        yield head
        push(stream, [])
        for problem in others:
            push(*opened(problem))


def _left_out(problem: FactorProblem, reduction: Reduction) -> list[FactorProblem]:
    """Divides the choices that the reduction lacks, none of which is better than its best."""
    rules, parts = problem.restriction or UNRESTRICTED, []
    options, owners = usable_options(problem, rules)
    parallel = options[np.bincount(owners)[owners] > 1]
    for edge in np.intersect1d(best_options(problem, rules), parallel).tolist():
        parts.append(rules.bounded([edge], upper=0))
        rules = rules.bounded([edge], lower=1)
    for edge in reduction.lowered.tolist():
        alone = np.array([edge]), reduction.bounds.capacity[[edge]]
        ids, counts = reduction.with_forced(*alone)
        most = int(counts[ids == edge].sum())
        parts.append(rules.bounded([edge], lower=most + 1))
        rules = rules.bounded([edge], upper=most)
    return [replace(problem, restriction=part) for part in parts]


def _exact_total(graph: Graph, edge_ids: Int64s, counts: Int64s, decimal: bool) -> Fraction:
    """With ``decimal``, a float stands for the decimal that it was written as."""
    weights = graph._store.exact_weights_of(edge_ids).tolist()
    exact = (Fraction(repr(w) if decimal and isinstance(w, float) else w) for w in weights)
    return sum((w * count for w, count in zip(exact, counts.tolist(), strict=True)), Fraction(0))
