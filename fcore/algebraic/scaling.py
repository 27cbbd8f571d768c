"""Perturbed weights for weights of any size, a few bits at a time.

Lifting costs time in proportion to the span of the weights. The duals for the leading bits leave
each edge a slack and each blossom a z, and the next bits can overturn only the small ones. So each
stage fixes the edges of large slack, clamps z, and lifts a problem with small weights. Its own
duals show whether that was harmless; if not, the stage is repeated with twice the reach.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.blossoms import Blossoms, PerturbedWeights, edge_levels, find_blossoms
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import require
from fcore.algebraic.perturbed import lifted_cost, lifted_weights
from fcore.algebraic.pieces import restricted, settled
from fcore.algebraic.shrinking import branches, sums_above, sums_below
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, with_room
from fcore.model.standard import StandardForm
from fcore.modular.lifting import Cost

# A stage's weights span at least the first number, and up to the second while it stays this cheap.
LEAST_SPAN, MOST_SPAN = 16, 512
CHEAP_WORK = 10**8
# Slack and z count as large from this multiple of the largest change in a weight.
FIRST_REACH = 3
# Stands for any slack too large for a stage to use up.
FAR = 2**30


def perturbed_weights(form: StandardForm, draw: Draw) -> PerturbedWeights:
    """For a critical form with positive capacities and a weight of 0 within their range."""
    weights = with_room(form.weights, 2 * magnitude(form.weights))
    span, stage_span = int(weights.max()) - int(weights.min()), _stage_span(form)
    if span <= 2 * stage_span:
        draw.monitor.begin("finding perturbed weights")
        return lifted_weights(replace(form, weights=weights.astype(np.int64)), draw)
    shift = (span // (stage_span + 1)).bit_length()
    step = (stage_span // (2 * FIRST_REACH)).bit_length()
    stage = lifted_cost(form, stage_span)
    total = Cost(stage.bytes, stage.work * (1 + -(-shift // step)))
    require(total, int(form.degree.sum()), span)

    coarse = replace(form, weights=_rounded(weights, shift).astype(np.int64))
    draw.monitor.begin("finding perturbed weights")
    known, ratio = lifted_weights(coarse, draw), FIRST_REACH
    while shift:
        # The next stage starts at the first bit that the last one left out of some weight.
        left_out = magnitude(weights - (coarse.weights.astype(weights.dtype) << shift))
        finer = max(0, max(left_out - 1, 0).bit_length() + 1 - step)
        fine = replace(form, weights=_rounded(weights, finer))
        known, ratio = _refined(coarse, known, fine, 1 << (shift - finer), ratio, draw)
        coarse, shift = fine, finer
    return known


def _stage_span(form: StandardForm) -> int:
    span = LEAST_SPAN
    while span < MOST_SPAN and lifted_cost(form, 2 * span).work <= CHEAP_WORK:
        span *= 2
    return span


def _rounded(weights: Integers, shift: int) -> Integers:
    return (weights + (1 << shift >> 1)) >> shift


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
        found = _solve_stage(stage, old, np.abs(slack) <= reach, z > reach, draw)
        if found is not None:
            lower, upper = lower + (found.lower - half), upper + (found.upper + half - level[:n])
            return PerturbedWeights(lower, upper), ratio
        # No choice gains more than largest * order from the change, so neither does any dual.
        if ratio > 8 * (int(fine.degree.sum()) + 1):
            raise UnluckyDraw("the duals of an earlier stage were wrong")
        ratio *= 2


def _solve_stage(
    stage: StandardForm, old: Blossoms, free: Bools, heavy: Bools, draw: Draw
) -> PerturbedWeights | None:
    """Lifts on the free edges. None if a fixed edge or a ``heavy`` blossom would rather change."""
    full = ~free & (old.slack > 0)
    rest = settled(stage, full, free)[1]
    if (rest.degree < 1).any():
        raise UnluckyDraw("the duals of an earlier stage fill a vertex")
    part = restricted(rest, np.arange(stage.vertex_count), np.flatnonzero(free)).form
    found = lifted_weights(part, draw)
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
