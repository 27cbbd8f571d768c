"""Builds the gsp-structure from the distances alone, in one sweep over the levels.

The blossoms of a level are the 2-edge-connected components of the edges up to that level. The
edges that a level puts on cycles are scanned into cycle nodes, and the bridges that it leaves
decide exits.
"""

from libc.stdint cimport int32_t, uint64_t

from fcore.gsp.bridges cimport BridgeForest
from fcore.gsp.events cimport OTHER, WEIGHTLESS, event_edge, event_kind, same_level
from fcore.gsp.scan cimport Scanner
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

from fcore.gsp.events import Levels
from fcore.model.errors import CertificateError
from fcore.model.gsp import GspStructure

# The sweep reads memory at random, so it asks for what it will need this many events later.
cdef enum:
    AHEAD = 12


def build_structure(graph, int32_t source, distances, reachable, Monitor monitor):
    """Takes O(m + n log n) finds.

    Wrong distances raise CertificateError or give a structure that fails its check.
    """
    levels = Levels(graph, distances)
    events, exits = levels.events(reachable, source, monitor)
    cdef BridgeForest forest = BridgeForest(graph.vertex_count, graph.ends.ravel())
    cdef Scanner scanner = Scanner(graph.ends.ravel(), exits, monitor)
    cdef uint64_t[::1] event_view = events
    with nogil:
        sweep(event_view, forest, scanner, monitor)
    starts, children, links, level_edges = scanner.finish(reachable, source)
    return GspStructure(
        source, distances, reachable, exits, starts, children, links,
        levels.of_nodes(level_edges, len(starts) > len(level_edges) + 1),
    )


cdef int sweep(
    uint64_t[::1] events, BridgeForest forest, Scanner scanner, Monitor monitor
) except -1 nogil:
    """Overwrites the events: those of a level that were bridges move to the level's front."""
    cdef Py_ssize_t i, first, bridges, at = 0, merges = 0
    cdef int32_t edge, absorbed
    cdef uint64_t event, level
    while at < events.shape[0]:
        first = bridges = at
        level = events[at]
        while at < events.shape[0] and same_level(events[at], level):
            poll(monitor, 8)
            if at + 2 * AHEAD < events.shape[0]:
                prefetch(&forest.ends[2 * event_edge(events[at + 2 * AHEAD])])
                edge = event_edge(events[at + AHEAD])
                for i in range(2):
                    forest.expect(forest.ends[2 * edge + i])
                    scanner.expect(forest.ends[2 * edge + i])
            event, edge = events[at], event_edge(events[at])
            at += 1
            absorbed = forest.add(edge)
            merges += max(absorbed, 0)
            if absorbed < 0:
                events[bridges] = event
                bridges += event_kind(event) != OTHER
            elif absorbed == 0:
                if scanner.arc_count and scanner.separates(edge):
                    scanner.offer(edge)
            elif not scanner.contract_at_once(edge, forest.absorbed, absorbed):
                scanner.offer(edge)
                for i in range(absorbed):
                    scanner.offer(forest.absorbed[i] >> 1)

        for i in range(first, bridges):
            edge = event_edge(events[i])
            if scanner.arc_count and not forest.is_bridge(edge):
                continue
            if event_kind(events[i]) == WEIGHTLESS:
                scanner.offer(edge)  # the scan finds out which end it leads to
            else:
                scanner.leave_by(2 * edge + event_kind(events[i]))
        if scanner.arc_count:
            scanner.scan_level(event_edge(level))
            # Each blossom must have become one node, which `contract_at_once` relies on.
            if scanner.starts[scanner.node_count] - scanner.node_count != merges:
                with gil:
                    raise CertificateError("the distances leave a blossom without a way out")
    return 0
