"""Bidirected problems, as a sequence of general f-factor problems."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.network import IN, OUT
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.model.sums import dot
from fcore.reductions.flows.directed import negative_cycle
from fcore.reductions.flows.engines import FlowEngine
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
    plain: Transshipment


def solve_bidirected(
    plain: Transshipment, solve: SolveFactor, monitor: Monitor
) -> Int64s | Blocked | Endless:
    """The best flow of a problem that has no overloaded vertex.

    The forms given to ``solve`` depend only on the problem, and not on how ties are broken.
    """
    if plain.terminals is None:
        return _cheapest(plain, solve, monitor)
    most = _cheapest(plain.merged(), solve, monitor)
    if not isinstance(most, np.ndarray) or not plain.cost.any():
        return most
    return _cheapest(plain.sending(most), solve, monitor)


def negative_walk(plain: Transshipment, engine: FlowEngine, monitor: Monitor) -> list[int]:
    """The arcs, in order, of the walk that `Endless` promises. An arc may occur twice.

    It is a negative cycle of the double cover, which has one node for leaving a vertex by an
    out-end and one for leaving it by an in-end, and each arc in both directions.
    """
    at_tail, at_head = plain.end_signs()
    tails, heads = 2 * plain.tails, 2 * plain.heads
    cover = Transshipment(
        np.concatenate([tails + (at_tail == OUT), heads + (at_head == OUT)]),
        np.concatenate([heads + (at_head == IN), tails + (at_tail == IN)]),
        np.tile(plain.capacity, 2),
        np.tile(plain.cost, 2),
        np.zeros(2 * plain.node_count, np.int64),
        split=plain.split[:0],
    )
    cycle = negative_cycle(cover, engine, monitor)
    assert cycle is not None
    return [arc % len(tails) for arc in cycle]


def _cheapest(
    plain: Transshipment, solve: SolveFactor, monitor: Monitor
) -> Int64s | Blocked | Endless:
    finite = plain.bounded(monitor)
    form = factor_form(finite)
    answer = solve(form)
    if isinstance(answer, Obstruction):
        return Blocked(form, answer)
    flows = factor_flows(finite, form, answer)
    if plain.has_unlimited_gain():
        rays = plain.rays()
        form = factor_form(rays)
        answer = solve(form)
        assert isinstance(answer, Optimum)
        if dot(rays.cost, factor_flows(rays, form, answer)) < 0:
            return Endless(flows, plain)
    return flows
