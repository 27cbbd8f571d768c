"""Builds the gsp-structure for weights of any length, from the order of the levels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.gsp.sweep import build_structure
from fcore.model.arrays import Bools, Integers
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.structures.monitor import Monitor


def build_by_ranks(
    graph: SignedGraph, source: int, distances: Integers, reachable: Bools, monitor: Monitor
) -> GspStructure:
    """The sweep reads only the signs of the weights and the order of the levels, 2 d(v) and
    d(u) + d(v) + |w|. So it is given a graph whose levels are twice their ranks. O(m log m).
    """
    distances, (first, second) = distances.astype(object), graph.ends.T
    weights = graph.weights.astype(object)
    own = np.concatenate([2 * distances, distances[first] + distances[second] + abs(weights)])
    levels = sorted(set(own.tolist()))
    rank_of = dict(zip(levels, range(len(levels)), strict=True))
    ranks = np.fromiter(map(rank_of.__getitem__, own), np.int64, len(own))
    monitor.check()
    closer, of_edges = np.split(ranks, [graph.vertex_count])
    sizes = 2 * of_edges - closer[first] - closer[second]
    small = SignedGraph(graph.vertex_count, graph.ends, np.where(weights < 0, -sizes, sizes))
    built = build_structure(small, source, closer, reachable, monitor)
    true_levels = np.array(levels, object)[built.levels.astype(np.int64) // 2]
    return replace(built, distances=distances, levels=true_levels)
