"""Gets a checked gsp-structure, or a negative cycle, out of the algebraic engine."""

from __future__ import annotations

import numpy as np

from fcore.algebraic.distances import solve_distances
from fcore.algebraic.draws import MOST_DRAWS
from fcore.algebraic.errors import UnluckyDraw
from fcore.dispatch.engines import solve_standard
from fcore.gsp.cycles import CycleFound, negative_cycle
from fcore.gsp.walk import Walker
from fcore.model.arrays import Bools, Integers, narrowed
from fcore.model.errors import CertificateError
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.model.standard import Optimum, StandardForm
from fcore.reductions.paths.levels import close_gaps, leading_bits, reweighted
from fcore.solvers.paths.combinatorial import checked_structure
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor

# The algebraic engine starts on the first bits of the weights, and then adds a few at a time.
FIRST_BITS, BITS_PER_ROUND = 6, 2
NARROWEST_GAP = 4


def algebraic_structure(
    graph: SignedGraph, source: int, rng: np.random.Generator, monitor: Monitor
) -> GspStructure:
    """One polynomial solve for small weights. Raises CycleFound.

    The cost of a solve grows with the weights, so large ones are taken a few bits at a time. Each
    round solves a small problem with the same tree, until its paths are proved on the true weights.
    """
    monitor.begin("finding distances")
    component = component_roots(graph.vertex_count, graph.ends, monitor)
    reachable = component == component[source]
    first, second = graph.ends.T
    weights = np.where(reachable[first], graph.weights, 0)
    negative_loops = np.flatnonzero((first == second) & (weights < 0))
    if len(negative_loops):
        raise CycleFound(2 * negative_loops[:1])
    graph = reweighted(graph, np.where(first == second, 0, weights))

    rounds = _Rounds(graph, source, reachable, rng, monitor)
    dropped = max(0, graph.heaviest.bit_length() - FIRST_BITS)
    structure = rounds.solve(leading_bits(graph.weights, dropped))
    while dropped:
        exact = rounds.proved(graph.weights, _path_weights(graph, structure, monitor))
        if exact is not None:
            return exact
        added = min(dropped, BITS_PER_ROUND)
        structure = rounds.refine(structure, dropped, added)
        dropped -= added
    return structure


class _Rounds:
    """Solves one component under changing weights."""

    def __init__(
        self,
        graph: SignedGraph,
        source: int,
        reachable: Bools,
        rng: np.random.Generator,
        monitor: Monitor,
    ) -> None:
        self.graph, self.source, self.reachable = graph, source, reachable
        self.rng, self.monitor = rng, monitor

    def proved(self, weights: Integers, distances: Integers) -> GspStructure | None:
        graph, distances = reweighted(self.graph, weights), narrowed(distances)
        try:
            return checked_structure(graph, self.source, distances, self.reachable, self.monitor)
        except CertificateError:
            return None

    def solve(self, weights: Integers) -> GspStructure:
        """Distances that fail their check mean a negative cycle, or else an unlucky draw."""
        graph = reweighted(self.graph, weights)
        for draw in range(MOST_DRAWS):
            try:
                found = solve_distances(graph, self.source, self.reachable, self.rng, self.monitor)
            except UnluckyDraw:
                pass
            else:
                if structure := self.proved(weights, found):
                    return structure
            if draw == 0 and (weights < 0).any():
                self._refuse_negative_cycle(graph)
        raise CertificateError(f"{MOST_DRAWS} random draws in a row gave no distances")

    def refine(self, structure: GspStructure, dropped: int, added: int) -> GspStructure:
        """From the structure with ``dropped`` bits missing to that with ``added`` of them back."""
        coarse = leading_bits(self.graph.weights, dropped)
        fine = leading_bits(self.graph.weights, dropped - added)
        distances, factor = structure.distances.astype(object), 1 << added
        gap, refined = NARROWEST_GAP, self.proved(fine, factor * distances)
        while refined is None:
            small, closer = close_gaps(reweighted(self.graph, coarse), structure, gap)
            gap *= 2
            try:
                found = self.solve(fine + factor * (small - coarse))
            except CycleFound as cycle:
                if fine[cycle.ends >> 1].sum() < 0:
                    raise
            else:
                refined = self.proved(fine, found.distances + factor * (distances - closer))
        return refined

    def _refuse_negative_cycle(self, graph: SignedGraph) -> None:
        """Finds the lightest disjoint cycles, as a 2-factor in which a vertex may take a loop."""
        edge_ids = np.flatnonzero(self.reachable[graph.ends[:, 0]])
        vertices = np.flatnonzero(self.reachable).astype(np.int32)
        form = StandardForm(
            np.concatenate([graph.ends[edge_ids], np.column_stack([vertices, vertices])]),
            np.concatenate([-graph.weights[edge_ids], np.zeros(len(vertices), np.int64)]),
            np.ones(len(edge_ids) + len(vertices), np.int64),
            2 * self.reachable.astype(np.int64),
        )
        best = solve_standard(
            form, method="algebraic", presolve=False, rng=self.rng, monitor=self.monitor
        )
        assert isinstance(best, Optimum)  # the loops alone are a 2-factor
        chosen = edge_ids[best.edge_ids[best.edge_ids < len(edge_ids)]]
        cycle = negative_cycle(graph, chosen, None, self.monitor)
        if cycle is not None:
            raise CycleFound(cycle)


def _path_weights(graph: SignedGraph, structure: GspStructure, monitor: Monitor) -> Integers:
    """What the structure's paths weigh in this graph."""
    walker, weights = Walker(graph.ends, structure), graph.weights.astype(object)
    totals = np.zeros(graph.vertex_count, object)
    for vertex in np.flatnonzero(structure.reachable).tolist():
        monitor.check()
        totals[vertex] = weights[walker.path_ends(vertex) >> 1].sum()
    return totals
