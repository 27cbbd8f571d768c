"""Minimax and maximin: the lowest level at which a choice exists, then the best total there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from fcore.dispatch.engines import Engine, checked
from fcore.dispatch.routes import reduction_of
from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.problem import FactorProblem, PosedSize
from fcore.model.solution import BottleneckCertificate, Certificate, Solution
from fcore.model.standard import Obstruction, StandardForm
from fcore.model.values import frozen
from fcore.reductions.factors.levels import Levels
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.refusals.messages import unbounded_error
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.verification import feasible_choice, verify_largest, verify_solution
from fcore.structures.incidence import degrees_of, saturating_total

SAMPLED_LEVELS = 2**14
# The number of edges grows so many times from one trial to the next, until a choice exists.
GROWTH = 4


def solve_bottleneck(problem: FactorProblem, engine: Engine) -> Solution:
    """It takes one unweighted solve for each trial: two if the first guess holds, else O(log m)."""
    size, size_duals = problem.size, None
    if size == "largest":
        reduction = reduction_of(problem)
        try:
            size, largest = Pipeline(reduction, *engine).settle_size()
        except InfeasibleError:
            _refuse(problem, engine)
        if size is not None and largest is not None:
            size, size_duals = size + reduction.taken, largest.duals
    search = _Search(problem, size, engine)
    search.run()
    ids = search.levels.up_to(search.reached)
    try:
        found = Pipeline(reduction_of(search.levels.excerpt(ids)), *engine).solution()
    except UnboundedError as error:
        raise unbounded_error(problem, ids[error.edge_ids]) from None
    proof = BottleneckCertificate(found.certificate, search.obstruction, size_duals)
    edge_ids = frozen(ids[found.edge_ids])
    return replace(found, edge_ids=edge_ids, certificate=proof, _graph=problem.graph)


def verify_bottleneck(problem: FactorProblem, solution: Solution) -> None:
    """Raises CertificateError unless no choice has a better worst edge, or then a better total."""
    edge_ids, counts = feasible_choice(problem, solution)
    proof = solution.certificate
    if not (isinstance(proof, BottleneckCertificate) and isinstance(proof.total, Certificate)):
        raise CertificateError(f"the solution carries no certificate for {problem.objective}")
    if problem.size == "largest":
        reduction = reduction_of(problem)
        if len(reduction.unbounded):
            raise CertificateError("the problem is unbounded, so no choice is best")
        choice = reduction.with_forced(edge_ids, counts, -1)
        doubted = verify_largest(reduction, *choice, proof.size_duals)
        problem = replace(problem, size=sum(counts.tolist()) if doubted else None)
    elif proof.size_duals is not None:
        raise CertificateError("the certificate proves a size largest, which nobody asked for")
    levels = Levels(problem)
    level = levels.worst(edge_ids)
    better = None if level is None else _indifferent(levels, levels.below(level))
    if (better is None) != (proof.obstruction is None):
        raise CertificateError("the certificate does not prove the worst edge best")
    if better is not None:
        if not isinstance(proof.obstruction, Obstruction):
            raise CertificateError("a proof of infeasibility must be a pair of vertex sets")
        try:
            checked(_form_of(better), proof.obstruction)
        except CertificateError as error:
            message = f"the certificate does not prove the worst edge best: {error}"
            raise CertificateError(message) from None
    excerpt, inner = on_own_level(levels, solution, edge_ids)
    verify_solution(reduction_of(excerpt), replace(inner, certificate=proof.total))


def on_own_level(
    levels: Levels, solution: Solution, edge_ids: Int64s
) -> tuple[FactorProblem, Solution]:
    """The excerpt up to the worst edge of a feasible solution, and the solution as one of that."""
    ids = levels.up_to(levels.worst(edge_ids))
    excerpt = levels.excerpt(ids)
    return excerpt, replace(solution, edge_ids=ids.searchsorted(edge_ids), _graph=excerpt.graph)


class _Search:
    """Narrows the gap between a level that admits no choice and one that does."""

    def __init__(self, posed: FactorProblem, size: PosedSize, engine: Engine) -> None:
        self.posed, self.levels, self.engine = posed, Levels(replace(posed, size=size)), engine
        self.reached: Any = None  # the level of the best choice found
        self.obstruction: Obstruction | None = None  # from the last trial that failed
        every = self.levels.of_edges
        self.sample = np.sort(every[:: len(every) // SAMPLED_LEVELS | 1])
        self.ids = np.empty(0, np.int64)  # every edge up to some level, once a choice is found

    def run(self) -> None:
        failed = None
        for level in self._rising(self._guess(), 1 / 8):
            self.ids = self.levels.up_to(level)
            if self._admits(self.ids):
                break
            failed = level
        else:
            _refuse(self.posed, self.engine)
        if self.reached is None:
            return
        among = self.levels.of_edges[self.ids]
        # The guess is a lower bound as a rule, so try to prove that before halving.
        if failed is None and not self._admits(self.ids[among < self.reached]):
            return
        if failed is None and (self.reached is None or self._admits(self.ids[:0])):
            return
        between = np.unique(among if failed is None else among[among > failed])
        while len(between := between[between < self.reached]):
            middle = (len(between) - 1) // 2
            if not self._admits(self.ids[among <= between[middle]]):
                between = between[middle + 1 :]

    def _admits(self, ids: Int64s) -> bool:
        self.engine.monitor.check()
        if (reduction := _indifferent(self.levels, ids)) is None:
            self.obstruction = None
            return False
        form = _form_of(reduction)
        answer = _lone_obstruction(form) or self.engine.solve(form)
        if isinstance(answer, Obstruction):
            self.obstruction = answer
            return False
        used, _ = reduction.with_forced(*reduction.choice(answer))
        self.reached = self.levels.worst(ids[used])
        return True

    def _rising(self, level: Any, share: float) -> Iterator[Any]:
        """This level, then ones that add a growing share to its edges, and last the highest."""
        yield level
        place = 0 if level is None else int(self.sample.searchsorted(level, "right"))
        step = max(share * place, 1)
        while place + step < len(self.sample):
            higher = self.sample[int(place + step)]
            if level is None or higher > level:
                yield (level := higher)
            step *= GROWTH
        if len(self.sample) and ((top := self.levels.of_edges.max()) != level):
            yield top

    def _guess(self) -> Any:
        """The lowest level at which each vertex has enough edges, if each counts once."""
        problem, every = self.levels.problem, self.levels.of_edges
        low, graph = problem.low, problem.graph
        needed = max(saturating_total(low), problem.size_range.low)
        if not needed or not len(every):
            return None
        if graph._capacity is not None or problem.default_capacity > 1:
            low, needed = np.minimum(low, 1), min(needed, len(low))
        first = self.sample[min(needed * len(self.sample) // len(every), len(self.sample) - 1)]
        short = low > 0
        for level in self._rising(first, GROWTH - 1):
            ids = self.levels.up_to(level)
            ends = graph._ends_of(ids)
            offered = degrees_of(len(low), ends, np.broadcast_to(np.int64(1), len(ids)))
            if (offered >= low).all():
                break
            short = offered < low
        else:
            return level
        at = np.flatnonzero(short[ends])
        if not len(at):
            return level
        vertices, heights = ends.ravel()[at], every[ids[at >> 1]]
        order = np.argsort(heights)
        order = order[np.argsort(vertices[order], kind="stable")]
        members = np.flatnonzero(short)
        return heights[order[vertices[order].searchsorted(members) + low[members] - 1]].max()


def _refuse(problem: FactorProblem, engine: Engine) -> NoReturn:
    """For an infeasible problem, in which the weights play no part."""
    Pipeline(reduction_of(replace(problem, objective=None)), *engine).solution()
    raise AssertionError("the problem has a choice after all")


def _indifferent(levels: Levels, ids: Int64s) -> ListedReduction | None:
    """For any choice among these edges; None if the forced pairs alone rule one out."""
    try:
        return ListedReduction(levels.excerpt(ids, objective=None))
    except InfeasibleError:
        return None


def _form_of(reduction: ListedReduction) -> StandardForm:
    size = reduction.problem.size
    assert not isinstance(size, str)
    return reduction.counting_form(0, size)


def _lone_obstruction(form: StandardForm) -> Obstruction | None:
    """A vertex with too few edges, which needs no search."""
    short = degrees_of(form.vertex_count, form.ends, form.capacity) < form.degree
    if not short.any():
        return None
    obstruction = Obstruction(np.empty(0, np.int32), np.array([short.argmax()], np.int32))
    checked(form, obstruction)
    return obstruction
