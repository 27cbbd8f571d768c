"""The picture of a large assignment: its matrix of weights, with the chosen cells marked."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.arrays import Floats
from fcore.model.edges.listed import ChosenEdges
from fcore.model.graph import Graph
from fcore.model.solution import Solution
from fcore.plots.canvas import FAINT, RED, Page, shortened

MOST_CELLS_A_SIDE = 400  # a larger matrix is shaded in blocks, by their mean weight
MOST_SHADED_EDGES = 4_000_000
MOST_TICKS = 60
CELL = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def plot_matrix(solution: Solution, title: str, path: Any, ax: Any) -> Any:
    from matplotlib.collections import PolyCollection

    graph = solution._graph
    assert graph._sides is not None
    rows, columns = map(len, graph._sides)
    page = Page(path, ax, float(np.clip(7 * rows / columns, 3, 8)) + 1)
    ax = page.ax
    # A solution that was pickled has kept only the edges that it chose.
    if not isinstance(graph._store, ChosenEdges) and 0 < graph.edge_count <= MOST_SHADED_EDGES:
        _shade(page, _mean_weights(graph, rows, columns), (-0.5, columns - 0.5, rows - 0.5, -0.5))
    cells = (graph._ends_of(solution.edge_ids) - [0, rows])[:, None, ::-1] + CELL
    rim = 0 if max(rows, columns) < MOST_CELLS_A_SIDE / 2 else 1.2  # keeps tiny cells in sight
    ax.add_collection(PolyCollection(list(cells), color=RED, linewidths=rim, zorder=2))
    page.key("chosen", color=RED, marker="s", linestyle="")
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    ax.xaxis.tick_top()
    for axis, labels, turn in zip((ax.yaxis, ax.xaxis), graph._sides, (0, 90), strict=True):
        ticks = np.arange(0, len(labels), 1 if len(labels) <= MOST_TICKS else len(labels) // 20)
        texts = list(map(shortened, labels._take(ticks)))
        axis.set_ticks(ticks, texts, rotation=turn, size=7, parse_math=False)
    return page.finish(title)


def _mean_weights(graph: Graph, rows: int, columns: int) -> Floats:
    """NaN where a block has no edge."""
    down, across = min(rows, MOST_CELLS_A_SIDE), min(columns, MOST_CELLS_A_SIDE)
    edge_ids = np.arange(graph.edge_count)
    row, column = (graph._ends_of(edge_ids).astype(np.int64) - [0, rows]).T
    block = row * down // rows * across + column * across // columns
    largest = np.finfo(np.float32).max  # so that sums and colour scales stay finite
    weights = graph._weights_of(edge_ids)
    weights = np.clip(weights, -float(largest), float(largest)).astype(np.float64)
    with np.errstate(invalid="ignore"):
        means = np.bincount(block, weights, down * across) / np.bincount(block, None, down * across)
    return means.reshape(down, across)


def _shade(page: Page, weights: Floats, extent: tuple[float, ...]) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    # Quantiles, since a few prohibitive weights would leave all the others one shade.
    low, high = np.nanquantile(weights, [0.01, 0.95])
    if low == high:
        low, high = np.nanmin(weights), np.nanmax(weights)
    shades = LinearSegmentedColormap.from_list(
        "", ["#f1f5f9", "#8fb0d1"] if low < high else [FAINT] * 2
    )
    image = page.ax.imshow(
        weights, shades, vmin=low, vmax=high, extent=extent, aspect="auto", interpolation="nearest"
    )
    if low < high:
        page.colour_bar(image, "weight", extend="both")
