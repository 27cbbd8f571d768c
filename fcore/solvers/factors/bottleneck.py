"""Minimax and maximin: the lowest level at which a choice exists, then the best total there."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NoReturn, cast

import numpy as np
from numpy.typing import NDArray

from fcore.certify.factor import check_obstruction, roles
from fcore.dispatch.engines import Engine, checked
from fcore.dispatch.routes import reduction_of
from fcore.model.errors import CertificateError, InfeasibleError, UnboundedError
from fcore.model.implicit import Form
from fcore.model.problem import FactorProblem, PosedSize, SizeRange
from fcore.model.solution import BottleneckCertificate, Certificate, Solution
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.values import frozen
from fcore.reductions.factors.levels import Excerpt, Levels
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.refusals.messages import unbounded_error
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.point_levels import PointLevels, levels_of
from fcore.solvers.factors.verification import feasible_choice, verify_largest, verify_solution
from fcore.structures.incidence import degrees_of
from fcore.structures.monitor import Monitor

# With more levels left than this, one solve with costs of so many bits beats halving them
# (field.Field: minimax_mesh and minimax_distances).
MOST_HALVED, STEEP_BITS = 32, 40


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
    excerpt = search.levels.up_to(search.reached)
    try:
        found = Pipeline(reduction_of(excerpt.problem), *engine).solution()
    except UnboundedError as error:
        raise unbounded_error(problem, excerpt.outer(np.array(error.edge_ids))) from None
    proof = BottleneckCertificate(
        cast("Certificate", found.certificate), search.obstruction, size_duals
    )
    edge_ids = frozen(excerpt.outer(found.edge_ids))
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
    levels = levels_of(problem, Monitor())
    excerpt = levels.up_to(level := levels.worst(edge_ids))
    try:
        _check_level(levels, level, proof.obstruction)
    except CertificateError as error:
        message = f"the certificate does not prove the worst edge best: {error}"
        raise CertificateError(message) from None
    own = replace(solution, edge_ids=excerpt.inner(edge_ids), _graph=excerpt.problem.graph)
    verify_solution(reduction_of(excerpt.problem), replace(own, certificate=proof.total))


def _check_level(levels: Levels, level: Any, obstruction: Any) -> None:
    """Checks that no choice lies wholly below the level."""
    if isinstance(levels, PointLevels) and level is not None and obstruction is not None:
        role = roles(obstruction, levels.problem.graph.vertex_count + 2)
        alone = np.flatnonzero(role[:-2] > 0).tolist() if np.count_nonzero(role) == 1 else []
        if levels.outlier(math.nextafter(level, -1), alone) is not None:
            return
    better = None if level is None else _indifferent(levels.up_to(level, strictly=True))
    if better is not None and isinstance(obstruction, Obstruction):
        checked(better[1], obstruction)
    elif better is not None or obstruction is not None:
        raise CertificateError("it has no obstruction where one is needed, or one where none is")


class _Search:
    """Narrows the gap between a level that admits no choice and one that does."""

    def __init__(self, posed: FactorProblem, size: PosedSize, engine: Engine) -> None:
        self.posed, self.engine = posed, engine
        self.levels = levels_of(replace(posed, size=size), engine.monitor)
        self.reached: Any = None  # the level of the best choice found
        self.failed: Any = None  # the highest that admits none
        self.obstruction: Obstruction | None = None  # there, unless a forced pair is the reason

    def run(self) -> None:
        trials = (self._admits(level) for level in self.levels.rising(self.levels.guess()))
        failures = next((count for count, admitted in enumerate(trials) if admitted), None)
        if failures is None:
            _refuse(self.posed, self.engine)
        # The guess is a lower bound as a rule, and a steep solve comes close from above. After
        # either, the level just below is likely to fail, which ends the search.
        close, steep = not failures, self.engine.method != "algebraic"
        while self.reached is not None and len(
            between := self.levels.between(self.failed, self.reached)
        ):
            if steep and not close and len(between) > MOST_HALVED:
                self._solve_steeply(between)
                close, steep = True, False
            else:
                self._admits(between[-1 if close else (len(between) - 1) // 2])
                close = False
        if self.reached is not None and self.failed is None:
            self._admits(None)

    def _admits(self, level: Any) -> bool:
        self.engine.monitor.check()
        if level is not None and (outlier := self.levels.outlier(level)) is not None:
            self.failed, self.obstruction = level, _starving(outlier)
            return False
        before = self.failed, self.obstruction
        if (some := self.levels.some_up_to(level)) and self._has_choice(some, level):
            return True
        self.failed, self.obstruction = before
        return self._has_choice(self.levels.up_to(level), level)

    def _has_choice(self, excerpt: Excerpt, level: Any) -> bool:
        if (posed := _indifferent(excerpt)) is None:
            self.failed, self.obstruction = level, None
            return False
        reduction, form = posed
        answer = _lone_obstruction(form) or self.engine.solve(form)
        if isinstance(answer, Obstruction):
            self.failed, self.obstruction = level, answer
            return False
        self._note(excerpt, reduction, answer)
        return True

    def _solve_steeply(self, between: NDArray[Any]) -> None:
        """Finds the cheapest choice under costs that grow exponentially along these levels."""
        excerpt = self.levels.up_to(self.reached)
        levels = self.levels.within(excerpt)
        dear = np.flatnonzero(levels >= between[0])
        reduction, form = _indifferent(excerpt) or (None, None)
        assert reduction is not None and isinstance(form, StandardForm)
        weights = np.zeros(form.edge_count, np.int64)
        weights[dear] = -np.exp2(STEEP_BITS / len(between) * between.searchsorted(levels[dear]))
        best = self.engine.solve(replace(form, weights=weights))
        assert isinstance(best, Optimum)
        self._note(excerpt, reduction, best)

    def _note(self, excerpt: Excerpt, reduction: Reduction, choice: Optimum) -> None:
        used, _ = reduction.with_forced(*reduction.choice(choice))
        self.reached = self.levels.worst(excerpt.outer(used))


def _refuse(problem: FactorProblem, engine: Engine) -> NoReturn:
    """For an infeasible problem, in which the weights play no part."""
    Pipeline(reduction_of(replace(problem, objective=None)), *engine).solution()
    raise AssertionError("the problem has a choice after all")


def _indifferent(excerpt: Excerpt) -> tuple[Reduction, Form] | None:
    """The form of any choice among its edges; None if the forced pairs alone rule one out."""
    try:
        reduction = reduction_of(replace(excerpt.problem, objective=None))
    except InfeasibleError:
        return None
    size = reduction.problem.size
    if isinstance(size, SizeRange):
        listed = ListedReduction(reduction.problem)
        return listed, listed.counting_form(0, size)
    assert not isinstance(size, str)
    return reduction, reduction.counting_form(0, size)


def _starving(vertex: int) -> Obstruction:
    return Obstruction(np.empty(0, np.int32), np.array([vertex], np.int32))


def _lone_obstruction(form: Form) -> Obstruction | None:
    """A vertex with too few edges, which needs no search."""
    if not isinstance(form, StandardForm):
        return None
    short = degrees_of(form.vertex_count, form.ends, form.capacity) < form.degree
    if not short.any():
        return None
    obstruction = _starving(int(short.argmax()))
    check_obstruction(form, obstruction)
    return obstruction
