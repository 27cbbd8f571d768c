"""Weighted bipartite factors: duals from polynomial systems, then an unweighted solve.

Large weights enter a few bits at a time. A stage takes the last duals off the weights and cuts
off what is left at a small reach. The bound of the cut problem is never below the true bound and
equals it near the last duals, so its duals improve them until they are optimal. However far they
have to move, no system spans more than twice the reach.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import joint_cost
from fcore.algebraic.matrices import bipartite_matrix
from fcore.algebraic.pieces import left_to_right, live_part, settled, split
from fcore.algebraic.stages import Stages
from fcore.algebraic.unweighted import find_factor
from fcore.model.arrays import Int64s, Integers, magnitude, with_room
from fcore.model.standard import StandardForm
from fcore.modular.lifting import generic_degrees
from fcore.modular.polynomial import NO_DEGREE
from fcore.modular.sparse import PolynomialMatrix


def bipartite_stages(form: StandardForm) -> Stages:
    return Stages(form.weights, joint_cost([piece.form for piece in split(live_part(form))]))


def bipartite_optimum(form: StandardForm, draw: Draw) -> tuple[Int64s, Integers]:
    """(counts, y) for a feasible bipartite form with positive degrees and capacities."""
    form, stages = left_to_right(form), bipartite_stages(form)
    draw.monitor.begin("finding duals")
    y: Integers = _duals(replace(form, weights=stages.first()), draw)
    for weights, factor in stages.finer():
        y = factor * with_room(y, factor * (1 + magnitude(y)))
        y = _improved(replace(form, weights=weights), y, stages.span // 2, draw)
    slack = _slack(form, y)
    draw.monitor.begin("choosing edges")
    fixed, tight = settled(form, slack > 0, slack == 0)
    counts = find_factor(tight, draw)
    if counts is None:
        raise UnluckyDraw("the tight edges have no factor")
    return fixed + counts, y


def _slack(form: StandardForm, y: Integers) -> Integers:
    room = 2 * magnitude(y) + magnitude(form.weights)
    return with_room(form.weights, room) - with_room(y, room)[form.ends].sum(axis=1)


def _improved(form: StandardForm, y: Integers, reach: int, draw: Draw) -> Integers:
    """Optimal duals, from duals that are near them."""
    # More copies than this change no optimal duals, and these keep the bounds within int64.
    copies = np.minimum(form.capacity, form.degree[form.ends].min(axis=1) + 1)
    while True:
        slack = _slack(form, y)
        cut = replace(form, weights=np.clip(slack, -reach, reach).astype(np.int64))
        move = _duals(cut, draw)
        left = _slack(cut, move)
        if form.degree @ move + copies @ (np.maximum(left, 0) - np.maximum(cut.weights, 0)) >= 0:
            return y
        y = with_room(y, magnitude(y) + magnitude(move)) + move
        if (left[slack < -reach] < 0).all() and (left[slack > reach] > 0).all():
            return y


def _duals(form: StandardForm, draw: Draw) -> Int64s:
    """Optimal duals for small weights. They leave as little as they can to the left side."""
    y = np.zeros(form.vertex_count, np.int64)
    for part, vertices, _ in split(live_part(form)):
        y[vertices[part.side]] = _right_duals(part, draw)
    return y + _left_duals(form, form.weights - y[form.ends[:, 1]])


def _right_duals(form: StandardForm, draw: Draw) -> Int64s:
    """Minus the degree of each right vertex's entry in the solution for a random right side."""
    copies, least = Copies(form, draw, spare=1, by_side=True), int(form.weights.min())
    matrix = bipartite_matrix(copies, form.weights - least)
    columns = copies.first_row[form.side]
    count = len(columns)
    outputs = PolynomialMatrix(
        (count, copies.order), np.arange(count), columns, np.zeros(count, np.int64), np.ones(count)
    )
    degrees = generic_degrees(draw.field, matrix, outputs, draw.rng, draw.monitor)
    if degrees is None or (degrees == NO_DEGREE).any():
        raise UnluckyDraw("the polynomial system lost rank")
    return least - degrees


def _left_duals(form: StandardForm, gain: Int64s) -> Int64s:
    """For a left vertex of degree f, the f-th largest gain among its edge copies; else 0."""
    order = np.lexsort((-gain, form.ends[:, 0]))
    left, copies = form.ends[order, 0], form.capacity[order]
    before = np.cumsum(copies) - copies
    before -= before[np.searchsorted(left, left)]
    last = (before < form.degree[left]) & (form.degree[left] <= before + copies)
    y = np.zeros(form.vertex_count, np.int64)
    y[left[last]] = gain[order[last]]
    return y
