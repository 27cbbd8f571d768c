"""Repairs on ever more edges, until the caller's check accepts one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.candidates import edges_needed, first_quota
from fcore.combinatorial.pricing.point_forms import best_point_pairs
from fcore.combinatorial.pricing.pools import NO_IDS, MatrixPool, distinct
from fcore.combinatorial.repair.region import Repair
from fcore.combinatorial.repair.starts import fitted_duals
from fcore.model.arrays import Int64s
from fcore.model.implicit import Form, ImplicitForm, MatrixPairs, without_list
from fcore.model.standard import Duals, Optimum, StandardForm
from fcore.structures.monitor import Monitor


def repairs(form: Form, start: Optimum, monitor: Monitor) -> Iterator[Optimum]:
    """Unchecked optima. Of ``start``, only the edge ids and counts must be well-formed."""
    whole = form if isinstance(form, ImplicitForm) else without_list(form)
    if not _balanced(whole.frame) or whole.frame.weights.dtype == object:
        return
    monitor.begin("repairing the earlier solution")
    held, near = whole.limited_ids, thresholds.NEAR_EDGES
    count = whole.pairs.count + whole.frame.edge_count
    for _ in range(thresholds.REPAIR_ATTEMPTS):
        if (duals := fitted_duals(whole.frame, count, start.duals)) is None:
            return
        start = replace(start, duals=duals)
        if isinstance(form, StandardForm):
            best = Repair(form, start, near, monitor).optimum()
        else:
            named = distinct(start.edge_ids, duals.flagged_ends >> 1)
            held = distinct(
                held, named[named < form.pairs.count], _best_pairs(form, duals, monitor)
            )
            best = _repair_among(form, held, start, near, monitor)
        near *= thresholds.REGION_GROWTH
        if best is None:
            return
        yield (start := best)


def _balanced(frame: StandardForm) -> bool:
    if frame.side is None:
        return not frame.degree.sum() % 2
    return bool(2 * frame.degree[frame.side].sum() == frame.degree.sum())


def _best_pairs(form: ImplicitForm, duals: Duals, monitor: Monitor) -> Int64s:
    quota = first_quota(form, edges_needed(form, monitor))
    if isinstance(form.pairs, MatrixPairs):
        return MatrixPool(form.pairs, monitor).best(duals, quota, None, NO_IDS).ids
    return best_point_pairs(form, duals, quota, monitor)


def _repair_among(
    form: ImplicitForm, held: Int64s, start: Optimum, near: int, monitor: Monitor
) -> Optimum | None:
    best = Repair(
        form.restricted(held, monitor), form.lowered(held, start), near, monitor
    ).optimum()
    return best and form.lifted(held, best)
