"""Solves on a few candidate edges, and adds those that spoil the proof until none does."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.candidates import (
    edges_needed,
    first_candidates,
    first_quota,
    with_idle_covered,
)
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.flow_rounds import FlowRounds
from fcore.combinatorial.pricing.pools import NO_IDS, ListedPool, MatrixPool, Picks, Pool, distinct
from fcore.combinatorial.pricing.warm_start import Solve, solve_warm
from fcore.model.arrays import Bools, Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.implicit import ImplicitForm, ListedPairs, MatrixPairs
from fcore.model.standard import MAX_EDGES, Duals, Obstruction, Optimum, StandardForm, vertex_duals
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor


def price(
    form: ImplicitForm, solve: Solve, monitor: Monitor, pool: Pool | None = None
) -> Optimum | Obstruction:
    """An answer for the whole form. Each round adds an edge, and two to four are usual.

    A round costs one ``solve`` on O(sum of degrees) edges and one search of the other pairs.
    """
    monitor.begin("choosing candidate edges")
    pool = pool or _pool_of(form, monitor)
    need = edges_needed(form, monitor)
    quota = first_quota(form, need)
    own = pool.start(need, quota)
    held, guess = own or first_candidates(form, pool, need, quota)
    flow = FlowRounds(form.frame, guess if own else None)
    if form.limits is not None:
        held = distinct(held, form.limited_ids)
    quota = np.maximum(quota // thresholds.LATER_QUOTA_DIVISOR, 1)
    allowance = int(thresholds.ADDED_PER_NEEDED * need.sum()) + thresholds.FEWEST_ADDED
    idle = form.frame.degree[: len(quota)] == 0
    start = np.zeros(form.frame.vertex_count)
    if not form.frame.hubs:
        start[:] = guess
    haste = 1
    stored = form.frame.side is None and isinstance(pool, (ListedPool, MatrixPool))
    failures_left = thresholds.SURE_FAILURES + thresholds.FAILED_SHARE * (
        form.pairs.count / max(len(held), 1)
    )
    while True:
        restricted = form.restricted(held, monitor)
        start[: len(idle)][idle] = 0
        if restricted.side is None:
            answer = solve_warm(restricted, start, need, solve, monitor)
        elif restricted.hubs:  # the dual simplex suits these, and it keeps little of a start
            answer = solve(restricted, monitor)
        else:
            answer = flow.solve(restricted, form.edge_ids(held), monitor)
        monitor.begin("pricing the other edges")
        if isinstance(answer, Obstruction):
            failures_left -= 1
            if stored and failures_left < 0:
                return solve(form.listed(monitor), monitor)
            # A flow's last prices tell of every shortage, and its obstruction of only one.
            picks = None if flow.y is None else _gaining(flow.y, idle, pool, quota, held)
            if picks is None or not len(picks.ids):
                duals = _as_duals(answer, restricted, guess, pool)
                picks = pool.best(duals, quota * haste, 1, held)
            # A shortage can move along a chain, and meet a vertex with a small quota every time.
            haste += haste * (haste * quota.sum() < thresholds.MOST_HASTY_PICKS)
        else:
            answer = _covering_idle(answer, idle, pool)
            start = Cover(answer.duals).shares()
            # The next duals will differ a little, so edges that only just hold are added as well.
            # They take long to find, and for a flow one more round costs less.
            picks = pool.best(answer.duals, quota, None if flow.y is None else 1, held)
        if not (picks.gains > 0).any():
            return answer if isinstance(answer, Obstruction) else form.lifted(held, answer)
        if len(picks.ids) > allowance:
            kept = np.argsort(-picks.gains, kind="stable")[:allowance]
            picks, allowance = picks.only(kept), 2 * allowance
        all_gain = np.bincount(picks.vertices[picks.gains > 0], minlength=len(quota)) >= quota
        quota = np.where(all_gain, np.minimum(2 * quota, MAX_EDGES), quota)
        bridges = pool.bridges(answer.duals) if isinstance(answer, Optimum) else NO_IDS
        held = distinct(held, picks.ids, bridges)
        pool.require_room(len(held))


def _pool_of(form: ImplicitForm, monitor: Monitor) -> Pool:
    if isinstance(form.pairs, MatrixPairs):
        return MatrixPool(form.pairs, monitor)
    assert isinstance(form.pairs, ListedPairs)
    return ListedPool(form.pairs, form.frame.vertex_count - form.frame.hubs, monitor)


def _gaining(y: Integers, idle: Bools, pool: Pool, quota: Int64s, held: Int64s) -> Picks:
    y = with_idle_covered(y, idle, pool.magnitude) if idle.any() else y
    return pool.best(vertex_duals(y), quota, 1, held)


def _covering_idle(optimum: Optimum, idle: Bools, pool: Pool) -> Optimum:
    if not idle.any():
        return optimum
    y = with_idle_covered(optimum.duals.y, idle, optimum.duals.scale * pool.magnitude)
    return replace(optimum, duals=replace(optimum.duals, y=narrowed(y)))


def _as_duals(obstruction: Obstruction, form: StandardForm, guess: Integers, pool: Pool) -> Duals:
    """Duals under which an edge gains exactly if it could weaken the obstruction.

    Such an edge has no saturated end, and does not lie within one component of the vertices in
    neither set. So each component becomes a blossom. Among those edges, gains follow the guess.
    """
    count = form.vertex_count
    outside = np.ones(count, bool)
    outside[obstruction.saturated] = outside[obstruction.starved] = False
    reach = pool.magnitude + 2 * magnitude(guess) + 1  # exceeds the size of any reduced weight
    y = with_room(np.zeros(count, np.int64), 8 * reach)
    y[: len(guess)] = guess
    y -= reach
    if form.side is not None:  # a flow's cut owes nothing to parity, so an end must be starved
        y[outside] += 2 * reach
        y[obstruction.starved] -= reach
        y[obstruction.saturated] += 4 * reach
        return vertex_duals(y)
    y[obstruction.saturated] += 3 * reach
    joining = outside[form.ends[:, 0]] & outside[form.ends[:, 1]] & (form.capacity != 0)
    roots = component_roots(count, form.ends[joining])
    parent = np.full(2 * count, -1, np.int32)
    parent[:count][outside] = count + roots[outside]
    return Duals(y, parent, np.full(count, 3 * reach, y.dtype), NO_IDS)
