"""Runs numbered tasks on threads that stop together."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from itertools import count
from threading import Lock

from fcore.structures.monitor import Monitor

SECONDS_BETWEEN_CHECKS = 0.1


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
    if threads <= 1:
        return work(0, monitor.worker(), True) if tasks else None
    crew = monitor.worker()
    with ThreadPoolExecutor(threads, "fcore") as pool:
        try:
            pending = {pool.submit(work, thread, crew.worker(), False) for thread in range(threads)}
            while pending:
                ended, pending = wait(pending, SECONDS_BETWEEN_CHECKS, FIRST_EXCEPTION)
                monitor.done = sum(finished)
                monitor.check()
                for future in ended:
                    future.result()
        finally:
            crew.cancel()
