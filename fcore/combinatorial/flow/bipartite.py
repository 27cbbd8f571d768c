"""Bipartite standard forms, which are flows from one side to the other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.blossom.widths import in_fitting_width
from fcore.combinatorial.flow.arcs import directed_edges
from fcore.combinatorial.flow.core import Start, ViolatedCut, max_flow, min_cost_flow
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude
from fcore.model.standard import Obstruction, Optimum, StandardForm, vertex_duals
from fcore.structures.incidence import cut_capacities
from fcore.structures.monitor import Monitor


def solve_bipartite(
    form: StandardForm, monitor: Monitor, start: Start | None = None
) -> Optimum | Obstruction:
    """Solves a form that has ``side``, at the cost of one flow. Its duals need no blossoms.

    The flows of ``start`` are counts of edges, and its potentials are `turned` duals.
    """
    side = form.side
    if side is None:
        raise ValueError("the form has no sides")
    supply = np.where(side, -form.degree, form.degree)
    answer = min_cost_flow(*_arcs(form, side, monitor), form.weights, supply, monitor, -1, start)
    if isinstance(answer, ViolatedCut):
        return _blocking_set(answer, side)
    flows, potentials = answer
    edge_ids = np.flatnonzero(flows != 0)
    duals = vertex_duals(turned(potentials, side))
    return Optimum(edge_ids, flows[edge_ids], duals)


def turned(values: Integers, side: Bools) -> Integers:
    """Potentials as vertex duals at scale 1, or the reverse."""
    return np.where(side, -values, values)


def solve_cardinality(form: StandardForm, monitor: Monitor) -> Optimum | None:
    """A maximum flow from hub to hub, if only the number of edges counts and none is required."""
    side, real = form.side, form.vertex_count - 2
    if side is None or not form.free_size:
        return None
    own = form.edge_count - 1 - np.count_nonzero(form.degree[:real])
    weights, members = form.weights, form.ends[max(own, 0) : -1]
    if not (
        own > 0
        and weights[0] == weights[own - 1] > 0
        and (members[:, 1] >= real).all()
        and (form.capacity[own:-1] == form.degree[members[:, 0]]).all()
        and (weights[:own] == weights[0]).all()
        and not weights[own:].any()
    ):
        return None
    tails, heads, capacity = _arcs(form, side, monitor)
    tails, heads, capacity = tails[:-1], heads[:-1], capacity[:-1]
    # Reversed, a hub's edge carries the degree that its vertex uses instead of what it leaves.
    tails[own:], heads[own:] = heads[own:].copy(), tails[own:].copy()
    source, sink = (real, real + 1) if side[real] else (real + 1, real)
    most = max_flow(form.vertex_count, tails, heads, capacity, source, sink, monitor)
    counts = np.append(most.flows, 0)
    counts[own:-1] = capacity[own:] - counts[own:-1]
    counts[-1] = form.degree[source] - counts[own:-1][tails[own:] == source].sum()
    # The vertices at which the minimum cut is crossed form a cover.
    y = np.zeros(form.vertex_count, weights.dtype)
    y[:real][(most.source_side == side)[:real]] = weights[0]
    edge_ids = np.flatnonzero(counts)
    return Optimum(edge_ids, counts[edge_ids], vertex_duals(y))


def search_bipartite(form: StandardForm, monitor: Monitor) -> Optimum | None:
    """The optimum, if the search finds it quickly. Refusals are left to the flow core."""
    n, largest = form.vertex_count, magnitude(form.weights)
    assert form.side is not None
    balanced = form.degree[form.side].sum() == form.degree[~form.side].sum()
    if not (largest and balanced and form.edge_count <= thresholds.SEARCHED_EDGES_PER_VERTEX * n):
        return None
    if form.hubs:
        # Each edge takes a unit from both hubs, so one hub can stand for the two.
        degree = np.append(form.degree[:-2], form.degree[-2:].sum())
        form = replace(form, ends=np.minimum(form.ends, n - 2), degree=degree, side=None, hubs=1)

    def attempt(kind: type[Search]) -> Optimum | None:
        search = kind(form, monitor)
        effort = search.start_cold(form.weights)
        monitor.begin("blossom search", search.missing)
        solved = effort <= thresholds.BIPARTITE_EFFORT and search.run(thresholds.BIPARTITE_PASSES)
        return search.optimum() if solved else None

    best = in_fitting_width(largest, attempt)
    if best is None or not form.hubs:
        return best
    # No odd cycle avoids the hub, so there are no blossoms.
    y, parent = np.append(best.duals.y, best.duals.y[-1:]), np.full(n, -1, np.int32)
    return replace(best, duals=replace(best.duals, y=y, parent=parent))


def _arcs(form: StandardForm, side: Bools, monitor: Monitor) -> tuple[Int32s, Int32s, Int64s]:
    capacity = cut_capacities(form.ends, form.capacity, form.degree)
    return *directed_edges(form, side, monitor), capacity


def _blocking_set(cut: ViolatedCut, side: Bools) -> Obstruction:
    """The smaller of the cut's two sets."""
    choices = [(cut.inside, ~side), (cut.needy, side)]
    members, starving = min(
        (choice for choice in choices if choice[0].any()), key=lambda choice: choice[0].sum()
    )
    return Obstruction(
        saturated=np.flatnonzero(members & ~starving).astype(np.int32),
        starved=np.flatnonzero(members & starving).astype(np.int32),
    )
