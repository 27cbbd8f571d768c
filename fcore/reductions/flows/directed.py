"""Tells infeasible, unbounded and solvable directed problems apart, with either engine."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.combinatorial.flow import CheapestFlow, ViolatedCut
from fcore.model.arrays import Bools, Int64s, magnitude, with_room
from fcore.model.values import UNLIMITED
from fcore.reductions.flows.engines import BestFlow, FlowEngine
from fcore.reductions.flows.transshipment import Transshipment
from fcore.reductions.flows.traversal import cancel_cycles, search
from fcore.structures.monitor import Monitor


class Ray(NamedTuple):
    """A feasible flow, and a walk along unlimited arcs that improves it for ever."""

    flows: Int64s
    walk: list[int]


def solve_directed(
    plain: Transshipment, engine: FlowEngine, monitor: Monitor
) -> BestFlow | ViolatedCut | Ray:
    """A violated cut has both terminals or neither."""
    imbalance = int(plain.supply.sum())
    if imbalance:
        return ViolatedCut(*(np.full(plain.node_count, sign * imbalance > 0) for sign in (1, -1)))
    unlimited = plain.capacity == UNLIMITED
    has_unlimited = bool(unlimited.any())
    walk = _improving_walk(plain, unlimited, engine, monitor) if has_unlimited else None
    answer: BestFlow | CheapestFlow | ViolatedCut
    if walk is not None:
        closed = plain if plain.terminals is None else plain.merged()
        answer = engine.cheapest(closed.without_costs())
    elif plain.terminals is None:
        answer = engine.cheapest(plain)
    else:
        answer = engine.cheapest_maximum(plain)

    if isinstance(answer, ViolatedCut):
        if plain.terminals is not None:
            source, sink = plain.terminals
            for side in answer:
                side[sink] = side[source]
        return answer
    if walk is not None:
        return Ray(answer.flows, walk)
    if has_unlimited:
        _drop_idle_cycles(plain, unlimited, answer.flows, monitor)
    return BestFlow(*answer)


def negative_cycle(plain: Transshipment, engine: FlowEngine, monitor: Monitor) -> list[int] | None:
    """The arcs, in order, of a cycle of unlimited arcs that costs less than 0."""
    if not plain.has_unlimited_gain():
        return None
    best = engine.cheapest(plain.rays())
    assert isinstance(best, CheapestFlow)
    potentials = with_room(best.potentials, 2 * magnitude(best.potentials))
    used = best.flows > 0
    gaining = used & (plain.cost < potentials[plain.heads] - potentials[plain.tails])
    if not gaining.any():
        return None
    # No used arc has a positive reduced cost, so any way back along them closes a negative cycle.
    arc = int(np.argmax(gaining))
    back = _path(plain, used, int(plain.heads[arc]), int(plain.tails[arc]), monitor)
    assert back is not None
    return [arc, *back]


def _improving_walk(
    plain: Transshipment, unlimited: Bools, engine: FlowEngine, monitor: Monitor
) -> list[int] | None:
    path = None if plain.terminals is None else _path(plain, unlimited, *plain.terminals, monitor)
    return path or negative_cycle(plain, engine, monitor)


def _path(
    plain: Transshipment, usable: Bools, start: int, end: int, monitor: Monitor
) -> list[int] | None:
    arcs = np.flatnonzero(usable)
    reached, arrival = search(plain.tails[arcs], plain.heads[arcs], plain.marked(start), monitor)
    if not reached[end]:
        return None
    path = []
    while end != start:
        path.append(int(arcs[arrival[end]]))
        end = int(plain.tails[path[-1]])
    return path[::-1]


def _drop_idle_cycles(
    plain: Transshipment, unlimited: Bools, flows: Int64s, monitor: Monitor
) -> None:
    """Flow around unlimited arcs costs nothing here, and would only show the internal bound."""
    arcs = np.flatnonzero(unlimited & (flows > 0))
    carried = flows[arcs]
    cancel_cycles(plain.node_count, plain.tails[arcs], plain.heads[arcs], carried, monitor)
    flows[arcs] = carried
