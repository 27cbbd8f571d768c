"""Decides which edges of a graph to show, and where its vertices go."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.edges.listed import ChosenEdges
from fcore.model.graph import Graph
from fcore.plots import layout
from fcore.plots.canvas import FAINT, Canvas, given_positions, number

# Beyond either of these, the edges that are not part of the answer only hide those that are.
MOST_EDGES = 60_000
MOST_EDGES_A_VERTEX = 8
MOST_ON_A_CIRCLE = 40


class Scene:
    """A canvas with the edges ``edge_ids`` of a graph, over the others if they are few."""

    def __init__(
        self,
        graph: Graph,
        edge_ids: Any,
        path: Any,
        ax: Any,
        positions: Any,
        *,
        scaled: bool = False,
    ) -> None:
        self.graph = graph
        count, edge_count = graph.vertex_count, graph.edge_count
        self.shown = np.unique(np.asarray(edge_ids, np.int64))
        answer = graph._ends_of(self.shown)
        complete = count > 5 and edge_count >= 0.35 * count * (count - 1)
        few = edge_count <= min(MOST_EDGES, max(MOST_EDGES_A_VERTEX * count, 200))
        # A solution that was pickled has kept only the edges that it chose.
        if few and not isinstance(graph._store, ChosenEdges):
            self.shown = np.arange(edge_count)
        ends = graph._ends_of(self.shown)

        columns = False
        if positions is not None:
            positions = given_positions(positions, graph.vertices)
        elif graph._coordinates is not None:
            positions = graph._coordinates
        elif graph._sides is not None:
            left, right = map(len, graph._sides)
            positions, columns = layout.two_columns(left, right, answer), True
        elif complete and count <= MOST_ON_A_CIRCLE:
            positions = layout.circle(count, answer)
        else:
            positions = layout.spread(
                count, ends, graph._weights_of(self.shown) if scaled else None
            )
        self.canvas = Canvas(positions, ends, path, ax, columns)

    def at(self, edge_ids: Any) -> Int64s:
        """The canvas's numbers for edges of the graph."""
        return np.searchsorted(self.shown, edge_ids)

    def background(self, edge_ids: Any, name: str = "") -> None:
        """Draws all edges but these, faintly."""
        self.canvas.edges(self.at(np.setdiff1d(self.shown, edge_ids)), FAINT, 1, name)

    def weights(self, edge_ids: Any) -> list[str]:
        return [number(weight) for weight in self.graph._weights_of(edge_ids).tolist()]
