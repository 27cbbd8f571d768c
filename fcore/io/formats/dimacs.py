"""The DIMACS formats: edge, sp, asn, min and max."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.edges import Edges, combined, from_arcs, from_listed, numbered_network
from fcore.io.settings import Settings
from fcore.io.text.grid import BLANKS, Grid, shown
from fcore.io.text.limits import check_declared
from fcore.io.text.numbers import (
    declared_count,
    holding,
    read_amounts,
    read_finite,
    read_vertices,
    refuse,
    with_infinity,
)
from fcore.io.text.source import Source
from fcore.model.arrays import Int32s
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.network import Network

# For each problem, the fields of its edge or arc lines and of its vertex lines.
LINES = {
    "edge": ("e U V [WEIGHT]", None),
    "sp": ("a TAIL HEAD LENGTH", None),
    "asn": ("a LEFT RIGHT WEIGHT", "n VERTEX"),
    "min": ("a TAIL HEAD LOWER CAPACITY COST", "n VERTEX SUPPLY"),
    "max": ("a TAIL HEAD CAPACITY", "n VERTEX s|t"),
}
SYNONYMS = {"edges": "edge", "col": "edge", "mat": "edge"}
LOWER_CASE = 0x20


def dimacs_graph(source: Source, settings: Settings) -> Graph:
    return _Dimacs(source, settings).graph(settings)


def dimacs_network(source: Source, settings: Settings) -> Network:
    dimacs = _Dimacs(source, settings)
    arguments = dimacs.network_arguments()
    for choice, field in zip(settings.columns, ("cost", "capacity", "lower"), strict=True):
        if choice is False and arguments.pop(field, None) is not None:
            source.ignored.append(f"the {field} of each arc")
    return numbered_network(source, dimacs.ends, dimacs.labels, arguments)


class _Dimacs:
    """A file whose lines have been sorted by kind and counted. Vertices are labelled from 1."""

    def __init__(self, source: Source, settings: Settings) -> None:
        if settings.missing is not None:
            raise source.error("a DIMACS file lists only the edges that exist, so none is missing")
        grid = Grid.split(source, BLANKS, "cC#%")
        self.source = source
        self.problem, self.vertex_count, edge_count = _problem_line(grid)
        source.choices.append(f"DIMACS {self.problem}")
        body = grid[1:]
        arc_line, vertex_line = LINES[self.problem]
        letters = np.where(body.sizes(body.starts) == 1, body.initials() | LOWER_CASE, 0)
        is_arc = letters == ord(arc_line[0])
        is_vertex = (letters == ord("n")) & (vertex_line is not None)
        body.refuse_rows(~is_arc & ~is_vertex, f"'{arc_line}'")
        self.arcs, self.nodes = body[is_arc], body[is_vertex]

        width = len(arc_line.split())
        self.weighted = self.problem != "edge" or bool((self.arcs.widths == width).any())
        self.arcs.refuse_rows(self.arcs.widths != width - (not self.weighted), f"'{arc_line}'")
        if vertex_line:
            self.nodes.refuse_rows(
                self.nodes.widths != len(vertex_line.split()), f"'{vertex_line}'"
            )
        self.ends = self._vertices(self.arcs.block([1, 2])).reshape(-1, 2)
        if len(self.arcs) != edge_count:
            raise grid.row_error(0, f"{edge_count} edges are declared, but {len(self.arcs)} follow")
        self.labels = Labels(range(1, self.vertex_count + 1))

    def _vertices(self, cells: Int32s) -> Int32s:
        return read_vertices(self.arcs, cells, "vertex", self.vertex_count)

    def _listed_vertices(self) -> Int32s:
        cells = self.nodes.column(1)
        vertices = self._vertices(cells)
        again = np.ones(len(cells), bool)
        again[np.unique(vertices, return_index=True)[1]] = False
        refuse(self.nodes, cells, again, "vertex", "has had an 'n' line already")
        return vertices

    def _last_field(self, name: str) -> NDArray[Any]:
        return read_finite(self.arcs, self.arcs.starts + self.arcs.widths - 1, name)

    def _left_side(self) -> NDArray[np.bool_]:
        left = np.zeros(self.vertex_count, bool)
        left[self._listed_vertices()] = True
        crossing = left[self.ends[:, 0]] & ~left[self.ends[:, 1]]
        self.arcs.refuse_rows(~crossing, "an arc from a vertex with an 'n' line to one without")
        return left

    def graph(self, settings: Settings) -> Graph:
        if self.problem in ("min", "max") and settings.directions is None:
            raise self.source.error(
                "this is a directed flow problem, for `fcore flow` or read_network; to use its "
                "arcs as edges, give --directions keep (directions='keep' in Python)"
            )
        weighted = self.weighted and settings.weight is not False
        weights = self._last_field("weight") if weighted else None
        if self.problem == "asn" or settings.bipartite:
            edges = self._two_sided(weights)
            return combined(edges, self.source, settings.directions or "keep").graph()
        edges = Edges(self.ends, weights, self.labels)
        if self.problem == "edge":
            # The format is undirected, so only a file that reverses every edge is in doubt.
            return from_listed(edges, self.arcs, settings, share=1)
        return from_arcs(edges, self.source, settings)

    def _two_sided(self, weights: NDArray[Any] | None) -> Edges:
        if self.problem == "asn":
            left = self._left_side()
        else:
            left = np.zeros(self.vertex_count, bool)
            left[self.ends[:, 0]] = True
            expected = "first and second ends to be separate sides"
            self.arcs.refuse_rows(left[self.ends[:, 1]], expected)
        return Edges(self.ends, weights, self.labels).two_sided(self.source, ~left)

    def network_arguments(self) -> dict[str, Any]:
        """What to give Network beside the arcs, with vertices named by their numbers."""
        arcs = self.arcs
        if self.problem == "edge":
            raise self.source.error("this is an undirected graph, and a network needs arcs")
        if self.problem == "sp":
            return {"cost": self._last_field("length")}
        if self.problem == "asn":
            supply = np.where(self._left_side(), 1, -1)
            return {
                "capacity": np.ones(len(arcs), np.int64),
                "cost": self._last_field("cost"),
                "supply": supply,
            }
        if self.problem == "max":
            capacity = read_amounts(arcs, arcs.column(3), "capacity", unlimited=True)
            return {"capacity": capacity, **self._terminals()}
        listed = read_amounts(self.nodes, self.nodes.column(2), "supply", signed=True)
        supply = np.zeros(self.vertex_count, listed.dtype)
        supply[self._listed_vertices()] = listed
        lower = read_amounts(arcs, arcs.column(3), "lower bound")
        capacity = self._capacities(arcs.column(4))
        refuse(arcs, arcs.column(3), lower > capacity, "lower bound", "is above the capacity")
        cost = self._last_field("cost")
        return {"lower": lower, "capacity": capacity, "cost": cost, "supply": supply}

    def _capacities(self, cells: Int32s) -> NDArray[Any]:
        """LEMON and others write -1 for no limit."""
        endless = holding(self.arcs, cells, -1, ())
        limits = read_amounts(self.arcs, cells[~endless], "capacity", unlimited=True)
        capacity = np.zeros(len(cells), limits.dtype)
        capacity[~endless] = limits
        self.source.choices.extend(["a capacity of -1 as no limit"] * bool(endless.any()))
        return with_infinity(capacity, endless)

    def _terminals(self) -> dict[str, int]:
        terminals = {}
        for row, vertex in enumerate(self._listed_vertices().tolist()):
            role = {"s": "source", "t": "sink"}.get(self.nodes.row(row)[2].lower())
            if role is None or role in terminals:
                raise self.nodes.unexpected(row, "one 'n VERTEX s' and one 'n VERTEX t'")
            terminals[role] = vertex
        if len(terminals) == 1:
            raise self.nodes.row_error(0, "a source needs a sink, and a sink a source")
        return terminals


def _problem_line(grid: Grid) -> tuple[str, int, int]:
    expected = "the problem line 'p KIND VERTICES EDGES'"
    if not len(grid):
        raise grid.source.error(f"expected {expected}, but there is none")
    if grid.widths[0] != 4 or grid.row(0)[0].lower() != "p":
        raise grid.unexpected(0, expected)
    _, kind, *counts = grid.row(0)
    problem = SYNONYMS.get(kind.lower(), kind.lower())
    if problem not in LINES:
        raise grid.row_error(0, f"the problem {shown(kind)} is none of {', '.join(LINES)}")
    vertices, edges = (declared_count(grid, 0, text) for text in counts)
    check_declared(grid.source.place(grid.line_of(0)), vertices, edges)
    return problem, vertices, edges
