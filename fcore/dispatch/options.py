"""The options that every ``solve`` takes, validated in one place."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from fcore.model.errors import InputError
from fcore.model.progress import Progress
from fcore.structures.monitor import Monitor

Method: TypeAlias = Literal["auto", "algebraic", "combinatorial"]
Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"
Reporter: TypeAlias = Callable[[Progress], object] | bool | None


def engine_for(method: str, presolve: bool | None = None) -> Literal["algebraic", "combinatorial"]:
    """The engine that ``method`` names. "auto" is the faster one: see docs/solving.md."""
    if presolve is not None and not isinstance(presolve, bool | np.bool_):
        raise InputError(f"presolve must be True, False or None, not {presolve!r}")
    if method == "algebraic":
        return "algebraic"
    if method in ("auto", "combinatorial"):
        return "combinatorial"
    raise InputError(f"method must be 'auto', 'algebraic' or 'combinatorial', not {method!r}")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise InputError(f"rng must be a seed or a NumPy Generator, not {rng!r}") from error


def seed_for(engine: str, rng: Seed) -> Seed:
    """A generator, unless the engine draws nothing: making one takes longer than a tiny solve."""
    return rng if engine == "combinatorial" and type(rng) is int and rng >= 0 else generator(rng)


def thread_count(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if isinstance(threads, bool) or not hasattr(threads, "__index__") or threads < 1:
        raise InputError(f"threads must be a positive whole number or None, not {threads!r}")
    return int(threads)


def monitored(
    time_limit: float | None = None, progress: Reporter = None
) -> AbstractContextManager[Monitor]:
    """A monitor for one solve. ``progress=True`` draws a bar on standard error."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"time_limit must be 0 or more seconds, or None, not {time_limit!r}")
    if progress is None or progress is False:
        return Monitor(time_limit)
    if progress is True:
        return _with_bar(time_limit)
    if callable(progress):
        return Monitor(time_limit, progress)
    raise InputError(f"progress must be True, None or a function, not {progress!r}")


@contextmanager
def _with_bar(time_limit: float | None) -> Iterator[Monitor]:
    from tqdm import tqdm

    with tqdm(unit="") as bar:
        yield Monitor(time_limit, lambda report: _redraw(bar, report))


def _redraw(bar: Any, report: Progress) -> None:
    bar.total, bar.n = report.total or None, report.done
    bar.set_description(report.stage)
