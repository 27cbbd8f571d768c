"""Tutte's condition in the caller's terms, split into parts that can be left out one by one.

Without hubs the condition reads (Lovasz): starved vertices need their lower bounds, each odd group
needs one edge more, and a saturated vertex gives at most its upper bound. A group is a component of
the other vertices in which every degree is exact. A starved vertex, together with the odd groups
next to it, is a *consumer*. Any set of consumers that needs more than it can get is again a proof.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Floats, Int32s, Int64s, Integers
from fcore.reductions.factors.intervals import Bounds
from fcore.structures.components import component_roots


class Consumers:
    """The consumers, each named by one of its vertices, and their arcs to saturated vertices.

    ``bounds`` must have no edge of capacity 0. Without ``parity`` no group counts as odd.
    """

    def __init__(self, bounds: Bounds, saturated: Bools, starved: Bools, parity: bool) -> None:
        n, self.high = len(bounds.low), bounds.high
        near, far = bounds.ends.ravel(), bounds.ends[:, ::-1].ravel()
        self.group, odd = np.arange(n, dtype=np.int32), np.zeros(n, bool)
        if parity:
            self.group, odd = _odd_groups(bounds, saturated, starved)
            # A vertex whose neighbours are all saturated is simply starved.
            lone = odd & (np.bincount(near[~saturated[far]], minlength=n) == 0)
            starved, odd = starved | lone, odd & ~lone
        self.starved, self.odd = starved, odd
        own = np.flatnonzero((starved | odd)[near])
        near, far, capacity = near[own], far[own], bounds.capacity[own // 2]
        limited = saturated[far]
        tied, free = odd[near] & ~limited, starved[near] & ~limited

        ties = np.column_stack([near[tied], far[tied]])
        self.consumer = component_roots(n, ties)  # of each vertex
        self.size = np.bincount(self.consumer[starved | odd], minlength=n)
        self.everyone = np.flatnonzero(self.size)
        demand = np.where(starved, bounds.low, odd & (self.group == np.arange(n)))
        met = sums(self.consumer[near[free]], capacity[free], n)
        self.need = sums(self.consumer, demand, n) - met

        # An odd group stays apart only while all its saturated neighbours stay saturated.
        amount = np.where(odd[near], self.high[far] + 1, capacity)[limited]
        keys = self.consumer[near[limited]].astype(np.int64) << 32 | far[limited]
        keys, merged = np.unique(keys, return_inverse=True)
        self.tail, self.head = (keys >> 32).astype(np.int32), (keys % 2**32).astype(np.int32)
        amount = np.minimum(sums(merged, amount, len(keys)), self.high[self.head] + 1)
        self.amount = amount.astype(np.int64)

    def load(self, consumers: Int64s) -> Integers:
        """What these consumers could take from each saturated vertex if it had no bound."""
        arcs = self._arcs_of(consumers)
        return sums(self.head[arcs], self.amount[arcs], len(self.high))

    def shortfall(self, consumers: Int64s) -> int:
        supply = np.minimum(self.load(consumers), self.high)
        return sum(self.need[consumers].tolist()) - int(supply.sum())

    def smallest_part(self, consumers: Int64s) -> Int64s | None:
        """The smallest connected part of these consumers that falls short."""
        n, arcs = len(self.high), self._arcs_of(consumers)
        overloaded = self.load(consumers) > self.high
        binds = overloaded[self.head[arcs]]
        binding, loose = arcs[binds], arcs[~binds]
        part = component_roots(n, np.column_stack([self.tail[binding], self.head[binding]]))
        supply = sums(part[self.tail[loose]], self.amount[loose], n)
        supply = supply + sums(part[overloaded], self.high[overloaded], n)
        blocked = np.flatnonzero(sums(part[consumers], self.need[consumers], n) > supply)
        if not len(blocked):
            return None
        sizes = np.bincount(part[consumers], self.size[consumers], n)
        return consumers[part[consumers] == blocked[sizes[blocked].argmin()]]

    def gains(self, room: Int64s) -> Floats:
        """Roughly what each consumer would add to a shortfall, given the supply that is left."""
        taken = np.minimum(self.amount, room[self.head])
        return self.need.astype(float) - np.bincount(self.tail, taken, len(room))

    def _arcs_of(self, consumers: Int64s) -> Int64s:
        chosen = np.zeros(len(self.high), bool)
        chosen[consumers] = True
        return np.flatnonzero(chosen[self.tail])


def _odd_groups(bounds: Bounds, saturated: Bools, starved: Bools) -> tuple[Int32s, Bools]:
    """The component of each of the other vertices, and whether it is an odd group."""
    ends, capacity, low, high, _ = bounds
    n, neutral = len(low), ~(saturated | starved)
    first, second = ends.T
    inner = neutral[first] & neutral[second]
    group = component_roots(n, ends[inner])
    forced = ends[(starved[first] | starved[second]) & (capacity % 2 == 1)].ravel()
    total = np.bincount(group[np.append(np.flatnonzero(low % 2), forced)], minlength=n)
    flexible = np.bincount(group[low != high], minlength=n)
    return group, neutral & ((total % 2 == 1) & (flexible == 0))[group]


def sums(index: NDArray[Any], values: Integers, length: int) -> Integers:
    """The exact sum of the values at each index."""
    rough = values.astype(float)
    if np.abs(rough).sum() < 2**52:
        return np.bincount(index, rough, length).astype(np.int64)
    exact = np.zeros(length, object)
    np.add.at(exact, index, values.astype(object))
    return exact
