"""T-joins as a standard form: a weightless loop at each vertex turns a parity into a degree."""

from __future__ import annotations

import math

import numpy as np

from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.graph import Graph
from fcore.model.gsp import SignedGraph
from fcore.model.standard import Duals, Optimum, StandardForm
from fcore.reductions.paths.branching import branched, used_branches
from fcore.reductions.weights.scaling import float_total, integer_total, scale_weights


def count_ends(vertex_count: int, ends: Int32s) -> Int64s:
    """The degrees that these edges give."""
    return np.bincount(ends.reshape(-1), minlength=vertex_count)


class JoinReduction:
    """The lightest edge set whose degree is odd exactly at the ``odd`` vertices.

    Each edge is already used ``used`` times, which counts against its capacity.
    """

    def __init__(self, graph: Graph, odd: Bools, used: int = 0) -> None:
        n, m = graph.vertex_count, graph.edge_count
        self.graph, self.odd = graph, odd
        self.scaled = scale_weights(graph._weights, n, (used + 1) * m)
        capacity = np.ones(m, np.int64) if graph._capacity is None else graph._capacity > used
        spread = branched(SignedGraph(n, graph._ends, self.scaled.integers))
        branch_count, n = spread.vertex_count - n, spread.vertex_count
        degree = count_ends(n, spread.ends)
        degree += (degree + np.pad(odd, (0, branch_count))) & 1
        loops = np.arange(n, dtype=np.int32).repeat(2).reshape(n, 2)
        self.form = StandardForm(
            np.concatenate([spread.ends, loops]),
            np.concatenate([-spread.weights, np.zeros(n, np.int64)]),
            np.concatenate([capacity, np.ones(branch_count, np.int64), degree // 2 + 1]),
            degree,
        )

    def join(self, optimum: Optimum) -> Int64s:
        return optimum.edge_ids[optimum.edge_ids < self.graph.edge_count]

    def optimum(self, join: Int64s, duals: Duals) -> Optimum:
        """The inverse of `join`."""
        n, ends, m = self.form.vertex_count, self.form.ends, self.graph.edge_count
        first_loop = len(ends) - n
        if first_loop > m:
            used = used_branches(ends[m:first_loop], count_ends(n, ends[join]))
            join = np.append(join, m + np.flatnonzero(used))
        spare = (self.form.degree - count_ends(n, ends[join])) // 2
        looped = np.flatnonzero(spare)
        counts = np.concatenate([np.ones(len(join), np.int64), spare[looped]])
        return Optimum(np.concatenate([join, first_loop + looped]), counts, duals)

    def weigh(self, edge_ids: Int64s) -> tuple[int | float, float]:
        """The weight of these edges, and its error bound if they hold a lightest join."""
        once = np.ones(len(edge_ids), np.int64)
        if self.scaled.exact:
            return self.scaled.value(integer_total(self.scaled.integers[edge_ids], once)), 0.0
        weight = float_total(self.graph._weights[edge_ids], once)
        # The ulp covers the rounding of the total itself.
        return weight, self.scaled.error_bound(self.graph.edge_count + 1) + math.ulp(weight)
