"""Two ways to solve a directed problem in plain form: by the flow core, or by f-factors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from fcore.combinatorial import flow as core
from fcore.combinatorial.flow import CheapestFlow, ViolatedCut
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

    def cheapest(self, plain: Transshipment) -> CheapestFlow | ViolatedCut:
        """For a problem with supplies."""

    def cheapest_maximum(self, plain: Transshipment) -> BestFlow | ViolatedCut:
        """For a problem with terminals. A violated cut is one of ``plain.merged()``."""


@dataclass(frozen=True)
class CoreEngine:
    monitor: Monitor

    def cheapest(self, plain: Transshipment) -> CheapestFlow | ViolatedCut:
        plain = self._finite(plain)
        return core.min_cost_flow(
            plain.tails, plain.heads, plain.capacity, plain.cost, plain.supply, self.monitor
        )

    def cheapest_maximum(self, plain: Transshipment) -> BestFlow | ViolatedCut:
        assert plain.terminals is not None
        source, sink = plain.terminals
        plain, count = self._finite(plain), plain.node_count
        if np.count_nonzero(plain.supply) == np.count_nonzero(plain.supply[[source, sink]]):
            arcs = plain.tails, plain.heads, plain.capacity, plain.cost
            most, potentials = core.cheapest_max_flow(count, *arcs, source, sink, self.monitor)
            return BestFlow(most.flows, potentials, most.source_side)
        feasible = self.cheapest(plain.merged().without_costs())
        if isinstance(feasible, ViolatedCut):
            return feasible
        more = core.max_flow(count, *_residual(plain, feasible.flows), source, sink, self.monitor)
        forward, backward = more.flows.reshape(2, -1)
        flows = feasible.flows + (forward - backward)
        if not plain.cost.any():
            return BestFlow(flows, feasible.potentials, more.source_side)
        best = self.cheapest(plain.sending(flows))
        assert isinstance(best, CheapestFlow)
        return BestFlow(*best, more.source_side)

    def _finite(self, plain: Transshipment) -> Transshipment:
        return plain.bounded(self.monitor) if plain.capacity.max(initial=0) == UNLIMITED else plain


@dataclass(frozen=True)
class FactorEngine:
    """Flows come from ``solve``. Their proofs are read off the residual network."""

    solve: SolveFactor
    monitor: Monitor

    def cheapest(self, plain: Transshipment) -> CheapestFlow | ViolatedCut:
        plain = plain.bounded(self.monitor)
        flows = self._flows(plain)
        if flows is None:
            return self._violated_cut(plain)
        return CheapestFlow(flows, self._potentials(plain, flows))

    def cheapest_maximum(self, plain: Transshipment) -> BestFlow | ViolatedCut:
        assert plain.terminals is not None
        source, plain = plain.terminals[0], plain.bounded(self.monitor)
        settled, rest = self._settled(plain)
        flows = self._flows(rest.merged())
        if flows is None:
            return self._violated_cut(rest.merged())
        if plain.cost.any():
            flows = self._flows(rest.sending(flows))
            assert flows is not None
        flows = flows + settled
        side = self._reach(plain, flows, plain.marked(source))
        return BestFlow(flows, self._potentials(plain, flows), side)

    def _settled(self, plain: Transshipment) -> tuple[Int64s, Transshipment]:
        """The flow on the arcs that join terminals, which needs no search, and what remains."""
        assert plain.terminals is not None
        direct = np.isin(plain.tails, plain.terminals) & np.isin(plain.heads, plain.terminals)
        rates = plain.outflow_rates(plain.terminals[0])
        full = direct & np.where(rates == 0, plain.cost < 0, rates > 0)
        rest = replace(plain, capacity=np.where(direct, 0, plain.capacity))
        return np.where(full, plain.capacity, 0), rest

    def _flows(self, plain: Transshipment) -> Int64s | None:
        if len(overloaded_vertices(plain)):
            return None
        form = factor_form(plain)
        answer = self.solve(form)
        return None if isinstance(answer, Obstruction) else factor_flows(plain, form, answer)

    def _violated_cut(self, plain: Transshipment) -> ViolatedCut:
        """Moves as much supply as possible, from a new source to a new sink."""
        count, arcs = plain.node_count, len(plain.tails)
        nodes = np.flatnonzero(plain.supply).astype(np.int32)
        sends, amounts = plain.supply[nodes] > 0, np.abs(plain.supply[nodes])
        extended = Transshipment(
            np.concatenate([plain.tails, np.where(sends, np.int32(count), nodes)]),
            np.concatenate([plain.heads, np.where(sends, nodes, np.int32(count + 1))]),
            np.concatenate([plain.capacity, amounts]),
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
        self, plain: Transshipment, flows: Int64s, start: Bools, backward: bool = False
    ) -> Bools:
        tails, heads, room = _residual(plain, flows)
        if backward:
            tails, heads = heads, tails
        return search(tails[room > 0], heads[room > 0], start, self.monitor)[0]

    def _potentials(self, plain: Transshipment, flows: Int64s) -> Integers:
        """Bellman-Ford distances in the residual network, from all nodes at once."""
        tails, heads, room = _residual(plain, flows)
        largest = magnitude(plain.cost) * (plain.node_count + 2)
        cost = with_room(plain.cost, largest)
        tails, heads, cost = tails[room > 0], heads[room > 0], np.append(cost, -cost)[room > 0]
        distances = with_room(np.zeros(plain.node_count, np.int64), largest)
        for _ in range(plain.node_count + 1):
            self.monitor.check()
            offers = distances[tails] + cost
            better = offers < distances[heads]
            if not better.any():
                return narrowed(distances)
            np.minimum.at(distances, heads[better], offers[better])
        raise CertificateError("the flow is not cheapest: it leaves a cycle of negative cost")


def _residual(plain: Transshipment, flows: Int64s) -> tuple[Int32s, Int32s, Int64s]:
    """The tails, heads and room of all arcs, and then of their reverses."""
    return (
        np.concatenate([plain.tails, plain.heads]),
        np.concatenate([plain.heads, plain.tails]),
        np.concatenate([plain.capacity - flows, flows]),
    )
