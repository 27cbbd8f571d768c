"""A graph's weights as the integers of one grid, and trees and cycles back again."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.gsp.tree import GspTree
from fcore.model.arrays import Int64s
from fcore.model.errors import LimitError, NegativeCycleError
from fcore.model.graph import Graph
from fcore.model.grid import DOWN, EXACT, Grid
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.model.values import frozen
from fcore.model.wide import is_wide
from fcore.reductions.weights.refinement import is_negligible
from fcore.reductions.weights.scaling import ScaledWeights, float_total, scale_weights

NO_PATH = 2**63 - 1
LABELS_SHOWN = 10


class Weighing:
    """``signed`` is the graph that the engines and the checker see."""

    def __init__(self, graph: Graph, grid: Grid | None, first: ScaledWeights | None = None) -> None:
        self.graph, self.grid = graph, grid
        n, ends, weights = graph.vertex_count, graph._ends, graph._exact_weights
        if graph._capacity is not None:  # an unusable edge keeps its id as a weightless loop
            weights = weights * (graph._capacity > 0)
            ends = np.where(graph._capacity[:, None] > 0, ends, ends[:, :1])
        if grid == EXACT:
            first = scale_weights(weights, n, grid=grid)
        elif first is None:  # a level is a sum of at most 2n weights
            first = scale_weights(np.ascontiguousarray(weights), n, 2 * n)
        self.scaled, integers = first, first.integers
        self.rounds_signs = not first.exact and bool(weights.min() < 0)
        if self.rounds_signs:  # the first grid rounds up
            nearest = first.values(integers)
            integers = integers - (nearest > weights) if grid else integers + (nearest < weights)
        self.signed = SignedGraph(n, ends, integers)

    @staticmethod
    def for_solving(graph: Graph) -> Weighing:
        """Signed weights are rounded down, so that no negative cycle goes unnoticed."""
        if graph._store.fractions is not None:
            return Weighing(graph, EXACT)
        first = Weighing(graph, None)
        return Weighing(graph, DOWN, first.scaled) if first.rounds_signs else first

    @cached_property
    def wide(self) -> bool:
        return is_wide(self.signed.weights)

    def error_bound(self, structure: GspStructure, distances: NDArray[Any]) -> float:
        """A path has fewer edges than vertices. The ulp covers the rounding of its total."""
        if self.scaled.exact or len(reached := distances[structure.reachable]) == 1:
            return 0.0
        return self.scaled.error_bound(len(reached) - 1) + math.ulp(abs(reached).max())

    def is_final(self, structure: GspStructure, error_bound: float) -> bool:
        """Whether the bound is negligible beside the tree's edges, of which none counts for more
        than their median: one huge edge must not excuse errors in the other distances.
        """
        if not error_bound:
            return True
        sizes = np.abs(self.graph._weights[structure.exits[structure.exits >= 0] >> 1])
        sizes = sizes[sizes > 0]
        sample = np.sort(sizes[:: len(sizes) // 1000 + 1])
        return len(sizes) > 0 and is_negligible(
            error_bound, np.minimum(sizes, sample[(len(sample) - 1) // 2])
        )

    def distances(self, structure: GspStructure) -> NDArray[Any]:
        values = self.scaled.values(structure.distances)
        if self.scaled.floating and np.isinf(values).any():
            label = self.graph._labels[int(np.isinf(values).argmax())]
            raise LimitError(f"the distance to {label!r} is beyond float64; scale the weights down")
        if values.dtype == np.int64 and values.max() == NO_PATH:
            values = values.astype(object)
        return np.where(
            structure.reachable, values, NO_PATH if values.dtype == np.int64 else math.inf
        )

    def tree(self, structure: GspStructure, method: str) -> GspTree:
        distances = self.distances(structure)
        return GspTree(
            self.graph,
            self.graph._labels[structure.source],
            frozen(distances),
            frozen(structure.reachable),
            method,
            self.error_bound(structure, distances),
            structure,
            replace(self.scaled, integers=np.zeros(0, np.int64)),
            self.grid,
        )

    def cycle_error(self, ends: Int64s) -> NegativeCycleError:
        labels = self.graph._labels._take(self.graph._ends.ravel()[ends])
        weights = self.graph._weights[ends >> 1]
        if self.scaled.exact:
            weight = self.scaled.value(sum(self.scaled.integers[ends >> 1].tolist()))
        else:
            weight = float_total(weights, np.ones(len(weights), np.int64))
        shown = [repr(label) for label in labels[:LABELS_SHOWN]]
        shown += [f"... ({len(labels)} vertices)"] * (len(labels) > LABELS_SHOWN)
        return NegativeCycleError(
            f"the cycle {' - '.join(shown)} - {labels[0]!r} has the negative weight {weight}; "
            "shortest paths need a graph in which no cycle is negative",
            cycle=labels,
            edge_ids=ends >> 1,
            weight=weight,
        )
