"""networkx's matchings in general graphs, k-factors and eulerize."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

from fcore import FFactorSolver, Graph, InfeasibleError, at_most, min_t_join
from fcore.nx_backend.conversion import convert_to_nx, declining, numbered_ends


def max_weight_matching(
    G: Any, maxcardinality: bool = False, weight: Hashable = "weight"
) -> set[tuple[Any, Any]]:
    size = "largest" if maxcardinality else None
    return {edge[:2] for edge in _best_edges(G, weight, at_most(1), size=size)}


def min_weight_matching(G: Any, weight: Hashable = "weight") -> set[tuple[Any, Any]]:
    edges = _best_edges(G, weight, at_most(1), objective="min", size="largest")
    return {edge[:2] for edge in edges}


def k_factor(G: Any, k: int, matching_weight: Hashable = "weight") -> Any:
    graph = convert_to_nx(G)
    if any(degree < k for _, degree in graph.degree):
        raise nx.NetworkXUnfeasible("Graph contains a vertex with degree less than k")
    try:
        edges = _best_edges(graph, matching_weight, k)
    except InfeasibleError as error:
        raise nx.NetworkXUnfeasible(
            "Cannot find k-factor because no perfect matching exists"
        ) from error
    factor = type(graph)()
    factor.graph.update(graph.graph)
    factor.add_nodes_from(graph.nodes(data=True))
    factor.add_edges_from(edges)
    return factor


def eulerize(G: Any) -> Any:
    graph = convert_to_nx(G)
    if not len(graph):
        raise nx.NetworkXPointlessConcept("Cannot Eulerize null graph")
    if not nx.is_connected(graph):
        raise nx.NetworkXError("G is not connected")
    edges = list(graph.edges())
    ends = numbered_ends(graph, edges)
    odd = np.flatnonzero(np.bincount(ends.ravel()) % 2)
    eulerian = nx.MultiGraph(graph)
    if len(odd):
        with declining():
            join = min_t_join(Graph(ends, vertices=len(graph)), odd)
        eulerian.add_edges_from(edges[edge] for edge in join.edge_ids.tolist())
    return eulerian


def _best_edges(G: Any, weight: Hashable, degree: Any, **goal: Any) -> list[tuple[Any, Any, Any]]:
    graph = convert_to_nx(G)
    edges = list(graph.edges(data=True))
    weights = [data.get(weight, 1) for _, _, data in edges]
    with declining():
        numbered = Graph(numbered_ends(graph, edges), weights, vertices=len(graph))
        solution = FFactorSolver(numbered, degree, **goal).solve()
    return [edges[edge] for edge in solution.edge_ids.tolist()]
