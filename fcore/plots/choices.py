"""Pictures of a chosen set of edges, and of the vertices that rule every choice out."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.errors import InfeasibleError, InputError
from fcore.model.solution import Plan, Solution, Witness
from fcore.model.wording import counted
from fcore.plots.canvas import BLUE, INK, MOST_IN_COLUMNS, MOST_LABELS, ORANGE, RED, number
from fcore.plots.matrix import plot_matrix
from fcore.plots.scene import Scene


def plot_solution(
    solution: Solution, path: Any = None, *, ax: Any = None, positions: Any = None
) -> Any:
    graph, chosen, counts = solution._graph, solution.edge_ids, solution.counts
    size = len(chosen) if isinstance(solution, Plan) else sum(counts.tolist())
    title = f"{counted(size, 'edge')} of total weight {number(solution.weight)}"
    placed = positions is not None or graph._coordinates is not None
    crowded = graph.vertex_count > MOST_IN_COLUMNS or len(chosen) > MOST_LABELS
    if crowded and not placed and graph._sides is not None and all(map(len, graph._sides)):
        return plot_matrix(solution, title, path, ax)
    scene = Scene(graph, chosen, path, ax, positions)
    canvas = scene.canvas
    scene.background(chosen, "not chosen")
    canvas.edges(
        scene.at(chosen), BLUE, 2 + 2.5 * np.sqrt(counts / counts.max(initial=4)), "chosen"
    )
    if len(chosen) <= MOST_LABELS / 2:
        weighted = (graph._weights_of(chosen) != 1).any()
        if weighted or (counts != 1).any():
            times = [f"{number(n)} \N{MULTIPLICATION SIGN} " * (n != 1) for n in counts.tolist()]
            texts = map(str.__add__, times, scene.weights(chosen))
            canvas.edge_texts(scene.at(chosen), texts, BLUE)
    used = np.isin(np.arange(graph.vertex_count), graph._ends_of(chosen))
    canvas.vertices(used, INK)
    canvas.vertices(~used, "white", "left out")
    canvas.vertex_texts(graph.vertices)
    return canvas.finish(title)


def plot_refusal(
    error: InfeasibleError, path: Any = None, *, ax: Any = None, positions: Any = None
) -> Any:
    graph, witness = error._graph, error.witness
    if graph is None:
        raise InputError(
            "no graph to draw: the error was pickled, or is about a flow or an exact weight"
        )
    saturated = np.zeros(graph.vertex_count, bool)
    if isinstance(witness, Witness):
        saturated[witness.saturated[witness.saturated < graph.vertex_count]] = True
    blocking = _blocking(error) & ~saturated
    scene = Scene(graph, [], path, ax, positions)
    canvas = scene.canvas
    touching = scene.shown[blocking[canvas.ends].any(axis=1)]
    if isinstance(witness, np.ndarray):  # the edges that a tour cannot take
        touching = np.intersect1d(touching, witness)
    scene.background(touching)
    canvas.edges(scene.at(touching), RED, 1.6, "their edges")
    canvas.vertices(~blocking & ~saturated, INK, size=6)
    canvas.vertices(blocking, RED, "cannot all be served", size=12)
    canvas.vertices(saturated, ORANGE, "at their limit", size=11, marker="s")
    canvas.keys = canvas.keys[1:] + canvas.keys[:1] if len(touching) else canvas.keys
    canvas.vertex_texts(graph.vertices)
    return canvas.finish(f"Infeasible: {error}")


def _blocking(error: InfeasibleError) -> Any:
    """Which vertices the error names, though two sides may share a label."""
    graph, named = error._graph, set(error.vertices)
    assert graph is not None
    blocking = np.array([label in named for label in graph.vertices], bool)
    if blocking.sum() > len(error.vertices) and isinstance(error.witness, Witness):
        starved = np.isin(np.arange(graph.vertex_count), error.witness.starved)
        return blocking & starved if starved.any() else blocking
    return blocking
