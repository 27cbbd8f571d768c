"""The flow core: feasible, maximum and cheapest flows on flat arrays.

Vertices are 0..n-1, and ``0 <= flow <= capacity`` on each arc. Loops and parallel arcs are
ordinary. Nothing here checks its answer; each comes with what a checker needs.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.flow.arcs import sample_arcs
from fcore.combinatorial.flow.methods import Ending, cost_scaling
from fcore.combinatorial.flow.preflow import Preflow
from fcore.combinatorial.flow.problem import MAX_FLOW, Problem
from fcore.combinatorial.flow.turns import Method, turns
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, narrowed
from fcore.model.errors import LimitError
from fcore.model.sums import total
from fcore.structures.monitor import Monitor

# Both directions of every arc are numbered in 30 bits.
MAX_ARCS = 2**29 - 1


class CheapestFlow(NamedTuple):
    """An arc is empty if ``cost + potentials[tail] - potentials[head]`` is positive, and full if
    that is negative."""

    flows: Int64s
    potentials: Integers


@dataclass
class Start:
    """Where to begin: any flows, which are cut to their bounds, and any potentials.

    A poor start costs time and never the answer. A solve leaves here where it ended, even if it
    found no flow, so that the next solve of a similar problem can go on from there.
    """

    flows: Int64s | None = None
    potentials: Integers | None = None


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
    start: Start | None = None,
) -> CheapestFlow | ViolatedCut:
    """The flow of least ``sign * cost`` that sends ``supply[v]`` more out of each vertex than in.

    If ``capacity`` and ``cost`` are half as long as ``tails``, arcs 2i and 2i + 1 share entry i.
    Cost scaling takes O(n**2 m log(n C)) at worst, and some tens of passes over the arcs as a rule.
    """
    problem = _problem(*_contiguous(tails, heads, capacity), cost, supply, sign)
    sent, received = (total(np.maximum(way * problem.supply, 0)) for way in (1, -1))
    if max(sent, received) > MAX_FLOW:
        raise LimitError("the supplies, or the demands, sum to 2**63 or more")
    if sent == received and problem.cost_bits:
        return _cheapest(problem, start or Start(), None, monitor)
    flows = _feasible_flow(problem, monitor)
    if isinstance(flows, ViolatedCut):
        return flows
    return CheapestFlow(flows, np.zeros(len(supply), np.int64))


def max_flow(
    n: int, tails: Int32s, heads: Int32s, capacity: Int64s, source: int, sink: int, monitor: Monitor
) -> MaximumFlow:
    """A maximum flow between two different vertices, by push-relabel in O(n**2 m) at worst."""
    tails, heads, capacity = _contiguous(tails, heads, capacity)
    monitor.begin("maximum flow")
    offered = min(total(capacity[tails == source]), total(capacity[heads == sink]), MAX_FLOW)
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
    start: Start | None = None,
) -> tuple[MaximumFlow, Integers]:
    """The cheapest of the maximum flows, and potentials as in `CheapestFlow`."""
    tails, heads, capacity = _contiguous(tails, heads, capacity)
    most = max_flow(n, tails, heads, capacity, source, sink, monitor)
    supply = np.zeros(n, np.int64)
    supply[source], supply[sink] = most.value, -most.value
    problem = _problem(tails, heads, capacity, cost, supply, 1)
    if not problem.cost_bits:
        return most, np.zeros(n, np.int64)
    best = _cheapest(problem, start or Start(), most.flows, monitor)
    assert isinstance(best, CheapestFlow)
    return most._replace(flows=best.flows), best.potentials


def _contiguous(tails: Int32s, heads: Int32s, capacity: Int64s) -> tuple[Int32s, Int32s, Int64s]:
    if len(tails) > MAX_ARCS:
        raise LimitError(f"the flow problem has {len(tails)} arcs; the limit is {MAX_ARCS}")
    return (
        np.ascontiguousarray(tails, np.int32),
        np.ascontiguousarray(heads, np.int32),
        np.ascontiguousarray(capacity, np.int64),
    )


def _problem(
    tails: Int32s, heads: Int32s, capacity: Int64s, cost: Integers, supply: Int64s, sign: int
) -> Problem:
    cost = np.ascontiguousarray(narrowed(cost) if cost.dtype != np.int64 else cost)
    supply = np.ascontiguousarray(supply, np.int64)
    amounts = np.abs(supply.astype(np.float64))
    hub = (
        int(amounts.argmax())
        if amounts.max(initial=0) > thresholds.HUB_SHARE * amounts.sum()
        else -1
    )
    return Problem(tails, heads, capacity, cost, supply, sign, magnitude(cost).bit_length(), hub)


def _feasible_flow(problem: Problem, monitor: Monitor) -> Int64s | ViolatedCut:
    monitor.begin("feasible flow")
    tails, heads, capacity = problem.tails, problem.heads, problem.capacity
    flows, excess = np.zeros(len(tails), np.int64), problem.supply.copy()
    if len(tails) > thresholds.DENSE_ARCS_PER_VERTEX * len(excess):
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


def _cheapest(
    problem: Problem, start: Start, feasible: Int64s | None, monitor: Monitor
) -> CheapestFlow | ViolatedCut:
    """Gives the methods their turns. Each goes on from where its own last turn stopped."""
    flows, prices = np.zeros(len(problem.tails), np.int64), start.potentials
    warm = start.flows is not None or prices is not None
    if start.flows is not None:
        np.clip(start.flows, 0, problem.capacities(), out=flows)
    prices = given = None if prices is None else np.ascontiguousarray(narrowed(prices))
    start.flows, start.potentials = flows, prices
    reached: dict[Method, tuple[Int64s, Integers | None]] = {}
    schedule = turns(problem, warm)
    while True:
        method, budget = next(schedule)
        if method in reached:
            flows, prices = reached[method]
        elif method is cost_scaling:
            found = _feasible_flow(problem, monitor) if feasible is None else feasible
            if isinstance(found, ViolatedCut):
                return found
            flows, prices = found, given  # its guess is better than a simplex's unfinished prices
        elif reached:  # the primal method takes over from the dual one
            flows = flows.copy()
        monitor.begin("cheapest flow")
        ending, prices = method(problem, flows, prices, budget, monitor)
        reached[method] = start.flows, start.potentials = flows, prices
        if ending == Ending.OPTIMAL and prices is not None:
            return CheapestFlow(flows, prices)
