"""The algebraic engine: Gabow and Sankowski's algorithm, one random draw at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fcore.algebraic.bipartite import bipartite_optimum, bipartite_stages
from fcore.algebraic.draws import Draw, new_draw
from fcore.algebraic.general import general_optimum, with_apex
from fcore.algebraic.pieces import Piece, live_part, tightened
from fcore.algebraic.scaling import stages_of
from fcore.algebraic.unweighted import find_factor, find_obstruction
from fcore.model.arrays import Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.standard import Duals, Obstruction, Optimum, StandardForm, vertex_duals
from fcore.modular.costs import Cost
from fcore.structures.monitor import Monitor


def solve(
    form: StandardForm, *, rng: np.random.Generator, monitor: Monitor
) -> Optimum | Obstruction:
    """One attempt. Bad luck raises UnluckyDraw, or gives an answer that fails its check."""
    draw = new_draw(rng, monitor)
    monitor.begin("finding a factor")
    counts = find_factor(form, draw)
    if counts is None:
        monitor.begin("finding a witness")
        return find_obstruction(form, draw)
    return optimise(form, counts, draw)


class Estimate(NamedTuple):
    cost: Cost
    order: int
    heaviest: int


def estimate(form: StandardForm, monitor: Monitor) -> Estimate:
    """What `optimise` will need for all its stages. Callers judge it; no stage is refused."""
    if is_unweighted(form):
        return Estimate(Cost(0, 0), 0, 0)
    part = live_part(tightened(form, monitor, keep_proofs=True)[1]).form
    part, order = replace(part, weights=normalised(part.weights)[0]), int(part.degree.sum())
    if not part.weights.any():
        return Estimate(Cost(0, 0), 0, 0)
    if part.side is None:
        return Estimate(stages_of(with_apex(part)).cost(), order, magnitude(part.weights))
    return Estimate(bipartite_stages(part).cost(), order // 2, magnitude(part.weights))


def is_unweighted(form: StandardForm) -> bool:
    return not form.edge_count or bool(form.weights.min() == form.weights.max())


def optimise(form: StandardForm, factor: Int64s, draw: Draw) -> Optimum:
    """The optimum of a form that has this ``factor``."""
    if is_unweighted(form):
        offset = int(form.weights[:1].sum())
        return optimum_of(factor, _rescaled(form, _zero_duals(form), 1, offset))
    counts, rest = tightened(form, draw.monitor, keep_proofs=True)
    live = live_part(rest)
    weights, unit, offset = normalised(live.form.weights)
    part = replace(live.form, weights=weights)
    if not weights.any():
        counts, duals = factor, _zero_duals(part)
    elif part.side is not None:
        found, y = bipartite_optimum(part, draw)
        counts[live.edges] += found
        duals = vertex_duals(y)
    else:
        found, duals = general_optimum(part, draw)
        counts[live.edges] += found
    return optimum_of(counts, _restored(rest, live, _rescaled(part, duals, unit, offset)))


def normalised(weights: Integers) -> tuple[Integers, int, int]:
    """(small, unit, offset) with weights = unit * small + offset, and a 0 among the small ones."""
    if not len(weights):
        return weights, 1, 0
    weights = with_room(weights, 2 * magnitude(weights))
    offset = int(weights[np.abs(weights).argmin()])
    unit = abs(int(np.gcd.reduce(weights - offset))) or 1
    return narrowed((weights - offset) // unit), unit, offset


def optimum_of(counts: Int64s, duals: Duals) -> Optimum:
    """Packs an answer, with its duals at the smallest scale that keeps them whole."""
    y, z, scale = narrowed(duals.y), narrowed(duals.z), duals.scale
    while scale > 1 and not (y & 1).any() and not (z & 1).any():
        y, z, scale = narrowed(y >> 1), narrowed(z >> 1), scale // 2
    edge_ids = np.flatnonzero(counts)
    return Optimum(edge_ids, counts[edge_ids], replace(duals, y=y, z=z, scale=scale))


def _zero_duals(form: StandardForm) -> Duals:
    return vertex_duals(np.zeros(form.vertex_count, np.int64), 2 if form.side is None else 1)


def _rescaled(form: StandardForm, duals: Duals, unit: int, offset: int) -> Duals:
    """Duals for unit * weights + offset. They have scale 1 if the form has sides, and else 2."""
    room = unit * (1 + max(magnitude(duals.y), magnitude(duals.z))) + abs(offset)
    takes_offset = np.ones(form.vertex_count, np.int64) if form.side is None else form.side
    y = unit * with_room(duals.y, room) + offset * with_room(takes_offset.astype(np.int64), room)
    return replace(duals, y=y, z=unit * with_room(duals.z, room))


def _restored(form: StandardForm, live: Piece, duals: Duals) -> Duals:
    """Duals for a form from those of its live part. A vertex of degree 0 covers its edges alone."""
    n, live_count = form.vertex_count, len(live.vertices)
    ample = duals.scale * magnitude(form.weights) + magnitude(duals.y)
    y = with_room(np.full(n, ample, object), ample)
    y[live.vertices] = duals.y
    parent = np.full(n + len(duals.z), -1, np.int32)
    nodes = np.concatenate([live.vertices, np.arange(n, len(parent))])
    parent[nodes] = np.where(duals.parent < 0, -1, duals.parent + (n - live_count))
    flagged_ends = 2 * live.edges[duals.flagged_ends >> 1] + (duals.flagged_ends & 1)
    return Duals(y, parent, duals.z, flagged_ends, duals.scale)
