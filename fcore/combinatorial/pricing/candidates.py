"""Guesses which edges an optimum needs. A poor guess costs time and never the answer."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.pools import NO_IDS, Picks, Pool, distinct
from fcore.model.arrays import Bools, Floats, Int64s, Integers, magnitude, with_room
from fcore.model.implicit import ImplicitForm, ListedPairs
from fcore.model.standard import vertex_duals
from fcore.structures.monitor import Monitor


def edges_needed(form: ImplicitForm, monitor: Monitor) -> Floats:
    """About how many different pairs an optimum uses at each vertex that is not a hub."""
    frame, count = form.frame, form.pairs.count
    real = frame.vertex_count - frame.hubs
    sample = (
        np.linspace(0, count - 1, min(count, thresholds.SAMPLED_EDGES))
        .astype(np.int64)
        .clip(0, count - 1)
    )
    _, weights, capacity = form.pairs.take(sample, monitor)
    degree = frame.degree[:real].astype(np.float64)
    if frame.hubs:
        inner, hub = np.minimum(*frame.ends.T), np.maximum(*frame.ends.T)
        to_hub = inner < real
        inner, hub, slack = inner[to_hub], hub[to_hub], frame.capacity[to_hub].astype(np.float64)
        offered = np.bincount(hub, slack, frame.vertex_count)
        if frame.free_size:
            unused = np.full(frame.vertex_count, float(weights.max(initial=0) <= 0))
        else:
            unused = np.minimum(frame.degree / np.maximum(offered, 1), 1)
        degree = np.maximum(degree - np.bincount(inner, slack * unused[hub], real), 0)
        if frame.side is not None and frame.free_size:  # both sides have the same total
            side = frame.side[:real].astype(np.intp)
            totals = np.bincount(side, degree, 2)
            if unused.any():
                room = frame.degree[:real] - degree
                lacking = (totals.max() - totals) / np.maximum(np.bincount(side, room, 2), 1)
                degree += room * np.minimum(lacking, 1)[side]
            else:
                degree *= (totals.min() / np.maximum(totals, 1))[side]
    typical = max(int(np.sort(capacity)[len(capacity) // 2]), 1) if count else 1
    return np.maximum(degree / typical, np.minimum(degree, 1))


def first_quota(form: ImplicitForm, need: Floats) -> Int64s:
    """How many edges each vertex lists at first; at least one."""
    most = form.pairs.count if isinstance(form.pairs, ListedPairs) else len(need)
    wanted = need * (1 + thresholds.SPARE_SHARE) + thresholds.SPARE_EDGES * np.minimum(need, 1)
    return np.rint(wanted).clip(1, max(most, 1)).astype(np.int64)


def first_candidates(
    form: ImplicitForm, pool: Pool, need: Floats, quota: Int64s
) -> tuple[Int64s, Integers]:
    """Each vertex's best edges by weight minus a guess of the duals, and that guess.

    With a good guess, a vertex is picked about as often as it picks. With a poor one, as when
    weights are a[u] + a[v] + noise and the guess is 0, all pick the same few vertices. The guess is
    then fitted to the weights, and moved until the picks are spread.
    """
    idle = form.frame.degree[: len(quota)] == 0
    quota = np.where(idle, 0, quota)
    guess = np.zeros(len(quota))
    tries = []
    while True:
        y = whole_duals(guess, idle, pool)
        picks = pool.best(vertex_duals(y), quota, None, NO_IDS)
        tries.append((_spread(form, picks, quota), picks, y))
        # Where few vertices get an edge, the favourites are the right ones to give it to.
        if (
            tries[-1][0] >= thresholds.WELL_SPREAD
            or len(tries) == thresholds.MOST_GUESSES
            or need.mean() < thresholds.SELECTIVE
        ):
            break
        if len(tries) == 1:
            guess = pool.rough_duals(need)
        else:
            guess += picks.least_gains(len(quota)) / 2
    _, picks, y = max(tries, key=lambda tried: tried[0])
    return distinct(picks.ids, pool.backbone(need, tries[0][1])), y


def _spread(form: ImplicitForm, picks: Picks, quota: Int64s) -> float:
    """The share of the picks that fall on a vertex before it has had its fair number."""
    if not len(picks.ids):
        return 1
    ends, side = form.pairs.ends_of(picks.ids), form.frame.side
    received = np.bincount(picks.partners(ends), minlength=len(quota))
    group = np.zeros(len(quota), np.intp) if side is None else side[: len(quota)].astype(np.intp)
    per_quota = np.bincount(group, received) / np.maximum(np.bincount(group, quota), 1)
    return float(np.minimum(received, np.ceil(quota * per_quota[group])).sum() / len(picks.ids))


def whole_duals(guess: Floats, idle: Bools, pool: Pool) -> Integers:
    if np.abs(guess).max(initial=0) < 2**62:
        y = np.rint(guess).astype(np.int64)
    else:
        y = np.array(list(map(int, guess.tolist())), object)
    return with_idle_covered(y, idle, pool.magnitude) if idle.any() else y


def with_idle_covered(y: Integers, idle: Bools, heaviest: int) -> Integers:
    """Raises y at vertices of degree 0, which is free, until it covers their edges by far."""
    enough = 2 * heaviest + 3 * magnitude(y) + 1
    y = with_room(y, enough).copy()
    y[: len(idle)][idle] = enough
    return y
