"""Pictures of a flow, and of the cut that rules every flow out."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.amounts import rough
from fcore.model.errors import InfeasibleError, InputError
from fcore.model.flow import Flow
from fcore.model.network import Network
from fcore.model.values import UNLIMITED
from fcore.plots import layout
from fcore.plots.canvas import (
    BLUE,
    FAINT,
    INK,
    ORANGE,
    RED,
    Canvas,
    given_positions,
    number,
)


def plot_flow(flow: Flow, path: Any = None, *, ax: Any = None, positions: Any = None) -> Any:
    problem = flow._problem
    if problem is None:
        raise InputError("no network to draw: this flow does not know its own; solve it again")
    network, flows = problem.network, flow.flows
    balance = np.sign(problem.supply)
    if problem.terminals:
        balance[problem.terminals] = 1, -1
    canvas = _network_canvas(network, balance, path, ax, positions)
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
    limits = (rough(network._capacity) if problem.fractional else network._capacity)[used]
    amounts = zip(flows[used].tolist(), limits.tolist(), strict=True)
    canvas.edge_texts(
        used,
        (number(x) if most >= UNLIMITED else f"{number(x)}/{number(most)}" for x, most in amounts),
    )
    canvas.vertices(balance == 0, INK)
    canvas.vertices(balance > 0, ORANGE, "sends", size=12, marker="s")
    canvas.vertices(balance < 0, INK, "receives", size=11, marker="D")
    canvas.vertex_texts(network.vertices)
    return canvas.finish(f"A flow of value {number(flow.value)} and cost {number(flow.cost)}")


def plot_network_refusal(network: Network, error: InfeasibleError, path: Any) -> Any:
    named = set(error.vertices)
    inside = np.array([label in named for label in network.vertices], bool)
    canvas = _network_canvas(network, inside.astype(np.int64), path)
    crossing = inside[network._ends].sum(axis=1) == 1
    for arcs, colour, name in ((~crossing, FAINT, ""), (crossing, RED, "across the cut")):
        canvas.edges(np.flatnonzero(arcs), colour, 1.6, name)
        canvas.arrows(np.flatnonzero(arcs), colour)
    canvas.vertices(~inside, INK, size=6)
    canvas.vertices(inside, RED, "cannot be balanced", size=12)
    canvas.vertex_texts(network.vertices)
    return canvas.finish(f"Infeasible: {error}")


def _network_canvas(
    network: Network, balance: Any, path: Any, ax: Any = None, positions: Any = None
) -> Canvas:
    if positions is not None:
        positions = given_positions(positions, network.vertices)
    elif (positions := network._coordinates) is None:
        positions = layout.spread(network.vertex_count, network._ends)
        if len(positions) and balance @ (positions[:, 0] - positions[:, 0].mean()) > 0:
            positions[:, 0] *= -1  # so that it flows from left to right
    return Canvas(positions, network._ends, path, ax, columns=False)
