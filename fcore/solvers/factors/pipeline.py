"""The steps from a reduced problem to a Solution, or to an error that explains itself."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

import numpy as np

from fcore.combinatorial.repair.attempts import repairs
from fcore.combinatorial.repair.starts import leading_choice
from fcore.dispatch.engines import first_proved, solve_standard
from fcore.dispatch.options import Seed, engine_for, seed_for
from fcore.dispatch.routes import reduction_of
from fcore.model.errors import InfeasibleError
from fcore.model.implicit import Form
from fcore.model.problem import SizeRange
from fcore.model.solution import Certificate, Solution, Witness
from fcore.model.standard import Obstruction, Optimum, vertex_duals
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.refusals.messages import blocked_error, size_error, unbounded_error
from fcore.reductions.refusals.points import stranded
from fcore.solvers.factors.verification import unsized, verify_witness
from fcore.structures.monitor import Monitor


class Pipeline:
    """One solve: a reduction, an engine, a source of randomness and a monitor."""

    def __init__(
        self,
        reduction: Reduction,
        method: str,
        rng: Seed,
        monitor: Monitor,
        presolve: bool | None = None,
        start: Solution | None = None,
    ) -> None:
        self.reduction, self.monitor, self.start = reduction, monitor, start
        self.engine, self.presolve = engine_for(method, presolve), presolve
        self.rng = seed_for(self.engine, rng)

    def solution(self) -> Solution:
        return self.refined_solution()[0]

    def refined_solution(self) -> tuple[Solution, Reduction]:
        """Solves on ever finer grids until the error bound is negligible; also gives the last."""
        self.monitor.check()
        reduction = self.reduction.first_try()
        found = self._on(reduction)._solution_on_grid()
        if reduction is not self.reduction and not reduction.may_stand_in(found):
            reduction, found = self.reduction, self._solution_on_grid()
        while finer := reduction.refined(found):
            reduction, found = finer, self._on(finer)._solution_on_grid()
        return found, reduction

    def _on(self, reduction: Reduction) -> Pipeline:
        if reduction is self.reduction:
            return self
        other = copy(self)
        other.reduction = reduction
        return other

    def _solution_on_grid(self) -> Solution:
        reduction = self.reduction
        size, largest = self.settle_size()
        beyond = None
        if largest is not None and reduction.equal_weights:
            best, duals = largest, None
        else:
            best = self._repaired(size, "beyond", "duals") or self.optimum(reduction.form(size))
            if isinstance(sizes := reduction.problem.size, SizeRange):
                size = self._size_of(best)
                if sizes.nearest(size) != size:
                    beyond, size = best, sizes.nearest(size)
                    best = self._repaired(size, "duals") or self.optimum(reduction.form(size))
            duals = best.duals
        certificate = Certificate(duals, None if largest is None else largest.duals, beyond=beyond)
        return reduction.solution(*reduction.choice(best), certificate, self.engine)

    def settle_size(self) -> tuple[int | None, Optimum | None]:
        """The size to give `Reduction.form` first, and the largest choice if one had to be found.

        The duals of that choice prove every other choice of its size largest too. Raises
        UnboundedError if the problem is feasible and has no best choice.
        """
        reduction, size = self.reduction, self.reduction.problem.size
        if len(reduction.unbounded):
            self.optimum(reduction.counting_form(0))
            raise unbounded_error(reduction.problem, reduction.unbounded)
        if not isinstance(size, str):
            return size if isinstance(size, int) else None, None
        if reduction.bounds.fewest_edges() >= reduction.bounds.most_edges():
            return None, None
        largest = self._repaired(None, "size_duals") or self.optimum(reduction.counting_form(1))
        return self._size_of(largest), largest

    def optimum(self, form: Form) -> Optimum:
        """A checked optimum of one of the reduction's forms; else raises InfeasibleError."""
        answer = self._answer(form)
        if isinstance(answer, Obstruction):
            raise self.refusal(form, answer)
        return answer

    def _answer(self, form: Form) -> Optimum | Obstruction:
        return solve_standard(
            form, method=self.engine, presolve=self.presolve, rng=self.rng, monitor=self.monitor
        )

    def _repaired(self, size: int | None, *parts: str) -> Optimum | None:
        """A checked optimum from the start, and the first of these parts of its certificate."""
        if self.start is None or self.engine == "algebraic":
            return None
        if (start := self._earlier(self.start, parts)) is None:
            return None
        form = self.reduction.form_in_parts(size, counting="size_duals" in parts)
        return first_proved(form, repairs(form, start, self.monitor), self.monitor)

    def _earlier(self, start: Solution, parts: tuple[str, ...]) -> Optimum | None:
        proofs = (getattr(start.certificate, part, None) for part in parts)
        proof = next((proof for proof in proofs if proof is not None), None)
        if isinstance(proof, Optimum):
            count = self.reduction.problem.graph.edge_count
            choice = leading_choice(proof.edge_ids, proof.counts, count)
            return choice and Optimum(*choice, proof.duals)
        ids, counts = self.reduction.with_forced(start.edge_ids, start.counts, -1)
        return None if proof is None else Optimum(ids[counts > 0], counts[counts > 0], proof)

    def refusal(self, form: Form, obstruction: Obstruction) -> InfeasibleError:
        """The error for a checked obstruction of one of the reduction's forms."""
        problem = self.reduction.problem
        self.monitor.begin("explaining why there is no solution")
        if isinstance(problem.size, int):
            witness = Witness(obstruction.saturated, obstruction.starved, sized=True)
            return self._size_refusal(problem.size, witness)
        if isinstance(problem.size, SizeRange):
            return self._range_refusal(problem.size)
        if problem.remainder is not None and not isinstance(self.reduction, ListedReduction):
            listed = self._on(ListedReduction(problem))  # the others argue from all their pairs
            listed.optimum(listed.reduction.counting_form(0))
        blocking = stranded(problem, self.monitor)
        blocking = blocking or self.reduction.blocking(form, obstruction, self.monitor)
        witness = Witness(blocking.saturated.astype(np.int32), blocking.starved.astype(np.int32))
        verify_witness(self.reduction, witness)
        return blocked_error(problem, blocking, witness)

    def _range_refusal(self, sizes: SizeRange) -> InfeasibleError:
        """Feasible sizes have no gaps, so a choice outside the range leaves one end to rule out."""
        size, beyond = sizes.high, None
        answer = self._answer(self.reduction.counting_form(0))
        if isinstance(answer, Optimum):
            size = sizes.nearest(self._size_of(answer))
            beyond = replace(answer, duals=vertex_duals(np.zeros(len(answer.duals.y), np.int64)))
            answer = self._answer(self.reduction.counting_form(0, size))
        assert isinstance(answer, Obstruction)
        return self._size_refusal(size, Witness(answer.saturated, answer.starved, True, beyond))

    def _size_refusal(self, size: int, witness: Witness) -> InfeasibleError:
        """Blames the degrees if they cannot be met at all, and else names the nearest size."""
        problem = self.reduction.problem

        def extreme_size(reduction: Reduction, weight: int) -> int:
            pipeline = self._on(reduction)
            return pipeline._size_of(pipeline.optimum(reduction.counting_form(weight)))

        nearest = extreme_size(reduction_of(unsized(problem)), -1) if problem.low.any() else 0
        if nearest < size:  # feasible sizes have no gaps, so all are too small
            limited = replace(problem, high=self.reduction.bounds.high, size="largest")
            nearest = extreme_size(reduction_of(limited), 1)
        return size_error(problem, size, nearest, witness)

    def _size_of(self, optimum: Optimum) -> int:
        return int(self.reduction.choice(optimum)[1].sum())
