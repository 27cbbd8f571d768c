"""The unit of work that `solve_many` hands to a thread, a process or a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from threading import Lock
from time import monotonic
from typing import Any

from fcore.model.errors import FcoreError, InputError
from fcore.solvers.factors.batch import BLOCK_ENTRIES
from fcore.solvers.factors.small.jobs import Job, job_for, run_jobs
from fcore.solvers.factors.solver import (
    BipartiteSolver,
    BMatchingSolver,
    DegreeSolver,
    FFactorSolver,
)
from fcore.solvers.flows.solver import FlowSolver
from fcore.solvers.paths.solver import GspTreeSolver
from fcore.structures.blas_threads import single_threaded_blas
from fcore.structures.monitor import Monitor

# Asking a cluster's scheduler whether to stop is a network call.
SECONDS_BETWEEN_ASKING = 0.5
# Below this, most of a solve is spent in Python, and two threads measure slower than one.
FEWEST_PARALLEL_EDGES = 2000
# A subclass may have a solve of its own.
COMPILED_SOLVERS = (BipartiteSolver, BMatchingSolver, FFactorSolver)


@dataclass(eq=False)
class Chunk:
    """Problems that are solved one after another, with the same keyword options.

    In the caller's process the work ends once ``monitor`` is cancelled, and on a dask worker once
    the dask event named ``stop_event`` is set.
    """

    problems: list[Any]
    options: dict[str, Any]
    monitor: Monitor | None
    stop_event: str | None = None
    turn: Lock = field(default_factory=Lock)  # shared by the parts of one chunk

    def __reduce__(self) -> tuple[Any, ...]:
        return Chunk, (self.problems, self.options, None, self.stop_event)

    def part(self, start: int, size: int) -> Chunk:
        return replace(self, problems=self.problems[start : start + size])

    def results(self) -> Iterator[Any]:
        """The result or the exception of each problem."""
        check = self._checker()
        compiled = self.options["method"] != "algebraic" and self.options["time_limit"] is None
        monitor, start = Monitor(None, check), 0
        while start < len(self.problems):
            check()
            with self.turn:
                jobs = _next_jobs(self.problems, start, monitor) if compiled else [None]
            with suppress(FcoreError, MemoryError):  # each problem's own solve will say why
                run_jobs([job for job in jobs if job])
            with self.turn:
                solutions = [job and job.solution() for job in jobs]
                del jobs
            for position, solution in enumerate(solutions, start):
                yield solution or self._solved_alone(self.problems[position], check)
            start += len(solutions)

    def _solved_alone(self, problem: Any, check: Callable[..., object]) -> Any:
        with self.turn if self.holds_the_gil(problem) else nullcontext():
            check()
            return _outcome(problem, progress=check, **self.options)

    def stays_in_python(self, problem: Any) -> bool:
        """Whether threads would gain nothing on the problem."""
        return type(problem) not in COMPILED_SOLVERS and self.holds_the_gil(problem)

    def holds_the_gil(self, problem: Any) -> bool:
        """Whether the problem is so small that threads would only get in each other's way."""
        solver = problem[0] if isinstance(problem, tuple) and problem else problem
        if isinstance(solver, FlowSolver):
            size = solver.network.arc_count
        elif isinstance(solver, DegreeSolver) or (
            solver is not problem and isinstance(solver, GspTreeSolver)
        ):
            size = solver.graph.edge_count
        else:
            return False
        return size < FEWEST_PARALLEL_EDGES and self.options["method"] != "algebraic"

    def _checker(self) -> Callable[..., object]:
        """A function, fit to be a ``progress`` callback, that raises CancelledError to stop."""
        if self.monitor is not None:
            monitor = self.monitor.worker()
            return lambda *_: monitor.check()
        if self.stop_event is None:
            return lambda *_: None
        from distributed import Event

        asked = monotonic()

        def ask(*_: object) -> None:
            nonlocal asked
            if monotonic() - asked >= SECONDS_BETWEEN_ASKING:
                if Event(self.stop_event).is_set():
                    raise CancelledError
                asked = monotonic()

        return ask


def _next_jobs(problems: list[Any], start: int, monitor: Monitor) -> list[Job | None]:
    """For the problems from ``start`` on, until there is enough to let go of the GIL for."""
    jobs: list[Job | None] = []
    weights = 0
    for problem in problems[start:]:
        try:
            job = job_for(problem._problem, monitor) if type(problem) in COMPILED_SOLVERS else None
        except (FcoreError, MemoryError):
            job = None
        jobs.append(job)
        weights += job.size if job else 0
        if weights >= BLOCK_ENTRIES:
            break
    return jobs


def solve_chunk(chunk: Chunk) -> list[Any]:
    """What an executor runs, beside other such calls."""
    with single_threaded_blas:
        return list(chunk.results())


def _outcome(problem: Any, **options: Any) -> Any:
    try:
        return _solve(problem, **options)
    except CancelledError:
        raise
    except FcoreError as error:
        return error.with_traceback(None)  # the frames would keep the solver's workspace alive
    except Exception as error:
        return error


def _solve(problem: Any, **options: Any) -> Any:
    solver, *arguments = problem if isinstance(problem, tuple) and problem else (problem,)
    if isinstance(solver, type) or not hasattr(solver, "solve"):
        raise InputError(
            "a problem must be a solver object or a pair (GspTreeSolver, source), "
            f"not {type(solver).__name__}"
        )
    if isinstance(solver, GspTreeSolver) and not arguments:
        return solver.all_pairs(threads=1, **options)
    if isinstance(solver, DegreeSolver):
        options["threads"] = 1
    return solver.solve(*arguments, **options)
