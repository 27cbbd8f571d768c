"""Shortest paths under weights too long for the kernels, some tens of bits a round.

Each round closes the wide gaps between the levels of the last tree, which leaves room for the next
bits; see reductions/paths/levels.py. Only the last tree needs a check.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from fcore.certify.gsp import check_structure
from fcore.gsp.cycles import CycleFound
from fcore.gsp.ranks import build_by_ranks
from fcore.model.arrays import Integers, magnitude
from fcore.model.errors import CertificateError
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.model.standard import MAX_WEIGHT
from fcore.reductions.paths.levels import close_gaps, leading_bits, reweighted
from fcore.structures.monitor import Monitor

ROUND_BITS = MAX_WEIGHT.bit_length() - 3


def wide_structure(
    graph: SignedGraph, solve: Callable[[SignedGraph], GspStructure], monitor: Monitor
) -> GspStructure:
    """``solve`` gives the structure for shorter weights. Both raise CycleFound."""
    try:
        structure = _rounds(graph, solve, monitor)
    except CycleFound as cycle:
        if graph.weights[cycle.ends >> 1].sum() >= 0:
            raise CertificateError("a cycle is negative only in the leading bits") from None
        raise
    check_structure(graph, structure, monitor)
    return structure


def _rounds(
    graph: SignedGraph, solve: Callable[[SignedGraph], GspStructure], monitor: Monitor
) -> GspStructure:
    n, weights = graph.vertex_count, graph.weights
    gap = 8 * (n + 1)  # a change of 1 in each weight moves a level by up to 2n + 1, either way
    added = ROUND_BITS - (5 * n * gap).bit_length()
    dropped = graph.heaviest.bit_length() - ROUND_BITS
    coarse = _rounded(weights, dropped, n)
    structure = solve(reweighted(graph, coarse))
    while True:
        # Bits in which no weight differs from its coarse value need no round.
        skipped = max(dropped - magnitude(weights - (coarse << dropped)).bit_length(), 0)
        coarse, dropped = coarse << skipped, dropped - skipped
        distances = structure.distances.astype(object) << skipped
        levels = structure.levels.astype(object) << skipped
        structure = replace(structure, distances=distances, levels=levels)
        if not dropped:
            return structure
        shift = min(added, dropped)
        dropped -= shift
        fine = _rounded(weights, dropped, n)
        small, closer = close_gaps(SignedGraph(n, graph.ends, coarse), structure, gap)
        found = solve(reweighted(graph, fine + (small - coarse << shift)))
        distances = (found.distances + (distances - closer << shift)) * found.reachable
        finer = SignedGraph(n, graph.ends, fine)
        coarse, structure = (
            fine,
            build_by_ranks(finer, found.source, distances, found.reachable, monitor),
        )


def _rounded(weights: Integers, dropped: int, longest: int) -> Integers:
    """The leading bits, with no new negative cycle. Rounding to nearest makes none if the errors
    along a cycle stay below 1, and then lets later rounds skip the bits in between.
    """
    nearest = (weights + (1 << dropped >> 1)) >> dropped
    if longest * magnitude(weights - (nearest << dropped)) >> dropped:
        return leading_bits(weights, dropped)
    return nearest
