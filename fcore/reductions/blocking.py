"""Turns an engine's obstruction into a small set of the caller's vertices that blocks.

Without hubs, Tutte's condition reads (Lovasz): the starved vertices need their lower bounds, each
odd group needs one edge more, and a saturated vertex gives at most its upper bound. A group is a
component of the other vertices in which every degree is exact. Starved vertices and the odd groups
next to them form *claimants*, any subset of which is again a proof if its needs exceed its supply.
The smallest such subset is NP-hard to find, so a few cheap searches are tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int32s, Int64s, Integers
from fcore.model.standard import Obstruction, StandardForm
from fcore.reductions.incidence import component_roots, offered_degrees
from fcore.reductions.intervals import Bounds
from fcore.structures.monitor import Monitor

# A set of this many claimants can be read whole, so it is not shrunk.
READABLE = 8
# The greedy search leaves a seed at this many claimants, and stops after this many arc visits.
MOST_GROWN, GROWTH_WORK, MOST_SEEDS = 24, 50_000_000, 16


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
    bounds = bounds._replace(
        ends=bounds.ends[bounds.capacity > 0], capacity=bounds.capacity[bounds.capacity > 0]
    )
    lacking = bounds.low - offered_degrees(bounds.ends, bounds.capacity, bounds.high)
    alone = np.flatnonzero(lacking > 0)
    if len(alone):
        worst = np.arange(n) == lacking.argmax()
        claims = _Claims(bounds, ~worst, worst, parity=False)
        return claims.blocking(claims.everyone, alone[~worst[alone]])
    saturated, starved = np.zeros((2, form.vertex_count), bool)
    saturated[obstruction.saturated] = starved[obstruction.starved] = True
    if form.side is None:
        pairs = [(np.zeros(n, bool), np.zeros(n, bool)), (saturated, starved)]
    else:
        pairs = list(_one_sided(form, form.side, saturated, starved))
    monitor.check()
    options = (_Claims(bounds, giving[:n], needy[:n], form.side is None) for giving, needy in pairs)
    claims = next(option for option in options if option.shortfall(option.everyone) > 0)
    return claims.blocking(_small_subset(claims, monitor), alone)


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
    roots = component_roots(n, first[inner], second[inner])
    left_over = np.zeros(n, np.int64)  # what a component's left side needs beyond its right
    for sign, members in ((1, ~side), (-1, side)):
        balance = sign * _sums(roots[members], form.degree[members], n)
        for near, far in ((first, second), (second, first)):
            forced = members[near] & neutral[near] & starved[far]
            balance = balance - sign * _sums(roots[near[forced]], form.capacity[forced], n)
        left_over = left_over + balance
    halls = [
        (~own & (saturated | joins), own & (starved | joins))
        for own, joins in (
            (~side, neutral & (left_over[roots] > 0)),
            (side, neutral & (left_over[roots] < 0)),
        )
    ]
    yield from halls
    for (giving, needy), own in zip(halls, (~side, side), strict=True):
        yield own & ~needy, ~own & ~giving


class _Claims:
    """The claimants, named by one vertex each, and their arcs to saturated vertices."""

    def __init__(self, bounds: Bounds, saturated: Bools, starved: Bools, parity: bool) -> None:
        ends, capacity, low, high, _ = bounds
        n = len(low)
        near, far = ends.ravel(), ends[:, ::-1].ravel()
        self.group, odd = np.arange(n, dtype=np.int32), np.zeros(n, bool)
        if parity:
            neutral = ~(saturated | starved)
            inner, forced = neutral[near] & neutral[far], neutral[near] & starved[far]
            self.group = component_roots(n, near[inner], far[inner])
            demand = low + np.bincount(near[forced & np.repeat(capacity % 2 == 1, 2)], minlength=n)
            odd = (
                neutral
                & (np.bincount(self.group[demand % 2 == 1], minlength=n) % 2 == 1)[self.group]
            )
            odd &= np.bincount(self.group[low != high], minlength=n)[self.group] == 0
            # A lone vertex whose neighbours are all saturated is simply starved.
            lone = odd & (np.bincount(near[~saturated[far]], minlength=n) == 0)
            starved, odd = starved | lone, odd & ~lone
        own = np.flatnonzero((starved | odd)[near])
        near, far, amount = near[own], far[own], capacity[own // 2]
        given = saturated[far]
        tied = odd[near] & ~given
        self.starved, self.odd, self.high = starved, odd, high
        self.claimant = component_roots(n, near[tied], far[tied])
        self.everyone = np.unique(self.claimant[starved | odd])
        free = starved[near] & ~given
        self.need = _sums(
            self.claimant, np.where(starved, low, odd & (self.group == np.arange(n))), n
        )
        self.need = self.need - _sums(self.claimant[near[free]], amount[free], n)
        # An odd group stays apart only while all its saturated neighbours stay saturated.
        amount = np.where(odd[near], high[far] + 1, amount)[given]
        keys = self.claimant[near[given]].astype(np.int64) * n + far[given]
        keys, merged = np.unique(keys, return_inverse=True)
        self.tail, self.head = (part.astype(np.int32) for part in np.divmod(keys, max(n, 1)))
        self.amount = np.minimum(_sums(merged, amount, len(keys)), high[self.head] + 1).astype(
            np.int64
        )

    def arcs_of(self, claimants: Int32s) -> Int64s:
        chosen = np.zeros(len(self.high), bool)
        chosen[claimants] = True
        return np.flatnonzero(chosen[self.tail])

    def load(self, arcs: Int64s) -> Integers:
        return _sums(self.head[arcs], self.amount[arcs], len(self.high))

    def shortfall(self, claimants: Int32s) -> int:
        supply = np.minimum(self.load(self.arcs_of(claimants)), self.high)
        return sum(self.need[claimants].tolist()) - int(supply.sum())

    def smallest_part(self, claimants: Int32s) -> Int32s | None:
        """The smallest connected part of these claimants that falls short."""
        n, arcs = len(self.high), self.arcs_of(claimants)
        load = self.load(arcs)
        binding = arcs[(load > self.high)[self.head[arcs]]]
        part = component_roots(n, self.tail[binding], self.head[binding])
        loose = np.setdiff1d(arcs, binding, assume_unique=True)
        short = _sums(part[claimants], self.need[claimants], n)
        short = short - _sums(part[self.tail[loose]], self.amount[loose], n)
        short = short - _sums(part, np.where(load > self.high, self.high, 0), n)
        blocked = np.flatnonzero(short > 0)
        if not len(blocked):
            return None
        sizes = np.bincount(part[self.claimant[self.starved | self.odd]], minlength=n)
        return claimants[part[claimants] == blocked[sizes[blocked].argmin()]]

    def gains(self, room: NDArray[Any]) -> NDArray[np.float64]:
        """Roughly what each claimant would add to a shortfall, given the supply that is left."""
        taken = np.minimum(self.amount, room[self.head])
        return self.need.astype(float) - np.bincount(self.tail, taken, len(room))

    def blocking(self, claimants: Int32s, also_alone: Int64s) -> Blocking:
        members = np.isin(self.claimant, claimants)
        odd = np.flatnonzero(members & self.odd)
        odd = odd[np.argsort(self.group[odd], kind="stable")]
        groups = np.split(odd, np.flatnonzero(np.diff(self.group[odd])) + 1) if len(odd) else []
        saturated = np.flatnonzero(self.load(self.arcs_of(claimants)) > self.high)
        shortfall, overall = self.shortfall(claimants), self.shortfall(self.everyone)
        starved = np.flatnonzero(members & self.starved)
        return Blocking(starved, groups, saturated, shortfall, overall, also_alone)


def _small_subset(claims: _Claims, monitor: Monitor) -> Int32s:
    whole = claims.smallest_part(claims.everyone)
    assert whole is not None
    if len(whole) <= READABLE:
        return whole
    # Those with the least to spare come first, and often block among themselves.
    spare = -claims.gains(claims.high)
    order = claims.everyone[np.argsort(spare[claims.everyone], kind="stable")]
    found = [whole]
    for halvings in range(1, min(len(order) // 2, 2**10).bit_length()):
        monitor.check()
        if (part := claims.smallest_part(order[: len(order) >> halvings])) is not None:
            found.append(part)
    work = MOST_GROWN * (len(claims.tail) + len(claims.high))
    for seed in order[: min(MOST_SEEDS, GROWTH_WORK // work + 1)]:
        longest = min(MOST_GROWN + 1, *map(len, found)) - 1
        if (part := _grown(claims, seed, longest, monitor)) is not None:
            found.append(part)
    best = min(found, key=len)
    # Where the shortage is general, a large part of it says less than the whole.
    return best if len(best) <= max(READABLE, len(whole) // 4) else whole


def _grown(claims: _Claims, seed: int, longest: int, monitor: Monitor) -> Int32s | None:
    """Adds the rival that gains most until the set falls short."""
    n = len(claims.high)
    room, rival = claims.high.copy(), np.zeros(n, bool)
    members: list[int] = []
    rival[seed], total = True, 0.0
    while len(members) < longest and rival.any():
        monitor.check()
        gains = np.where(rival, claims.gains(room), -np.inf)
        members.append(int(gains.argmax()))
        total += gains[members[-1]]
        if total > 0:
            return claims.smallest_part(np.array(members, np.int32))
        arcs = claims.tail == members[-1]
        room[claims.head[arcs]] -= np.minimum(claims.amount[arcs], room[claims.head[arcs]])
        rival[claims.tail[(room < np.maximum(claims.high, 1))[claims.head]]] = True
        rival[members] = False
    return None


def _sums(index: NDArray[Any], values: Integers, length: int) -> Integers:
    """The exact sum of the values at each index."""
    rough = values.astype(float)
    if np.abs(rough).sum() < 2**52:
        return np.bincount(index, rough, length).astype(np.int64)
    sums = np.zeros(length, object)
    np.add.at(sums, index, values.astype(object))
    return sums
