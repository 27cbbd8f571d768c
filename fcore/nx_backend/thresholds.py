"""Where networkx is the faster, which automatic dispatch then leaves to it.

The benchmark ``backend.Crossover`` times both on either side of each number.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

# On fewer edges, networkx has finished before fcore has set up and checked its answer.
FEWEST_EDGES = {
    "max_weight_matching": 6,
    "min_weight_matching": 6,
    "eulerize": 40,
    "max_flow_min_cost": 25,
    "maximum_flow": 40,
    "maximum_flow_value": 50,
    "minimum_cut": 40,
    "minimum_cut_value": 50,
    "network_simplex": 25,
    "min_cost_flow": 25,
    "min_cost_flow_cost": 25,
    "eppstein_matching": 250,
    "minimum_weight_full_matching": 100,
    "hopcroft_karp_matching": 3000,
}
# Above this mean degree, Hopcroft and Karp's search ends sooner than fcore can read the graph.
DENSEST_FOR_HOPCROFT_KARP = 12


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    graph: Any = args[0] if args else kwargs.get("G", kwargs.get("flowG"))
    if any(isinstance(argument, Iterator) for argument in (*args, *kwargs.values())):
        return "an iterator would be used up if fcore then declined the graph"
    fewest = FEWEST_EDGES.get(name, 0)
    if fewest and not _has_edges(graph, fewest):
        return f"networkx is faster on fewer than {fewest} edges"
    if name == "hopcroft_karp_matching" and _has_edges(
        graph, DENSEST_FOR_HOPCROFT_KARP * len(graph) // 2
    ):
        return "networkx is faster on a graph this dense"
    return True


def _has_edges(graph: Any, count: int) -> bool:
    """Whether there are about this many or more. networkx's own count reads the whole graph."""
    entries = count if graph.is_directed() else 2 * count
    rows = (row for _, row in graph.adjacency())
    if graph.is_multigraph():
        rows = (keys for row in rows for keys in row.values())
    return any(seen >= entries for seen in accumulate(map(len, rows)))
