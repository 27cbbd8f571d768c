"""networkx's minimum-cost flows."""

from __future__ import annotations

import math
from collections.abc import Hashable
from operator import mul
from typing import Any

import networkx as nx

from fcore import Flow, FlowSolver, InfeasibleError, Network, UnboundedError
from fcore.nx_backend.conversion import (
    amounts_of,
    convert_to_nx,
    declining,
    exact_kind,
    numbered_ends,
)
from fcore.nx_backend.maximum_flows import check_terminals

FlowDict = dict[Any, dict[Any, Any]]


def network_simplex(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> tuple[float, FlowDict]:
    arcs = _Arcs(G, capacity, weight)
    flow = arcs.meet(arcs.demands(demand))
    return arcs.total_cost(flow), arcs.flow_dict(flow)


def min_cost_flow(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> FlowDict:
    return network_simplex(G, demand, capacity, weight)[1]


def min_cost_flow_cost(
    G: Any,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
) -> float:
    arcs = _Arcs(G, capacity, weight)
    return arcs.total_cost(arcs.meet(arcs.demands(demand)))


def max_flow_min_cost(
    G: Any, s: Any, t: Any, capacity: Hashable = "capacity", weight: Hashable = "weight"
) -> FlowDict:
    graph = convert_to_nx(G)
    check_terminals(graph, s, t)
    if any(amount and node not in (s, t) for node, amount in graph.nodes(data="demand")):
        raise NotImplementedError("fcore takes either a source and a sink, or demands")
    arcs = _Arcs(
        graph if graph.is_directed() else graph.to_directed(as_view=True), capacity, weight
    )
    nodes = list(graph)
    return arcs.flow_dict(arcs.solve(source=nodes.index(s), sink=nodes.index(t)))


class _Arcs:
    """The arcs of a directed networkx graph, with networkx's own complaints about them."""

    def __init__(self, G: Any, capacity: Hashable, weight: Hashable) -> None:
        self.graph = graph = convert_to_nx(G)
        if not graph.is_directed():
            raise nx.NetworkXNotImplemented("not implemented for undirected type")
        if not len(graph):
            raise nx.NetworkXError("graph has no nodes")
        keys = {"keys": True} if graph.is_multigraph() else {}
        self.arcs = list(graph.edges(data=True, **keys))
        self.capacity = [arc[-1].get(capacity, math.inf) for arc in self.arcs]
        self.cost = [arc[-1].get(weight, 0) for arc in self.arcs]

    def demands(self, name: Hashable) -> list[Any]:
        demands = [data.get(name, 0) for _, data in self.graph.nodes(data=True)]
        for node, amount in zip(self.graph, demands, strict=True):
            if abs(amount) == math.inf:
                raise nx.NetworkXError(f"node {node!r} has infinite demand")
        return demands

    def meet(self, demands: list[Any]) -> Flow:
        return self.solve(supply=[-_plain(amount) for amount in demands])

    def solve(self, **question: Any) -> Flow:
        for arc, cost in zip(self.arcs, self.cost, strict=True):
            if abs(cost) == math.inf:
                raise nx.NetworkXError(f"edge {arc[:-1]!r} has infinite weight")
        supply = question.get("supply", ())
        self.kind = exact_kind([*self.capacity, *supply])
        # fcore allows for the rounding of floats, where networkx would refuse 0.1 + 0.2 - 0.3.
        if abs(sum(supply)) > 1e-9 * sum(abs(x) for x in supply if isinstance(x, float)):
            raise nx.NetworkXUnfeasible("total node demand is not zero")
        for arc, capacity in zip(self.arcs, self.capacity, strict=True):
            if capacity < 0:
                raise nx.NetworkXUnfeasible(f"edge {arc[:-1]!r} has negative capacity")
        ends = numbered_ends(self.graph, self.arcs)
        try:
            with declining():
                network = Network(
                    ends, capacity=self.capacity, cost=self.cost, vertices=len(self.graph)
                )
                return FlowSolver(network, **question).solve()
        except InfeasibleError as error:
            raise nx.NetworkXUnfeasible("no flow satisfies all node demands") from error
        except UnboundedError as error:
            closed = ends[error.edge_ids[0], 0] == ends[error.edge_ids[-1], 1]
            raise nx.NetworkXUnbounded(
                "negative cycle with infinite capacity found"
                if closed
                else "Infinite capacity path, flow unbounded above."
            ) from error

    def total_cost(self, flow: Flow) -> Any:
        if not (self.kind or exact_kind(self.cost)):
            return flow.cost
        return sum(map(mul, self.cost, amounts_of(flow, self.kind)))

    def flow_dict(self, flow: Flow) -> FlowDict:
        flows: FlowDict = {node: {} for node in self.graph}
        amounts = zip(self.arcs, amounts_of(flow, self.kind), strict=True)
        if self.graph.is_multigraph():
            for (tail, head, key, _), amount in amounts:
                flows[tail].setdefault(head, {})[key] = amount
        else:
            for (tail, head, _), amount in amounts:
                flows[tail][head] = amount
        return flows


def _plain(number: Any) -> Any:
    """A NumPy scalar as a Python number, which can be negated and summed without overflow."""
    return number.item() if hasattr(number, "item") else number
