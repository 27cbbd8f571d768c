"""Picks a negative simple cycle out of an edge set whose degrees are all even."""

from __future__ import annotations

import numpy as np

from fcore.gsp.trails import simple_cycles
from fcore.model.arrays import Int64s, magnitude, with_room
from fcore.model.gsp import SignedGraph
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor


class CycleFound(Exception):
    """A negative cycle, as the edge ends by which it leaves each of its vertices."""

    def __init__(self, ends: Int64s) -> None:
        self.ends = ends


def negative_cycle(
    graph: SignedGraph, edge_ids: Int64s, source: int | None, monitor: Monitor
) -> Int64s | None:
    """The edge ends by which the lightest of its cycles leaves each vertex, if that is negative.

    Given a source, only the cycles in its component count.
    """
    if not (graph.weights[edge_ids] < 0).any():
        return None
    if source is not None:
        component = component_roots(graph.vertex_count, graph.ends, monitor)
        edge_ids = edge_ids[component[graph.ends[edge_ids, 0]] == component[source]]
    steps, starts = simple_cycles(graph.vertex_count, graph.ends[edge_ids], monitor)
    if not len(starts):
        return None
    ends = 2 * edge_ids[steps >> 1] + (steps & 1)
    weights = graph.weights[ends >> 1]
    totals = np.add.reduceat(with_room(weights, magnitude(weights) * len(weights)), starts)
    lightest = int(np.argmin(totals))
    stops = np.append(starts[1:], len(ends))
    return ends[starts[lightest] : stops[lightest]] if totals[lightest] < 0 else None
