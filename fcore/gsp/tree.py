"""The answer to a shortest-path problem: flat arrays, with views of their nodes."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from fcore.gsp.walk import Walker
from fcore.model.arrays import Bools, Int32s
from fcore.model.drawable import Drawable
from fcore.model.errors import InputError
from fcore.model.frames import to_frame
from fcore.model.graph import Graph
from fcore.model.grid import Grid
from fcore.model.gsp import GspStructure
from fcore.model.values import unpacked

if TYPE_CHECKING:
    import pandas


class Units(Protocol):
    def value(self, total: int) -> int | float:
        """What a sum of the integer weights stands for."""


@dataclass(frozen=True, eq=False, repr=False)
class GspTree(Drawable):
    """A shortest simple path from ``source`` to every vertex, with the proof.

    With negative edges, the start of a shortest path need not be a shortest path, so no ordinary
    tree holds them all. This *generalized shortest-path tree* does, in linear space.

    Attributes
    ----------
    graph : Graph
        The graph whose edges the ids refer to.
    source : hashable
        The label of the vertex where all paths start.
    distances : ndarray
        One per vertex, in the order of ``graph.vertices``. An unreachable vertex holds the
        largest int64, or ``inf`` among floats. Integers beyond int64 come as Python ints in an
        array of dtype object, which also uses ``inf``.
    reachable : ndarray of bool
        Whether each vertex has a path.
    method : str
        The engine that found the distances.
    error_bound : float
        How far a distance, or the weight of a path, can be from the true distance: 0 unless
        float weights had to be rounded.

    References
    ----------
    H. N. Gabow and P. Sankowski, "Algebraic algorithms for b-matching, shortest undirected paths,
    and f-factors", FOCS 2013, arXiv:1304.6740.

    Examples
    --------
    The paths to a and to b cross the negative edge in opposite directions:

    >>> from fcore import Graph, GspTreeSolver
    >>> graph = Graph([("s", "a"), ("s", "b"), ("a", "b")], [2, 2, -1])
    >>> tree = GspTreeSolver(graph).solve("s")
    >>> tree.path("a"), tree.path("b")
    (['s', 'b', 'a'], ['s', 'a', 'b'])
    """

    graph: Graph
    source: Hashable
    distances: NDArray[Any]
    reachable: Bools
    method: str
    error_bound: float
    _structure: GspStructure
    _units: Units
    _grid: Grid | None = None

    def distance(self, vertex: Hashable) -> int | float:
        """The weight of the shortest simple path to a vertex. It is looked up, not searched for.

        Parameters
        ----------
        vertex : hashable
            Its label.

        Returns
        -------
        int or float
            ``math.inf`` if there is no path.

        Raises
        ------
        InputError
            If the label is not that of one vertex.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> GspTreeSolver(Graph([("a", "b"), ("b", "c")], [5, -2])).solve("a").distance("c")
        3
        """
        number = vertex_number(self.graph, vertex)
        return self.distances.item(number) if self.reachable[number] else math.inf

    def path(self, vertex: Hashable) -> list[Any]:
        """The vertices of a shortest simple path from the source.

        The first path takes one pass over the tree, and each later one time in proportion to its
        length.

        Parameters
        ----------
        vertex : hashable
            The label of its last vertex.

        Returns
        -------
        list
            The labels in order, both ends included.

        Raises
        ------
        InputError
            If there is no path, or the label is not that of one vertex.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> GspTreeSolver(Graph([("a", "b"), ("b", "c")], [5, -2])).solve("a").path("c")
        ['a', 'b', 'c']
        """
        number, ends = self._walk_to(vertex)
        return self.graph._labels._take(np.append(self.graph._ends.ravel()[ends], number))

    def path_edges(self, vertex: Hashable) -> list[int]:
        """The edges along `path`, at the same cost. They tell parallel edges apart.

        Parameters
        ----------
        vertex : hashable
            The label of the path's last vertex.

        Returns
        -------
        list of int
            The edge ids, from the source on.

        Raises
        ------
        InputError
            If there is no path, or the label is not that of one vertex.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> GspTreeSolver(Graph([("a", "b"), ("a", "b")], [5, -2])).solve("a").path_edges("b")
        [1]
        """
        return (self._walk_to(vertex)[1] >> 1).tolist()

    def to_pandas(self) -> pandas.DataFrame:
        """The distances as the command line writes them, in time linear in the vertices.

        Returns
        -------
        pandas.DataFrame
            ``vertex`` and ``distance``, which is ``inf`` where there is no path.

        Examples
        --------
        >>> from fcore import Graph, GspTreeSolver
        >>> GspTreeSolver(Graph([("a", "b")], [-3])).solve("a").to_pandas()
          vertex  distance
        0      a         0
        1      b        -3
        """
        table = self._table()
        if not self.reachable.all() and self.distances.dtype.kind != "f":
            exact = np.array(table["distance"], object)
            if np.abs(exact[self.reachable]).max() > 2**53:  # floats would round them
                return to_frame({**table, "distance": exact})
        return to_frame(table)

    def _table(self) -> dict[str, list[Any]]:
        distances = np.where(self.reachable, self.distances.astype(object), math.inf)
        vertices = self.graph.vertices._displayed(np.arange(len(distances)))
        return {"vertex": vertices, "distance": distances.tolist()}

    @property
    def root(self) -> GspNode:
        """The node that holds every reachable vertex."""
        interior = len(self._structure.levels)
        last = self.graph.vertex_count + interior - 1
        return GspNode(self, last if interior else self._structure.source)

    def _walk_to(self, vertex: Hashable) -> tuple[int, Int32s]:
        number = vertex_number(self.graph, vertex)
        if not self._structure.reachable[number]:
            raise InputError(f"there is no path from {self.source!r} to {vertex!r}")
        return number, self._walker.path_ends(number)

    @cached_property
    def _walker(self) -> Walker:
        return Walker(self.graph._ends, self._structure)

    def __repr__(self) -> str:
        reached = f"{np.count_nonzero(self.reachable)} of {len(self.reachable)} vertices"
        return f"<GspTree from {self.source!r} reaching {reached}>"

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))


@dataclass(frozen=True, repr=False)
class GspNode:
    """A view of one node of a `GspTree`. Distances and paths can be had without it.

    The leaves are the reachable vertices. Each other node joins its children by a cycle of edges,
    except that the root may join them by a tree. Trees can be very deep, so walk them with a stack.

    Examples
    --------
    >>> from fcore import Graph, GspTreeSolver
    >>> graph = Graph([("s", "a"), ("s", "b"), ("a", "b")], [2, 2, -1])
    >>> root = GspTreeSolver(graph).solve("s").root
    >>> root.kind, sorted(child.vertex for child in root.children)
    ('cycle', ['a', 'b', 's'])
    """

    _tree: GspTree
    _number: int

    @property
    def kind(self) -> Literal["vertex", "cycle", "tree"]:
        """Whether this is a leaf, or its edges join its children in a cycle or in a tree."""
        links = self._slots(self._tree._structure.links)
        return "vertex" if not len(links) else "tree" if links[0] < 0 else "cycle"

    @property
    def vertex(self) -> Any:
        """The label of a leaf; None for any other node."""
        return self._tree.graph._labels[self._number] if self.kind == "vertex" else None

    @property
    def vertices(self) -> list[Any]:
        """The labels of all leaves at or below this node."""
        return self._tree.graph._labels._take(self._tree._walker.leaves(self._number))

    @property
    def children(self) -> tuple[GspNode, ...]:
        """The nodes below. The first holds the source, or this node's end of its exit edge."""
        numbers = self._slots(self._tree._structure.children).tolist()
        return tuple(GspNode(self._tree, number) for number in numbers)

    @property
    def edges(self) -> tuple[int, ...]:
        """The ids of the edges that join the children.

        In a cycle, edge i joins child i to the next; in a tree, it is the exit edge of child i + 1.
        """
        links = self._slots(self._tree._structure.links)
        return tuple((links[links >= 0] >> 1).tolist())

    @property
    def exit_edge(self) -> int | None:
        """The edge by which paths to the source leave this node; None if it holds the source."""
        end = int(self._tree._walker.exits[self._number])
        return None if end < 0 else end >> 1

    @property
    def z(self) -> int | float:
        """The dual value. Those of a leaf and its ancestors add up to twice its distance."""
        parent = int(self._tree._walker.parents[self._number])
        above = 0 if parent < 0 else self._level(parent)
        return self._tree._units.value(self._level(self._number) - above)

    def _level(self, number: int) -> int:
        structure = self._tree._structure
        index = number - len(structure.distances)
        return 2 * int(structure.distances[number]) if index < 0 else int(structure.levels[index])

    def _slots(self, values: Int32s) -> Int32s:
        structure = self._tree._structure
        index = self._number - len(structure.distances)
        if index < 0:
            return values[:0]
        return values[structure.starts[index] : structure.starts[index + 1]]

    def __repr__(self) -> str:
        count = len(self._slots(self._tree._structure.children))
        what = f"{self.kind} of {count} children" if count else f"vertex {self.vertex!r}"
        return f"<GspNode: {what}, z = {self.z}>"


def vertex_number(graph: Graph, label: Hashable, role: str = "") -> int:
    """The number of the one vertex that has this label."""
    number = graph._labels._find(label)
    name = f"{role} {label!r}".lstrip()
    if number is None:
        raise InputError(f"{name} is not a vertex of the graph")
    if graph._sides is not None and all(label in side for side in graph._sides):
        raise InputError(f"{name} names a vertex on each side of the bipartite graph")
    return number
