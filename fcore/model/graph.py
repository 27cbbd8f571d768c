"""The undirected multigraph that users give to the solvers."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.model.arrays import Floats
from fcore.model.attributes import edge_values, warn_of_unused_numbers
from fcore.model.coordinates import Names, checked_coordinates, measured_by_tsplib
from fcore.model.edges.listed import ChosenEdges, ListedEdges
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.edges.points import PointEdges
from fcore.model.edges.store import EdgeStore
from fcore.model.errors import InputError
from fcore.model.foreign import Frame, Matrix, NetworkxGraph
from fcore.model.frames import (
    by_edge,
    edge_columns,
    lined_up,
    side_labels,
    square_labels,
)
from fcore.model.internals import GraphInternals
from fcore.model.labels import Labels, given_labels, joined, number_ends, number_sides
from fcore.model.matrices import is_sparse, matrix_entries, symmetric_entries, without_missing
from fcore.model.plain import plain_matrix, plain_numbers
from fcore.model.subjects import drawn_at, point_edges, read_sets
from fcore.model.values import constant, frozen, packed, real_numbers, unpacked, whole_numbers


class Graph(GraphInternals):
    """An immutable undirected graph. Edge ``i`` is the ``i``-th given, and ``i`` is its id.

    The input is copied, in time about linear in its size. An integer array is the fastest way in.

    Parameters
    ----------
    edges : iterable of pairs, or array_like
        Pairs of hashable labels, or an integer array of shape (m, 2). Loops and parallel edges
        are ordinary edges.
    weights : array_like, optional
        One finite number per edge; 1 if left out. Integers of any size, Fractions and Decimals
        are solved exactly.
    capacity : int or array_like, optional
        How often an edge may be chosen: a number or one per edge, ``math.inf`` for no limit. Left
        out, the solver decides.
    vertices : int or iterable, optional
        ``n`` for ``range(n)``, or the labels in order. Left out, it is the labels that occur:
        sorted if all are integers, else in order of first appearance.
    bipartite : bool
        Makes first and second ends separate label sets. ``vertices`` is then given as a pair
        ``(left, right)``, and ``graph.vertices`` lists the left side first.

    Raises
    ------
    InputError
        If an edge, weight or capacity is wrong. The message names it.
    LimitError
        Above 2**29 vertices or 2**30 - 1 edges.

    See Also
    --------
    read_graph : Reads a graph from a file.

    Examples
    --------
    >>> from fcore import Graph
    >>> graph = Graph([("ann", "bo"), ("bo", "cy")], weights=[4, 2])
    >>> graph
    <Graph of 3 vertices and 2 edges>
    >>> list(graph.vertices), graph.vertices.index("cy")
    (['ann', 'bo', 'cy'], 2)
    """

    def __init__(
        self,
        edges: Iterable[Any] | ArrayLike,
        weights: ArrayLike | Iterable[float] | None = None,
        *,
        capacity: ArrayLike | Iterable[float] | None = None,
        vertices: int | Iterable[Any] | None = None,
        bipartite: bool = False,
    ) -> None:
        if type(edges) is not np.ndarray and is_networkx(edges):
            raise InputError("edges is a networkx graph; use Graph.from_networkx")
        if bipartite:
            ends, left, right = number_sides(edges, vertices)
            self._sides, self._labels = (left, right), joined(left, right)
        else:
            ends, self._labels = number_ends(edges, vertices)
        plain = plain_numbers(weights, len(ends))
        # The ends come first, so that an error in the weights can name its edge.
        self._store = ListedEdges(ends, constant(1, len(ends)) if plain is None else plain)
        if weights is not None and plain is None:
            weights = by_edge(weights, edges, ends, self._labels, "weights", not bipartite)
            weights = real_numbers(weights, len(ends), "weights", self._edge_name)
            self._store = ListedEdges(ends, weights)
        if capacity is not None:
            capacity = by_edge(capacity, edges, ends, self._labels, "capacity", not bipartite)
            self._capacity = whole_numbers(
                capacity, len(ends), "capacity", self._edge_name, unlimited=True
            )

    @staticmethod
    def from_networkx(
        G: NetworkxGraph, weight: Hashable = "weight", capacity: Hashable = None
    ) -> Graph:
        """The graph of a networkx Graph or MultiGraph. It takes linear time.

        Parameters
        ----------
        G : networkx.Graph
            Pictures use its nodes' ``x`` and ``y``, or ``pos``.
        weight, capacity : hashable or None
            The names of those edge attributes. An edge without the attribute weighs 1 and has no
            limit, as in networkx.

        Returns
        -------
        Graph
            Edges come in the order of ``G.edges``.

        Raises
        ------
        InputError
            If ``G`` is directed, or an attribute is not a valid number.

        Examples
        --------
        >>> import networkx as nx
        >>> from fcore import Graph
        >>> Graph.from_networkx(nx.Graph([("a", "b", {"km": 7})]), weight="km").weights.tolist()
        [7]
        """
        if not is_networkx(G):
            raise InputError(f"expected a networkx graph, not {type(G).__name__}")
        if G.is_directed():
            raise InputError("the networkx graph is directed; convert it with to_undirected()")
        return networkx_edges(G, weight, capacity)

    @staticmethod
    def from_frame(
        frame: Frame,
        ends: tuple[Hashable, Hashable],
        weight: Hashable = None,
        *,
        capacity: Hashable = None,
        bipartite: bool = False,
    ) -> Graph:
        """The graph of a table with one edge a row. Nothing is guessed. It takes linear time.

        Parameters
        ----------
        frame : DataFrame or dict
            A pandas or polars frame, or a dict of columns.
        ends : pair of hashable
            The names of the two columns of labels.
        weight, capacity : hashable, optional
            The names of those columns, if there are any.
        bipartite : bool
            Makes the two columns separate sets of labels.

        Returns
        -------
        Graph
            Edge ``i`` is the ``i``-th row, so ``frame.iloc[solution.edge_ids]`` is the chosen rows.

        Raises
        ------
        InputError
            If a column is not there, or a cell is empty or wrong.

        Examples
        --------
        >>> from fcore import Graph
        >>> table = {"mentor": ["ann", "bo"], "mentee": ["cy", "cy"], "affinity": [3, 5]}
        >>> Graph.from_frame(table, ("mentor", "mentee"), "affinity").edges
        (('ann', 'cy'), ('bo', 'cy'))
        """
        pairs, columns = edge_columns(frame, ends, weight=weight, capacity=capacity)
        weights, limits = columns.get("weight"), columns.get("capacity")
        return Graph(pairs, weights, capacity=limits, bipartite=bipartite)

    @staticmethod
    def from_matrix(
        A: Matrix,
        *,
        loops: bool = False,
        labels: bool | Iterable[Any] | None = None,
        missing: float | None = None,
    ) -> Graph:
        """The graph of a symmetric matrix, in time about linear in its entries.

        In a dense matrix each finite entry is an edge, zero included; an infinite or masked one is
        none. In a sparse matrix each stored entry is an edge, and one triangle is enough.

        Parameters
        ----------
        A : array_like, sparse matrix or DataFrame
            The weight of each pair.
        loops : bool
            Reads the diagonal too.
        labels : True or iterable, optional
            True for a frame's own, or the labels in order. Left out, vertices are positions.
        missing : number, optional
            The entry that means "no edge", such as 0, False, NaN or 9999.

        Returns
        -------
        Graph
            Edges come in row-major order of the upper triangle.

        Raises
        ------
        InputError
            If the matrix is not square or not symmetric, or has a NaN that is not ``missing``.

        Examples
        --------
        >>> from fcore import Graph
        >>> Graph.from_matrix([[0, 4, 0], [4, 0, 2], [0, 2, 0]], labels=[*"abc"], missing=0).edges
        (('a', 'b'), ('b', 'c'))
        """
        A = lined_up(A)
        shape, ends, weights = symmetric_entries(without_missing(A, missing), loops)
        return Graph._of(ends, weights, square_labels(A, shape[0], labels))

    @staticmethod
    def from_biadjacency(
        A: Matrix, *, labels: bool | Iterable[Any] | None = None, missing: float | None = None
    ) -> Graph:
        """The bipartite graph of rows against columns, in time about linear in the entries.

        Parameters
        ----------
        A : array_like, sparse matrix or DataFrame
            The weight of each row with each column. Entries are edges as in `from_matrix`.
        labels : True or pair of iterables, optional
            True for a frame's index and columns, or the labels of both. Left out, vertices are
            positions.
        missing : number, optional
            The entry that means "no edge".

        Returns
        -------
        Graph
            The rows are its left side, and edges come in row-major order.

        Raises
        ------
        InputError
            If ``A`` is no matrix of numbers, or has a NaN that is not ``missing``.

        Examples
        --------
        >>> from fcore import Graph
        >>> names = ["ann", "bo"], ["cook", "wash"]
        >>> Graph.from_biadjacency([[3, 0], [1, 2]], labels=names, missing=0).edges
        (('ann', 'cook'), ('bo', 'cook'), ('bo', 'wash'))
        """
        if labels is None and missing is None and (plain := plain_matrix(A)):
            store, (rows, columns) = MatrixEdges(plain[0], None, plain[1]), plain[0].shape
            return Graph._on(store, (Labels(range(rows)), Labels(range(columns))))
        matrix = without_missing(A, missing)
        if not is_sparse(matrix):
            store = MatrixEdges.read(matrix)
            return Graph._on(store.exact(), side_labels(A, store.values.shape, labels))
        shape, ends, weights = matrix_entries(matrix)
        ends[:, 1] += shape[0]
        return Graph._of(ends, weights, side_labels(A, shape, labels))

    @staticmethod
    def from_points(
        X: ArrayLike,
        metric: str = "euclidean",
        *,
        Y: ArrayLike | None = None,
        labels: bool | Iterable[Any] | None = None,
        max_distance: float | None = None,
        groups: Iterable[Any] | None = None,
    ) -> Graph:
        """The graph on the rows of ``X``, weighted by distance, whose edges are never all stored.

        Memory is linear in the points. With ``max_distance`` the edges are counted once, which
        takes a search around each point.

        Parameters
        ----------
        X : array_like or DataFrame
            One point a row.
        metric : str
            "euclidean", "sqeuclidean", "cityblock", "chebyshev", "hamming", "cosine",
            "correlation", "seuclidean" or "mahalanobis", as in SciPy; or "haversine", for latitude
            and longitude in degrees and distances in kilometres.
        Y : array_like or DataFrame, optional
            A second set. The graph is then bipartite, with ``X`` on the left.
        labels : True or iterable, optional
            True for a frame's index, or the labels in order; with ``Y``, a pair of those.
        max_distance : float, optional
            Pairs that are further apart are no edges: a caliper.
        groups : array_like, optional
            One value a point; with ``Y``, a pair of those. Only points of one group are joined.

        Returns
        -------
        Graph
            Edge ids and weights follow SciPy's ``pdist(X, metric)``, or ``cdist(X, Y, metric)``
            row by row. Pairs that are no edges are skipped, like infinite entries of a matrix.

        Raises
        ------
        InputError
            If a coordinate is not finite, the shapes do not agree, or the metric is unknown.

        Examples
        --------
        >>> from fcore import Graph
        >>> ages = Graph.from_points([[30], [52]], Y=[[29], [33], [50], [70]], max_distance=3)
        >>> ages.edges, ages.weights.tolist()
        (((0, 0), (0, 1), (1, 2)), [1.0, 3.0, 2.0])
        """
        given, named, values, names = read_sets(X, Y, labels, groups)
        left = len(named[0]) if isinstance(named, tuple) else None
        plain = Y is None and max_distance is None and groups is None
        store = point_edges(
            given, metric, names, left=left, max_distance=max_distance, groups=values, by_svd=plain
        )
        return Graph._on(store, named, coordinates=drawn_at(given, metric == "haversine"))

    @property
    def vertices(self) -> Labels:
        """The labels in the order that per-vertex arrays follow, as a read-only sequence."""
        return self._labels

    @property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The two labels of each edge. On a matrix or points, this lists them all."""
        return self._all_pairs

    @cached_property
    def _all_pairs(self) -> tuple[tuple[Any, Any], ...]:
        return tuple(self._pairs(self._store.all_ids()))

    @property
    def weights(self) -> NDArray[Any]:
        """The weight of each edge, as a read-only array of int64, Python ints or float64."""
        return self._weights

    @property
    def vertex_count(self) -> int:
        """The number of vertices, on both sides if there are two."""
        return len(self._labels)

    @property
    def edge_count(self) -> int:
        """The number of edges. Their ids run from 0 to one less."""
        return self._store.count

    @property
    def bipartite(self) -> bool:
        """Whether the graph was given with two sides."""
        return self._sides is not None

    def __repr__(self) -> str:
        count = " + ".join(str(len(side)) for side in self._sides or [self._labels])
        return f"<Graph of {count} vertices and {self.edge_count} edges>"

    def __getstate__(self) -> dict[str, Any]:
        return packed({name: value for name, value in vars(self).items() if name != "_all_pairs"})

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = unpacked(state)
        vars(self).update(state if "_store" in state else _migrated(state))


def _migrated(state: dict[str, Any]) -> dict[str, Any]:
    """The state of a graph that was pickled when each kind was a subclass with its own fields."""
    store: EdgeStore
    if "_points" in state:
        store = PointEdges(state["_points"], state["_integer_weights"])
    elif "_values" in state:
        store = MatrixEdges(state["_values"], state.get("_positions"))
    elif "_edge_ids" in state:
        store = ChosenEdges(state["_edge_ids"], state["_ends"], state["_weights"])
    else:
        store = ListedEdges(state["_ends"], state["_weights"])
    moved = [
        "_points",
        "_integer_weights",
        "_values",
        "_positions",
        "_edge_ids",
        "_ends",
        "_weights",
        "edges",
    ]
    return {name: value for name, value in state.items() if name not in moved} | {"_store": store}


def tsplib_points(coordinates: ArrayLike, kind: str, vertices: Any = None) -> Graph:
    """The graph with the integer distances that TSPLIB defines for an EDGE_WEIGHT_TYPE."""
    given = checked_coordinates(coordinates, Names())
    store = PointEdges(measured_by_tsplib(given, kind), integer_weights=True)
    labels = given_labels(len(given) if vertices is None else vertices)
    if len(labels) != len(given):
        raise InputError(f"there are {len(given)} points but {len(labels)} labels")
    return Graph._on(store, labels, coordinates=drawn_at(given, kind == "GEO"))


def is_networkx(graph: Any) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def networkx_edges(G: Any, weight: Hashable = "weight", capacity: Hashable = None) -> Graph:
    """`Graph.from_networkx`, for a directed graph too: its arcs become edges from tail to head."""
    edges = list(G.edges(data=True))
    warn_of_unused_numbers(edges, weight, capacity, "Network" if G.is_directed() else "Graph")
    weights = None if weight is None else edge_values(edges, weight, 1, "weight")
    limits = None if capacity is None else edge_values(edges, capacity, math.inf, "weight")
    graph = Graph([edge[:2] for edge in edges], weights, capacity=limits, vertices=G)
    graph._coordinates = node_coordinates(G)
    return graph


def node_coordinates(G: Any) -> Floats | None:
    """Where to draw the nodes, if all have finite ``x`` and ``y``, as osmnx's do, or a ``pos``."""
    for place in (itemgetter("x", "y"), itemgetter("pos")):
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            points = np.array([place(data) for _, data in G.nodes(data=True)], np.float64)
            if points.shape == (len(G), 2) and np.isfinite(points).all():
                return frozen(points)
    return None


def as_graph(graph: Any) -> Graph:
    """The Graph that a solver's first argument stands for."""
    if isinstance(graph, Graph):
        return graph
    if is_networkx(graph):
        return Graph.from_networkx(graph)
    raise InputError(
        f"graph must be a Graph or a networkx graph, not {type(graph).__name__}; "
        "use Graph(edges, weights), Graph.from_frame or Graph.from_matrix"
    )
