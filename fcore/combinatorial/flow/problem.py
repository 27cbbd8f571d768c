"""A cheapest-flow problem as the compiled methods read it."""

from __future__ import annotations

from typing import NamedTuple

from fcore.model.arrays import Int32s, Int64s, Integers
from fcore.model.sums import total

MAX_FLOW = 2**63 - 1


class Problem(NamedTuple):
    """Contiguous arrays, with at least one arc. Costs count times ``sign``.

    If ``capacity`` and ``cost`` are half as long as ``tails``, arcs 2i and 2i + 1 share entry i.
    """

    tails: Int32s
    heads: Int32s
    capacity: Int64s
    cost: Integers
    supply: Int64s
    sign: int
    cost_bits: int  # of the largest in size
    hub: int  # a vertex with much of all supply or demand, or -1

    def reversed(self) -> Problem:
        """Has the same flows, and the negatives of the prices."""
        return self._replace(tails=self.heads, heads=self.tails, supply=-self.supply)

    def capacities(self) -> Int64s:
        """One for each arc."""
        return self.capacity.repeat(2) if len(self.capacity) < len(self.tails) else self.capacity

    def total_capacity(self) -> int:
        return total(self.capacity) * (len(self.tails) // len(self.capacity))
