"""Prices a form on points."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from fcore.combinatorial.pricing.bystanders import solve_without_bystanders
from fcore.combinatorial.pricing.loop import price
from fcore.combinatorial.pricing.point_pool import OneSetPool
from fcore.combinatorial.pricing.pools import NO_IDS, distinct
from fcore.combinatorial.pricing.two_sets import TwoSetPool
from fcore.combinatorial.pricing.warm_start import Solve
from fcore.model.arrays import Int64s
from fcore.model.implicit import ImplicitForm, PointPairs
from fcore.model.spatial.numbering import EveryPair
from fcore.model.standard import Duals, Obstruction, Optimum
from fcore.structures.monitor import Monitor


def price_points(form: ImplicitForm, solve: Solve, monitor: Monitor) -> Optimum | Obstruction:
    """An edge's own id may cost a search, so the loop names it by its place among all pairs."""
    pairs = form.pairs
    assert isinstance(pairs, PointPairs)
    every = EveryPair(len(pairs.points))
    limits = form.limits and (every.ids_of(pairs.ends_of(form.limits[0]), monitor), form.limits[1])
    renumbered = ImplicitForm(replace(pairs, numbering=every), form.frame, limits)
    answer = _price(renumbered, solve, monitor)
    if isinstance(answer, Obstruction) or pairs.points.complete:
        return answer
    flagged = answer.duals.flagged_ends
    named = distinct(*(part[part < every.count] for part in (answer.edge_ids, flagged >> 1)))
    ids = pairs.numbering.ids_of(every.ends_of(named), monitor)

    def renamed(places: Int64s) -> Int64s:
        own, result = places < every.count, places + (pairs.count - every.count)
        result[own] = ids[named.searchsorted(places[own])]
        return result

    duals = replace(answer.duals, flagged_ends=2 * renamed(flagged >> 1) + (flagged & 1))
    return Optimum(renamed(answer.edge_ids), answer.counts, duals)


def best_point_pairs(form: ImplicitForm, duals: Duals, quota: Int64s, monitor: Monitor) -> Int64s:
    """The ids of the edges of `Pool.best`."""
    pairs = form.pairs
    assert isinstance(pairs, PointPairs)
    every = EveryPair(len(pairs.points))
    picks = OneSetPool(replace(pairs, numbering=every), monitor).best(duals, quota, None, NO_IDS)
    return pairs.numbering.ids_of(every.ends_of(distinct(picks.ids)), monitor)


def _price(form: ImplicitForm, solve: Solve, monitor: Monitor) -> Optimum | Obstruction:
    assert isinstance(form.pairs, PointPairs)
    monitor.begin("choosing candidate edges")
    if form.frame.side is None:
        return price(form, solve, monitor, OneSetPool(form.pairs, monitor))
    pool = TwoSetPool(form, partial(_price, solve=solve, monitor=monitor), monitor)
    return price(form, partial(solve_without_bystanders, solve), monitor, pool)
