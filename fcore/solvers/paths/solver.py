"""Shortest simple paths in undirected graphs whose edges may be negative."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.certify.gsp import check_structure
from fcore.dispatch.options import (
    Method,
    Reporter,
    Seed,
    engine_for,
    generator,
    monitored,
    thread_count,
)
from fcore.gsp.cycles import CycleFound
from fcore.gsp.tree import GspTree, vertex_number
from fcore.model.arrays import Int64s
from fcore.model.errors import CertificateError, LimitError, NegativeCycleError
from fcore.model.graph import Graph, as_graph
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.model.values import frozen
from fcore.reductions.weights.scaling import ScaledWeights, float_total, scale_weights
from fcore.solvers.claims import claimed_number
from fcore.solvers.paths.combinatorial import combinatorial_structure, from_every_source
from fcore.structures.monitor import Monitor

NO_PATH = 2**63 - 1
MAX_TABLE_VERTICES = 2**15  # a table of 8 GiB
FEWEST_THREADED_EDGES = 2000  # below this a search is too short to be worth a thread
LABELS_SHOWN = 10


class GspTreeSolver:
    """Finds shortest simple paths in an undirected graph that has no negative cycle.

    A negative edge is not a cycle by itself, since a simple path cannot go back along it. A
    negative loop is one, and so are two parallel edges of negative total. An edge of capacity 0
    is never used.

    Parameters
    ----------
    graph
        A `Graph` or a networkx graph.
    """

    def __init__(self, graph: Any) -> None:
        self.graph = as_graph(graph)

    def solve(
        self,
        source: Hashable,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> GspTree:
        """The checked tree of shortest paths from ``source``.

        Raises NegativeCycleError if the source can reach a negative cycle; one in another
        component is ignored. Bad luck in the algebraic engine costs time, never correctness.
        """
        engine, random = engine_for(method, presolve), generator(rng)
        number = vertex_number(self.graph, source, "the source")
        with monitored(time_limit, progress) as monitor:
            try:
                if engine == "algebraic":
                    structure = self._algebraic(number, random, monitor)
                else:
                    structure = combinatorial_structure(self._signed, number, monitor)
            except CycleFound as cycle:
                raise self._cycle_error(cycle.ends) from None
        return self._tree(structure, engine)

    def verify(self, tree: GspTree) -> None:
        """Raises CertificateError unless the tree proves its distances and paths on this graph."""
        if not (isinstance(tree, GspTree) and isinstance(tree._structure, GspStructure)):
            raise CertificateError(f"expected a GspTree, not {type(tree).__name__}")
        if tree.graph is not self.graph and not (
            isinstance(tree.graph, Graph)
            and np.array_equal(tree.graph._ends, self.graph._ends)
            and tree.graph._labels == self.graph._labels
        ):
            raise CertificateError("the tree belongs to a graph with other vertices or edges")
        check_structure(self._signed, tree._structure)
        proved = self._tree(tree._structure, tree.method)
        if self.graph._labels._find(tree.source) != tree._structure.source:
            raise CertificateError(f"the tree starts at {proved.source!r}, not {tree.source!r}")
        for name in ("reachable", "distances"):
            claimed, true = np.asarray(getattr(tree, name)), getattr(proved, name)
            if claimed.shape != true.shape:
                raise CertificateError(f"{name} must have one entry for each vertex")
            if claimed.dtype != true.dtype:
                claimed, true = claimed.astype(object), true.astype(object)
            for vertex in np.flatnonzero(claimed != true)[:1].tolist():
                raise CertificateError(
                    f"{name} has {claimed[vertex]} for vertex {self.graph._labels[vertex]!r}, "
                    f"but the tree proves {true[vertex]}"
                )
        if not claimed_number(tree, "error_bound") >= proved.error_bound:
            raise CertificateError(f"error_bound must be at least {proved.error_bound}")

    def all_pairs(
        self,
        *,
        method: Method = "auto",
        presolve: bool | None = None,
        threads: int | None = None,
        rng: Seed = 0,
        time_limit: float | None = None,
        progress: Reporter = None,
    ) -> NDArray[Any]:
        """The (n, n) array whose rows are the ``distances`` of each source, all checked.

        Raises NegativeCycleError for a negative cycle anywhere. ``threads`` defaults to the
        number of CPUs; the algebraic engine takes one source at a time.
        """
        engine, random = engine_for(method, presolve), generator(rng)
        n = self.graph.vertex_count
        if n > MAX_TABLE_VERTICES:
            raise LimitError(
                f"all_pairs takes at most {MAX_TABLE_VERTICES} vertices, not {n}: the table would "
                f"need {8 * n * n / 2**30:.0f} GiB. Call solve() for each source that you need"
            )
        if threads is None and self.graph.edge_count < FEWEST_THREADED_EDGES:
            threads = 1
        workers = thread_count(threads)
        table = np.empty((n, n), np.float64 if self._scaled.floating else np.int64)
        wide_rows: dict[int, NDArray[Any]] = {}

        def record(structure: GspStructure) -> None:
            row = self._distances(structure)
            (wide_rows if row.dtype == object else table)[structure.source] = row

        with monitored(time_limit, progress) as monitor:
            try:
                if engine == "algebraic":
                    for source in range(n):
                        record(self._algebraic(source, random, monitor))
                else:
                    from_every_source(self._signed, record, workers, monitor)
            except CycleFound as cycle:
                raise self._cycle_error(cycle.ends) from None
        if wide_rows:
            table = np.where(table == NO_PATH, math.inf, table.astype(object))
            for source, row in wide_rows.items():
                table[source] = row
        return table

    @cached_property
    def _scaled(self) -> ScaledWeights:
        """Integer weights. A level is a sum of at most 2n of them."""
        n, weights = self.graph.vertex_count, self.graph._weights
        if self.graph._capacity is not None:
            weights = np.where(self.graph._capacity > 0, weights, 0)
        scaled = scale_weights(np.ascontiguousarray(weights), n, 2 * n)
        if scaled.exact or weights.min() >= 0:
            return scaled
        # Rounding down could turn a cycle of weight 0 into a negative one.
        return replace(
            scaled, integers=scaled.integers + (scaled.values(scaled.integers) < weights)
        )

    @cached_property
    def _signed(self) -> SignedGraph:
        ends = self.graph._ends
        if self.graph._capacity is not None:  # an unusable edge keeps its id as a weightless loop
            ends = np.where(self.graph._capacity[:, None] > 0, ends, ends[:, :1])
        return SignedGraph(self.graph.vertex_count, ends, self._scaled.integers)

    def _algebraic(self, source: int, rng: np.random.Generator, monitor: Monitor) -> GspStructure:
        # Imported here because the engine loads SciPy's BLAS, which most programs never need.
        from fcore.solvers.paths.algebraic import algebraic_structure

        return algebraic_structure(self._signed, source, rng, monitor)

    def _distances(self, structure: GspStructure) -> NDArray[Any]:
        values = self._scaled.values(structure.distances)
        if self._scaled.floating and np.isinf(values).any():
            label = self.graph._labels[int(np.isinf(values).argmax())]
            raise LimitError(f"the distance to {label!r} is beyond float64; scale the weights down")
        if values.dtype == np.int64 and values.max() == NO_PATH:
            values = values.astype(object)
        return np.where(
            structure.reachable, values, NO_PATH if values.dtype == np.int64 else math.inf
        )

    def _tree(self, structure: GspStructure, method: str) -> GspTree:
        distances, error_bound = self._distances(structure), 0.0
        if not self._scaled.exact:  # the ulp covers the rounding of the distances themselves
            reached = distances[structure.reachable]
            error_bound = self._scaled.error_bound(len(reached)) + math.ulp(abs(reached).max())
        return GspTree(
            self.graph,
            self.graph._labels[structure.source],
            frozen(distances),
            frozen(structure.reachable),
            method,
            error_bound,
            structure,
            replace(self._scaled, integers=np.zeros(0, np.int64)),
        )

    def _cycle_error(self, ends: Int64s) -> NegativeCycleError:
        labels = self.graph._labels._take(self.graph._ends.ravel()[ends])
        weights = self.graph._weights[ends >> 1]
        if self._scaled.exact:
            weight = self._scaled.value(sum(self._scaled.integers[ends >> 1].tolist()))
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

    def __repr__(self) -> str:
        return f"GspTreeSolver({self.graph!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return GspTreeSolver, (self.graph,)
