"""Finds the two sides of whatever is given to BipartiteSolver."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np

from fcore.model.arrays import Bools, Int64s
from fcore.model.degrees import Interval, degree_bounds
from fcore.model.errors import InputError
from fcore.model.graph import Graph, is_networkx
from fcore.model.labels import Labels
from fcore.model.values import frozen, whole_numbers
from fcore.structures.components import component_roots


def _is_symmetric(left: Any, right: Any) -> bool:
    """Whether two degree requirements ask the same of every vertex on both sides."""
    first, second = (
        (side.low, side.high) if isinstance(side, Interval) else (side, side)
        for side in (left, right)
    )
    return all(isinstance(bound, Real) for bound in first + second) and first == second


def as_bipartite(graph: Any, left: Any, right: Any) -> Graph:
    """A Graph or networkx graph with sides, which under equal requirements may be any."""
    symmetric = _is_symmetric(left, right)
    if is_networkx(graph):
        converted = Graph.from_networkx(graph)
        return _with_sides(converted, _networkx_sides(graph, converted, symmetric))
    return graph if graph.bipartite else _with_sides(graph, _sides_by_end(graph, symmetric))


def side_bounds(left: Any, right: Any, sides: tuple[Labels, Labels]) -> tuple[Int64s, Int64s]:
    """`degree_bounds` of all vertices, given a requirement for each side."""
    if left is right and type(left) is int:
        exact = whole_numbers(left, len(sides[0]) + len(sides[1]), "left", str)
        return exact, exact
    left_low, left_high = degree_bounds(left, sides[0], "left")
    right_low, right_high = degree_bounds(right, sides[1], "right")
    low = frozen(np.concatenate([left_low, right_low]))
    if left_low is left_high and right_low is right_high:
        return low, low
    return low, frozen(np.concatenate([left_high, right_high]))


def _sides_by_end(graph: Graph, symmetric: bool) -> Bools:
    left, right = np.zeros((2, graph.vertex_count), bool)
    left[graph._ends[:, 0]] = right[graph._ends[:, 1]] = True
    unclear = left & right if symmetric else left == right
    if unclear.any():
        vertex = int(unclear.argmax())
        fault = "is both a first and a second end" if left[vertex] else "has no edge"
        raise InputError(
            f"the side of vertex {graph.vertices[vertex]!r} is unclear, as it {fault}; "
            "build the Graph with bipartite=True"
        )
    return right


def _networkx_sides(G: Any, graph: Graph, symmetric: bool) -> Bools:
    """By the node attribute "bipartite", or else by a colouring with the first node left."""
    marks = dict(G.nodes(data="bipartite"))
    if any(mark is not None for mark in marks.values()):
        for node, mark in marks.items():
            if mark not in (0, 1):
                raise InputError(f"node {node!r} has bipartite={mark!r} instead of 0 or 1")
        return np.array(list(marks.values()), bool)
    # In the double cover, a vertex is joined to just those of its own colour.
    n, ends = graph.vertex_count, graph._ends
    cover = np.concatenate([ends, ends[:, ::-1]])
    cover[:, 1] += n
    roots = component_roots(2 * n, cover)
    own, other = roots[:n], roots[n:]
    if not symmetric and len(np.unique(roots)) > 2:
        raise InputError(
            "the sides of a disconnected networkx graph are unclear; "
            "give each node the attribute bipartite=0 or bipartite=1"
        )
    return own != own[0] if n and not symmetric else own > other


def _with_sides(graph: Graph, right: Bools) -> Graph:
    """The same edges, each turned to run from left to right."""
    turned = right[graph._ends]
    if (inside := turned[:, 0] == turned[:, 1]).any():
        raise InputError(
            f"the graph is not bipartite: {graph._edge_name(int(inside.argmax()))} does not join "
            "the two sides"
        )
    members = np.flatnonzero(~right), np.flatnonzero(right)
    number = np.empty(len(right), np.int32)
    number[np.concatenate(members)] = np.arange(len(right))
    left_labels, right_labels = (Labels(graph.vertices._take(side)) for side in members)
    ends = np.sort(number[graph._ends], axis=1)
    return Graph._of(ends, graph._exact_weights, (left_labels, right_labels), graph._capacity)
