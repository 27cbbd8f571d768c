"""Turns an engine's obstruction into a small set of the caller's vertices that blocks.

The smallest such set is hard to find, so a few cheap searches are tried. Each result is evaluated
exactly, and the whole obstruction is the fallback.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fcore.model.arrays import Bools, Int64s
from fcore.model.standard import Obstruction, StandardForm
from fcore.reductions.factors.intervals import Bounds
from fcore.reductions.refusals.consumers import Consumers, sums
from fcore.structures.components import component_roots
from fcore.structures.incidence import offered_degrees
from fcore.structures.monitor import Monitor

# A set of this many vertices can be read whole, so it is not shrunk.
READABLE = 12
# The greedy search leaves a seed at this many consumers, and stops after this many arc visits.
MOST_GROWN, GROWTH_WORK, MOST_SEEDS = 24, 10_000_000, 16


class Blocking(NamedTuple):
    """Vertices that need ``shortfall`` more than their neighbours can give."""

    starved: Int64s
    groups: list[Int64s]  # the odd groups
    saturated: Int64s
    shortfall: int
    overall: int  # the shortfall of the larger set that this one was picked from
    also_alone: Int64s  # other vertices that fall short each by itself


def blocking_set(
    bounds: Bounds, form: StandardForm, obstruction: Obstruction, monitor: Monitor
) -> Blocking:
    """``obstruction`` must hold for ``form``, a form of ``bounds`` that allows any size."""
    n = len(bounds.low)
    if not bounds.capacity.all():
        usable = bounds.capacity > 0
        bounds = bounds._replace(ends=bounds.ends[usable], capacity=bounds.capacity[usable])
    offered = offered_degrees(bounds.ends, bounds.capacity, bounds.high)
    alone = np.flatnonzero(offered < bounds.low)
    if len(alone):
        isolated, named = alone[offered[alone] == 0], np.zeros(n, bool)
        named[isolated[:READABLE] if len(isolated) else (bounds.low - offered).argmax()] = True
        consumers = Consumers(bounds, ~named, named, parity=False)
        return _described(consumers, consumers.everyone, alone[~named[alone]])
    saturated, starved = np.zeros((2, form.vertex_count), bool)
    saturated[obstruction.saturated] = starved[obstruction.starved] = True
    if form.side is None:
        pairs = [(np.zeros(n, bool), np.zeros(n, bool)), (saturated, starved)]
    else:
        pairs = list(_one_sided(form, form.side, saturated, starved))
    for giving, needy in pairs:
        monitor.check()
        consumers = Consumers(bounds, giving[:n], needy[:n], parity=form.side is None)
        if (whole := consumers.smallest_part(consumers.everyone)) is not None:
            return _described(consumers, _shrunk(consumers, whole, monitor), alone)
    raise AssertionError("the obstruction does not hold for these bounds")


def _one_sided(
    form: StandardForm, side: Bools, saturated: Bools, starved: Bools
) -> Iterator[tuple[Bools, Bools]]:
    """Pairs of sets whose starved vertices are on one side, as in Hall's condition.

    The surplus of an odd component counts for one side or the other, so one of the first two pairs
    holds for the form. If it leans on a hub, it or its complement holds without the hubs.
    """
    n, neutral = form.vertex_count, ~(saturated | starved)
    first, second = form.ends.T
    inner = neutral[first] & neutral[second] & (form.capacity > 0)
    roots, sign = component_roots(n, form.ends[inner]), np.where(side, -1, 1)
    surplus = sums(roots, sign * form.degree, n)  # of a component's left side over its right
    for near, far in ((first, second), (second, first)):
        forced = np.flatnonzero(neutral[near] & starved[far])
        surplus = surplus - sums(roots[near[forced]], sign[near[forced]] * form.capacity[forced], n)
    halls = []
    for own, joining in ((~side, surplus > 0), (side, surplus < 0)):
        joins = neutral & joining[roots]
        halls.append((~own & (saturated | joins), own & (starved | joins)))
    yield from halls
    for (giving, needy), own in zip(halls, (~side, side), strict=True):
        yield own & ~needy, ~own & ~giving


def _shrunk(consumers: Consumers, whole: Int64s, monitor: Monitor) -> Int64s:
    """A much smaller set of consumers than ``whole`` that falls short, or else ``whole``."""

    def size(chosen: Int64s) -> int:
        return int(consumers.size[chosen].sum())

    if size(whole) <= READABLE:
        return whole
    # Small consumers with little to spare come first, and often block among themselves.
    spare, large = -consumers.gains(consumers.high), consumers.size > READABLE
    order = consumers.everyone[np.lexsort((spare[consumers.everyone], large[consumers.everyone]))]
    lengths = {len(order) >> halvings for halvings in range(1, 11)} | {len(order) - large.sum()}
    best = whole
    for length in sorted(lengths - {0}):
        monitor.check()
        if (part := consumers.smallest_part(order[:length])) is not None:
            best = min(best, part, key=size)
    work = MOST_GROWN * (len(consumers.tail) + len(consumers.high))
    for seed in order[: min(MOST_SEEDS, GROWTH_WORK // work + 1)]:
        if (part := _grown(consumers, seed, min(MOST_GROWN, size(best) - 1), monitor)) is not None:
            best = min(best, part, key=size)
    # Where the shortage is general, a large part of it says less than the whole.
    return best if size(best) <= max(READABLE, size(whole) // 4) else whole


def _grown(consumers: Consumers, seed: int, longest: int, monitor: Monitor) -> Int64s | None:
    """Adds the rival for the same supply that gains most, until the set falls short."""
    members: list[int] = []
    room, rival, total = consumers.high.copy(), np.arange(len(consumers.high)) == seed, 0.0
    while len(members) < longest and rival.any():
        monitor.check()
        gains = np.where(rival, consumers.gains(room), -np.inf)
        members.append(int(gains.argmax()))
        total += gains[members[-1]]
        if total > 0:
            return consumers.smallest_part(np.array(members))
        arcs = consumers.tail == members[-1]
        room[consumers.head[arcs]] -= np.minimum(consumers.amount[arcs], room[consumers.head[arcs]])
        rival[consumers.tail[(room < consumers.high)[consumers.head]]] = True
        rival[members] = False
    return None


def _described(consumers: Consumers, chosen: Int64s, also_alone: Int64s) -> Blocking:
    members = np.isin(consumers.consumer, chosen)
    odd = np.flatnonzero(members & consumers.odd)
    odd = odd[np.argsort(consumers.group[odd], kind="stable")]
    return Blocking(
        starved=np.flatnonzero(members & consumers.starved),
        groups=np.split(odd, np.flatnonzero(np.diff(consumers.group[odd])) + 1) if len(odd) else [],
        saturated=np.flatnonzero(consumers.load(chosen) > consumers.high),
        shortfall=consumers.shortfall(chosen),
        overall=consumers.shortfall(consumers.everyone),
        also_alone=also_alone,
    )
