"""Symmetric TSPLIB instances, as complete graphs on the labels 1..n."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.matrices import matrix_graph
from fcore.io.settings import Settings
from fcore.io.text.grid import BLANKS, Grid, shown
from fcore.io.text.limits import check_declared
from fcore.io.text.numbers import declared_count, read_finite, read_vertices, refuse
from fcore.io.text.source import Source
from fcore.model.arrays import Floats
from fcore.model.errors import InputError
from fcore.model.graph import Graph, tsplib_points
from fcore.model.labels import Labels
from fcore.model.points import TSPLIB_KINDS, pair_ids
from fcore.model.values import frozen

KEYWORDS = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
SECTIONS = {
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "EDGE_DATA_SECTION"),
    *("DEPOT_SECTION", "DEMAND_SECTION", "FIXED_EDGES_SECTION", "TOUR_SECTION"),
}
# Whether a layout fills the upper triangle row by row, and whether it has the diagonal. By
# symmetry, one triangle by columns is the other by rows.
TRIANGLES = {
    f"{side}_{'DIAG_' * diagonal}{order}": ((side == "UPPER") == (order == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for order in ("ROW", "COL")
    for diagonal in (False, True)
}
MOST_KEYWORD_LINES = 10_000


def tsplib_graph(source: Source, settings: Settings) -> Graph:
    instance = _Instance(source)
    if "FIXED_EDGES_SECTION" in instance.sections:
        source.note("the fixed edges are read as ordinary edges")
    kind = instance.values.get("EDGE_WEIGHT_TYPE", "")
    source.choices.append(f"TSPLIB {kind}".strip())
    if settings.missing is not None and (
        kind != "EXPLICIT" or "EDGE_DATA_SECTION" in instance.sections
    ):
        raise source.error("only a matrix has entries that can mean no edge")
    if "EDGE_DATA_SECTION" in instance.sections:
        return instance.sparse_graph(kind)
    if kind == "EXPLICIT":
        graph = matrix_graph(source, instance.matrix(), instance.labels, instance.labels, settings)
        return graph if graph.bipartite else instance.placed(graph)
    if settings.weight is False:
        raise source.error("a set of points cannot be read without its distances")
    if settings.bipartite:
        raise source.error("a set of points has no two sides to assign to each other")
    return instance.point_graph(kind)


class _Instance:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.values: dict[str, str] = {}
        self.sections: dict[str, Grid] = {}
        self.count = -1
        self._split(Grid.split(source, BLANKS, "#%"))
        if self.count < 0:
            raise source.error("DIMENSION is missing")
        self.labels = Labels(range(1, self.count + 1))

    def _split(self, grid: Grid) -> None:
        letters = grid.initials() | 0x20
        heads = np.flatnonzero((letters >= ord("a")) & (letters <= ord("z"))).tolist()
        if len(grid) and heads[:1] != [0]:
            raise grid.unexpected(0, "a TSPLIB keyword")
        if len(heads) > MOST_KEYWORD_LINES:
            raise grid.unexpected(heads[MOST_KEYWORD_LINES], "numbers")
        for row, stop in zip(heads, [*heads[1:], len(grid)], strict=False):
            keyword, value = _keyword(" ".join(grid.row(row)))
            if keyword != "COMMENT" and (keyword in self.values or keyword in self.sections):
                raise grid.row_error(row, f"{keyword} is given twice")
            if keyword in SECTIONS and not value:
                self.sections[keyword] = grid[row + 1 : stop]
                continue
            if keyword == "EOF":
                stop = len(grid)
            elif keyword not in KEYWORDS:
                raise grid.unexpected(row, "a TSPLIB keyword or numbers")
            if stop > row + 1:
                raise grid.unexpected(row + 1, "nothing" if keyword == "EOF" else "a keyword")
            self.values[keyword] = value.upper()
            if keyword == "DIMENSION":
                self.count = declared_count(grid, row, value)
                place = self.source.place(grid.line_of(grid.starts[row]))
                check_declared(place, self.count, len(grid.cells.offsets))

    def _section(self, name: str) -> Grid:
        if name not in self.sections:
            raise self.source.error(f"{name} is missing")
        return self.sections[name]

    def _miscounted(self, rows: Grid, name: str, needed: str, found: int) -> InputError:
        message = f"DIMENSION {self.count} needs {needed} in {name}, but there are {found}"
        return rows.row_error(len(rows) - 1, message) if len(rows) else self.source.error(message)

    def coordinates(self, name: str, axes: int) -> Floats:
        rows = self._section(name)
        rows.refuse_rows(rows.widths != axes + 1, f"a vertex and {axes} coordinates")
        if len(rows) != self.count:
            raise self._miscounted(rows, name, f"{self.count} points", len(rows))
        vertices = read_vertices(rows, rows.column(0), "vertex", self.count)
        last_row = np.zeros(self.count, np.int64)
        last_row[vertices] = np.arange(self.count)
        again = last_row[vertices] != np.arange(self.count)
        refuse(rows, rows.column(0), again, "vertex", "is listed twice")
        values = read_finite(rows, rows.block(range(1, axes + 1)), "coordinate")
        refuse(
            rows,
            rows.block(range(1, axes + 1)),
            np.abs(values) > 1e308,
            "coordinate",
            "is too large",
        )
        return values.reshape(-1, axes)[last_row].astype(np.float64)

    def point_graph(self, kind: str) -> Graph:
        if kind not in TSPLIB_KINDS:
            raise self.source.error(
                f"EDGE_WEIGHT_TYPE must be EXPLICIT or one of {', '.join(TSPLIB_KINDS)}, "
                f"not {shown(kind)}"
            )
        points = self.coordinates("NODE_COORD_SECTION", 3 if kind.endswith("3D") else 2)
        try:
            return tsplib_points(points, kind, self.labels)
        except InputError as error:
            raise self.source.error(str(error)) from None

    def matrix(self) -> NDArray[Any]:
        layout, count = self.values.get("EDGE_WEIGHT_FORMAT", ""), self.count
        if layout != "FULL_MATRIX" and layout not in TRIANGLES:
            raise self.source.error(
                f"EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(TRIANGLES)}, "
                f"not {shown(layout)}"
            )
        rows = self._section("EDGE_WEIGHT_SECTION")
        values = read_finite(rows, rows.every_cell(), "weight")
        upper, diagonal = TRIANGLES.get(layout, (None, True))
        needed = count * count if upper is None else count * (count + (1 if diagonal else -1)) // 2
        if len(values) != needed:
            raise self._miscounted(rows, "EDGE_WEIGHT_SECTION", f"{needed} numbers", len(values))
        if upper is None:
            return values.reshape(count, count)
        triangle = ~np.tri(count, k=-diagonal, dtype=bool)
        triangle = triangle if upper else triangle.T
        matrix = np.zeros((count, count), values.dtype)
        matrix[triangle] = matrix.T[triangle] = values
        return matrix

    def placed(self, graph: Graph) -> Graph:
        """The graph, with the coordinates that the file gives for drawing it."""
        for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
            if len(self.sections.get(name, ())):
                axes = 3 if self.sections[name].widths[0] == 4 else 2
                graph._coordinates = frozen(self.coordinates(name, axes)[:, :2])
                break
        return graph

    def sparse_graph(self, kind: str) -> Graph:
        """A graph that is not complete. Without distances, as in HCP files, edges weigh 1."""
        ends = self._listed_edges()
        weights = None
        if kind == "EXPLICIT":
            weights = self.matrix()[ends[:, 0], ends[:, 1]]
        elif kind:
            apart = ends[:, 0] != ends[:, 1]
            weights = np.zeros(len(ends), np.int64)
            pairs = pair_ids(self.count, *ends[apart].T)
            weights[apart] = self.point_graph(kind)._weights_of(pairs)
        return self.placed(Graph(ends + 1, weights, vertices=self.labels))

    def _listed_edges(self) -> NDArray[Any]:
        rows = self.sections["EDGE_DATA_SECTION"]
        cells = rows.every_cell()
        closing = read_finite(rows, cells, "vertex") == -1
        vertices = np.full(len(cells), -1, np.int32)
        vertices[~closing] = read_vertices(rows, cells[~closing], "vertex", self.count)
        if self.values.get("EDGE_DATA_FORMAT") == "ADJ_LIST":
            opening = np.r_[True, closing][:-1]
            owners = vertices[opening][np.cumsum(opening) - 1]
            pairs = np.column_stack([owners, vertices])[~opening & ~closing]
            return np.unique(np.sort(pairs, axis=1), axis=0)
        if closing[:-1].any() or (~closing).sum() % 2:
            raise rows.row_error(len(rows) - 1, "an EDGE_LIST is pairs of vertices, then one -1")
        return vertices[~closing].reshape(-1, 2)


def _keyword(line: str) -> tuple[str, str]:
    keyword, *value = re.split(r" ?: ?| ", line, maxsplit=1)
    return keyword.upper(), "".join(value)
