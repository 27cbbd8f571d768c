"""The reduction of Gabow and Sankowski from flows to f-factors.

A vertex v that can pass c units becomes two ports, 2v for the arcs that enter it and 2v + 1 for
those that leave, each of degree c less what supplies and lower bounds have already taken. A filler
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


def overloaded_vertices(plain: Transshipment) -> Int32s:
    """The vertices whose supply and lower bounds alone are more than they can pass."""
    forced = np.maximum(plain.supply[plain.split], -plain.supply[plain.vertex_count :])
    return plain.split[forced > plain.capacity[plain.piece_count :]]


def factor_form(plain: Transshipment) -> StandardForm:
    """The form of a problem with supplies, finite capacities and no overloaded vertex.

    Its edges are the pieces, and then the filler of each vertex.
    """
    count, pieces = plain.vertex_count, plain.piece_count
    vertex_of = np.concatenate([np.arange(count, dtype=np.int32), plain.split])
    ports = np.empty((len(plain.tails), 2), np.int32)
    for side, (nodes, sign) in enumerate(
        zip((plain.tails, plain.heads), plain.end_signs(), strict=True)
    ):
        ports[:, side] = 2 * vertex_of[nodes] + (sign == OUT)
    ports, capacity = ports[:pieces], plain.capacity[:pieces]

    # What is already certain to pass through each port, beyond the vertex's lower bound.
    taken = plain.by_vertex(plain.supply) * (1, -1)
    whole = np.ones(count, bool)
    whole[plain.split] = False
    taken[whole] = np.maximum(taken[whole], 0)

    offered = totals_by(ports.ravel(), np.repeat(capacity, 2), 2 * count).reshape(-1, 2)
    offered = np.minimum(offered, 2 * MAX_TOTAL_DEGREE).astype(np.int64) + taken
    passable = np.minimum(offered.min(axis=1), plain.bound)
    passable[plain.split] = np.minimum(passable[plain.split], plain.capacity[pieces:])
    passable = np.maximum(passable, taken.max(axis=1, initial=0))
    degree = (passable[:, None] - taken).ravel()
    if total(degree) > MAX_TOTAL_DEGREE or passable.max(initial=0) > MAX_TOTAL_DEGREE:
        raise LimitError("the flow that the vertices can pass adds up to more than 2**60")
    return StandardForm(
        np.concatenate([ports, np.arange(2 * count, dtype=np.int32).reshape(-1, 2)]),
        np.concatenate([-narrowed(plain.cost[:pieces]), np.zeros(count, np.int64)]),
        np.concatenate([capacity, passable]),
        degree,
        side=np.arange(2 * count) % 2 == 1 if plain.signs is None else None,
    )


def factor_flows(plain: Transshipment, form: StandardForm, optimum: Optimum) -> Int64s:
    """The flow that a factor of ``factor_form(plain)`` stands for."""
    counts = edge_counts(form, optimum)
    fillers = plain.piece_count + plain.split
    return np.concatenate([counts[: plain.piece_count], form.capacity[fillers] - counts[fillers]])
