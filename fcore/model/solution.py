"""A choice of edges in the caller's terms, and the proofs that go with answers and refusals."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.drawable import Drawable
from fcore.model.edges.listed import ChosenEdges
from fcore.model.frames import to_frame
from fcore.model.graph import Graph
from fcore.model.grid import Grid
from fcore.model.standard import Duals, Obstruction, Optimum

if TYPE_CHECKING:
    import networkx
    import pandas
    import scipy.sparse


@dataclass(frozen=True, eq=False)
class Certificate:
    """Why a choice is best: a bound on all choices, which this one reaches.

    Pass the whole result to ``verify`` to check it. The manual's page on certificates has what is
    needed to check one without fcore.

    Attributes
    ----------
    duals : Duals or None
        The bound on the weight. None only if all choices of the size weigh the same.
    size_duals : Duals or None
        For ``size="largest"``, the bound on the number of edges, unless the degrees alone give it.
    grid : object or None
        How float weights were turned into integers, if not in the default way. For the checker.
    beyond : object or None
        For a range of sizes, the best choice of any size, if it lies outside. For the checker.

    Examples
    --------
    >>> from fcore import BipartiteSolver, Certificate
    >>> proof = BipartiteSolver([[9, 1], [2, 7]]).solve().certificate
    >>> isinstance(proof, Certificate), proof.size_duals
    (True, None)
    """

    duals: Duals | None
    size_duals: Duals | None = None
    grid: Grid | None = None
    # The best weight is concave in the size, so the end of the range that is nearer to this is
    # best, and ``duals`` is about that.
    beyond: Optimum | None = None


@dataclass(frozen=True, eq=False)
class BottleneckCertificate:
    """Why no choice has a better worst edge, and none with as good a one has a better total.

    It comes with the objectives "minimax" and "maximin".

    Attributes
    ----------
    total : Certificate
        The proof of the total, for the problem on the edges up to the worst.
    obstruction : object or None
        Why the better edges alone allow no choice: ``saturated`` and ``starved`` vertices, as in a
        `Witness`. None if nothing is chosen, or a forced pair needs the worst edge.
    size_duals : Duals or None
        As in `Certificate`, for the whole graph.

    Examples
    --------
    >>> from fcore import BipartiteSolver, BottleneckCertificate
    >>> best = BipartiteSolver([[1, 5], [5, 7]], objective="minimax").solve()
    >>> best.weight, isinstance(best.certificate, BottleneckCertificate)
    (10, True)
    """

    total: Certificate
    obstruction: Obstruction | None
    size_duals: Duals | None = None


@dataclass(frozen=True, eq=False)
class ExactCertificate:
    """The claim that a choice is feasible and has the weight asked for, not that it is best.

    Attributes
    ----------
    weight : int or float
        What was asked of `FFactorSolver.solve_exact`.
    feasibility : Certificate
        For the same problem without an objective.

    Examples
    --------
    >>> from fcore import BipartiteSolver
    >>> BipartiteSolver([[9, 1], [2, 7]]).solve_exact(3).certificate.weight
    3
    """

    weight: int | float
    feasibility: Certificate


@dataclass(frozen=True, eq=False)
class RankCertificate:
    """The claim that a runner-up is feasible and has its weight.

    It holds nothing: `FFactorSolver.ranked` proved the choice's place as it went, and ``verify``
    does not check that place again.

    Examples
    --------
    >>> from fcore import BipartiteSolver
    >>> best, second = BipartiteSolver([[9, 1], [2, 7]]).ranked()
    >>> second.certificate
    RankCertificate()
    """


@dataclass(frozen=True, eq=False)
class Witness:
    """Why no choice meets the degrees: two sets of vertices that prove a shortage.

    The starved vertices, and groups that an odd total leaves one edge short, need more edges than
    they can get, even if the saturated vertices give them all that they have. The manual's page on
    certificates has the inequality.

    Attributes
    ----------
    saturated, starved : ndarray of int
        Ascending positions in ``graph.vertices``.
    sized : bool
        Whether it is the required number of edges that cannot be met. The sets may then also hold
        up to two auxiliary vertices, which are numbered after the graph's.
    beyond : object or None
        Against a range of sizes, a feasible choice outside it; the sets then rule out the nearer
        end of the range. For the checker.

    References
    ----------
    W. T. Tutte, "The factors of graphs", Canadian Journal of Mathematics 4, 1952.

    Examples
    --------
    Three leaves each need the one centre:

    >>> from fcore import FFactorSolver, Graph, InfeasibleError
    >>> try:
    ...     FFactorSolver(Graph([(0, 1), (0, 2), (0, 3)]), 1).solve()
    ... except InfeasibleError as error:
    ...     print(error.witness.saturated, error.witness.starved)
    [0] [1 2 3]
    """

    saturated: Int32s
    starved: Int32s
    sized: bool = False
    beyond: Optimum | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Drawable):
    """A checked choice of edges.

    Two solutions are equal if their edges, counts and weights are. A pickled one holds the labels
    and the chosen edges, not the rest of the graph.

    Attributes
    ----------
    weight : int or float
        The total weight, an exact ``int`` for integer weights and otherwise a ``float``.
    edge_ids, counts : ndarray
        The chosen edges in ascending order, and how often each of them is chosen.
    certificate : Certificate
        The proof that the solver's ``verify`` checks. It is a `BottleneckCertificate` for "minimax"
        and "maximin", an `ExactCertificate` from ``solve_exact``, and a `RankCertificate` for a
        runner-up.
    method : str
        The engine that found it.
    error_bound : float
        A proven bound on the distance from the optimum; 0 unless float weights were rounded.

    Examples
    --------
    >>> from fcore import Graph, max_weight_matching
    >>> best = max_weight_matching(Graph([("a", "b"), ("b", "c"), ("c", "d")], [4, 2, 3]))
    >>> best.weight, best.edge_ids.tolist(), best.pairs
    (7, [0, 2], [('a', 'b'), ('c', 'd')])
    """

    weight: int | float
    edge_ids: Int64s
    counts: Int64s
    certificate: Certificate | BottleneckCertificate | ExactCertificate | RankCertificate
    method: str
    error_bound: float
    _graph: Graph = field(kw_only=True)

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        """The two labels of each entry of ``edge_ids``."""
        return self._graph._pairs(self.edge_ids)

    def to_pandas(self) -> pandas.DataFrame:
        """The chosen edges as the command line writes them, in time linear in their number.

        Returns
        -------
        pandas.DataFrame
            ``source`` and ``target``, or ``left`` and ``right`` in a bipartite graph; ``weight``;
            and ``count`` if there are capacities or repeats. A frame's own labels are shown.

        Examples
        --------
        >>> from fcore import Graph, max_weight_matching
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

    def to_networkx(self) -> networkx.Graph:
        """All vertices and the chosen edges as a networkx graph, in time about linear in them.

        Returns
        -------
        networkx.Graph
            Edges have the attributes ``weight``, ``count`` and ``edge_id``. It is a MultiGraph if
            parallel edges were chosen. Nodes of a bipartite graph have the attribute ``bipartite``,
            and are named ``(0, label)`` and ``(1, label)`` if the two sides share labels.

        Examples
        --------
        >>> from fcore import Graph, max_weight_matching
        >>> chosen = max_weight_matching(Graph([("a", "b"), ("b", "c")], [4, 2])).to_networkx()
        >>> list(chosen.nodes), list(chosen.edges(data="weight"))
        (['a', 'b', 'c'], [('a', 'b', 4)])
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

    def to_sparse(self) -> scipy.sparse.csr_array:
        """How often each pair is joined, in time about linear in the vertices and chosen edges.

        Returns
        -------
        scipy.sparse.csr_array
            Rows against columns for a bipartite graph. Otherwise it is symmetric, in the order of
            ``graph.vertices``, with each loop counted once.

        Examples
        --------
        >>> from fcore import BipartiteSolver
        >>> BipartiteSolver([[1, 9], [7, 2]]).solve().to_sparse().toarray().tolist()
        [[0, 1], [1, 0]]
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

    def _table(self, sided: bool, repeats: bool) -> dict[str, list[Any]]:
        return Solution._table(self, sided, repeats=True)

    def __repr__(self) -> str:
        error = f", error_bound={self.error_bound:.2g}" if self.error_bound else ""
        edges = len(self.edge_ids)
        return f"Solution(weight={self.weight!r}, edges={edges}, method={self.method!r}{error})"
