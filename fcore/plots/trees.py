"""The picture of a gsp-tree: its edges, with a band around each cycle and all that it holds."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.gsp.tree import GspNode, GspTree
from fcore.plots.canvas import BLUE, INK, ORANGE, RED, number
from fcore.plots.scene import Scene

# From the innermost cycles outwards. Those that hold still more share the last band.
BANDS = ("#f3c15f", "#b7dfc8", "#d9d2f0", "#f6dde3", "#e9edf1")
BAND_WIDTH = 10


def plot_tree(
    tree: GspTree, path: Any = None, *, ax: Any = None, positions: Any = None, target: Any = None
) -> Any:
    graph = tree.graph
    edge_ids, bands, cycles = _edges_and_bands(tree.root)
    scene = Scene(graph, edge_ids, path, ax, positions)
    canvas = scene.canvas
    for level in reversed(range(len(BANDS))):
        name = "innermost cycle" if level == 0 else f"enclosing cycle, level {level + 1}"
        inside = edge_ids[(bands >> level & 1).astype(bool)]
        canvas.edges(scene.at(inside), BANDS[level], BAND_WIDTH * (level + 1.2), name)
    canvas.keys.reverse()
    scene.background(edge_ids)
    route = np.array([] if target is None else tree.path_edges(target), np.int64)
    canvas.edges(scene.at(route), INK, 6, f"path to {target}".replace("$", r"\$"))
    negative = graph._weights_of(edge_ids) < 0
    canvas.edges(scene.at(edge_ids[~negative]), BLUE, 2.2, "edge of the tree")
    canvas.edges(scene.at(edge_ids[negative]), RED, 2.2, "negative edge of the tree")
    canvas.edge_texts(scene.at(edge_ids), scene.weights(edge_ids))
    canvas.vertices(tree.reachable, INK)
    canvas.vertices(~tree.reachable, "white", "unreachable")
    canvas.vertices([graph.vertices.index(tree.source)], ORANGE, "source", size=13, marker="s")
    if canvas.labelled:
        distances = zip(tree.distances.tolist(), tree.reachable, strict=True)
        canvas.vertex_texts(
            graph.vertices, [f" ({number(d)})" if ok else "" for d, ok in distances]
        )
    shown = ", with distances in brackets" if canvas.labelled else ""
    return canvas.finish(
        f"Shortest paths from {tree.source}{shown}; {cycles} cycle{'s' * (cycles != 1)}"
    )


def _edges_and_bands(root: GspNode) -> tuple[Any, Any, int]:
    """The tree's edges, a bit for each band that each lies in, and the number of cycles."""
    nodes, parents = [root], [0]
    for position, node in enumerate(nodes):  # grows as it goes, so parents come first
        inner = [child for child in node.children if child.kind != "vertex"]
        nodes += inner
        parents += [position] * len(inner)
    is_cycle = [node.kind == "cycle" for node in nodes]
    below = [0] * len(nodes)  # how many levels of cycles each node holds
    for position in range(len(nodes) - 1, 0, -1):
        parent = parents[position]
        below[parent] = max(below[parent], below[position] + is_cycle[position])
    bands = [0] * len(nodes)
    for position, parent in enumerate(parents):
        own = is_cycle[position] << min(below[position], len(BANDS) - 1)
        bands[position] = bands[parent] | own
    edges = [(edge, band) for node, band in zip(nodes, bands, strict=True) for edge in node.edges]
    edge_ids, edge_bands = np.array(edges, np.int64).reshape(-1, 2).T
    return edge_ids, edge_bands, sum(is_cycle)
