"""Decides how a dense or implicit form is solved."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import replace

from fcore.combinatorial.pricing.assignment import solve_assignment
from fcore.combinatorial.pricing.candidates import edges_needed, first_quota
from fcore.combinatorial.pricing.easing import Solve
from fcore.combinatorial.pricing.loop import price
from fcore.model.implicit import ImplicitForm, ListedPairs, MatrixPairs
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.structures.monitor import Monitor

# Pricing solves two to four times. It pays on graphs with at least so many edges, and so many
# for each first candidate (the Dense benchmarks).
FEWEST_EDGES = 3000
EDGES_PER_CANDIDATE = 14


def solve_priced(form: StandardForm, solve: Solve, monitor: Monitor) -> Optimum | Obstruction:
    """Solves the form with ``solve``, on a few of its edges at a time if that is likely faster."""
    if form.edge_count >= max(FEWEST_EDGES, EDGES_PER_CANDIDATE * form.vertex_count):
        implicit = without_list(form)
        if pays(implicit, monitor):
            return price(implicit, solve, monitor)
    return solve(form, monitor)


def solve_implicit(form: ImplicitForm, solve: Solve, monitor: Monitor) -> Optimum | Obstruction:
    """Solves a form on points or on a matrix."""
    if isinstance(form.pairs, MatrixPairs):
        optimum = solve_assignment(form.pairs, form.frame, monitor)
        if optimum is not None:
            return optimum
    if pays(form, monitor):
        return price(form, solve, monitor)
    return solve(form.listed(monitor), monitor)


def pays(form: ImplicitForm, monitor: Monitor) -> bool:
    if form.pairs.count < FEWEST_EDGES:
        return False
    quota = first_quota(form, edges_needed(form, monitor))
    return form.pairs.count >= EDGES_PER_CANDIDATE * int(quota.sum()) // 2


def without_list(form: StandardForm) -> ImplicitForm:
    """The same form, with the edges that are not at a hub set apart."""
    real = form.vertex_count - form.hubs
    count = form.edge_count
    if form.hubs:
        count = bisect_left(form.ends, True, key=lambda pair: pair.max() >= real)
    ends, weights, capacity = form.ends, form.weights, form.capacity
    frame = replace(form, ends=ends[count:], weights=weights[count:], capacity=capacity[count:])
    return ImplicitForm(ListedPairs(ends[:count], weights[:count], capacity[:count]), frame)
