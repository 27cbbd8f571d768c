"""A flow problem without lower bounds, vertex bounds or convex costs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int32s, Int64s, Integers
from fcore.model.errors import LimitError
from fcore.model.network import IN, OUT, FlowProblem, Network
from fcore.model.standard import MAX_TOTAL_DEGREE
from fcore.model.sums import dot, total, totals_by
from fcore.model.values import UNLIMITED
from fcore.reductions.flows.traversal import search
from fcore.structures.monitor import Monitor


@dataclass(frozen=True, eq=False)
class Transshipment:
    """Find ``0 <= flow <= capacity`` of least cost, so that each node sends out its supply.

    The first arcs are the linear pieces of the network's arcs, and flows count from the lower
    bounds. Nodes 0..n-1 are the vertices. The vertex ``split[i]`` has bounds: flow leaves it from
    node n + i, which the i-th of the last arcs leads to. With a source and a sink, any amount may
    be added to the supply of one and taken from that of the other.
    """

    tails: Int32s
    heads: Int32s
    capacity: Int64s  # may be UNLIMITED until `bounded`
    cost: Integers
    supply: Int64s
    split: Int32s
    signs: NDArray[np.int8] | None = None  # (arcs, 2), for a bidirected network
    terminals: tuple[int, int] | None = None
    # Some optimum sends less than this through every arc and vertex.
    bound: int = UNLIMITED

    @property
    def node_count(self) -> int:
        return len(self.supply)

    @property
    def vertex_count(self) -> int:
        return len(self.supply) - len(self.split)

    @property
    def piece_count(self) -> int:
        return len(self.tails) - len(self.split)

    def end_signs(self) -> tuple[Any, Any]:
        """The sign at the tail and at the head of each arc, or of all."""
        return (OUT, IN) if self.signs is None else (self.signs[:, 0], self.signs[:, 1])

    def outflow_rates(self, node: int) -> Int64s:
        """What a unit on each arc adds to the net flow out of a node."""
        at_tail, at_head = self.end_signs()
        return ((self.tails == node) * at_tail + (self.heads == node) * at_head).astype(np.int64)

    def by_vertex(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values of nodes as one (entry, exit) row for each vertex."""
        table = np.repeat(values[: self.vertex_count], 2).reshape(-1, 2)
        table[self.split, 1] = values[self.vertex_count :]
        return table

    def marked(self, node: int) -> Bools:
        return np.arange(self.node_count) == node

    def without_costs(self) -> Transshipment:
        return replace(self, cost=np.zeros(len(self.tails), np.int64))

    def merged(self) -> Transshipment:
        """The sink made part of the source, with costs that reward flow out of the source."""
        assert self.terminals is not None
        source, sink = self.terminals
        supply = self.supply.copy()
        supply[source], supply[sink] = supply[source] + supply[sink], 0
        return replace(
            self,
            tails=np.where(self.tails == sink, np.int32(source), self.tails),
            heads=np.where(self.heads == sink, np.int32(source), self.heads),
            cost=-self.outflow_rates(source),
            supply=supply,
            terminals=None,
        )

    def sending(self, flows: Int64s) -> Transshipment:
        """The problem of sending as much from source to sink as ``flows`` does."""
        assert self.terminals is not None
        source, sink = self.terminals
        sent = dot(self.outflow_rates(source), flows)
        _check_amount(abs(sent), "the maximum flow is")
        supply = self.supply.copy()
        supply[source], supply[sink] = sent, supply[source] + supply[sink] - sent
        return replace(self, supply=supply, terminals=None)

    def rays(self) -> Transshipment:
        """A circulation on the unlimited arcs that can cost less than 0 if no flow is cheapest."""
        capacity = (self.capacity == UNLIMITED) * np.int64(self._repeats())
        supply = np.zeros_like(self.supply)
        return replace(self, capacity=capacity, supply=supply, terminals=None, bound=UNLIMITED)

    def has_unlimited_gain(self) -> bool:
        """Whether an unlimited arc has a negative cost."""
        return bool((self.cost[self.capacity == UNLIMITED] < 0).any())

    def bounded(self, monitor: Monitor) -> Transshipment:
        """An equivalent problem with finite capacities, provided that this one has an optimum.

        An optimum is a sum of paths that carry supply, paths from source to sink, and cycles of
        negative cost. Each of those cycles uses a limited arc, which bounds their number. Since an
        optimum stays below the new capacities, no optimal potential or cut depends on them.
        """
        limited = self.capacity != UNLIMITED
        on_cycles = limited if self.has_unlimited_gain() else limited & (self.cost < 0)
        bound = self._repeats() * total(self.capacity[on_cycles]) + 1
        moved = total(np.abs(self.supply))
        if self.terminals is None:
            bound += moved // 2 if self.signs is None else moved
        else:
            bound += moved + self._limited_cut(monitor)
        if not limited.all():
            _check_amount(bound, "the flow that an unlimited arc might have to carry is")
        bound = min(bound, UNLIMITED)
        return replace(self, capacity=np.minimum(self.capacity, bound), bound=bound)

    def _repeats(self) -> int:
        """How often a path or cycle that cannot be decomposed may use one arc."""
        return 1 if self.signs is None else 2

    def _limited_cut(self, monitor: Monitor) -> int:
        """The capacity of some cut that has no unlimited arc."""
        assert self.terminals is not None
        source, sink = self.terminals
        unlimited = self.capacity == UNLIMITED
        tails, heads = self.tails[unlimited], self.heads[unlimited]
        sides = (
            search(tails, heads, self.marked(source), monitor)[0],
            ~search(heads, tails, self.marked(sink), monitor)[0],
        )
        return min(total(self.capacity[side[self.tails] & ~side[self.heads]]) for side in sides)


def transshipment(problem: FlowProblem, cost: Integers) -> Transshipment:
    """The problem as a transshipment, given the integer cost of each piece."""
    network, count = problem.network, problem.network.vertex_count
    vertex_lower, vertex_upper = problem.vertex_bounds()
    split = np.flatnonzero((vertex_upper != UNLIMITED) | (vertex_lower > 0)).astype(np.int32)
    exits = np.arange(count, count + len(split), dtype=np.int32)
    tails, heads = _nodes(network, split, exits)

    arcs, start, stop = network._pieces()
    has_lower = bool(network._lower.any())
    if has_lower:
        start = np.clip(network._lower[arcs], start, stop)
    room = stop if network._piece_arcs is None and not has_lower else _room(start, stop)

    forced = total(np.abs(problem.supply)) + 2 * total(vertex_lower)
    forced += 2 * total(network._lower) if has_lower else 0
    _check_amount(forced, "the total of the supplies, the demands and twice the lower bounds is")
    # A supply enters its vertex, and a demand leaves it, like any other flow.
    supply = np.concatenate([problem.supply, np.minimum(problem.supply[split], 0)])
    supply[split] = np.maximum(supply[split], 0) - vertex_lower[split]
    supply[exits] += vertex_lower[split]
    if has_lower:
        at_tail, at_head = (OUT, IN) if network._signs is None else network._signs.T
        supply -= totals_by(tails, network._lower * at_tail, len(supply))
        supply -= totals_by(heads, network._lower * at_head, len(supply))

    signs = network._signs
    if signs is not None:
        signs = np.concatenate([signs[arcs], np.full((len(split), 2), (OUT, IN), np.int8)])
    return Transshipment(
        _joined(tails[arcs], split),
        _joined(heads[arcs], exits),
        _joined(room, _room(vertex_lower[split], vertex_upper[split])),
        _joined(cost, np.zeros(len(split), np.int64)),
        supply,
        split,
        signs,
        None if problem.source is None or problem.sink is None else (problem.source, problem.sink),
    )


def arc_flows(network: Network, flows: Int64s) -> Int64s:
    """The flow on each of the network's arcs, given that on the arcs of its transshipment."""
    pieces = flows[: len(network._cost)]
    if network._piece_arcs is not None:
        pieces = totals_by(network._piece_arcs, pieces, network.arc_count)
    return pieces + network._lower


def arc_ids(network: Network, walk: list[int]) -> list[int]:
    """The network's arcs along a walk in its transshipment."""
    pieces = [arc for arc in walk if arc < len(network._cost)]
    return pieces if network._piece_arcs is None else network._piece_arcs[pieces].tolist()


def _nodes(network: Network, split: Int32s, exits: Int32s) -> tuple[Int32s, Int32s]:
    """The node at each end of each of the network's arcs."""
    ends = network._ends
    if not len(split):
        return ends[:, 0], ends[:, 1]
    exit_of = np.arange(network.vertex_count, dtype=np.int32)
    exit_of[split] = exits
    if network._signs is None:
        return exit_of.take(ends[:, 0]), ends[:, 1]
    nodes = np.where(network._signs == OUT, exit_of[ends], ends)
    return nodes[:, 0], nodes[:, 1]


def _room(lower: Int64s, upper: Int64s) -> Int64s:
    return np.where(upper == UNLIMITED, upper, upper - lower)


def _joined(pieces: NDArray[Any], vertex_arcs: NDArray[Any]) -> NDArray[Any]:
    if len(vertex_arcs):
        return np.concatenate([pieces, vertex_arcs])
    return np.ascontiguousarray(pieces)


def _check_amount(amount: int, subject: str) -> None:
    if amount > MAX_TOTAL_DEGREE:
        raise LimitError(f"{subject} {amount}, beyond the limit of 2**61")
