"""Weighted bipartite factors: duals from one polynomial system, then an unweighted solve."""

from __future__ import annotations

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import require, weighted_cost
from fcore.algebraic.matrices import bipartite_matrix
from fcore.algebraic.pieces import left_to_right, live_part, settled, split
from fcore.algebraic.unweighted import find_factor
from fcore.model.arrays import Int64s
from fcore.model.standard import StandardForm
from fcore.modular.lifting import NO_DEGREE, generic_degrees
from fcore.modular.sparse import PolynomialMatrix


def bipartite_optimum(form: StandardForm, draw: Draw) -> tuple[Int64s, Int64s]:
    """(counts, y) for a feasible bipartite form with positive degrees and capacities."""
    form = left_to_right(form)
    pieces = list(split(live_part(form)))
    for part, _, _ in pieces:
        span = int(part.weights.max()) - int(part.weights.min())
        require(weighted_cost(part, span, by_side=True), int(part.degree.sum()) // 2, span)
    draw.monitor.begin("finding duals")
    y = np.zeros(form.vertex_count, np.int64)
    for part, vertices, _ in pieces:
        y[vertices[part.side]] = _right_duals(part, draw)
    gain = form.weights.astype(np.int64) - y[form.ends[:, 1]]
    y += _left_duals(form, gain)
    slack = gain - y[form.ends[:, 0]]
    draw.monitor.begin("choosing edges")
    fixed, tight = settled(form, slack > 0, slack == 0)
    counts = find_factor(tight, draw)
    if counts is None:
        raise UnluckyDraw("the tight edges have no factor")
    return fixed + counts, y


def _right_duals(form: StandardForm, draw: Draw) -> Int64s:
    """Minus the degree of each right vertex's entry in the solution for a random right side."""
    copies = Copies(form, draw, spare=1, by_side=True)
    matrix = bipartite_matrix(copies, (form.weights - form.weights.min()).astype(np.int64))
    columns = copies.first_row[form.side]
    count = len(columns)
    outputs = PolynomialMatrix(
        (count, copies.order), np.arange(count), columns, np.zeros(count, np.int64), np.ones(count)
    )
    degrees = generic_degrees(draw.field, matrix, outputs, draw.rng, draw.monitor)
    if degrees is None or (degrees == NO_DEGREE).any():
        raise UnluckyDraw("the polynomial system lost rank")
    return -degrees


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
