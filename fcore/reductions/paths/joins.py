"""T-joins as a standard form: a weightless loop at each vertex turns a parity into a degree."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np

from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.graph import Graph
from fcore.model.grid import Grid
from fcore.model.gsp import SignedGraph
from fcore.model.standard import Duals, Optimum, StandardForm
from fcore.model.sums import dot
from fcore.reductions.paths.branching import branched, used_branches
from fcore.reductions.weights.scaling import first_grid, float_total, scale_weights

NO_VERTICES = np.zeros(0, np.int64)


def count_ends(vertex_count: int, ends: Int32s | Int64s) -> Int64s:
    """The degrees that these edges give."""
    return np.bincount(ends.reshape(-1), minlength=vertex_count)


class JoinReduction:
    """The lightest edge set whose degree is odd exactly at the ``odd`` vertices.

    For a tour, each edge is already ``used`` so often, which counts against its capacity. Its
    ``free_ends`` each flip the parity of any one of the ``endings``, by weightless edges from a hub
    that has no loop. The form lists the edges, then branches, loops, and the hub's edges.
    """

    def __init__(
        self,
        graph: Graph,
        odd: Bools,
        used: Int64s | None = None,
        free_ends: int = 0,
        endings: Int64s = NO_VERTICES,
        grid: Grid | Literal["first"] | None = "first",
    ) -> None:
        n, m = graph.vertex_count, graph.edge_count
        self.graph, self.odd, self.free_ends = graph, odd, free_ends
        self.endings = endings = endings if free_ends else NO_VERTICES
        self.used, weights = used, graph._exact_weights
        self.grid = first_grid(weights) if grid == "first" else grid
        self.scaled = scale_weights(weights, n, m if used is None else 2 * m, grid=self.grid)
        capacity: Any = np.ones(m, np.int64)
        if graph._capacity is not None:
            capacity = graph._capacity > (0 if used is None else used)
        spread = branched(SignedGraph(n, graph._ends, self.scaled.integers))
        branch_count, n = spread.vertex_count - n, spread.vertex_count
        degree = count_ends(n, spread.ends)
        degree[endings] += free_ends
        degree += (degree + np.pad(odd, (0, branch_count))) & 1
        loops = np.arange(n, dtype=np.int32).repeat(2).reshape(n, 2)
        self.hubs = np.full(min(free_ends, 1), n, np.int32)
        spokes = np.column_stack([endings, np.full_like(endings, n)]).astype(np.int32)
        self.first_loop, self.first_spoke = len(spread.ends), len(spread.ends) + n
        capacities = (
            np.ones(branch_count, np.int64),
            degree // 2 + 1,
            np.full_like(endings, free_ends),
        )
        self.form = StandardForm(
            np.concatenate([spread.ends, loops, spokes]),
            np.concatenate([-spread.weights, np.zeros(n + len(spokes), np.int64)]),
            np.concatenate([capacity, *capacities]),
            np.append(degree, np.full(len(self.hubs), free_ends)),
        )

    def on_grid(self, grid: Grid | None) -> JoinReduction:
        if grid == self.grid:
            return self
        return JoinReduction(self.graph, self.odd, self.used, self.free_ends, self.endings, grid)

    def join(self, optimum: Optimum) -> Int64s:
        return optimum.edge_ids[optimum.edge_ids < self.graph.edge_count]

    def ends_taken(self, optimum: Optimum) -> Int64s:
        """The vertices at which the free ends lie."""
        return self.endings[
            optimum.edge_ids[optimum.edge_ids >= self.first_spoke] - self.first_spoke
        ]

    def optimum(self, join: Int64s, duals: Duals, taken: Int64s) -> Optimum:
        """The inverse of `join` and `ends_taken`."""
        n, ends, m = self.form.vertex_count, self.form.ends, self.graph.edge_count
        if self.first_loop > m:
            used = used_branches(ends[m : self.first_loop], count_ends(n, ends[join]))
            join = np.append(join, m + np.flatnonzero(used))
        spokes = self.first_spoke + np.searchsorted(self.endings, taken)
        spare = (self.form.degree - count_ends(n, ends[np.append(join, spokes)])) // 2
        looped = np.flatnonzero(spare)
        spokes, times = np.unique(spokes, return_counts=True)
        counts = np.concatenate([np.ones(len(join), np.int64), spare[looped], times])
        return Optimum(np.concatenate([join, self.first_loop + looped, spokes]), counts, duals)

    def weigh(self, edge_ids: Int64s) -> tuple[int | float, float]:
        """The weight of these edges, and its error bound if they hold a lightest join."""
        once = np.ones(len(edge_ids), np.int64)
        if self.scaled.exact:
            return self.scaled.value(dot(self.scaled.integers[edge_ids], once)), 0.0
        weight = float_total(self.graph._weights[edge_ids], once)
        # The ulp covers the rounding of the total itself.
        return weight, self.scaled.error_bound(self.graph.edge_count + 1) + math.ulp(weight)
