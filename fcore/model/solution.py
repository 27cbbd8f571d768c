"""A choice of edges in the caller's terms, and the proofs that go with answers and refusals."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.drawable import Drawable
from fcore.model.edges.listed import ChosenEdges
from fcore.model.frames import to_frame
from fcore.model.graph import Graph
from fcore.model.grid import Grid
from fcore.model.standard import Duals, Obstruction, Optimum


@dataclass(frozen=True, eq=False)
class Certificate:
    """Why a choice is best. Both parts are duals of standard forms of the problem.

    ``duals`` bounds the weight, and is None only if all choices of the size weigh the same.
    ``size_duals`` bounds the number of edges for ``size="largest"``, unless the degrees alone do.
    """

    duals: Duals | None
    size_duals: Duals | None = None
    grid: Grid | None = None  # of the weights, unless it is the first
    # For a range of sizes: the best choice of any size, if it lies outside. The best weight is
    # concave in the size, so the nearer end of the range is best, and ``duals`` is about that.
    beyond: Optimum | None = None


@dataclass(frozen=True, eq=False)
class BottleneckCertificate:
    """Why no choice has a better worst edge, and none with as good a one has a better total."""

    total: Certificate  # for the problem on the edges up to the worst
    # Against a choice among the better edges. None if nothing is chosen, or a forced pair needs it.
    obstruction: Obstruction | None
    size_duals: Duals | None = None  # as in `Certificate`, for the whole graph


@dataclass(frozen=True, eq=False)
class ExactCertificate:
    """The claim that a choice is feasible and has the ``weight`` asked for, not that it is best."""

    weight: int | float
    feasibility: Certificate  # for the same problem without an objective


@dataclass(frozen=True, eq=False)
class RankCertificate:
    """The claim that a runner-up is feasible and has its weight. Its ranking proved its place."""


@dataclass(frozen=True, eq=False)
class Witness:
    """Why there is no choice: Tutte's two vertex sets, as positions in ``graph.vertices``.

    If ``sized``, it is the required number of edges that cannot be met, and the sets may also
    hold the hubs of the standard form, which are numbered after the vertices. Against a range
    they rule out any size, or else its end that is nearer to the feasible choice ``beyond``.
    """

    saturated: Int32s
    starved: Int32s
    sized: bool = False
    beyond: Optimum | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Drawable):
    """A checked choice of edges.

    Attributes
    ----------
    weight
        The total weight, an exact ``int`` for integer weights and otherwise a ``float``.
    edge_ids, counts
        The chosen edges in ascending order, and how often each of them is chosen.
    certificate
        The proof that the solver's ``verify`` checks.
    method
        The engine that found it.
    error_bound
        A proven bound on the distance from the optimum; 0 unless float weights were rounded.
    """

    weight: int | float
    edge_ids: Int64s
    counts: Int64s
    certificate: Any
    method: str
    error_bound: float
    _graph: Graph = field(kw_only=True)

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        """The two labels of each entry of ``edge_ids``."""
        return self._graph._pairs(self.edge_ids)

    def to_pandas(self) -> Any:
        """The chosen edges as the command line writes them, in time linear in their number.

        Returns
        -------
        pandas.DataFrame
            ``source`` and ``target``, or ``left`` and ``right`` in a bipartite graph; ``weight``;
            and ``count`` if there are capacities or repeats. A frame's own labels are shown.

        Examples
        --------
        >>> from fcore import max_weight_matching
        >>> max_weight_matching(Graph([("a", "b"), ("b", "c")], [4, 2])).to_pandas()
          source target  weight
        0      a      b       4
        """
        repeats = self._graph._capacity is not None or bool((self.counts != 1).any())
        return to_frame(self._table(self._graph.bipartite, repeats))

    def _table(self, sided: bool, repeats: bool) -> dict[str, list[Any]]:
        graph = self._graph
        names = ("left", "right") if sided else ("source", "target")
        ends = map(graph.vertices._displayed, graph._ends_of(self.edge_ids).T)
        columns = dict(zip(names, ends, strict=True))
        columns["weight"] = graph._weights_of(self.edge_ids).tolist()
        if repeats:
            columns["count"] = self.counts.tolist()
        return columns

    def to_networkx(self) -> Any:
        """All vertices and the chosen edges, with attributes ``weight``, ``count``, ``edge_id``.

        It is a MultiGraph if parallel edges were chosen. Nodes of a bipartite graph have the
        attribute ``bipartite``, and are named ``(0, label)`` and ``(1, label)`` if the two sides
        share labels.
        """
        import networkx

        graph = self._graph
        nodes, ends = list(graph.vertices), graph._ends_of(self.edge_ids)
        parallel = len(np.unique(np.sort(ends, axis=1), axis=0)) < len(ends)
        result = networkx.MultiGraph() if parallel else networkx.Graph()
        if graph._sides is None:
            result.add_nodes_from(nodes)
        else:
            sides = [side for side, labels in enumerate(graph._sides) for _ in labels]
            if len(set(nodes)) < len(nodes):
                nodes = list(zip(sides, nodes, strict=True))
            for node, side in zip(nodes, sides, strict=True):
                result.add_node(node, bipartite=side)
        columns = ends, graph._weights_of(self.edge_ids), self.counts, self.edge_ids
        for (first, second), weight, count, edge in zip(
            *(c.tolist() for c in columns), strict=True
        ):
            result.add_edge(nodes[first], nodes[second], weight=weight, count=count, edge_id=edge)
        return result

    def to_sparse(self) -> Any:
        """How often each pair is joined, as a SciPy CSR array.

        It is rows against columns for a bipartite graph, and otherwise symmetric in the order of
        ``graph.vertices``, with each loop counted once.
        """
        from scipy.sparse import csr_array

        graph, counts = self._graph, self.counts
        first, second = graph._ends_of(self.edge_ids).T
        if graph._sides is not None:
            rows, columns = map(len, graph._sides)
            return csr_array((counts, (first, second - rows)), shape=(rows, columns))
        mirrored = first != second
        entries = np.append(first, second[mirrored]), np.append(second, first[mirrored])
        shape = (graph.vertex_count, graph.vertex_count)
        return csr_array((np.append(counts, counts[mirrored]), entries), shape=shape)

    def __repr__(self) -> str:
        error = f", error_bound={self.error_bound:.2g}" if self.error_bound else ""
        size = int(np.sum(self.counts))
        return f"Solution(weight={self.weight!r}, edges={size}, method={self.method!r}{error})"

    def __eq__(self, other: object) -> bool:
        """Whether both are the same choice with the same weight, however found and proved."""
        if not isinstance(other, Solution):
            return NotImplemented
        return (
            self.weight == other.weight
            and np.array_equal(self.edge_ids, other.edge_ids)
            and np.array_equal(self.counts, other.counts)
        )

    def __hash__(self) -> int:
        return hash((self.weight, len(self.edge_ids)))

    def __getstate__(self) -> dict[str, Any]:
        graph, ids = self._graph, self.edge_ids
        chosen = ChosenEdges(ids, graph._ends_of(ids), graph._weights_of(ids))
        excerpt = Graph._on(chosen, graph._sides or graph._labels, coordinates=graph._coordinates)
        return {**vars(self), "_graph": excerpt}


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Solution):
    """A solution of `optimal_transport`, whose ``counts`` are masses.

    Its certificate is that of the problem in whole steps of mass.
    """

    potentials: tuple[Floats, Floats] = field(kw_only=True)

    def __repr__(self) -> str:
        error = f", error_bound={self.error_bound:.2g}" if self.error_bound else ""
        edges = len(self.edge_ids)
        return f"Solution(weight={self.weight!r}, edges={edges}, method={self.method!r}{error})"
