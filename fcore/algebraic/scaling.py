"""Perturbed weights for weights of any size, a few bits at a time.

Lifting costs time in proportion to the span of the weights. The duals for the leading bits leave
each edge a slack and each blossom a z, and the next bits can overturn only the small ones. So each
stage fixes the edges of large slack, clamps z, and solves the rest in `windows` of small
weights. Its own duals show whether that was harmless; if not, it is repeated with twice the reach.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.blossoms import Blossoms, PerturbedWeights, edge_levels, find_blossoms
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.perturbed import attainable, lifted_cost, lifted_weights
from fcore.algebraic.pieces import restricted, settled
from fcore.algebraic.shrinking import branches, sums_above, sums_below
from fcore.algebraic.stages import Stages
from fcore.algebraic.windows import WORK_PER_ROW, Expected, windowed_weights
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, with_room
from fcore.model.standard import StandardForm

# Slack and z count as large from this multiple of the largest change in a weight.
FIRST_REACH = 3
# Stands for any slack too large for a stage to use up.
FAR = 2**30


def stages_of(form: StandardForm) -> Stages:
    return Stages(form.weights, lifted_cost(form), WORK_PER_ROW * int(form.degree.sum()))


def perturbed_weights(form: StandardForm, draw: Draw) -> PerturbedWeights:
    """For a critical form with positive capacities and a weight of 0 within their range."""
    stages = stages_of(form)
    coarse = replace(form, weights=stages.first())
    draw.monitor.begin("finding perturbed weights")
    known, ratio = attainable(lifted_weights(coarse, draw)), FIRST_REACH
    for weights, factor in stages.finer():
        fine = replace(form, weights=weights)
        known, ratio = _refined(coarse, known, fine, factor, ratio, draw)
        coarse = fine
    return known


def _clamped(values: Integers, factor: int, bound: int) -> Int64s:
    """factor * values, cut off at plus and minus ``bound``."""
    small = np.clip(values, -bound, bound).astype(np.int64)
    return np.clip(small * min(factor, bound), -bound, bound)


def _refined(
    coarse: StandardForm,
    known: PerturbedWeights,
    fine: StandardForm,
    factor: int,
    ratio: int,
    draw: Draw,
) -> tuple[PerturbedWeights, int]:
    """The perturbed weights of ``fine``, which weighs about ``factor`` times ``coarse``.

    The reach starts at ``ratio`` times the largest change. Also returns the ratio that sufficed.
    """
    n = fine.vertex_count
    room = 4 * factor * (1 + max(map(magnitude, (*known, coarse.weights))))
    change = (fine.weights - factor * with_room(coarse.weights, room)).astype(np.int64)
    lower, upper = (factor * with_room(weights, room) for weights in known)
    largest = magnitude(change)
    if not largest:
        return PerturbedWeights(lower, upper), ratio
    old = find_blossoms(coarse, known, draw.monitor)
    slack, z = _clamped(old.slack, factor, FAR), _clamped(old.z, factor, FAR)
    while True:
        reach = ratio * largest
        level = sums_above(old.parent, np.minimum(z, reach))
        common = level[old.parent[old.branch[:, 0]]]
        half = level[:n] // 2  # taken off at each vertex, to keep the weights near 0
        at_ends = old.flagged * (level[fine.ends] - common[:, None]) - half[fine.ends]
        stage = replace(fine, weights=change + slack + common + at_ends.sum(axis=1))
        found = _solve_stage(
            stage, old, level, np.abs(slack) <= reach, z > reach, FIRST_REACH * largest, draw
        )
        if found is not None:
            lower, upper = lower + (found.lower - half), upper + (found.upper + half - level[:n])
            return PerturbedWeights(lower, upper), ratio
        # No choice gains more than largest * order from the change, so neither does any dual.
        if ratio > 8 * (int(fine.degree.sum()) + 1):
            raise UnluckyDraw("the duals of an earlier stage were wrong")
        ratio *= 2


def _solve_stage(
    stage: StandardForm,
    old: Blossoms,
    level: Int64s,
    free: Bools,
    heavy: Bools,
    margin: int,
    draw: Draw,
) -> PerturbedWeights | None:
    """Solves on the free edges. None if a fixed edge or a ``heavy`` blossom would change."""
    full = ~free & (old.slack > 0)
    rest = settled(stage, full, free)[1]
    if (rest.degree < 1).any():
        raise UnluckyDraw("the duals of an earlier stage fill a vertex")
    part = restricted(rest, np.arange(stage.vertex_count), np.flatnonzero(free)).form
    found = windowed_weights(part, Expected(old.parent, level, old.flagged[free]), margin, draw)
    new = find_blossoms(part, found, draw.monitor)

    unused, used = edge_levels(stage, found)
    common = new.level[new.parent[branches(new.parent, stage.ends[~free], draw.monitor)[:, 0]]]
    if (np.where(full, used, unused)[~free] > common).any():
        return None
    keys = draw.rng.integers(2**62, size=stage.vertex_count + 2 * part.edge_count)
    before = _fingerprints(part, old.parent, old.branch[free], old.flagged[free], keys)
    after = _fingerprints(part, new.parent, new.branch, new.flagged, keys)
    return found if np.isin(before[heavy], after[stage.vertex_count :]).all() else None


def _fingerprints(
    form: StandardForm, parent: Int32s, branch: Int32s, flagged: Bools, keys: Int64s
) -> Int64s:
    """Per node, the sum of the random keys of its vertices and of the edge ends in its I."""
    n = form.vertex_count
    own = np.zeros(len(parent), np.int64)
    own[:n] = keys[:n]
    end_keys = keys[n:].reshape(-1, 2)[flagged]
    np.add.at(own, form.ends[flagged], end_keys)
    np.subtract.at(own, parent[branch[flagged]], end_keys)
    return sums_below(parent, own)
