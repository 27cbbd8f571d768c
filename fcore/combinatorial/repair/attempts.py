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
from fcore.model.implicit import Form, ImplicitForm, ListedPairs, MatrixPairs, without_list
from fcore.model.standard import Duals, Optimum, StandardForm
from fcore.structures.monitor import Monitor


def repairs(form: Form, start: Optimum, monitor: Monitor) -> Iterator[Optimum]:
    """Unchecked optima. Of ``start``, only the edge ids and counts must be well-formed."""
    form = form if isinstance(form, ImplicitForm) else without_list(form)
    listed = form.pairs if isinstance(form.pairs, ListedPairs) else None
    if not _balanced(form.frame) or (listed and listed.weights.dtype == object):
        return
    monitor.begin("repairing the earlier solution")
    held, near = form.limited_ids, thresholds.NEAR_EDGES
    for _ in range(thresholds.REPAIR_ATTEMPTS):
        duals = fitted_duals(form.frame, form.pairs.count + form.frame.edge_count, start.duals)
        if duals is None:
            return
        start = replace(start, duals=duals)
        if listed:
            best = Repair(form, start, near, monitor).optimum()
        else:
            named = distinct(start.edge_ids, duals.flagged_ends >> 1)
            named = named[named < form.pairs.count]
            held = distinct(held, named, _best_pairs(form, duals, monitor))
            part = without_list(form.restricted(held, monitor))
            best = Repair(part, form.lowered(held, start), len(held), monitor).optimum()
            best = best and form.lifted(held, best)
        if best is not None:
            yield (start := best)
        elif not listed or near * form.frame.vertex_count >= listed.count:
            return
        near *= thresholds.REGION_GROWTH


def _balanced(frame: StandardForm) -> bool:
    if frame.side is None:
        return not frame.degree.sum() % 2
    return bool(2 * frame.degree.sum(where=frame.side) == frame.degree.sum())


def _best_pairs(form: ImplicitForm, duals: Duals, monitor: Monitor) -> Int64s:
    quota = first_quota(form, edges_needed(form, monitor))
    if isinstance(form.pairs, MatrixPairs):
        return MatrixPool(form.pairs, monitor).best(duals, quota, None, NO_IDS).ids
    return best_point_pairs(form, duals, quota, monitor)
