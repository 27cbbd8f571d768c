"""networkx's matchings in bipartite graphs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from fcore import BipartiteSolver, Graph, InfeasibleError, at_most
from fcore.model.arrays import Int32s
from fcore.nx_backend.conversion import adjacent_pairs, adjacent_values, convert_to_nx, declining


def hopcroft_karp_matching(G: Any, top_nodes: Iterable[Any] | None = None) -> dict[Any, Any]:
    sides = _Sides(G, top_nodes)
    if (sides.ends < 0).any():
        raise NotImplementedError("an edge joins two of the top nodes")
    return sides.matching(sides.ends, None, at_most(1), at_most(1), objective="max")


def eppstein_matching(G: Any, top_nodes: Iterable[Any] | None = None) -> dict[Any, Any]:
    return hopcroft_karp_matching(G, top_nodes)


def minimum_weight_full_matching(
    G: Any, top_nodes: Iterable[Any] | None = None, weight: Hashable = "weight"
) -> dict[Any, Any]:
    if convert_to_nx(G).is_multigraph():
        raise NotImplementedError("networkx does not say which of parallel edges counts")
    sides = _Sides(G, top_nodes)
    if not sides.top:
        raise nx.NetworkXError("row_order is empty list")
    ends, weights = sides.ends, adjacent_values(sides.rows, weight, 1)
    if math.inf in weights or (ends < 0).any():
        kept = [edge for edge in np.flatnonzero(ends[:, 1] >= 0) if weights[edge] != math.inf]
        ends, weights = ends[kept], [weights[edge] for edge in kept]
    counts = len(sides.top), len(sides.bottom)
    degrees = (1 if count == min(counts) else at_most(1) for count in counts)
    try:
        return sides.matching(ends, weights, *degrees, objective="min")
    except InfeasibleError as error:
        raise ValueError("cost matrix is infeasible") from error


class _Sides:
    """The two sides as networkx finds them, and the edges out of the top one."""

    def __init__(self, G: Any, top_nodes: Iterable[Any] | None) -> None:
        graph = convert_to_nx(G)
        top, _ = nx.bipartite.sets(graph, top_nodes)
        # In the graph's order, so that ties do not fall by the hashes of the nodes.
        rows = {node: row for node, row in graph.adjacency() if node in top}
        if len(rows) < len(top):
            raise NotImplementedError("one of the top nodes is not in the graph")
        self.top, self.rows = list(rows), list(rows.values())
        self.bottom = [node for node in graph if node not in top]
        self.ends = adjacent_pairs(self.rows, self.bottom)

    def matching(self, ends: Int32s, weights: Any, *degrees: Any, objective: Any) -> dict[Any, Any]:
        """The mate of each matched node, of either side."""
        with declining():
            graph = Graph(ends, weights, vertices=(len(self.top), len(self.bottom)), bipartite=True)
            solution = BipartiteSolver(graph, *degrees, objective=objective).solve()
        mates = {self.top[i]: self.bottom[j] for i, j in ends[solution.edge_ids].tolist()}
        return mates | {mate: node for node, mate in mates.items()}
