"""The reduction of Gabow and Sankowski from flows to f-factors.

A vertex v that can pass c units becomes two ports, 2v for the arcs that enter it and 2v + 1 for
those that leave, each of degree c less what supplies and lower bounds have already taken. An idler
edge between the ports takes up what the vertex does not pass. So the arcs that a factor chooses
are a flow, and with weights that negate the costs the heaviest factor is the cheapest flow.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fcore.model.arrays import Int32s, Int64s, narrowed
from fcore.model.errors import LimitError
from fcore.model.network import OUT
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction, Optimum, StandardForm, edge_counts
from fcore.model.sums import total, totals_by
from fcore.reductions.flows.transshipment import Transshipment

SolveFactor: TypeAlias = Callable[[StandardForm], Optimum | Obstruction]


def overloaded_vertices(shipment: Transshipment) -> Int32s:
    """The vertices whose supply and lower bounds alone are more than they can pass."""
    forced = np.maximum(shipment.supply[shipment.split], -shipment.supply[shipment.vertex_count :])
    return shipment.split[forced > shipment.capacity[shipment.piece_count :]]


def factor_form(shipment: Transshipment) -> StandardForm:
    """The form of a problem with supplies, finite capacities and no overloaded vertex.

    Its edges are the pieces, and then the idler of each vertex.
    """
    count, pieces = shipment.vertex_count, shipment.piece_count
    vertex_of = np.concatenate([np.arange(count, dtype=np.int32), shipment.split])
    ports = np.empty((len(shipment.tails), 2), np.int32)
    for side, (nodes, sign) in enumerate(
        zip((shipment.tails, shipment.heads), shipment.end_signs(), strict=True)
    ):
        ports[:, side] = 2 * vertex_of[nodes] + (sign == OUT)
    ports, capacity = ports[:pieces], shipment.capacity[:pieces]

    # What is already certain to pass through each port, beyond the vertex's lower bound.
    taken = shipment.by_vertex(shipment.supply) * (1, -1)
    whole = np.ones(count, bool)
    whole[shipment.split] = False
    taken[whole] = np.maximum(taken[whole], 0)

    offered = totals_by(ports.ravel(), np.repeat(capacity, 2), 2 * count).reshape(-1, 2)
    offered = np.minimum(offered, 2 * MAX_TOTAL_DEGREE).astype(np.int64) + taken
    passable = np.minimum(offered.min(axis=1), shipment.bound)
    passable[shipment.split] = np.minimum(passable[shipment.split], shipment.capacity[pieces:])
    passable = np.maximum(passable, taken.max(axis=1, initial=0))
    degree = (passable[:, None] - taken).ravel()
    if total(degree) > MAX_TOTAL_DEGREE or passable.max(initial=0) > MAX_TOTAL_DEGREE:
        raise LimitError("the flow that the vertices can pass adds up to more than 2**60")
    return StandardForm(
        np.concatenate([ports, np.arange(2 * count, dtype=np.int32).reshape(-1, 2)]),
        np.concatenate([-narrowed(shipment.cost[:pieces]), np.zeros(count, np.int64)]),
        np.concatenate([capacity, passable]),
        degree,
        side=np.arange(2 * count) % 2 == 1 if shipment.signs is None else None,
    )


def factor_flows(shipment: Transshipment, form: StandardForm, optimum: Optimum) -> Int64s:
    """The flow that a factor of ``factor_form(shipment)`` stands for."""
    counts = edge_counts(form, optimum)
    idlers = shipment.piece_count + shipment.split
    return np.concatenate([counts[: shipment.piece_count], form.capacity[idlers] - counts[idlers]])
