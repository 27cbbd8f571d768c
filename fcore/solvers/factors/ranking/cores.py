"""Ranks the choices of a reduction on a core of nearly tight edges, which grows when it must.

A choice loses at least the slack of any edge that it adds to the optimum. So the choices that lose
less than some amount all lie in a core, and only the core needs exact weights.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fcore.certify.factor import accepting_checker
from fcore.dispatch.routes import reduction_of
from fcore.model.arrays import Int64s, narrowed
from fcore.model.grid import EXACT
from fcore.model.implicit import Form, ImplicitForm, without_list
from fcore.model.problem import FactorProblem, SizeRange
from fcore.model.slack import slacks
from fcore.model.standard import Optimum, StandardForm, edge_counts
from fcore.model.sums import dot
from fcore.model.wide import is_wide
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.points import PointReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.weights.scaling import are_decimals, binary_integers
from fcore.solvers.factors.ranking.partition import Partition
from fcore.solvers.factors.ranking.prover import Prover
from fcore.structures.monitor import Monitor

# The first core has so many edges a vertex, and so many more, besides the optimum's. Each later one
# has GROWTH times as many. Stored rankings depend on these.
EDGES_PER_VERTEX, MORE_EDGES, GROWTH = 1, 128, 4
SCANNED_AT_ONCE = 2**17


def faithful_reduction(problem: FactorProblem) -> Reduction:
    """One that loses no choice except on its lowered edges, and reads decimals as decimals."""
    reduction = reduction_of(problem)
    rest = reduction.problem
    if not isinstance(reduction, ListedReduction) and (
        isinstance(rest.size, SizeRange)
        or (rest.open_size and (reduction.bounds.high < rest.high).any())
    ):
        reduction = ListedReduction(rest)
    if not (_is_exact(reduction) or isinstance(reduction, PointReduction)) and are_decimals(
        problem.graph._weights
    ):
        return ListedReduction(rest).on_grid(EXACT)
    return reduction


def choices_of(reduction: Reduction, prover: Prover) -> Iterator[tuple[Int64s, Int64s]]:
    """The edge ids and counts of every choice, in the order of their true weights."""
    size, graph = reduction.problem.size, reduction.problem.graph
    if isinstance(size, SizeRange):
        assert isinstance(reduction, ListedReduction)
        form: Form = reduction.form(size)
    else:
        assert not isinstance(size, str)
        form = reduction.form(size)
    if (first := prover.optimum(form)) is None:
        return
    exact = _is_exact(reduction)
    whole = form if isinstance(form, ImplicitForm) else without_list(form)
    unranked = isinstance(form, StandardForm) and is_wide(form.weights)
    unranked |= not exact and reduction.unit is None
    done: Fraction | None = None  # the choices that lose less than this have been given
    for ids, gap in _cores(whole, first, unranked, prover.monitor):
        core, start = (
            whole.restricted(ids, prover.monitor),
            first if unranked else whole.lowered(ids, first),
        )
        own, unit, limit = ids[ids < graph.edge_count], Fraction(1), gap
        if exact:
            best, offset = start, 0
        else:
            core, unit = _with_true_weights(core, reduction, own)
            found = prover.optimum(core)
            assert found is not None
            offset = dot(core.weights, edge_counts(core, start) - edge_counts(core, found))
            core, best = _shortened(core, found)
            if gap is not None and reduction.unit is not None:
                # Rounding moves no edge by more than the error bound of a whole choice.
                error = Fraction(reduction.weigh(*reduction.choice(first))[1]) + reduction.unit
                limit = gap * reduction.unit - 2 * reduction.copies * error
        low, high = (None if at is None else math.ceil(at / unit) - offset for at in (done, limit))
        for loss, counts in Partition(core, graph.vertex_count, best, prover).choices(high):
            if low is None or loss >= low:
                used = counts[: len(own)].nonzero()[0]
                yield reduction.with_forced(own[used], counts[used])
        done = limit


def _is_exact(reduction: Reduction) -> bool:
    nothing = np.empty(0, np.int64)
    return not reduction.weigh(nothing, nothing)[1]


def _cores(
    form: ImplicitForm, best: Optimum, unranked: bool, monitor: Monitor
) -> Iterator[tuple[Int64s, Fraction | None]]:
    """Ever larger sets of pairs, each with the least that a choice loses by using another."""
    named = np.unique(np.concatenate([best.edge_ids, best.duals.flagged_ends >> 1]))
    named = named[named < form.pairs.count]
    size, reached = EDGES_PER_VERTEX * form.frame.vertex_count + MORE_EDGES, 0
    while not unranked and len(named) + 2 * size < form.pairs.count:
        ids, slack = _nearly_tight(form, best, named, size, monitor)
        if slack is None:
            break
        if slack > reached:
            yield np.union1d(named, ids), Fraction(slack, best.duals.scale)
        size, reached = GROWTH * size, slack
    yield form.all_ids(), None


def _nearly_tight(
    form: ImplicitForm, best: Optimum, named: Int64s, size: int, monitor: Monitor
) -> tuple[Int64s, int | None]:
    """About so many pairs, with all tight ones, and a slack that no other usable pair is below."""
    forest = accepting_checker(form.restricted(named, monitor), form.lowered(named, best), monitor)
    duals = replace(best.duals, flagged_ends=named[:0])
    ids, slack, least = named[:0], named[:0], None
    for start in range(0, form.pairs.count, SCANNED_AT_ONCE):
        monitor.check()
        block = np.arange(start, min(start + SCANNED_AT_ONCE, form.pairs.count))
        part = form.restricted(block, monitor)
        found = slacks(part, duals, forest)[: len(block)]
        kept = part.capacity[: len(block)] > 0
        kept[named[slice(*named.searchsorted([start, block[-1] + 1]))] - start] = False
        if least is not None:
            kept &= found < least
        ids, slack = np.append(ids, block[kept]), np.append(slack, found[kept])
        if len(ids) > size and least != 1:
            least = max(int(np.partition(slack, size)[size]), 1)
            ids, slack = ids[slack < least], slack[slack < least]
    return ids, least


def _with_true_weights(
    core: StandardForm, reduction: Reduction, own: Int64s
) -> tuple[StandardForm, Fraction]:
    scaled = binary_integers(reduction.problem.graph._weights_of(own))
    weights = np.zeros(core.edge_count, scaled.integers.dtype)
    weights[: len(own)] = reduction.problem.sign * scaled.integers
    return replace(core, weights=weights), scaled.unit


def _shortened(core: StandardForm, best: Optimum) -> tuple[StandardForm, Optimum]:
    """Takes the duals off long weights if they then fit 64 bits. All choices change alike."""
    duals = best.duals
    if core.weights.dtype != object or is_wide(core.weights):
        return core, best
    shift = duals.y.astype(object) // duals.scale
    shift[core.vertex_count - core.hubs :] = 0
    weights = narrowed(core.weights - shift[core.ends].sum(axis=1))
    if weights.dtype == object:
        return core, best
    duals = replace(duals, y=narrowed(duals.y - duals.scale * shift), z=narrowed(duals.z))
    return replace(core, weights=weights), replace(best, duals=duals)
