"""The flow core: feasible, maximum and cheapest flows on flat arrays.

Vertices are 0..n-1, and ``0 <= flow <= capacity`` on each arc. Loops and parallel arcs are
ordinary. Nothing here checks its answer; each comes with what a checker needs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.flow.arcs import sample_arcs
from fcore.combinatorial.flow.preflow import Preflow
from fcore.combinatorial.flow.scaling import narrow, wide
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, narrowed
from fcore.model.errors import LimitError
from fcore.structures.monitor import Monitor

# Both directions of every arc are numbered in 30 bits.
MAX_ARCS = 2**29 - 1
MAX_FLOW = 2**63 - 1
# The room for a scaled cost in each width; see PRICE_LIMIT in scaling/residual.pxi.
NARROW_COST_BITS = 57
WIDE_COST_BITS = 121


class CheapestFlow(NamedTuple):
    """An arc is empty if ``cost + potentials[tail] - potentials[head]`` is positive, and full if
    that is negative."""

    flows: Int64s
    potentials: Integers


class MaximumFlow(NamedTuple):
    """``source_side`` is the smallest side of a minimum cut that holds the source."""

    value: int
    flows: Int64s
    source_side: Bools


class ViolatedCut(NamedTuple):
    """Two disjoint sets, each the smallest of those with the greatest violation of its kind.

    ``inside`` supplies more than the arcs out of it can carry, and ``needy`` demands more than the
    arcs into it can. If the supplies do not sum to 0, one of them may be empty.
    """

    inside: Bools
    needy: Bools


def min_cost_flow(
    tails: Int32s,
    heads: Int32s,
    capacity: Int64s,
    cost: Integers,
    supply: Int64s,
    monitor: Monitor,
    sign: int = 1,
) -> CheapestFlow | ViolatedCut:
    """The flow of least ``sign * cost`` that sends ``supply[v]`` more out of each vertex than in.

    If ``capacity`` and ``cost`` are half as long as ``tails``, arcs 2i and 2i + 1 share entry i.
    Cost scaling takes O(n**2 m log(n C)) at worst, and some tens of passes over the arcs as a rule.
    """
    tails, heads, capacity = _contiguous(tails, heads, capacity)
    supply = np.ascontiguousarray(supply, np.int64)
    flows = _feasible_flow(tails, heads, capacity, supply, monitor)
    if isinstance(flows, ViolatedCut):
        return flows
    return CheapestFlow(flows, _cheapen(tails, heads, capacity, cost, supply, flows, monitor, sign))


def max_flow(
    n: int, tails: Int32s, heads: Int32s, capacity: Int64s, source: int, sink: int, monitor: Monitor
) -> MaximumFlow:
    """A maximum flow between two different vertices, by push-relabel in O(n**2 m) at worst."""
    tails, heads, capacity = _contiguous(tails, heads, capacity)
    monitor.begin("maximum flow")
    offered = min(_total(capacity[tails == source]), _total(capacity[heads == sink]), MAX_FLOW)
    flows, excess = np.zeros(len(tails), np.int64), np.zeros(n, np.int64)
    excess[source], excess[sink] = offered, -offered
    preflow = Preflow(tails, heads, capacity, flows, excess, monitor)
    preflow.route()
    value = offered + int(excess[sink])
    # What did not arrive goes back to the source.
    excess[source] -= offered - value
    excess[sink] = 0
    if excess[source]:
        preflow.route()
    source_side = preflow.reach(np.arange(n) == source)
    if source_side[sink]:
        raise LimitError("the maximum flow is 2**63 or more")
    return MaximumFlow(value, flows, source_side)


def cheapest_max_flow(
    n: int,
    tails: Int32s,
    heads: Int32s,
    capacity: Int64s,
    cost: Integers,
    source: int,
    sink: int,
    monitor: Monitor,
) -> tuple[MaximumFlow, Integers]:
    """The cheapest of the maximum flows, and potentials as in `CheapestFlow`."""
    tails, heads, capacity = _contiguous(tails, heads, capacity)
    most = max_flow(n, tails, heads, capacity, source, sink, monitor)
    supply = np.zeros(n, np.int64)
    supply[source], supply[sink] = most.value, -most.value
    return most, _cheapen(tails, heads, capacity, cost, supply, most.flows, monitor)


def _contiguous(tails: Int32s, heads: Int32s, capacity: Int64s) -> tuple[Int32s, Int32s, Int64s]:
    if len(tails) > MAX_ARCS:
        raise LimitError(f"the flow problem has {len(tails)} arcs; the limit is {MAX_ARCS}")
    return (
        np.ascontiguousarray(tails, np.int32),
        np.ascontiguousarray(heads, np.int32),
        np.ascontiguousarray(capacity, np.int64),
    )


def _total(amounts: Int64s) -> int:
    """The exact sum of amounts that are not negative."""
    if int(amounts.max(initial=0)) * len(amounts) <= MAX_FLOW:
        return int(amounts.sum())
    return (int((amounts >> 32).sum()) << 32) + int((amounts & 0xFFFFFFFF).sum())


def _feasible_flow(
    tails: Int32s, heads: Int32s, capacity: Int64s, supply: Int64s, monitor: Monitor
) -> Int64s | ViolatedCut:
    monitor.begin("feasible flow")
    flows, excess = np.zeros(len(tails), np.int64), supply.copy()
    if max(_total(np.maximum(supply, 0)), _total(np.maximum(-supply, 0))) > MAX_FLOW:
        raise LimitError("the supplies, or the demands, sum to 2**63 or more")
    if len(tails) > thresholds.SAMPLED_ARCS_PER_VERTEX * len(excess):
        ids = sample_arcs(tails, heads, capacity, excess, thresholds.SAMPLE_SURPLUS, monitor)
        if 2 * len(ids) < len(tails):
            sampled = np.zeros(len(ids), np.int64)
            sample = tails[ids], heads[ids], capacity[ids >> (len(capacity) < len(tails))]
            Preflow(*sample, sampled, excess, monitor).route(deficits_move=True)
            flows[ids] = sampled
    if not excess.any():
        return flows
    preflow = Preflow(tails, heads, capacity, flows, excess, monitor)
    preflow.route(deficits_move=True)
    if not excess.any():
        return flows
    return ViolatedCut(preflow.reach(excess > 0), preflow.reach(excess < 0, backward=True))


def _cheapen(
    tails: Int32s,
    heads: Int32s,
    capacity: Int64s,
    cost: Integers,
    supply: Int64s,
    flows: Int64s,
    monitor: Monitor,
    sign: int = 1,
) -> Integers:
    """Makes ``flows`` cheapest in place, and returns the potentials."""
    cost_bits = magnitude(cost).bit_length()
    if cost_bits == 0:
        return np.zeros(len(supply), np.int64)
    monitor.begin("cheapest flow")
    cost = np.ascontiguousarray(narrowed(cost) if cost.dtype != np.int64 else cost)
    problem = tails, heads, capacity, cost, supply, flows, sign
    unit_bits = len(supply).bit_length()
    # No excess is greater than all the capacities together.
    most_excess = _total(capacity) * (len(tails) // len(capacity))
    if cost_bits + unit_bits <= NARROW_COST_BITS and most_excess <= MAX_FLOW:
        try:
            return narrow.minimise_cost(*problem, unit_bits, monitor)
        except OverflowError:
            pass  # only long paths of dear arcs need the wider prices
    unit_bits = max(min(unit_bits, WIDE_COST_BITS - cost_bits - unit_bits), 0)
    try:
        return wide.minimise_cost(*problem, unit_bits, monitor)
    except OverflowError:
        raise LimitError("the costs along a path need more than 125 bits") from None
