"""Pictures of a postman's tour and of a flow."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from fcore.model.errors import InfeasibleError
from fcore.model.flow import Flow
from fcore.model.network import FlowProblem, Network
from fcore.model.tour import Tour
from fcore.model.values import UNLIMITED
from fcore.plots import layout
from fcore.plots.canvas import BLUE, FAINT, INK, MOST_LABELS, ORANGE, RED, Canvas, number
from fcore.plots.scene import Scene


def plot_tour(tour: Tour, path: Any) -> Any:
    graph = tour._graph
    walked, times = np.unique(tour.edge_ids, return_counts=True)
    scene = Scene(graph, walked, path, None, None, scaled=True)
    canvas = scene.canvas
    canvas.edges(scene.at(walked[times == 1]), BLUE, 2, "walked once")
    canvas.edges(scene.at(walked[times > 1]), RED, 4, "walked twice")
    title = f"A round trip of {len(tour.edge_ids)} steps and weight {number(tour.weight)}"
    if canvas.labelled and len(walked) <= MOST_LABELS:
        steps = defaultdict(list)
        for step, edge in enumerate(tour.edge_ids.tolist(), 1):
            steps[edge].append(str(step))
        canvas.edge_texts(scene.at(walked), (", ".join(steps[edge]) for edge in walked.tolist()))
        title += "; edges are numbered in walking order"
    canvas.vertices(slice(None), INK)
    start = [graph.vertices.index(label) for label in tour.vertices[:1]]
    canvas.vertices(start, ORANGE, "start", size=13, marker="s")
    canvas.vertex_texts(graph.vertices)
    return canvas.finish(title)


def plot_flow(problem: FlowProblem, flow: Flow, path: Any) -> Any:
    network, flows = problem.network, flow.flows
    balance = np.sign(problem.supply)
    if problem.terminals:
        balance[problem.terminals] = 1, -1
    canvas = _network_canvas(network, path, balance)
    full = flows == network._capacity
    idle, used = np.flatnonzero(flows == 0), np.flatnonzero(flows)
    canvas.edges(idle, FAINT, 1, "unused")
    canvas.arrows(idle, FAINT)
    widths = 1.2 + 3.3 * flows / max(flows.max(initial=0), 1)
    for arcs, colour, name in (
        (used[~full[used]], BLUE, "with room"),
        (used[full[used]], RED, "full"),
    ):
        canvas.edges(arcs, colour, widths[arcs], name)
        canvas.arrows(arcs, colour)
    amounts = zip(flows[used].tolist(), network._capacity[used].tolist(), strict=True)
    canvas.edge_texts(used, (f"{x}" if most == UNLIMITED else f"{x}/{most}" for x, most in amounts))
    canvas.vertices(balance == 0, INK)
    canvas.vertices(balance > 0, ORANGE, "sends", size=12, marker="s")
    canvas.vertices(balance < 0, INK, "receives", size=11, marker="D")
    canvas.vertex_texts(network.vertices)
    return canvas.finish(f"A flow of value {flow.value} and cost {number(flow.cost)}")


def plot_network_refusal(network: Network, error: InfeasibleError, path: Any) -> Any:
    named = set(error.vertices)
    inside = np.array([label in named for label in network.vertices], bool)
    canvas = _network_canvas(network, path, inside.astype(np.int64))
    crossing = inside[network._ends].sum(axis=1) == 1
    for arcs, colour, name in ((~crossing, FAINT, ""), (crossing, RED, "across the cut")):
        canvas.edges(np.flatnonzero(arcs), colour, 1.6, name)
        canvas.arrows(np.flatnonzero(arcs), colour)
    canvas.vertices(~inside, INK, size=6)
    canvas.vertices(inside, RED, "cannot be balanced", size=12)
    canvas.vertex_texts(network.vertices)
    return canvas.finish(f"Infeasible: {error}")


def _network_canvas(network: Network, path: Any, balance: Any) -> Canvas:
    positions = layout.spread(network.vertex_count, network._ends)
    if len(positions) and balance @ (positions[:, 0] - positions[:, 0].mean()) > 0:
        positions[:, 0] *= -1  # so that it flows from left to right
    return Canvas(positions, network._ends, path, None, columns=False)
