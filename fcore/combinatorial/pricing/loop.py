"""Solves on a few candidate edges, and adds those that spoil the proof until none does."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fcore.combinatorial.pricing.candidates import (
    edges_needed,
    first_candidates,
    first_quota,
    with_idle_covered,
)
from fcore.combinatorial.pricing.cover import component_roots
from fcore.combinatorial.pricing.pools import NO_IDS, Pool, distinct, pool_of
from fcore.model.arrays import Integers, magnitude, narrowed, with_room
from fcore.model.implicit import ImplicitForm
from fcore.model.standard import Duals, Obstruction, Optimum, StandardForm
from fcore.structures.monitor import Monitor

Solve: TypeAlias = Callable[[StandardForm, Monitor], Optimum | Obstruction]

# After the first round a vertex adds fewer edges, but twice as many each time all of them gain.
LATER_QUOTA_DIVISOR = 4


def price(form: ImplicitForm, solve: Solve, monitor: Monitor) -> Optimum | Obstruction:
    """An answer for the whole form. Each round adds an edge, and few rounds are usual."""
    monitor.begin("choosing candidate edges")
    pool = pool_of(form, monitor)
    need = edges_needed(form, monitor)
    quota = first_quota(need, pool.vertex_count)
    held, guess = first_candidates(form, pool, need, quota)
    idle = form.frame.degree[: len(quota)] == 0
    quota = np.maximum(quota // LATER_QUOTA_DIVISOR, 1)
    while True:
        restricted = form.restricted(held, monitor)
        answer = solve(restricted, monitor)
        monitor.begin("pricing the other edges")
        if isinstance(answer, Obstruction):
            duals = _as_duals(answer, restricted, guess, pool)
        else:
            duals = answer.duals
            if idle.any():
                y = with_idle_covered(duals.y, idle, duals.scale * pool.magnitude)
                duals = replace(duals, y=narrowed(y))
            answer = replace(answer, duals=duals)
        # The next duals will differ a little, so edges that only just hold are added as well.
        picks = pool.best(duals, quota, 1 if isinstance(answer, Obstruction) else None, held)
        spoiled = picks.vertices[picks.gains > 0]
        if not len(spoiled):
            return answer if isinstance(answer, Obstruction) else form.lifted(held, answer)
        full = np.bincount(spoiled, minlength=len(quota)) == quota
        quota = np.where(full, np.minimum(2 * quota, len(quota)), quota)
        held = distinct(held, picks.ids)
        pool.require_room(len(held))


def _as_duals(obstruction: Obstruction, form: StandardForm, guess: Integers, pool: Pool) -> Duals:
    """Duals under which an edge gains exactly if it could weaken the obstruction.

    Such an edge has no saturated end, and does not lie within one component of the vertices in
    neither set. So each component becomes a blossom. Among those edges, gains follow the guess.
    """
    count = form.vertex_count
    outside = np.ones(count, bool)
    outside[obstruction.saturated] = outside[obstruction.starved] = False
    joining = outside[form.ends[:, 0]] & outside[form.ends[:, 1]] & (form.capacity != 0)
    roots = component_roots(count, form.ends[joining])
    reach = pool.magnitude + 2 * magnitude(guess) + 1  # exceeds the size of any reduced weight
    y = with_room(np.zeros(count, np.int64), 4 * reach)
    y[: len(guess)] = guess
    y -= reach
    y[obstruction.saturated] += 3 * reach
    parent = np.full(2 * count, -1, np.int32)
    parent[:count][outside] = count + roots[outside]
    return Duals(y, parent, np.full(count, 3 * reach, y.dtype), NO_IDS)
