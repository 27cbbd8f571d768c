"""networkx's maximum flows and minimum cuts."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms import flow as nx_flow

from fcore import Flow, FlowSolver, Network, UnboundedError
from fcore.nx_backend.conversion import (
    adjacent_pairs,
    adjacent_values,
    amounts_of,
    convert_to_nx,
    declining,
    exact_kind,
)

# These only choose how the same answer is found. A caller's own function may do anything.
_STOCK_FUNCTIONS = (
    nx_flow.boykov_kolmogorov,
    nx_flow.dinitz,
    nx_flow.edmonds_karp,
    nx_flow.preflow_push,
    nx_flow.shortest_augmenting_path,
)


def maximum_flow(
    flowG: Any,
    _s: Any,
    _t: Any,
    capacity: Hashable = "capacity",
    flow_func: Any = None,
    **kwargs: Any,
) -> tuple[Any, dict[Any, dict[Any, Any]]]:
    most = _MaximumFlow(flowG, _s, _t, capacity, flow_func, kwargs)
    return most.value(), most.flow_dict()


def maximum_flow_value(
    flowG: Any,
    _s: Any,
    _t: Any,
    capacity: Hashable = "capacity",
    flow_func: Any = None,
    **kwargs: Any,
) -> Any:
    return _MaximumFlow(flowG, _s, _t, capacity, flow_func, kwargs).value()


def minimum_cut(
    flowG: Any,
    _s: Any,
    _t: Any,
    capacity: Hashable = "capacity",
    flow_func: Any = None,
    **kwargs: Any,
) -> tuple[Any, tuple[set[Any], set[Any]]]:
    _refuse_cutoff(flow_func, kwargs)
    most = _MaximumFlow(flowG, _s, _t, capacity, flow_func, kwargs)
    return most.value(), most.partition()


def minimum_cut_value(
    flowG: Any,
    _s: Any,
    _t: Any,
    capacity: Hashable = "capacity",
    flow_func: Any = None,
    **kwargs: Any,
) -> Any:
    _refuse_cutoff(flow_func, kwargs)
    return _MaximumFlow(flowG, _s, _t, capacity, flow_func, kwargs).value()


def check_terminals(graph: Any, source: Any, sink: Any) -> None:
    """Raises what networkx raises for a maximum flow that it does not take."""
    for node in (source, sink):
        if node not in graph:
            raise nx.NetworkXError(f"node {node} not in graph")
    if source == sink:
        raise nx.NetworkXError("source and sink are the same node")
    if graph.is_multigraph():
        raise nx.NetworkXError("MultiGraph and MultiDiGraph not supported (yet).")


class _MaximumFlow:
    """Solved with all arcs reversed, from the sink to the source.

    fcore's cut has the smallest source side, and networkx's the smallest sink side.
    """

    def __init__(
        self, G: Any, source: Any, sink: Any, capacity: Hashable, flow_func: Any, options: Any
    ) -> None:
        _check_flow_function(flow_func, options)
        if callable(capacity):
            raise NotImplementedError("fcore takes capacities from an attribute, not a function")
        graph = convert_to_nx(G)
        check_terminals(graph, source, sink)
        self.nodes, self.rows = zip(*graph.adjacency(), strict=True)
        self.ends = adjacent_pairs(self.rows, self.nodes)
        given = adjacent_values(self.rows, capacity, math.inf)
        limits = [limit if limit > 0 else 0 for limit in given]
        self.number = float if any(isinstance(x, float) and x < math.inf for x in limits) else None
        self.kind = None if self.number else exact_kind(limits)
        first, last = self.nodes.index(sink), self.nodes.index(source)
        self.flow = self._solved(limits, first, last)

    def _solved(self, limits: list[Any], first: int, last: int) -> Flow:
        try:
            with declining():
                network = Network(self.ends[:, ::-1], capacity=limits, vertices=len(self.nodes))
                return FlowSolver(network, source=first, sink=last).solve()
        except UnboundedError as error:
            raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.") from error

    def value(self) -> Any:
        if self.kind:
            assert self.flow.cut is not None
            amounts = amounts_of(self.flow, self.kind)
            return sum(amounts[arc] for arc in self.flow.cut.arc_ids.tolist())
        return self.number(self.flow.value) if self.number else self.flow.value

    def partition(self) -> tuple[set[Any], set[Any]]:
        assert self.flow.cut is not None
        sink_side = {self.nodes[node] for node in self.flow.cut.source_side}
        return set(self.nodes) - sink_side, sink_side

    def flow_dict(self) -> dict[Any, dict[Any, Any]]:
        """As in networkx, loops carry nothing, and only one of two opposite arcs carries flow."""
        rows = zip(self.nodes, self.rows, strict=True)
        flows: dict[Any, dict[Any, Any]] = {node: dict.fromkeys(row, 0) for node, row in rows}
        used = np.flatnonzero((self.flow.flows != 0) & (self.ends[:, 0] != self.ends[:, 1]))
        amounts = amounts_of(self.flow, self.kind, used)
        for (first, second), amount in zip(self.ends[used].tolist(), amounts, strict=True):
            tail, head = self.nodes[first], self.nodes[second]
            amount = self.number(amount) if self.number else amount
            if back := flows[head].get(tail):
                flows[head][tail], amount = max(back - amount, 0), max(amount - back, 0)
            flows[tail][head] = amount
        return flows


def _check_flow_function(flow_func: Any, options: dict[str, Any]) -> None:
    if flow_func is None:
        if options:
            raise nx.NetworkXError(
                "You have to explicitly set a flow_func if you need to pass parameters via kwargs."
            )
    elif not callable(flow_func):
        raise nx.NetworkXError("flow_func has to be callable.")
    elif flow_func not in _STOCK_FUNCTIONS or any(x is not None for x in options.values()):
        raise NotImplementedError("fcore takes no flow_func of the caller's, nor arguments for one")


def _refuse_cutoff(flow_func: Any, options: dict[str, Any]) -> None:
    if flow_func is nx_flow.preflow_push and options.get("cutoff") is not None:
        raise nx.NetworkXError("cutoff should not be specified.")
