"""The presolve: the flow core shrinks the weights, and the algebraic engine does the rest.

Subtracting the duals of the fractional relaxation changes every factor's weight by one constant,
and leaves most edges far from 0: surely full or surely unused. Those beyond a threshold are fixed
and the engine solves for the rest. Its duals then prove the fixed edges right, or the threshold
grows. Only the relaxation's duals are used, never its edges.
"""

from __future__ import annotations

import logging
from dataclasses import replace

import numpy as np

from fcore.algebraic import engine
from fcore.algebraic.draws import Draw, new_draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.face import blossoms_of
from fcore.algebraic.limits import elimination_cost, excess, require, weighted_cost
from fcore.algebraic.pieces import live_part, settled, split, tightened
from fcore.algebraic.stages import LEAST_SPAN
from fcore.algebraic.unweighted import find_factor, find_obstruction
from fcore.combinatorial.flow.relaxation import relax
from fcore.model.arrays import Bools, Int64s, Integers, magnitude, with_room
from fcore.model.standard import Duals, Obstruction, Optimum, StandardForm, vertex_duals
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor

# Up to this many multiply-adds the engine runs alone, unless it is told otherwise.
ALONE_WORK = 10**10
# No matrix up to this order is refused.
SURE_ORDER = 1000
# Bits of the threshold that a trial solve keeps.
TRIAL_BITS = 5


def uses_presolve(form: StandardForm, asked: bool | None, monitor: Monitor) -> bool:
    """Settles the caller's option. Raises LimitError if the engine is to run alone and cannot."""
    if asked:
        return True
    estimate = engine.estimate(form, monitor)
    if asked is not None:
        require(*estimate)
        return False
    if estimate.cost.work <= ALONE_WORK and not excess(estimate.cost):
        return False
    logging.getLogger(__name__).warning(
        "the flow core shrinks the weights first, as the algebraic engine alone would take about "
        "%.2g multiply-adds; presolve=False (--no-presolve) runs it alone",
        estimate.cost.work,
    )
    return True


def solve_presolved(
    form: StandardForm, *, rng: np.random.Generator, monitor: Monitor
) -> Optimum | Obstruction:
    """One attempt of the algebraic engine, with the same answers and errors as its `solve`."""
    _refuse_if_hopeless(form)
    if engine.is_unweighted(form):
        return engine.solve(form, rng=rng, monitor=monitor)
    draw = new_draw(rng, monitor)
    relaxation = relax(form, draw.monitor)
    if isinstance(relaxation, Obstruction):
        return _witness(form, draw)
    y, scale = relaxation.twice_y, 2
    if form.side is not None:  # rounding the two sides apart keeps bipartite duals optimal
        y, scale = (y >> 1) + (y & 1) * form.side, 1
    room = 2 * (magnitude(y) + magnitude(form.weights))
    y = with_room(y, room)
    gain = scale * with_room(form.weights, room) - y[form.ends[:, 0]] - y[form.ends[:, 1]]
    reduced = replace(form, weights=np.where(form.capacity > 0, gain, 0))
    size = np.abs(reduced.weights)

    draw.monitor.begin("finding a factor")
    threshold = 0
    while (factor := _factor_within(reduced, size <= threshold, draw)) is None:
        if form.side is not None:
            raise UnluckyDraw("the tight edges of a bipartite form have no factor")
        if threshold >= magnitude(size):
            return _witness(form, draw)
        threshold = max(2 * threshold, int(size[size > threshold].min()))
    if threshold == 0:
        return engine.optimum_of(factor, vertex_duals(y, scale))
    # The duals often need more room than a factor does, which is cheap unless ties abound.
    if np.count_nonzero(size <= 2 * threshold) <= 2 * np.count_nonzero(size <= threshold):
        threshold *= 2
    # The one verdict on lifting. Nothing is refused once it has begun.
    require(*engine.estimate(_within(reduced, size <= threshold)[1], monitor))
    if (shift := threshold.bit_length() - TRIAL_BITS) > TRIAL_BITS:
        # A threshold that proves too small wastes a solve, so try it on the leading bits first.
        trial = replace(reduced, weights=np.sign(reduced.weights) * (size >> shift))
        threshold = _optimise_near(trial, factor, (threshold >> shift) + 1, draw)[2] << shift
        threshold += threshold // 4
    counts, duals, _ = _optimise_near(reduced, factor, threshold, draw)
    room = 4 * (magnitude(y) + magnitude(duals.y))
    total = duals.scale * with_room(y, room) + with_room(duals.y, room)
    return engine.optimum_of(counts, replace(duals, y=total, scale=scale * duals.scale))


def _refuse_if_hopeless(form: StandardForm) -> None:
    """Refuses, before any solving, a component too large for even one row for each vertex."""
    live = live_part(form).form
    labels = component_roots(live.vertex_count, live.ends)
    order = int(np.bincount(labels).max(initial=0)) // (1 if form.side is None else 2)
    require(elimination_cost(order), order)


def _witness(form: StandardForm, draw: Draw) -> Obstruction:
    draw.monitor.begin("finding a witness")
    return find_obstruction(form, draw)


def _within(form: StandardForm, free: Bools) -> tuple[Int64s, StandardForm]:
    """Fills the other edges if they weigh more than 0, and else leaves them out."""
    return settled(form, ~free & (form.weights > 0), free)


def _factor_within(form: StandardForm, free: Bools, draw: Draw) -> Int64s | None:
    """A factor in which only these edges are free."""
    draw.monitor.check()
    fixed, rest = _within(form, free)
    if rest.degree.sum() > SURE_ORDER and form.weights[free].any():
        # Lifting comes next and is dearer than this search, so its refusal need not wait.
        for part, _, _ in split(live_part(tightened(rest, draw.monitor, keep_proofs=True)[1])):
            span = min(magnitude(part.weights), LEAST_SPAN)
            require(weighted_cost(part, span), int(part.degree.sum()), span)
    counts = find_factor(rest, draw)
    return None if counts is None else fixed + counts


def _optimise_near(
    form: StandardForm, factor: Int64s, threshold: int, draw: Draw
) -> tuple[Int64s, Duals, int]:
    """The optimum and the threshold that sufficed, starting from one that allows ``factor``."""
    size = np.abs(form.weights)
    while True:
        free = size <= threshold
        full = ~free & (form.weights > 0)
        counts, rest = _within(form, free)
        optimum = engine.optimise(rest, factor - counts, draw)
        counts[optimum.edge_ids] += optimum.counts
        # A full edge belongs to I of every blossom that it leaves.
        flagged_ends = np.union1d(optimum.duals.flagged_ends, np.flatnonzero(np.repeat(full, 2)))
        y = _eased(form, optimum.duals, rest.degree == 0, ~full)
        duals = replace(optimum.duals, y=y, flagged_ends=flagged_ends)
        slack = blossoms_of(form, duals, draw.monitor).slack
        wrong = ~free & np.where(full, slack < 0, slack > 0)
        if not wrong.any():
            return counts, duals, threshold
        threshold = max(2 * threshold, int(size[wrong].max()))


def _eased(form: StandardForm, duals: Duals, filled: Bools, open_edges: Bools) -> Integers:
    """y, lowered at the vertices ``filled`` by full edges to what their other edges need."""
    room = 2 * (magnitude(duals.y) + duals.scale * magnitude(form.weights))
    y = np.where(filled, 0, with_room(duals.y, room))
    edges, sides = np.nonzero(filled[form.ends] & (open_edges & (form.capacity > 0))[:, None])
    needed = duals.scale * with_room(form.weights[edges], room) - y[form.ends[edges, 1 - sides]]
    np.maximum.at(y, form.ends[edges, sides], needed)
    return y
