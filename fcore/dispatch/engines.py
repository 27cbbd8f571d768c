"""Hands a standard form to an engine, and lets no answer through unchecked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from fcore.certify.factor import accepting_checker, check_obstruction, check_optimum
from fcore.certify.implicit import check_implicit
from fcore.certify.stages import Stages
from fcore.dispatch import routes as combinatorial
from fcore.dispatch.options import Seed, engine_for, generator
from fcore.model.errors import CertificateError
from fcore.model.implicit import Form, ImplicitForm
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.wide import is_wide
from fcore.structures.monitor import Monitor


class Engine(NamedTuple):
    """The options of one call, for work that takes several solves."""

    method: str
    rng: Seed
    monitor: Monitor
    presolve: bool | None = None

    def solve(self, form: Form) -> Optimum | Obstruction:
        return solve_standard(form, **self._asdict())


def solve_standard(
    form: Form, *, method: str, presolve: bool | None = None, rng: Seed, monitor: Monitor
) -> Optimum | Obstruction:
    """A checked optimum, or a checked proof that there is none. Bad luck costs only time."""
    if engine_for(method) == "algebraic":
        if isinstance(form, ImplicitForm):
            form = form.listed(monitor)
        return _draw_until_proved(form, presolve, generator(rng), monitor)
    if isinstance(form, StandardForm) and is_wide(form.weights):
        solve = partial(solve_standard, method=method, rng=rng, monitor=monitor)
        return _in_stages(form, solve, monitor)
    return checked(form, combinatorial.solve(form, monitor), monitor)


def first_proved(form: Form, guesses: Iterable[Optimum], monitor: Monitor) -> Optimum | None:
    """The first of some unchecked optima that passes its check."""
    for guess in guesses:
        with suppress(CertificateError):
            checked(form, guess, monitor)
            return guess
    return None


def _in_stages(
    form: StandardForm, solve: Callable[[StandardForm], Optimum | Obstruction], monitor: Monitor
) -> Optimum | Obstruction:
    """One checked solve for every 30 to 40 bits, on ever fewer edges. This is also its check."""
    stages = Stages(form)
    while is_wide(stages.rest.weights):
        answer = solve(leading := stages.leading())
        if isinstance(answer, Obstruction):  # only in the first stage, which has the whole form
            return checked(form, answer, monitor)
        stages.reduce(answer, accepting_checker(leading, answer, monitor))
    last = solve(stages.rest)
    if isinstance(last, Obstruction):
        raise CertificateError("the edges that the leading bits leave free have no factor")
    return stages.lifted(last)


def _draw_until_proved(
    form: StandardForm, presolve: bool | None, rng: np.random.Generator, monitor: Monitor
) -> Optimum | Obstruction:
    # Imported here because the engine loads SciPy's BLAS, which most programs never need.
    from fcore.algebraic import engine
    from fcore.algebraic.draws import until_lucky
    from fcore.dispatch.presolve import solve_presolved, uses_presolve

    solve = solve_presolved if uses_presolve(form, presolve, monitor) else engine.solve

    def proved(part: StandardForm) -> Optimum | Obstruction:
        def attempt(_: object) -> Optimum | Obstruction:
            return checked(part, solve(part, rng=rng, monitor=monitor), monitor)

        return until_lucky(attempt, rng, monitor)

    return _in_stages(form, proved, monitor) if is_wide(form.weights) else proved(form)


def checked(
    form: Form, answer: Optimum | Obstruction, monitor: Monitor | None = None
) -> Optimum | Obstruction:
    """The answer, if it holds; else raises CertificateError."""
    if isinstance(form, ImplicitForm):
        check_implicit(form, answer, monitor)
    elif isinstance(answer, Optimum):
        check_optimum(form, answer, monitor)
    else:
        check_obstruction(form, answer, monitor)
    return answer
