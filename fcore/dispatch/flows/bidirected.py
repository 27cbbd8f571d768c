"""Bidirected problems, as a sequence of general f-factor problems."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.dispatch.flows.directed import negative_cycle
from fcore.dispatch.flows.engines import FlowEngine
from fcore.model.arrays import Int64s
from fcore.model.network import IN, OUT
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.sums import dot
from fcore.reductions.flows.factor_form import SolveFactor, factor_flows, factor_form
from fcore.reductions.flows.transshipment import Transshipment
from fcore.structures.monitor import Monitor


class Blocked(NamedTuple):
    """The reduction of an infeasible problem, and the proof that it has no factor."""

    form: StandardForm
    obstruction: Obstruction


class Endless(NamedTuple):
    """A feasible flow, and a problem whose unlimited arcs have a closed walk of negative cost."""

    flows: Int64s
    shipment: Transshipment


def solve_bidirected(
    shipment: Transshipment, solve: SolveFactor, monitor: Monitor
) -> Int64s | Blocked | Endless:
    """The best flow of a problem that has no overloaded vertex.

    The forms given to ``solve`` depend only on the problem, and not on how ties are broken.
    """
    if shipment.terminals is None:
        return _cheapest(shipment, solve, monitor)
    most = _cheapest(shipment.merged(), solve, monitor)
    if not isinstance(most, np.ndarray) or not shipment.cost.any():
        return most
    return _cheapest(shipment.sending(most), solve, monitor)


def negative_walk(shipment: Transshipment, engine: FlowEngine, monitor: Monitor) -> list[int]:
    """The arcs, in order, of the walk that `Endless` promises. An arc may occur twice.

    It is a negative cycle of the double cover, which has one node for leaving a vertex by an
    out-end and one for leaving it by an in-end, and each arc in both directions.
    """
    at_tail, at_head = shipment.end_signs()
    tails, heads = 2 * shipment.tails, 2 * shipment.heads
    cover = Transshipment(
        np.concatenate([tails + (at_tail == OUT), heads + (at_head == OUT)]),
        np.concatenate([heads + (at_head == IN), tails + (at_tail == IN)]),
        np.tile(shipment.capacity, 2),
        np.tile(shipment.cost, 2),
        np.zeros(2 * shipment.node_count, np.int64),
        split=shipment.split[:0],
    )
    cycle = negative_cycle(cover, engine, monitor)
    assert cycle is not None
    return [arc % len(tails) for arc in cycle]


def _cheapest(
    shipment: Transshipment, solve: SolveFactor, monitor: Monitor
) -> Int64s | Blocked | Endless:
    finite = shipment.bounded(monitor)
    form = factor_form(finite)
    answer = solve(form)
    if isinstance(answer, Obstruction):
        return Blocked(form, answer)
    flows = factor_flows(finite, form, answer)
    if shipment.has_unlimited_gain():
        rays = shipment.rays()
        form = factor_form(rays)
        answer = solve(form)
        assert isinstance(answer, Optimum)
        if dot(rays.cost, factor_flows(rays, form, answer)) < 0:
            return Endless(flows, shipment)
    return flows
