"""Gets a checked gsp-structure, or a negative cycle, out of the combinatorial engine."""

from __future__ import annotations

from collections.abc import Callable

from fcore.certify.gsp import check_structure
from fcore.combinatorial.dijkstra import dijkstra, narrow, wide
from fcore.combinatorial.distances import SignedDistances
from fcore.gsp.cycles import CycleFound, negative_cycle
from fcore.gsp.sweep import build_structure
from fcore.model.arrays import Bools, Integers
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.reductions.paths.branching import branched
from fcore.structures.monitor import Monitor
from fcore.structures.threads import run_tasks


def checked_structure(
    graph: SignedGraph, source: int, distances: Integers, reachable: Bools, monitor: Monitor
) -> GspStructure:
    n = graph.vertex_count  # the search may have had the vertices of branches too
    structure = build_structure(graph, source, distances[:n], reachable[:n], monitor)
    check_structure(graph, structure, monitor)
    return structure


def combinatorial_structure(graph: SignedGraph, source: int, monitor: Monitor) -> GspStructure:
    """Raises CycleFound if the source can reach a negative cycle."""
    searcher = _prepare(graph, source, monitor)
    monitor.begin("finding distances")
    distances, reachable = searcher.search(source, monitor)
    del searcher  # its memory serves the tree
    monitor.begin("building the tree")
    return checked_structure(graph, source, distances, reachable, monitor)


def from_every_source(
    graph: SignedGraph, record: Callable[[GspStructure], None], threads: int, monitor: Monitor
) -> None:
    """Calls ``record`` once a source, from any of the threads. Raises CycleFound."""
    prepared = _prepare(graph, None, monitor)

    def new_worker(own: Monitor) -> Callable[[int], None]:
        searcher = prepared.copy()
        return lambda source: record(
            checked_structure(graph, source, *searcher.search(source, own), own)
        )

    run_tasks("searching from each source", graph.vertex_count, threads, new_worker, monitor)


def _prepare(
    graph: SignedGraph, source: int | None, monitor: Monitor
) -> narrow.Dijkstra | wide.Dijkstra | SignedDistances:
    """Raises CycleFound for a negative cycle that the source reaches, or for any with no source."""
    if graph.weights.min(initial=0) >= 0:
        return dijkstra(graph, monitor)
    monitor.begin("looking for negative cycles")
    spread = branched(graph)
    searcher = SignedDistances(spread.vertex_count, spread.ends, spread.weights, monitor)
    even = searcher.even_subgraph
    cycle = negative_cycle(graph, even[even < len(graph.ends)], source, monitor)
    if cycle is not None:
        raise CycleFound(cycle)
    return searcher
