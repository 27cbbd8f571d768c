"""Solves many problems of any kind, on threads or on the caller's executor."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from time import monotonic
from typing import TYPE_CHECKING, Any, Protocol

from fcore.dispatch.options import Method, Reporter, engine_for, monitored, thread_count
from fcore.model.errors import InputError
from fcore.model.progress import Progress
from fcore.solvers.many.chunks import Chunk, solve_chunk
from fcore.solvers.paths.solver import GspTreeSolver
from fcore.structures.monitor import Monitor
from fcore.structures.threads import room_for

if TYPE_CHECKING:
    from distributed import Client

# Enough chunks to even out problems of different sizes, and few enough to make messages cheap.
CHUNKS_PER_WORKER = 8
LARGEST_CHUNK = 256
SECONDS_BETWEEN_REPORTS = 0.1


class Solvable(Protocol):
    """One of fcore's solvers, or a caller's own."""

    def solve(self, *args: Any, **options: Any) -> Any: ...


def solve_many(
    solvers: Iterable[Solvable | tuple[GspTreeSolver, Hashable]],
    *,
    executor: Executor | Client | None = None,
    threads: int | None = None,
    progress: Reporter = None,
    method: Method = "auto",
    presolve: bool | None = None,
    time_limit: float | None = None,
) -> list[Any]:
    """Solves many problems of any kind, on threads, processes or a cluster.

    Each costs its own ``solve``. They are handed out in chunks, so that small ones gain too.

    Parameters
    ----------
    solvers : iterable
        Any mix of solver objects. A pair ``(GspTreeSolver, source)`` gives the tree of that
        source, and a `GspTreeSolver` alone gives the distances of all pairs.
    executor : Executor or Client, optional
        A ``concurrent.futures.Executor`` or a ``dask.distributed.Client``, which is left running.
    threads : int, optional
        How many threads to use if there is no executor; by default one for each CPU.
    progress : bool or callable, optional
        True for a bar, or a function that receives a `Progress` with the number of problems done.
    method, presolve, time_limit
        As in `FFactorSolver.solve`, for each problem.

    Returns
    -------
    list
        The result of each solver, in order. A problem that fails has its exception in its place.

    Raises
    ------
    InputError
        If an option is wrong, or both ``executor`` and ``threads`` are given.

    See Also
    --------
    FFactorSolver.solve_batch : For one graph with many sets of weights.

    Examples
    --------
    >>> from fcore import BipartiteSolver, InfeasibleError, solve_many
    >>> solvers = [BipartiteSolver([[9, 1], [2, 7]]), BipartiteSolver([[9, 1]])]
    >>> square, oblong = solve_many(solvers)
    >>> square.weight, isinstance(oblong, InfeasibleError)
    (16, True)
    """
    if not isinstance(solvers, Iterable):
        raise InputError(f"solvers must be a sequence of solvers, not {type(solvers).__name__}")
    if executor is not None and not (isinstance(executor, Executor) or _is_dask_client(executor)):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a dask.distributed.Client, "
            f"not {type(executor).__name__}"
        )
    if executor is not None and threads is not None:
        raise InputError("give either executor or threads, but not both")
    workers, problems = thread_count(threads), list(solvers)
    engine_for(method, presolve)
    options: dict[str, Any] = {"method": method, "time_limit": time_limit}
    if presolve is not None:  # a caller's own solver object need not know this option
        options["presolve"] = presolve
    with monitored(time_limit):
        work = Chunk(problems, options, Monitor())

    with _reporting(progress, len(problems)) as report:
        alone = min(workers, len(problems)) <= 1 or all(map(work.stays_in_python, problems))
        if executor is None and (alone or not room_for(min(workers, len(problems)))):
            results = []
            for start in range(0, len(problems), LARGEST_CHUNK):
                for result in work.part(start, LARGEST_CHUNK).results():
                    results.append(result)
                    report(len(results))
            return results
        if executor is None:
            with ThreadPoolExecutor(workers, "fcore") as pool:
                return _distribute(work, pool, workers, report)
        if isinstance(executor, Executor):
            return _distribute(work, executor, getattr(executor, "_max_workers", workers), report)
        return _distribute_on_cluster(work, executor, report)


def _distribute(
    work: Chunk, executor: Executor, workers: int, report: Callable[[int], None]
) -> list[Any]:
    count = len(work.problems)
    size = max(1, min(LARGEST_CHUNK, math.ceil(count / (CHUNKS_PER_WORKER * workers))))
    results: list[Any] = [None] * count
    pending: dict[Future[list[Any]], tuple[int, Chunk]] = {}
    finished: SimpleQueue[Future[list[Any]]] = SimpleQueue()

    def submit(start: int, chunk: Chunk) -> None:
        try:
            future = executor.submit(solve_chunk, chunk)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        pending[future] = start, chunk
        future.add_done_callback(finished.put)

    done = 0
    with work.blas_limit():
        try:
            for start in range(0, count, size):
                submit(start, work.part(start, size))
            while pending:
                try:
                    future = finished.get(timeout=SECONDS_BETWEEN_REPORTS)
                except Empty:
                    report(done)
                    continue
                start, chunk = pending.pop(future)
                try:
                    answers = future.result()
                except Exception as error:
                    if len(chunk.problems) > 1 and not future.cancelled():
                        # A problem that cannot be sent must not take its neighbours with it.
                        for offset in range(len(chunk.problems)):
                            submit(start + offset, chunk.part(offset, 1))
                        continue
                    answers = [error] * len(chunk.problems)
                results[start : start + len(answers)] = answers
                done += len(answers)
                report(done)
        except BaseException:
            assert work.monitor is not None
            work.monitor.cancel()
            for future in pending:
                future.cancel()
            raise
    return results


def _is_dask_client(executor: Any) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def _distribute_on_cluster(work: Chunk, client: Any, report: Callable[[int], None]) -> list[Any]:
    from distributed import Event

    stop = Event(client=client)
    work.stop_event = stop.name
    executor = client.get_executor(pure=False)
    try:
        return _distribute(work, executor, max(1, sum(client.nthreads().values())), report)
    except BaseException:
        stop.set()
        raise
    finally:
        executor.shutdown(wait=False)


@contextmanager
def _reporting(progress: Reporter, total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with the number of problems done. The last call is always reported."""
    if progress is True:
        from tqdm import tqdm

        with tqdm(total=total, unit=" problems") as bar:
            yield lambda done: bar.update(done - bar.n)
        return
    with monitored(None, progress):
        started, reported = monotonic(), -math.inf

    def report(done: int) -> None:
        nonlocal reported
        seconds = monotonic() - started
        if callable(progress) and (done == total or seconds - reported >= SECONDS_BETWEEN_REPORTS):
            reported = seconds
            progress(Progress("solving problems", done, total, seconds))

    yield report
