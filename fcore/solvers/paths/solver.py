"""Shortest simple paths in undirected graphs whose edges may be negative."""

from __future__ import annotations

import math
from collections.abc import Hashable
from contextlib import suppress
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
from fcore.model.errors import CertificateError, LimitError
from fcore.model.foreign import NetworkxGraph
from fcore.model.graph import Graph, as_graph
from fcore.model.grid import DOWN, EXACT, claimed_grid
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.solvers.claims import claimed_number
from fcore.solvers.paths.combinatorial import combinatorial_structure, from_every_source
from fcore.solvers.paths.weighing import NO_PATH, Weighing
from fcore.solvers.paths.wide import wide_structure
from fcore.structures.monitor import Monitor

MAX_TABLE_VERTICES = 2**15  # a table of 8 GiB
FEWEST_THREADED_EDGES = 2000  # below this a search is too short to be worth a thread


class GspTreeSolver:
    """Finds shortest simple paths in an undirected graph that has no negative cycle.

    A *simple* path visits no vertex twice. So a negative edge is not a cycle by itself, since the
    path cannot go back along it. A negative loop is one, and so are two parallel edges of negative
    total.

    Parameters
    ----------
    graph : Graph or networkx.Graph
        Weights may have any sign. An edge of capacity 0 is never used.

    Attributes
    ----------
    graph : Graph
        The graph that was given, converted if it was networkx's.

    Raises
    ------
    InputError
        If ``graph`` is neither, or is directed.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    >>> from fcore import Graph, GspTreeSolver
    >>> graph = Graph([("s", "a"), ("s", "b"), ("a", "b")], [2, 2, -1])
    >>> GspTreeSolver(graph).solve("s").distances.tolist()
    [0, 1, 1]
    """

    def __init__(self, graph: Graph | NetworkxGraph) -> None:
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

        It costs about as much as one matching, or Dijkstra's algorithm if no edge is negative. The
        algebraic engine suits up to several hundred vertices.

        Parameters
        ----------
        source : hashable
            The label of the vertex where the paths start.
        method, presolve, rng, time_limit, progress
            As in `FFactorSolver.solve`, but ``presolve`` has no effect.

        Returns
        -------
        GspTree
            The distance and a path to every vertex.

        Raises
        ------
        NegativeCycleError
            If the source can reach a negative cycle. One in another component is ignored.
        InputError
            If ``source`` is not the label of one vertex.
        LimitError
            If the algebraic engine would take too long.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> tree = GspTreeSolver(Graph([("a", "b"), ("b", "c")], [5, -2])).solve("a")
        >>> tree.distance("c"), tree.path("c")
        (3, ['a', 'b', 'c'])
        """
        engine, random = engine_for(method, presolve), generator(rng)
        number = vertex_number(self.graph, source, "the source")
        with monitored(time_limit, progress) as monitor:
            return self._tree_from(number, engine, random, monitor)

    def verify(self, tree: GspTree) -> None:
        """Checks, without solving, that a tree proves its distances and paths on this graph.

        The time is about linear in the size of the graph.

        Parameters
        ----------
        tree : GspTree
            A result for this graph, from anywhere.

        Raises
        ------
        CertificateError
            If anything about the tree is wrong. The message names the condition.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> solver = GspTreeSolver(Graph([("a", "b"), ("b", "c")], [5, -2]))
        >>> solver.verify(solver.solve("a"))
        """
        if not (isinstance(tree, GspTree) and isinstance(tree._structure, GspStructure)):
            raise CertificateError(f"expected a GspTree, not {type(tree).__name__}")
        if tree.graph is not self.graph and not (
            isinstance(tree.graph, Graph)
            and np.array_equal(tree.graph._ends, self.graph._ends)
            and tree.graph._labels == self.graph._labels
        ):
            raise CertificateError("the tree belongs to a graph with other vertices or edges")
        proved = self._proved(tree._structure, tree._grid, tree.method)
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
        """The checked distances between all pairs of vertices, at the cost of one `solve` each.

        Parameters
        ----------
        method, presolve, rng, time_limit, progress
            As in `solve`. The time limit is for the whole table.
        threads : int, optional
            How many share the sources; by default one for each CPU, unless the graph is small. The
            algebraic engine takes one source at a time.

        Returns
        -------
        ndarray, shape (n, n)
            Row ``i`` is the ``distances`` of the `GspTree` from ``graph.vertices[i]``.

        Raises
        ------
        NegativeCycleError
            If there is a negative cycle anywhere.
        LimitError
            Above 32,768 vertices, where the table would pass 8 GiB.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> GspTreeSolver(Graph([("a", "b"), ("b", "c")], [5, -2])).all_pairs().tolist()
        [[0, 5, 3], [5, 0, -2], [3, -2, 0]]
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
        weighing = self._weighing
        table = np.empty((n, n), np.float64 if weighing.scaled.floating else np.int64)
        wide_rows: dict[int, NDArray[Any]] = {}
        done = np.zeros(n, bool)

        def keep(source: int, row: NDArray[Any]) -> None:
            (wide_rows if row.dtype == object else table)[source], done[source] = row, True

        def record(structure: GspStructure) -> None:
            row = weighing.distances(structure)
            if weighing.is_final(structure, weighing.error_bound(structure, row)):
                keep(structure.source, row)

        with monitored(time_limit, progress) as monitor:
            if engine != "algebraic" and not weighing.wide:
                with suppress(CycleFound):  # the sources that are left come upon it below
                    from_every_source(weighing.signed, record, workers, monitor)
            for source in np.flatnonzero(~done).tolist():
                keep(source, self._tree_from(source, engine, random, monitor).distances)
        if wide_rows:
            table = np.where(table == NO_PATH, math.inf, table.astype(object))
            for source, row in wide_rows.items():
                table[source] = row
        return table

    @cached_property
    def _weighing(self) -> Weighing:
        return Weighing.for_solving(self.graph)

    @cached_property
    def _exact_weighing(self) -> Weighing:
        return Weighing(self.graph, EXACT)

    def _tree_from(
        self, source: int, engine: str, rng: np.random.Generator, monitor: Monitor
    ) -> GspTree:
        """Rounded weights come first, and the exact ones if those leave any doubt."""

        def solve(graph: SignedGraph) -> GspStructure:
            if engine != "algebraic":
                return combinatorial_structure(graph, source, monitor)
            # Imported here because the engine loads SciPy's BLAS, which most programs never need.
            from fcore.solvers.paths.algebraic import algebraic_structure

            return algebraic_structure(graph, source, rng, monitor)

        weighing = self._weighing
        while True:
            try:
                graph, rounds = weighing.signed, weighing.wide and engine != "algebraic"
                structure = wide_structure(graph, solve, monitor) if rounds else solve(graph)
            except CycleFound as cycle:
                error = weighing.cycle_error(cycle.ends)
                if weighing.scaled.exact or error.weight < 0:
                    raise error from None
            else:
                tree = weighing.tree(structure, engine)
                if weighing.is_final(structure, tree.error_bound):
                    return tree
            weighing = self._exact_weighing

    def _proved(self, structure: GspStructure, grid: Any, method: str) -> GspTree:
        """The tree that a structure on this grid stands for, if it passes its check."""
        weighing = self._weighing
        if claimed_grid(grid, EXACT, DOWN) != weighing.grid:
            weighing = Weighing(self.graph, grid)
        check_structure(weighing.signed, structure)
        return weighing.tree(structure, method)

    def __repr__(self) -> str:
        return f"GspTreeSolver({self.graph!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return GspTreeSolver, (self.graph,)
