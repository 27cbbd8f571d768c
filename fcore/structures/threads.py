"""Runs numbered tasks on threads that stop together."""

from __future__ import annotations

import mmap
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import count
from threading import Lock

from fcore.structures.monitor import Monitor

SECONDS_BETWEEN_CHECKS = 0.1
BYTES_A_THREAD = 80 << 20  # of address space: its stack, and a heap of glibc's malloc
# For items of a few microseconds or more, as in the Pairing benchmarks.
FEWEST_ITEMS_A_THREAD = 512
SPANS_A_THREAD = 16


def run_tasks(
    stage: str,
    tasks: int,
    threads: int,
    new_worker: Callable[[Monitor], Callable[[int], None]],
    monitor: Monitor,
) -> None:
    """Does tasks 0..tasks-1 in no fixed order, with one worker from ``new_worker`` a thread.

    An error in one thread, Ctrl-C or the time limit stops them all.
    """
    numbers, lock, finished = count(), Lock(), [0] * threads

    def work(thread: int, own: Monitor, report: bool) -> None:
        worker = new_worker(own)
        while True:
            with lock:
                task = next(numbers)
            if task >= tasks:
                return
            worker(task)
            finished[thread] += 1
            if report:
                monitor.done = finished[thread]
            (monitor if report else own).check()

    monitor.begin(stage, tasks)
    threads = min(threads, tasks)
    if threads <= 1 or not room_for(threads):
        return work(0, monitor.worker(), True) if tasks else None
    crew = monitor.worker()
    with ThreadPoolExecutor(threads, "fcore") as pool:
        try:
            pending = set()
            with suppress(RuntimeError):  # the system allows no more threads
                for thread in range(threads):
                    pending.add(pool.submit(work, thread, crew.worker(), False))
            if not pending:
                work(0, crew, True)
            while pending:
                ended, pending = wait(pending, SECONDS_BETWEEN_CHECKS, FIRST_EXCEPTION)
                monitor.done = sum(finished)
                monitor.check()
                for future in ended:
                    future.result()
        finally:
            crew.cancel()


def room_for(threads: int) -> bool:
    """Whether to start them: Python waits for ever for one that runs out of memory as it starts."""
    try:
        mmap.mmap(-1, threads * BYTES_A_THREAD).close()
    except OSError:
        return False
    return True


def run_spans(items: int, work: Callable[[int, int, Monitor], None], monitor: Monitor) -> None:
    """Calls ``work(start, stop, monitor)`` on spans that cover 0..items-1 once.

    If the items are many, the spans are shared among the threads that the monitor allows.
    """
    threads = min(monitor.threads, items // FEWEST_ITEMS_A_THREAD)
    if threads <= 1:
        return work(0, items, monitor)
    spans = threads * SPANS_A_THREAD

    def new_worker(own: Monitor) -> Callable[[int], None]:
        return lambda span: work(span * items // spans, (span + 1) * items // spans, own)

    run_tasks(monitor.stage, spans, threads, new_worker, monitor)
