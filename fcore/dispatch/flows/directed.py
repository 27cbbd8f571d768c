"""Tells infeasible, unbounded and solvable directed problems apart, with either engine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.combinatorial.flow.core import CheapestFlow, ViolatedCut
from fcore.dispatch.flows.engines import BestFlow, FlowEngine
from fcore.model.arrays import Bools, Int64s, magnitude, with_room
from fcore.model.values import UNLIMITED
from fcore.reductions.flows.transshipment import Transshipment
from fcore.reductions.flows.traversal import cancel_cycles, search
from fcore.structures.monitor import Monitor


class Ray(NamedTuple):
    """A feasible flow, and a walk along unlimited arcs that improves it for ever."""

    flows: Int64s
    walk: list[int]


def solve_directed(
    shipment: Transshipment, engine: FlowEngine, monitor: Monitor, cycles_ruled_out: bool = False
) -> BestFlow | ViolatedCut | Ray:
    """A violated cut has both terminals or neither."""
    imbalance = int(shipment.supply.sum())
    if imbalance:
        return ViolatedCut(
            *(np.full(shipment.node_count, sign * imbalance > 0) for sign in (1, -1))
        )
    unlimited = shipment.capacity == UNLIMITED
    has_unlimited = bool(unlimited.any())
    walk = None
    if has_unlimited and shipment.terminals is not None:
        walk = _path(shipment, unlimited, *shipment.terminals, monitor)
    if has_unlimited and not (walk or cycles_ruled_out):
        walk = negative_cycle(shipment, engine, monitor)
    answer: BestFlow | CheapestFlow | ViolatedCut
    if walk is not None:
        closed = shipment if shipment.terminals is None else shipment.merged()
        answer = engine.cheapest(closed.without_costs())
    elif shipment.terminals is None:
        answer = engine.cheapest(shipment)
    else:
        answer = engine.cheapest_maximum(shipment)

    if isinstance(answer, ViolatedCut):
        if shipment.terminals is not None:
            source, sink = shipment.terminals
            for side in answer:
                side[sink] = side[source]
        return answer
    if walk is not None:
        return Ray(answer.flows, walk)
    if has_unlimited:
        _drop_idle_cycles(shipment, unlimited, answer.flows, monitor)
    return BestFlow(*answer)


def negative_cycle(
    shipment: Transshipment, engine: FlowEngine, monitor: Monitor
) -> list[int] | None:
    """The arcs, in order, of a cycle of unlimited arcs that costs less than 0."""
    if not shipment.has_unlimited_gain():
        return None
    best = engine.cheapest(shipment.rays())
    assert isinstance(best, CheapestFlow)
    potentials = with_room(best.potentials, 2 * magnitude(best.potentials))
    used = best.flows > 0
    gaining = used & (shipment.cost < potentials[shipment.heads] - potentials[shipment.tails])
    if not gaining.any():
        return None
    # No used arc has a positive reduced cost, so any way back along them closes a negative cycle.
    arc = int(np.argmax(gaining))
    back = _path(shipment, used, int(shipment.heads[arc]), int(shipment.tails[arc]), monitor)
    assert back is not None
    return [arc, *back]


def has_no_negative_cycle(shipment: Transshipment, engine: FlowEngine) -> bool:
    """Whether potentials prove that no cycle of unlimited arcs costs less than 0."""
    best = engine.cheapest(shipment.rays())
    assert isinstance(best, CheapestFlow)
    potentials = with_room(best.potentials, 2 * magnitude(best.potentials))
    covered = shipment.cost >= potentials[shipment.heads] - potentials[shipment.tails]
    return bool(covered[shipment.capacity == UNLIMITED].all())


def _path(
    shipment: Transshipment, usable: Bools, start: int, end: int, monitor: Monitor
) -> list[int] | None:
    arcs = np.flatnonzero(usable)
    reached, arrival = search(
        shipment.tails[arcs], shipment.heads[arcs], shipment.marked(start), monitor
    )
    if not reached[end]:
        return None
    path = []
    while end != start:
        path.append(int(arcs[arrival[end]]))
        end = int(shipment.tails[path[-1]])
    return path[::-1]


def _drop_idle_cycles(
    shipment: Transshipment, unlimited: Bools, flows: Int64s, monitor: Monitor
) -> None:
    """Flow around unlimited arcs costs nothing here, and would only show the internal bound."""
    arcs = np.flatnonzero(unlimited & (flows > 0))
    carried = flows[arcs]
    cancel_cycles(shipment.node_count, shipment.tails[arcs], shipment.heads[arcs], carried, monitor)
    flows[arcs] = carried
