"""The combinatorial engine: picks the route for a standard form."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fcore.combinatorial.bipartite import solve_bipartite, solve_cardinality
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.blossom.widths import in_fitting_width
from fcore.combinatorial.pricing import solve_implicit, solve_priced
from fcore.combinatorial.relaxation import relax
from fcore.model.arrays import magnitude
from fcore.model.implicit import Form, ImplicitForm
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.structures.monitor import Monitor

Answer = TypeVar("Answer")

# The search augments one unit at a time. Past this many passes over the graph, solving the
# relaxation as a flow first is quicker, and keeps the time independent of the degrees.
MOST_COLD_EFFORT = 12
# The same goes for a search that drags on, as when weights near a[u] + a[v] keep most of the graph
# in one tree. It gets this many passes, which cost about as much as the relaxation.
COLD_PASSES = 64
# On a weighted bipartite form this sparse, the search is several times quicker than the flow core
# when it finishes early, and cheap to give up when it does not.
SEARCHED_EDGES_PER_VERTEX = 8
BIPARTITE_EFFORT = 4
BIPARTITE_PASSES = 16


def solve(form: Form, monitor: Monitor) -> Optimum | Obstruction:
    """An optimum with its duals, or a Tutte obstruction. The caller checks either."""
    if isinstance(form, ImplicitForm):
        return solve_implicit(form, solve_sparse, monitor)
    return solve_priced(form, solve_sparse, monitor)


def solve_sparse(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction:
    """The same, working on every edge."""
    if form.side is not None:
        quick = solve_cardinality(form, monitor) or _searched_bipartite(form, monitor)
        return quick or solve_bipartite(form, monitor)
    return _after_search(form, monitor, lambda search: search.optimum())


def solve_critical(form: StandardForm, monitor: Monitor) -> Optimum | None:
    """The optimum with vertex 0's degree one less, under duals that suit every perturbation.

    None if some vertex's degree cannot be lowered or raised by one.
    """

    def explored(search: Search) -> Optimum | None:
        return search.optimum() if search.explore(0)[1].all() else None

    if form.vertex_count == 0 or form.degree.min() == 0:
        return None
    degree = form.degree.copy()
    degree[0] -= 1
    answer = _after_search(replace(form, degree=degree, side=None), monitor, explored)
    return None if isinstance(answer, Obstruction) else answer


def _searched_bipartite(form: StandardForm, monitor: Monitor) -> Optimum | None:
    """The optimum, if the search finds it quickly. Refusals are left to the flow core."""
    n, largest = form.vertex_count, magnitude(form.weights)
    assert form.side is not None
    balanced = form.degree[form.side].sum() == form.degree[~form.side].sum()
    if not (largest and balanced and form.edge_count <= SEARCHED_EDGES_PER_VERTEX * n):
        return None
    if form.hubs:
        # Each edge takes a unit from both hubs, so one hub can stand for the two.
        degree = np.append(form.degree[:-2], form.degree[-2:].sum())
        form = replace(form, ends=np.minimum(form.ends, n - 2), degree=degree, side=None, hubs=1)

    def attempt(kind: type[Search]) -> Optimum | None:
        search = kind(form, monitor)
        effort = search.start_cold(form.weights)
        monitor.begin("blossom search", search.missing)
        solved = effort <= BIPARTITE_EFFORT and search.run(BIPARTITE_PASSES)
        return search.optimum() if solved else None

    best = in_fitting_width(largest, attempt)
    if best is None or not form.hubs:
        return best
    # No odd cycle avoids the hub, so there are no blossoms.
    y, parent = np.append(best.duals.y, best.duals.y[-1:]), np.full(n, -1, np.int32)
    return replace(best, duals=replace(best.duals, y=y, parent=parent))


def _after_search(
    form: StandardForm, monitor: Monitor, finish: Callable[[Search], Answer]
) -> Answer | Obstruction:
    """Runs the blossom search, and hands it to ``finish`` if it meets every degree."""

    def run(search: Search, passes: float | None = None) -> bool | None:
        monitor.begin("blossom search", search.missing)
        return search.run(passes)

    def cold(kind: type[Search]) -> Answer | Obstruction:
        search = kind(form, monitor)
        if search.start_cold(form.weights) <= MOST_COLD_EFFORT:
            feasible = run(search, COLD_PASSES)
            if feasible is not None:
                return finish(search) if feasible else search.obstruction()
        del search
        relaxed = relax(form, monitor)
        if isinstance(relaxed, Obstruction):
            return relaxed

        def warm(kind: type[Search]) -> Answer | Obstruction:
            search = kind(form, monitor)
            search.start_warm(form.weights, relaxed.twice_counts, relaxed.twice_y)
            return finish(search) if run(search) else search.obstruction()

        return in_fitting_width(max(largest, magnitude(relaxed.twice_y)), warm)

    if np.count_nonzero(form.degree & 1) % 2:
        nobody = np.empty(0, np.int32)
        return Obstruction(nobody, nobody)
    largest = magnitude(form.weights)
    return in_fitting_width(largest, cold)
