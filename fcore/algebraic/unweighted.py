"""Some factor of a form, or Tutte's proof that there is none. Weights are ignored."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import matrix_cost, require
from fcore.algebraic.pieces import (
    BATCH_ORDER,
    Piece,
    degrees_of,
    left_to_right,
    live_part,
    split,
    tightened,
    usable_part,
)
from fcore.algebraic.selection import select_copies
from fcore.model.arrays import Bools, Int64s, Integers, magnitude, with_room
from fcore.model.errors import LimitError
from fcore.model.standard import Obstruction, StandardForm
from fcore.modular.costs import Cost
from fcore.modular.elimination import inverse, null_vector, restricted_pivots


def find_factor(form: StandardForm, draw: Draw) -> Int64s | None:
    """Copies of each edge that meet the degrees. None means no factor, or rarely bad luck."""
    if form.hubs and form.degree.sum() > BATCH_ORDER:
        # Upper bounds are mostly far above what a choice needs, and each unit of them costs two
        # rows. So first allow only a little above the lower bounds, and give the rest to the hubs.
        to_hub = form.ends[:, 1] >= form.vertex_count - form.hubs
        to_hub[-1:] &= not form.free_size
        slack = to_hub * np.clip(form.degree[form.ends[:, 0]], 0, form.capacity)
        allowed = 0
        while 2 * np.minimum(slack, allowed).sum() < slack.sum():
            unused = np.maximum(slack - allowed, 0)
            degree = form.degree - degrees_of(form, unused)
            counts = _factor(replace(form, capacity=form.capacity - unused, degree=degree), draw)
            if counts is not None:
                return counts + unused
            allowed = 2 * allowed + 1
    return _factor(form, draw)


def _factor(form: StandardForm, draw: Draw) -> Int64s | None:
    if (form.degree < 0).any():
        return None
    counts, rest = tightened(form, draw.monitor)
    by_side = form.side is not None
    pieces = list(split(live_part(rest)))
    if not all(_is_balanced(piece.form) for piece in pieces):
        return None
    require_matrices(pieces, by_side=by_side)
    for piece in pieces:
        chosen = (_bipartite_factor if by_side else _general_factor)(piece.form, draw)
        if chosen is None:
            return None
        counts[piece.edges] += chosen
    return counts


def find_obstruction(form: StandardForm, draw: Draw) -> Obstruction:
    """A witness, of greatest shortfall if the matrix fits, for a form that seems infeasible."""
    pieces = list(split(usable_part(tightened(form, draw.monitor, keep_proofs=True)[1])))
    try:
        require_matrices(pieces)
    except LimitError:
        # Two reasons need no matrix: vertices that want more than their edges hold, and parity.
        needy = np.flatnonzero(_supply(form) < form.degree).astype(np.int32)
        if len(needy) or form.degree.sum() % 2:
            return Obstruction(needy[:0], needy)
        raise
    short, over = np.zeros((2, form.vertex_count), np.bool_)
    for piece in pieces:
        short[piece.vertices], over[piece.vertices] = _loose_vertices(piece.form, draw)
    if not short.any():
        raise UnluckyDraw("the matrix was singular once, but not twice")
    saturated, starved = np.flatnonzero(over & ~short), np.flatnonzero(short & ~over)
    return Obstruction(saturated.astype(np.int32), starved.astype(np.int32))


def _loose_vertices(form: StandardForm, draw: Draw) -> tuple[Bools, Bools]:
    """The vertices that some nearest approach to a factor leaves short, and those it overfills."""
    copies = Copies(form, draw, spare=1)
    null = null_vector(draw.field, copies.matrix(), draw.rng, draw.monitor)
    short = np.zeros(form.vertex_count, np.bool_)
    short[np.repeat(np.arange(form.vertex_count), form.degree)[null != 0]] = True
    return short, copies.reached_by(null)


def require_matrices(pieces: list[Piece], *, by_side: bool = False, rounds: int = 1) -> None:
    """Raises LimitError unless each piece's matrix can be inverted ``rounds`` times."""
    if pieces:
        costs = [matrix_cost(piece.form, by_side=by_side) for piece in pieces]
        order = max(int(piece.form.degree.sum()) for piece in pieces) // (2 if by_side else 1)
        work = rounds * sum(cost.work for cost in costs)
        require(Cost(max(cost.bytes for cost in costs), work), order)


def _supply(form: StandardForm) -> Integers:
    """What all the edges at each vertex hold together."""
    capacity = with_room(form.capacity, 2 * form.edge_count * magnitude(form.capacity))
    supply = np.zeros(form.vertex_count, capacity.dtype)
    np.add.at(supply, form.ends.ravel(), np.repeat(capacity, 2))
    return supply


def _is_balanced(form: StandardForm) -> bool:
    total = int(form.degree.sum())
    return total % 2 == 0 if form.side is None else total == 2 * int(form.degree[form.side].sum())


def _general_factor(form: StandardForm, draw: Draw) -> Int64s | None:
    copies = Copies(form, draw)
    inverted = inverse(draw.field, copies.matrix(), draw.monitor)
    return None if inverted is None else select_copies(copies, np.ascontiguousarray(inverted))


def _bipartite_factor(form: StandardForm, draw: Draw) -> Int64s | None:
    """Eliminates on the inverse. A pivot joins two vertices, while edges between them remain."""
    assert form.side is not None
    side, form = form.side, left_to_right(form)
    copies = Copies(form, draw, by_side=True)
    inverted = inverse(draw.field, copies.matrix(), draw.monitor)
    if inverted is None:
        return None
    left_count, right_count = int((~side).sum()), int(side.sum())
    position = np.where(side, np.cumsum(side), np.cumsum(~side)) - 1
    pair = position[form.ends[:, 1]] * left_count + position[form.ends[:, 0]]
    allowance = np.bincount(pair, copies.counts, right_count * left_count).astype(np.int64)
    left = np.repeat(np.arange(left_count), form.degree[~side])
    right = np.repeat(np.arange(right_count), form.degree[side])
    rows = restricted_pivots(
        draw.field, inverted, right, left, allowance.reshape(right_count, -1), draw.monitor
    )
    if rows is None:
        raise UnluckyDraw("every legal pivot was zero")
    wanted = np.bincount(right[rows] * left_count + left, minlength=len(allowance))
    return _share_out(wanted, pair, copies.counts)


def _share_out(wanted: Int64s, pair: Int64s, capacity: Int64s) -> Int64s:
    """Fills the parallel edges of each pair in turn, until the pair has what is wanted."""
    edges = np.flatnonzero(wanted[pair])
    edges = edges[np.argsort(pair[edges], kind="stable")]
    pair, room = pair[edges], capacity[edges]
    before = np.cumsum(room) - room
    before -= before[np.searchsorted(pair, pair)]
    counts = np.zeros(len(capacity), np.int64)
    counts[edges] = np.clip(wanted[pair] - before, 0, room)
    return counts
