"""A race: fcore's call, its rivals' calls, and how many times faster than the best it should be."""

from __future__ import annotations

import math
import multiprocessing
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import numpy as np


@dataclass
class Race:
    """A rival returns (value, seconds). A floor, which only shows what the work must cost, returns
    None as its value. fcore's call returns the value, or both if it times itself."""

    ours: Callable[[], float | tuple[float, float]]
    rivals: dict[str, Callable[[], tuple[float | None, float]]]
    goal: float = 1


@dataclass
class Outcome:
    seconds: float
    rival: str  # the quickest
    rival_seconds: float
    fault: str  # why fcore's answer does not count; empty if it does

    @property
    def times_faster(self):
        return 0 if self.fault else self.rival_seconds / self.seconds

    def __str__(self):
        rival = f"{self.rival} {self.rival_seconds:.3g} s"
        if self.fault:
            return f"{self.fault}; {rival}"
        return f"{self.seconds:.3g} s, {rival}: {self.times_faster:.3g} times"


ALL: dict[str, Callable[[np.random.Generator], Race]] = {}


def race(build):
    """Enters a function from a random generator to a Race among the field workloads."""
    ALL[build.__name__] = build
    return build


def timed(work):
    start = perf_counter()
    return work(), perf_counter() - start


def floor(work):
    return lambda: (None, min(timed(work)[1] for _ in range(2)))


def several(races):
    """The races one after another, as one."""

    def summed(name):
        return lambda: tuple(map(sum, zip(*(each.rivals[name]() for each in races), strict=True)))

    rivals = {name: summed(name) for name in races[0].rivals}
    return Race(lambda: sum(each.ours() for each in races), rivals, races[0].goal)


def apart(work, limit):
    """The (value, seconds) of `work` from a process of its own, so that a stall can be cut short.

    If there is no value, the reason stands in its place.
    """

    def report():
        try:
            sender.send(work())
        except Exception as error:
            sender.send((f"{type(error).__name__}: {error}"[:90], math.inf))

    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=report)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else (f"no answer in {limit:.3g} s", limit)
    except EOFError:
        return "crashed", math.inf
    finally:
        child.kill()
        child.join()


def run(entry, limit=30.0):
    """Times fcore and then each rival, twice if it is quick, and compares their values.

    A rival is stopped once it can no longer be the quickest.
    """

    def ours():
        value, seconds = timed(entry.ours)
        return value if isinstance(value, tuple) else (value, seconds)

    def best(work, deadline=math.inf):
        first = work()
        again = first[1] < min(1, deadline)
        return min(first, work(), key=lambda result: result[1]) if again else first

    value, seconds = apart(lambda: best(ours), limit)
    name, wanted, theirs = "no rival", None, math.inf
    for rival, work in entry.rivals.items():
        answer, taken = apart(partial(best, work, 1.2 * theirs), min(limit, 2.2 * theirs + 0.05))
        if taken < theirs:
            name, wanted, theirs = rival, answer, taken
    fault = value if isinstance(value, str) else ""
    if not (fault or wanted is None or isinstance(wanted, str)):
        tolerance = 1e-8 * isinstance(wanted, float)
        if value != wanted and not (tolerance and math.isclose(value, wanted, rel_tol=tolerance)):
            fault = f"wrong value {value}, not {wanted}"
    return Outcome(seconds, name, theirs, fault)
