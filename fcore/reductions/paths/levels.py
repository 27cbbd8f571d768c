"""Makes the weights of a shortest-path problem small while keeping its gsp-tree.

The tree depends only on the signs of the weights and on the order of the levels: 2 d(v) for a
vertex and d(u) + d(v) + |w| for an edge. So once the distances are known, every wide gap between
levels can be closed. Changing each weight by less than 1 moves no level by more than 2n, so with
gaps of 2n + 2 left the small problem still answers for the next bits of the weights. Narrower
gaps usually do.
"""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Integers, narrowed
from fcore.model.gsp import GspStructure, SignedGraph


def leading_bits(weights: Integers, dropped: int) -> Integers:
    """The weights without their last bits, rounded up so that no negative cycle appears."""
    return -(-weights.astype(object) >> dropped)


def close_gaps(graph: SignedGraph, structure: GspStructure, gap: int) -> tuple[Integers, Integers]:
    """Weights whose tree is the same with no gap above ``gap + 1``, and their distances.

    ``gap`` is even, so that levels keep their parity. Both arrays hold Python ints.
    """
    distances, weights = structure.distances.astype(object), graph.weights.astype(object)
    old = np.unique(np.concatenate([2 * distances, structure.levels.astype(object)]))
    steps = np.diff(old)
    new = np.concatenate([[0], np.cumsum(np.minimum(steps, gap + steps % 2))]).astype(object)
    new -= new[np.searchsorted(old, 0)]

    def moved(levels: Integers) -> Integers:
        below = np.searchsorted(old, levels, side="right") - 1
        excess = levels - old[below]
        return new[below] + np.minimum(excess, gap + excess % 2)

    closer = moved(2 * distances) // 2
    first, second = graph.ends.T
    sizes = moved(distances[first] + distances[second] + abs(weights))
    sizes -= closer[first] + closer[second]
    return np.where(weights < 0, -sizes, sizes), closer


def reweighted(graph: SignedGraph, weights: Integers) -> SignedGraph:
    return SignedGraph(graph.vertex_count, graph.ends, narrowed(weights))
