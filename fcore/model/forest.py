"""The weighted blossoms of a critical graph, in the caller's terms."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.graph import Graph


class Blossom(NamedTuple):
    """A set of vertices that acts as one towards the rest of the graph.

    Whichever of its vertices has its degree changed by one, a best choice uses the same edges
    between the set and the rest. The simplest is a cycle of odd length: leave any one vertex out,
    and the others pair off. Blossoms nest, and `Perturbations` lists them in its ``forest``.

    Attributes
    ----------
    vertices : list
        Their labels.
    edge_ids : list of int
        The edges that leave the set and are used to capacity, when the degree of one of its
        vertices is perturbed. For any other vertex, the cut differs from that by one edge copy.
    z : int or float
        Its dual value. A vertex's ``lower + upper`` is the sum of z over the blossoms that hold it.
    parent : int or None
        The position in the forest of the next larger blossom, or None for the last.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
    >>> FFactorSolver(triangle, 1).perturbations().forest[-1]
    Blossom(vertices=['a', 'b', 'c'], edge_ids=[], z=9, parent=None)
    """

    vertices: list[Hashable]
    edge_ids: list[int]
    z: int | float
    parent: int | None


class Forest(Sequence[Blossom]):
    """Blossoms, each before its parent; the last holds every vertex. Each is built when asked for.

    ``parent`` is over the vertices and then the blossoms, and ``flagged_ends`` as in `Duals`.
    """

    def __init__(self, graph: Graph, parent: Int32s, z: NDArray[Any], flagged_ends: Int64s) -> None:
        self._graph, self._parent, self._z, self._flagged_ends = graph, parent, z, flagged_ends

    def __len__(self) -> int:
        return len(self._z)

    @overload
    def __getitem__(self, index: int) -> Blossom: ...
    @overload
    def __getitem__(self, index: slice) -> list[Blossom]: ...
    def __getitem__(self, index: int | slice) -> Blossom | list[Blossom]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        index, n = range(len(self))[index], self._graph.vertex_count
        start, size, vertices, (edges, inner, outer) = self._layout
        low, high = start[n + index], start[n + index] + size[n + index]
        within = slice(*np.searchsorted(inner, [low, high]))
        leaving = edges[within][(outer[within] < low) | (outer[within] >= high)]
        parent = int(self._parent[n + index])
        return Blossom(
            self._graph._labels._take(np.sort(vertices[low:high])),
            sorted(leaving.tolist()),
            self._z.item(index),
            None if parent < 0 else parent - n,
        )

    def __repr__(self) -> str:
        return f"Forest(blossoms={len(self)})"

    @cached_property
    def _layout(self) -> tuple[list[int], list[int], Int64s, Int64s]:
        """Lines the vertices up so that each node is a run, and the flagged ends in that order."""
        n, parent = self._graph.vertex_count, self._parent.tolist()
        size = [1] * n + [0] * len(self)
        start = [0] * len(parent)
        for node, above in enumerate(parent[:-1]):
            start[node] = size[above]
            size[above] += size[node]
        for node in range(len(parent) - 2, -1, -1):
            start[node] += start[parent[node]]
        place = np.array(start[:n])
        edges, sides = self._flagged_ends >> 1, self._flagged_ends & 1
        first, second = place[self._graph._ends_of(edges)].T
        flags = np.array([edges, np.where(sides, second, first), np.where(sides, first, second)])
        return start, size, np.argsort(place), flags[:, np.argsort(flags[1])]
