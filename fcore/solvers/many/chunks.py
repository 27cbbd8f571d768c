"""The unit of work that `solve_many` hands to a thread, a process or a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from threading import Lock
from time import monotonic
from typing import Any

from fcore.model.edges.listed import ListedEdges
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.errors import FcoreError, InputError
from fcore.solvers.factors.small.jobs import job_for
from fcore.solvers.factors.solver import (
    BipartiteSolver,
    BMatchingSolver,
    DegreeSolver,
    FFactorSolver,
)
from fcore.solvers.flows.small import flow_job_for
from fcore.solvers.flows.solver import FlowSolver
from fcore.solvers.job import Job, run_jobs
from fcore.solvers.paths.solver import GspTreeSolver
from fcore.structures.blas_threads import single_threaded_blas
from fcore.structures.monitor import Monitor

# Asking a cluster's scheduler whether to stop is a network call.
SECONDS_BETWEEN_ASKING = 0.5
# Below this, most of a solve is spent in Python, and two threads measure slower than one.
FEWEST_PARALLEL_EDGES = 2000
# Jobs run in groups of a few milliseconds, beside which it is cheap to wake a thread.
EFFORT_WITHOUT_GIL = 2**18
PLAIN_STORES = (ListedEdges, MatrixEdges)
# By exact type, since a subclass may have a solve of its own.
JOB_MAKERS: dict[type, Callable[[Any, Monitor], Job | None]] = {
    BipartiteSolver: job_for,
    BMatchingSolver: job_for,
    FFactorSolver: job_for,
    FlowSolver: flow_job_for,
}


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

    @property
    def compiled(self) -> bool:
        """Whether small problems run as jobs, many at a time."""
        return self.options["method"] != "algebraic" and self.options["time_limit"] is None

    def results(self) -> Iterator[Any]:
        """The result or the exception of each problem."""
        check = self._checker()
        monitor, start = Monitor(None, check), 0
        while start < len(self.problems):
            check()
            with self.turn:
                jobs = _next_jobs(self.problems, start, monitor) if self.compiled else [None]
            with suppress(FcoreError, MemoryError):  # each problem's own solve will say why
                run_jobs([job for job in jobs if job])
            with self.turn:
                found = [job and job.result() for job in jobs]
                del jobs
            for position, result in enumerate(found, start):
                yield result or self._solved_alone(self.problems[position], check)
            start += len(found)

    def _solved_alone(self, problem: Any, check: Callable[..., object]) -> Any:
        with self.turn if self.holds_the_gil(problem) else nullcontext():
            check()
            return _outcome(problem, progress=check, **self.options)

    def blas_limit(self) -> AbstractContextManager[None]:
        """Holds BLAS to one thread if a problem may call it. That takes as long as 100 jobs."""
        unused = self.options["method"] != "algebraic" and all(
            type(problem) is FlowSolver
            or (type(problem) in JOB_MAKERS and type(problem._problem.graph._store) in PLAIN_STORES)
            for problem in self.problems
        )
        return nullcontext() if unused else single_threaded_blas

    def stays_in_python(self, problem: Any) -> bool:
        """Whether threads would gain nothing on the problem."""
        return not (self.compiled and type(problem) in JOB_MAKERS) and self.holds_the_gil(problem)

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
    effort = 0
    for problem in problems[start:]:
        try:
            make = JOB_MAKERS.get(type(problem))
            job = make(problem._problem, monitor) if make else None
        except Exception:  # the problem's own solve will say why
            job = None
        jobs.append(job)
        effort += job.effort if job else 0
        if effort >= EFFORT_WITHOUT_GIL:
            break
    return jobs


def solve_chunk(chunk: Chunk) -> list[Any]:
    """What an executor runs, beside other such calls."""
    with chunk.blas_limit():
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
