"""Spreads the edges of a vertex of very high degree over a tree of weightless branches.

Where only the parities of degrees count, as in T-joins and shortest paths, this changes no optimum:
a branch is used just if an odd number of the edges beyond it are. It spares the blossom search
from reading all the edges of such a vertex again for each trail that passes through it.
"""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Bools, Int32s, Integers
from fcore.model.gsp import SignedGraph
from fcore.model.values import constant
from fcore.structures.incidence import degrees_of

# A vertex is crowded if its degree passes this, and also that many times the mean.
CROWDED_DEGREE = 256
CROWDED_RATIO = 8
FORK = 4


def branched(graph: SignedGraph) -> SignedGraph:
    """The graph with its crowded vertices spread out, or the graph itself if it has none.

    Branch i is edge m + i and leads from the new vertex n + i toward the root of its tree, which
    keeps the old number. Every branch comes after those beyond it.
    """
    n, ends, weights = graph.vertex_count, graph.ends.reshape(-1), graph.weights
    most = max(CROWDED_DEGREE, CROWDED_RATIO * len(ends) // max(n, 1))
    crowded = degrees_of(n, graph.ends, constant(1, len(weights))) > most
    if not crowded.any():
        return graph
    # Edges of like weight share a branch, since the search comes to them at about the same time.
    moving = np.flatnonzero(crowded[ends])
    moving = moving[np.argsort(abs(weights[moving >> 1]), kind="stable")]
    moving = moving[np.argsort(ends[moving], kind="stable")]
    ends = ends.copy()
    while len(moving):
        roots = ends[moving]
        opens = (np.arange(len(roots)) - np.searchsorted(roots, roots)) % FORK == 0
        ends[moving] = n + np.cumsum(opens) - 1
        roots = roots[opens]
        moving = len(ends) + 1 + 2 * np.flatnonzero(np.bincount(roots)[roots] > FORK)
        branches = np.column_stack([np.arange(n, n + len(roots), dtype=np.int32), roots])
        n, ends = n + len(roots), np.append(ends, branches)
    weightless = np.zeros(n - graph.vertex_count, weights.dtype)
    return SignedGraph(n, ends.reshape(-1, 2), np.append(weights, weightless))


def used_branches(branches: Int32s, degree: Integers) -> Bools:
    """Which branches make the degree of every new vertex even, given that of the other edges."""
    odd = (degree % 2).tolist()
    for beyond, toward in branches.tolist():
        odd[toward] ^= odd[beyond]
    return np.array(odd, bool)[branches[:, 0]]
