"""Dijkstra's algorithm, for graphs with no negative edge."""

from __future__ import annotations

from fcore.combinatorial.dijkstra import narrow, wide
from fcore.model.gsp import SignedGraph
from fcore.structures.monitor import Monitor


def dijkstra(graph: SignedGraph, monitor: Monitor) -> narrow.Dijkstra | wide.Dijkstra:
    """Prepares searches in 64 bits if every path fits, else in 128."""
    fits = graph.vertex_count * graph.heaviest < 2**63 - 1
    return (narrow if fits else wide).Dijkstra(graph, monitor)
