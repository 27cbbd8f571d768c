"""The picture of a tour: each step in a lane of its own, coloured by when it is taken."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.arrays import Bools, Floats, Int64s
from fcore.model.tour import Tour
from fcore.model.wording import counted
from fcore.plots.canvas import CURVE_POINTS, INK, MOST_LABELS, ORANGE, RED, Canvas, number
from fcore.plots.scene import Scene

MOST_ARROWS = 600
LANE_WIDTH = 0.014  # of the picture, unless the edges are short
MOST_LANES = 3  # on each side of an edge; more passes than that are squeezed in


def plot_tour(tour: Tour, path: Any = None, *, ax: Any = None, positions: Any = None) -> Any:
    graph, edge_ids = tour._graph, tour.edge_ids
    scene = Scene(graph, edge_ids, path, ax, positions, scaled=True)
    canvas, stops = scene.canvas, tour._stops(graph)
    scene.background(edge_ids, "not walked")
    kind = "round trip" if (stops[:1] == stops[-1:]).all() else "walk"
    title = f"A {kind} of {counted(len(edge_ids), 'step')} and weight {number(tour.weight)}"
    if len(edge_ids):
        _draw_steps(canvas, _lanes(canvas, scene.at(edge_ids), stops))
    canvas.vertices(slice(None), INK, size=8 if canvas.labelled else 4)
    canvas.vertices(stops[:1], ORANGE, "start", size=13, marker="s")
    if kind == "walk":
        canvas.vertices(stops[-1:], RED, "end", size=12, marker="D")
    canvas.vertex_texts(graph.vertices)
    return canvas.finish(title)


def _lanes(canvas: Canvas, edges: Int64s, stops: Int64s) -> Floats:
    """For each step, points along its edge in walking order, moved to the walker's right."""
    here, there = stops[:-1], stops[1:]
    points, shares = canvas.positions @ [1, 1j], np.linspace(0, 1, CURVE_POINTS)
    lines = points[here, None] + np.outer(points[there] - points[here], shares)
    # A road is an edge, or in a crowded picture all the edges between two vertices.
    pairs = np.minimum(here, there) << 32 | np.maximum(here, there)
    roads = np.unique(edges if canvas.labelled else pairs, return_inverse=True)[1]
    for step in np.flatnonzero((here == there) | canvas.labelled):
        if len(curve := canvas.curves[edges[step]]) > 2:
            forward = canvas.ends[edges[step], 0] == here[step]
            lines[step] = (curve if forward else curve[::-1]) @ [1, 1j]
    lane = _lane_numbers(roads, here > there)
    width = min(LANE_WIDTH * canvas.span, 0.11 * np.median(np.abs(np.diff(lines)).sum(axis=1)))
    right = -1j * np.exp(1j * np.angle(np.gradient(lines, axis=1)))
    merging = np.minimum(1, 8 * np.minimum(shares, 1 - shares))  # the lanes meet at the vertices
    lines += right * np.outer(lane * width, merging)
    return np.stack([lines.real, lines.imag], axis=-1)


def _lane_numbers(roads: Int64s, backward: Bools) -> Floats:
    """How far right of the middle each step runs. A road walked one way uses both its sides."""
    ways = 2 * roads + backward
    order = np.argsort(ways, kind="stable")
    lane = np.empty(len(ways))
    lane[order] = 0.5 + np.arange(len(ways)) - np.searchsorted(ways[order], ways[order])
    passes = np.bincount(ways)[ways]
    one_way = passes == np.bincount(roads)[roads]
    return (lane - one_way * passes / 2) * np.minimum(1, MOST_LANES / passes)


def _draw_steps(canvas: Canvas, lines: Floats) -> None:
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap, Normalize
    from matplotlib.ticker import MaxNLocator

    count, scale = len(lines), max(canvas.scale, 0.3)
    steps = np.arange(1, count + 1)
    # Without its palest end, which is lost on white.
    colours = ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 256)))
    style = {"cmap": colours, "norm": Normalize(0.5, count + 0.5), "zorder": canvas.above()}
    walk = LineCollection(
        list(lines), array=steps, linewidths=2.6 * scale, capstyle="round", **style
    )
    canvas.ax.add_collection(walk)
    canvas.colour_bar(walk, "step", ticks=MaxNLocator(integer=True, min_n_ticks=1))

    points = lines @ [1, 1j]
    marked = np.arange(count)
    if count > MOST_ARROWS:  # the longest step of each stretch of the walk
        stretches = np.array_split(np.abs(points[:, -1] - points[:, 0]), MOST_ARROWS)
        marked = np.cumsum([0, *map(len, stretches[:-1])]) + list(map(np.argmax, stretches))
    tips, backs = (_part_way(points[marked], share) for share in (0.76, 0.75))
    heading = np.exp(1j * np.angle(tips - backs))
    head = 13 * max(scale, 0.5)
    canvas.ax.quiver(
        tips.real, tips.imag, heading.real, heading.imag, steps[marked],
        angles="xy" if canvas.columns else "uv",  # the same where both axes have one scale
        pivot="middle", units="inches", scale_units="inches", scale=72 / head,
        width=head / 720, headwidth=8, headlength=10, headaxislength=8.5, **style,
    )  # fmt: skip
    if canvas.labelled and count <= MOST_LABELS:
        # Steps along one edge are numbered at different places, so that they can all be read.
        places = _part_way(points, 0.42)
        for step in steps[:-1]:
            for share in (0.58, 0.3):
                if np.abs(places[:step] - places[step]).min() < 0.03 * canvas.span:
                    places[step] = _part_way(points[step, None], share)[0]
        canvas.texts(np.column_stack([places.real, places.imag]), map(str, steps))


def _part_way(points: Any, share: float) -> Any:
    """The point at this share of each row of complex points."""
    at, rest = divmod(share * (points.shape[1] - 1), 1)
    return points[:, int(at)] * (1 - rest) + points[:, int(at) + 1] * rest
