"""Two ways to solve a directed problem as a transshipment: by the flow core, or by f-factors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from fcore.combinatorial.flow import core
from fcore.combinatorial.flow.core import CheapestFlow, Start, ViolatedCut
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.errors import CertificateError
from fcore.model.standard import Obstruction
from fcore.model.sums import total
from fcore.model.values import UNLIMITED
from fcore.reductions.flows.factor_form import (
    SolveFactor,
    factor_flows,
    factor_form,
    overloaded_vertices,
)
from fcore.reductions.flows.transshipment import Transshipment
from fcore.reductions.flows.traversal import search
from fcore.structures.monitor import Monitor


class BestFlow(NamedTuple):
    """A flow with the potentials of `CheapestFlow`, and a minimum cut if it has a source."""

    flows: Int64s
    potentials: Integers
    source_side: Bools | None = None


class FlowEngine(Protocol):
    """Solves directed problems that are infeasible or have an optimum."""

    def cheapest(self, shipment: Transshipment) -> CheapestFlow | ViolatedCut:
        """For a problem with supplies."""

    def cheapest_maximum(self, shipment: Transshipment) -> BestFlow | ViolatedCut:
        """For a problem with terminals. A violated cut is one of ``shipment.merged()``."""


@dataclass(frozen=True)
class CoreEngine:
    monitor: Monitor
    # Where to begin on the arcs with these costs. Side questions have other costs, and begin anew.
    start: tuple[Integers, Start] | None = None

    def cheapest(self, shipment: Transshipment) -> CheapestFlow | ViolatedCut:
        shipment = self._finite(shipment)
        return core.min_cost_flow(
            shipment.tails,
            shipment.heads,
            shipment.capacity,
            shipment.cost,
            shipment.supply,
            self.monitor,
            start=self._start_for(shipment),
        )

    def cheapest_maximum(self, shipment: Transshipment) -> BestFlow | ViolatedCut:
        assert shipment.terminals is not None
        source, sink = shipment.terminals
        shipment, count = self._finite(shipment), shipment.node_count
        if np.count_nonzero(shipment.supply) == np.count_nonzero(shipment.supply[[source, sink]]):
            arcs = shipment.tails, shipment.heads, shipment.capacity, shipment.cost
            most, potentials = core.cheapest_max_flow(
                count, *arcs, source, sink, self.monitor, self._start_for(shipment)
            )
            return BestFlow(most.flows, potentials, most.source_side)
        feasible = self.cheapest(shipment.merged().without_costs())
        if isinstance(feasible, ViolatedCut):
            return feasible
        more = core.max_flow(
            count, *_residual(shipment, feasible.flows), source, sink, self.monitor
        )
        forward, backward = more.flows.reshape(2, -1)
        flows = feasible.flows + (forward - backward)
        if not shipment.cost.any():
            return BestFlow(flows, feasible.potentials, more.source_side)
        best = self.cheapest(shipment.sending(flows))
        assert isinstance(best, CheapestFlow)
        return BestFlow(*best, more.source_side)

    def _start_for(self, shipment: Transshipment) -> Start | None:
        return replace(self.start[1]) if self.start and self.start[0] is shipment.cost else None

    def _finite(self, shipment: Transshipment) -> Transshipment:
        return (
            shipment.bounded(self.monitor)
            if shipment.capacity.max(initial=0) == UNLIMITED
            else shipment
        )


@dataclass(frozen=True)
class FactorEngine:
    """Flows come from ``solve``. Their proofs are read off the residual network."""

    solve: SolveFactor
    monitor: Monitor

    def cheapest(self, shipment: Transshipment) -> CheapestFlow | ViolatedCut:
        shipment = shipment.bounded(self.monitor)
        flows = self._flows(shipment)
        if flows is None:
            return self._violated_cut(shipment)
        return CheapestFlow(flows, self._potentials(shipment, flows))

    def cheapest_maximum(self, shipment: Transshipment) -> BestFlow | ViolatedCut:
        assert shipment.terminals is not None
        source, shipment = shipment.terminals[0], shipment.bounded(self.monitor)
        settled, rest = self._settled(shipment)
        flows = self._flows(rest.merged())
        if flows is None:
            return self._violated_cut(rest.merged())
        if shipment.cost.any():
            flows = self._flows(rest.sending(flows))
            assert flows is not None
        flows = flows + settled
        side = self._reach(shipment, flows, shipment.marked(source))
        return BestFlow(flows, self._potentials(shipment, flows), side)

    def _settled(self, shipment: Transshipment) -> tuple[Int64s, Transshipment]:
        """The flow on the arcs that join terminals, which needs no search, and what remains."""
        assert shipment.terminals is not None
        direct = np.isin(shipment.tails, shipment.terminals) & np.isin(
            shipment.heads, shipment.terminals
        )
        rates = shipment.outflow_rates(shipment.terminals[0])
        full = direct & np.where(rates == 0, shipment.cost < 0, rates > 0)
        rest = replace(shipment, capacity=np.where(direct, 0, shipment.capacity))
        return np.where(full, shipment.capacity, 0), rest

    def _flows(self, shipment: Transshipment) -> Int64s | None:
        if len(overloaded_vertices(shipment)):
            return None
        form = factor_form(shipment)
        answer = self.solve(form)
        return None if isinstance(answer, Obstruction) else factor_flows(shipment, form, answer)

    def _violated_cut(self, shipment: Transshipment) -> ViolatedCut:
        """Moves as much supply as possible, from a new source to a new sink."""
        count, arcs = shipment.node_count, len(shipment.tails)
        nodes = np.flatnonzero(shipment.supply).astype(np.int32)
        sends, amounts = shipment.supply[nodes] > 0, np.abs(shipment.supply[nodes])
        extended = Transshipment(
            np.concatenate([shipment.tails, np.where(sends, np.int32(count), nodes)]),
            np.concatenate([shipment.heads, np.where(sends, nodes, np.int32(count + 1))]),
            np.concatenate([shipment.capacity, amounts]),
            np.zeros(arcs + len(nodes), np.int64),
            np.zeros(count + 2, np.int64),
            split=nodes[:0],
            terminals=(count, count + 1),
            bound=total(amounts) // 2 + 1,
        )
        flows = self._flows(extended.merged())
        assert flows is not None
        inside = self._reach(extended, flows, extended.marked(count))
        needy = self._reach(extended, flows, extended.marked(count + 1), backward=True)
        return ViolatedCut(inside[:count], needy[:count])

    def _reach(
        self, shipment: Transshipment, flows: Int64s, start: Bools, backward: bool = False
    ) -> Bools:
        tails, heads, room = _residual(shipment, flows)
        if backward:
            tails, heads = heads, tails
        return search(tails[room > 0], heads[room > 0], start, self.monitor)[0]

    def _potentials(self, shipment: Transshipment, flows: Int64s) -> Integers:
        """Bellman-Ford distances in the residual network, from all nodes at once."""
        tails, heads, room = _residual(shipment, flows)
        largest = magnitude(shipment.cost) * (shipment.node_count + 2)
        cost = with_room(shipment.cost, largest)
        tails, heads, cost = tails[room > 0], heads[room > 0], np.append(cost, -cost)[room > 0]
        distances = with_room(np.zeros(shipment.node_count, np.int64), largest)
        for _ in range(shipment.node_count + 1):
            self.monitor.check()
            offers = distances[tails] + cost
            better = offers < distances[heads]
            if not better.any():
                return narrowed(distances)
            np.minimum.at(distances, heads[better], offers[better])
        raise CertificateError("the flow is not cheapest: it leaves a cycle of negative cost")


def _residual(shipment: Transshipment, flows: Int64s) -> tuple[Int32s, Int32s, Int64s]:
    """The tails, heads and room of all arcs, and then of their reverses."""
    return (
        np.concatenate([shipment.tails, shipment.heads]),
        np.concatenate([shipment.heads, shipment.tails]),
        np.concatenate([shipment.capacity - flows, flows]),
    )
