"""Checks flows, cuts and unbounded walks against the network as the caller gave it.

Each function raises CertificateError, naming the condition that fails. ``cost`` is the cost of
each linear piece as an exact integer.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.errors import CertificateError
from fcore.model.flow import ENTRY, EXIT, Cut
from fcore.model.network import OUT, FlowProblem, Network
from fcore.model.sums import dot, total, totals_by
from fcore.model.values import UNLIMITED


def check_feasible(problem: FlowProblem, flows: Any) -> tuple[int, Integers]:
    """The value of a flow that meets every bound and balance, and what each vertex passes."""
    network = problem.network
    flows = _integers(flows, (network.arc_count,), "flows")
    _require(
        (flows >= network._lower) & (flows <= network._capacity),
        lambda arc: f"{network._arc_name(arc)} carries {flows[arc]}, outside its bounds",
    )
    entering, leaving = _traffic(network, flows)
    supply, sent = problem.supply, leaving - entering
    balanced = sent == supply
    balanced[problem.terminals] = True
    _require(
        balanced,
        lambda v: f"{network._vertex_name(v)} sends out {sent[v]} net, not {supply[v]}",
    )
    if total(sent[problem.terminals]):
        raise CertificateError("the sink does not receive what the source sends")
    passed = np.maximum(entering, leaving)
    lower, upper = problem.vertex_bounds()
    _require(
        (passed >= lower) & ((passed <= upper) | (upper == UNLIMITED)),
        lambda v: f"{network._vertex_name(v)} passes {passed[v]}, outside its bounds",
    )
    value = total(supply[supply > 0]) if problem.source is None else int(sent[problem.source])
    return value, passed


def net_outflow(network: Network, flows: Any) -> Integers:
    """What each vertex sends out more than it receives."""
    entering, leaving = _traffic(network, _integers(flows, (network.arc_count,), "flows"))
    return leaving - entering


def piece_flows(network: Network, flows: Int64s) -> Int64s:
    """The flow on each linear piece, cheapest pieces first."""
    if network._piece_arcs is None:
        return flows
    arcs, start, stop = network._pieces()
    return np.clip(flows[arcs], start, stop) - start


def check_potentials(
    problem: FlowProblem, cost: Integers, flows: Int64s, passed: Integers, potentials: Any
) -> None:
    """Proves a feasible flow the cheapest of its value, by complementary slackness."""
    network = problem.network
    potentials = _integers(potentials, (network.vertex_count, 2), "potentials")
    if not (potentials.any() or cost.any()):
        return
    arcs, start, stop = network._pieces()
    reduced = reduced_costs(network, cost, potentials)
    carried, least = flows[arcs], np.maximum(start, network._lower[arcs])

    def name(piece: int) -> str:
        return network._arc_name(int(np.arange(network.arc_count)[arcs][piece]))

    _require(
        (reduced >= 0) | ((carried >= stop) & (stop != UNLIMITED)),
        lambda piece: f"{name(piece)} has room at a negative reduced cost",
    )
    _require(
        (reduced <= 0) | (carried <= least),
        lambda piece: f"{name(piece)} carries needless flow at a positive reduced cost",
    )
    lower, upper = problem.vertex_bounds()
    upper[problem.terminals] = lower[problem.terminals] = -1  # their two potentials must agree
    at_entry, at_exit = potentials[:, ENTRY], potentials[:, EXIT]
    _require(
        (at_entry >= at_exit) | ((passed == upper) & (upper != UNLIMITED)),
        lambda v: f"the potential rises across {network._vertex_name(v)}, which is not full",
    )
    _require(
        (at_entry <= at_exit) | (passed == lower),
        lambda v: f"the potential falls across {network._vertex_name(v)}, which could pass less",
    )


def reduced_costs(network: Network, cost: Integers, potentials: Integers) -> Integers:
    """The reduced cost of each piece."""
    potentials = with_room(potentials, 2 * magnitude(potentials) + magnitude(cost))
    at_tail, at_head = _at_ends(network, potentials)
    arcs = slice(None) if network._piece_arcs is None else network._piece_arcs
    return (at_tail - at_head)[arcs] + cost


def check_minimum_cut(problem: FlowProblem, source_side: Any, value: int) -> Cut:
    """The cut that proves that no flow has a value above ``value``."""
    sides = _sides(problem, source_side)
    if not sides[problem.source].all() or sides[problem.sink].any():
        raise CertificateError("the cut does not separate the source from the sink")
    cut = _measured(problem, sides)
    if cut.capacity != value:
        raise CertificateError(f"the cut has capacity {cut.capacity}, but the value is {value}")
    return cut


def check_violated_cut(problem: FlowProblem, source_side: Any) -> tuple[Cut, int, int]:
    """A cut that proves infeasibility, what must leave its source side, and what must reach the
    other side. At least one of the amounts is more than the cut's capacity."""
    sides = _sides(problem, source_side)
    if len(set(sides[problem.terminals].flat)) > 1:
        raise CertificateError("the violated cut separates the source from the sink")
    cut, supply = _measured(problem, sides), problem.supply
    inside = np.where(supply > 0, sides[:, ENTRY], sides[:, EXIT])
    sent, needed = total(supply[inside]), -total(supply[~inside])
    if max(sent, needed) <= cut.capacity:
        raise CertificateError(f"the cut is not violated: {cut.capacity} units can cross it")
    return cut, sent, needed


def check_overloaded(problem: FlowProblem, vertex: int) -> tuple[int, int]:
    """What supplies and lower bounds force through a vertex, and its smaller capacity."""
    entering, leaving = _traffic(problem.network, problem.network._lower)
    supply, upper = int(problem.supply[vertex]), int(problem.vertex_bounds()[1][vertex])
    forced = max(int(entering[vertex]) + max(supply, 0), int(leaving[vertex]) + max(-supply, 0))
    if forced <= upper or upper == UNLIMITED:
        raise CertificateError(f"{problem.network._vertex_name(vertex)} is not overloaded")
    return forced, upper


def check_ray(problem: FlowProblem, cost: Integers, arc_ids: list[int]) -> tuple[int, int]:
    """The value and cost that a unit along the arcs adds to a flow, any number of times."""
    network = problem.network
    counts = np.bincount(np.array(arc_ids, np.int64), minlength=network.arc_count)
    _require(
        (counts == 0) | (network._capacity == UNLIMITED),
        lambda arc: f"{network._arc_name(arc)} is not unlimited",
    )
    entering, leaving = _traffic(network, counts)
    _require(
        (entering == 0) | (problem.vertex_bounds()[1] == UNLIMITED),
        lambda v: f"{network._vertex_name(v)} is not unlimited",
    )
    sent = leaving - entering
    if total(sent[problem.terminals]) or np.delete(sent, problem.terminals).any():
        raise CertificateError("the arcs do not form a closed walk or a path from source to sink")
    value = 0 if problem.source is None else int(sent[problem.source])
    change = dot(cost[network._pieces().stop == UNLIMITED], counts[network._capacity == UNLIMITED])
    if value < 0 or (value == 0 and change >= 0):
        raise CertificateError("flow along the arcs improves neither the value nor the cost")
    return value, change


def _measured(problem: FlowProblem, sides: Bools) -> Cut:
    network = problem.network
    tail_inside, head_inside = _at_ends(network, sides)
    crossing = np.flatnonzero(tail_inside != head_inside)
    forward, back = crossing[tail_inside[crossing]], crossing[head_inside[crossing]]
    back = back[network._lower[back] > 0]
    full = np.flatnonzero(sides[:, ENTRY] & ~sides[:, EXIT])
    idle = np.flatnonzero(~sides[:, ENTRY] & sides[:, EXIT])
    lower, upper = problem.vertex_bounds()
    limits = np.concatenate([network._capacity[forward], upper[full]])
    if (limits == UNLIMITED).any():
        raise CertificateError("the cut has an unlimited arc or vertex")
    capacity = total(limits) - total(network._lower[back]) - total(lower[idle])
    labels = network._labels._take
    inside = labels(np.flatnonzero(sides[:, ENTRY]))
    return Cut(inside, forward, labels(full), back, labels(idle), capacity)


def _at_ends(network: Network, table: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each arc's entry of an (entry, exit) table where it starts, and where it ends."""
    ends = network._ends
    return table[:, EXIT].take(ends[:, 0]), table[:, ENTRY].take(ends[:, 1])


def _traffic(network: Network, flows: Integers) -> tuple[Integers, Integers]:
    """What enters and what leaves each vertex along arcs."""
    used = np.flatnonzero(flows != 0)
    leaves = (True, False) if network._signs is None else network._signs[used] == OUT
    ports = 2 * network._ends.take(used, axis=0) + leaves
    sums = totals_by(ports.ravel(), np.repeat(flows[used], 2), 2 * network.vertex_count)
    return sums[ENTRY::2], sums[EXIT::2]


def _integers(values: Any, shape: tuple[int, ...], name: str) -> Integers:
    if not isinstance(values, np.ndarray) or values.shape != shape:
        raise CertificateError(f"{name} must be an array of shape {shape}")
    if values.dtype == np.int64:
        return np.asarray(values)
    if not (values.dtype.kind in "iu" or set(map(type, values.flat)) <= {int}):
        raise CertificateError(f"{name} must hold integers, not {values.dtype}")
    return narrowed(np.asarray(values))


def _sides(problem: FlowProblem, sides: Any) -> Bools:
    shape = problem.network.vertex_count, 2
    if not isinstance(sides, np.ndarray) or sides.shape != shape or sides.dtype != bool:
        raise CertificateError(f"the sides of a cut must be a boolean array of shape {shape}")
    return np.asarray(sides)


def _require(holds: Bools, complaint: Callable[[int], str]) -> None:
    if not holds.all():
        raise CertificateError(complaint(int(np.argmin(holds))))
