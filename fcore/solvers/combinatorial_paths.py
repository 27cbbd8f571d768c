"""Gets a checked gsp-structure, or a negative cycle, out of the combinatorial engine."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

from fcore.certify.gsp import check_structure
from fcore.combinatorial.dijkstra import dijkstra, narrow, wide
from fcore.combinatorial.distances import SignedDistances
from fcore.gsp.cycles import CycleFound, negative_cycle
from fcore.gsp.sweep import build_structure
from fcore.model.arrays import Bools, Integers
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.structures.monitor import Monitor

SECONDS_BETWEEN_CHECKS = 0.1


def checked_structure(
    graph: SignedGraph, source: int, distances: Integers, reachable: Bools, monitor: Monitor
) -> GspStructure:
    structure = build_structure(graph, source, distances, reachable, monitor)
    check_structure(graph, structure, monitor)
    return structure


class CombinatorialPaths:
    """Prepares once, and searches once a source. One thread at a time may use it.

    Raises CycleFound for a negative cycle in the component of ``source``, or anywhere for None.
    """

    _searcher: narrow.Dijkstra | wide.Dijkstra | SignedDistances

    def __init__(self, graph: SignedGraph, source: int | None, monitor: Monitor) -> None:
        self._graph = graph
        if graph.weights.min(initial=0) >= 0:
            self._searcher = dijkstra(graph, monitor)
            return
        monitor.begin("looking for negative cycles")
        signed = self._searcher = SignedDistances(*graph, monitor)
        cycle = negative_cycle(graph, signed.even_subgraph, source, monitor)
        if cycle is not None:
            raise CycleFound(cycle)

    def structure(self, source: int, monitor: Monitor) -> GspStructure:
        monitor.begin("finding distances")
        distances, reachable = self._searcher.search(source, monitor)
        monitor.begin("building the tree")
        return checked_structure(self._graph, source, distances, reachable, monitor)

    def from_every_source(
        self, record: Callable[[GspStructure], None], threads: int, monitor: Monitor
    ) -> None:
        """Calls ``record`` once a source, from ``threads`` threads and in no fixed order."""
        n, done = self._graph.vertex_count, [0] * threads
        searchers = [self._searcher.copy() for _ in range(threads)]

        def work(share: int, monitor: Monitor) -> None:
            for source in range(share, n, threads):
                found = searchers[share].search(source, monitor)
                record(checked_structure(self._graph, source, *found, monitor))
                monitor.done = done[share] = done[share] + 1
                monitor.check()

        monitor.begin("searching from each source", n)
        if threads <= 1:
            return work(0, monitor) if n else None
        with ThreadPoolExecutor(threads, "fcore") as pool:
            try:
                pending = {pool.submit(work, share, monitor.worker()) for share in range(threads)}
                while pending:
                    finished, pending = wait(pending, SECONDS_BETWEEN_CHECKS, FIRST_EXCEPTION)
                    monitor.done = sum(done)
                    monitor.check()
                    for future in finished:
                        future.result()
            finally:
                monitor.cancel()
