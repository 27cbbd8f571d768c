"""Gets a checked gsp-structure, or a negative cycle, out of the algebraic engine."""

from __future__ import annotations

import numpy as np

from fcore.algebraic.distances import Distances
from fcore.algebraic.draws import Draw, until_lucky
from fcore.certify.gsp import check_structure
from fcore.gsp.cycles import CycleFound, negative_cycle
from fcore.gsp.ranks import build_by_ranks
from fcore.gsp.sweep import build_structure
from fcore.model.errors import CertificateError
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.model.wide import is_wide
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor


def algebraic_structure(
    graph: SignedGraph, source: int, rng: np.random.Generator, monitor: Monitor
) -> GspStructure:
    """For weights of any length. Raises CycleFound if the source can reach a negative cycle."""
    monitor.begin("finding distances")
    component = component_roots(graph.vertex_count, graph.ends, monitor)
    reachable = component == component[source]
    build = build_by_ranks if is_wide(graph.weights) else build_structure

    def attempt(draw: Draw) -> GspStructure:
        found = Distances(graph, source, reachable, draw)
        try:
            structure = build(graph, source, found.values(), reachable, monitor)
            check_structure(graph, structure, monitor)
        except CertificateError:  # a negative cycle, or else an unlucky draw
            cycle = negative_cycle(graph, found.lightest_cycles(), None, monitor)
            if cycle is None:
                raise
            raise CycleFound(cycle) from None
        return structure

    return until_lucky(attempt, rng, monitor)
