"""Every choice of a route: look at the problem or its form, pick one, run it.

docs/internals/combinatorial.md has this table in words. A route that may decline returns None.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, TypeVar

from fcore.combinatorial import thresholds
from fcore.combinatorial.assignment.forms import solve_assignment
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.flow.bipartite import search_bipartite, solve_bipartite, solve_cardinality
from fcore.combinatorial.flow.sides import solve_by_sides
from fcore.combinatorial.general import odd_total, search_cold, search_relaxed
from fcore.combinatorial.pricing.candidates import edges_needed, first_quota
from fcore.combinatorial.pricing.loop import price
from fcore.combinatorial.pricing.point_forms import price_points
from fcore.combinatorial.pricing.transport import TransportPool, is_transport
from fcore.combinatorial.unweighted.forms import search_unweighted
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.edges.points import PointEdges
from fcore.model.graph import Graph
from fcore.model.implicit import Form, ImplicitForm, MatrixPairs, PointPairs, without_list
from fcore.model.problem import FactorProblem
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.factors.matrix import MatrixReduction
from fcore.reductions.factors.points import PointReduction
from fcore.reductions.factors.reduction import Reduction
from fcore.reductions.factors.transport import TransportReduction
from fcore.structures.monitor import Monitor

Answer = TypeVar("Answer")

# Fewer points are listed, and so is a matrix with fewer entries or with more than so many for each
# edge. These are no tuning constants: a stored certificate refers to the reduction they choose.
FEWEST_POINTS, FEWEST_ENTRIES, MOST_ENTRIES_PER_EDGE = 80, 400, 16
FEWEST_EDGES_PER_POINT = 4  # likewise


def reduction_of(problem: FactorProblem) -> Reduction:
    """The reduction that ``solve`` and ``verify`` use."""
    store = problem.graph._store
    if (
        isinstance(store, PointEdges)
        and len(store.points) >= FEWEST_POINTS
        and store.count > FEWEST_EDGES_PER_POINT * len(store.points)
    ):
        return PointReduction(problem, store)
    if (
        isinstance(store, MatrixEdges)
        and FEWEST_ENTRIES <= store.values.size <= MOST_ENTRIES_PER_EDGE * store.count
    ):
        if problem.default_capacity == 1:
            return MatrixReduction(problem, store)
        if store.positions is None and TransportReduction.suits(problem):
            return TransportReduction(problem, store)
    return ListedReduction(problem)


def solve(form: Form, monitor: Monitor) -> Optimum | Obstruction:
    """The combinatorial engine's optimum or Tutte obstruction. The caller checks either."""
    if isinstance(form, StandardForm):
        fewest = (
            thresholds.FEWEST_PRICED_EDGES
            if form.side is None
            else thresholds.FEWEST_PRICED_FLOW_EDGES
        )
        dense = form.edge_count >= max(fewest, thresholds.EDGES_PER_CANDIDATE * form.vertex_count)
        if dense and (answer := _unweighted(form, monitor)):
            return answer
        if dense and pricing_pays(implicit := without_list(form), monitor):
            return price(implicit, solve_sparse, monitor)
        return solve_sparse(form, monitor)
    if (
        form.limits is None
        and isinstance(form.pairs, MatrixPairs)
        and (assigned := solve_assignment(form.pairs, form.frame, monitor))
    ):
        return assigned
    if pricing_pays(form, monitor):
        if is_transport(form):
            return price(form, solve_sparse, monitor, TransportPool(form, solve, monitor))
        pricing = price_points if isinstance(form.pairs, PointPairs) else price
        return pricing(form, solve_sparse, monitor)
    return solve_sparse(form.listed(monitor), monitor)


def solve_sparse(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction:
    """The same, working on every edge."""
    if form.side is not None:
        return (
            solve_cardinality(form, monitor)
            or search_bipartite(form, monitor)
            or solve_bipartite(form, monitor)
        )
    if answer := odd_total(form) or _unweighted(form, monitor):
        return answer
    # The search beats a flow only on sparse graphs, and a flow on two sides beats the relaxation.
    dense = form.edge_count > thresholds.SEARCHED_EDGES_PER_VERTEX * form.vertex_count
    return (
        (solve_by_sides(form, _flow, monitor) if dense else None)
        or search_cold(form, monitor, _optimum)
        or (None if dense else solve_by_sides(form, _flow, monitor))
        or search_relaxed(form, monitor, _optimum)
    )


def _optimum(search: Search) -> Optimum:
    return search.optimum()


def _flow(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction:
    return solve_cardinality(form, monitor) or solve_bipartite(form, monitor)


def _unweighted(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction | None:
    if form.side is not None or form.edge_count < thresholds.FEWEST_UNWEIGHTED_EDGES:
        return None
    return odd_total(form) or search_unweighted(form, monitor)


def _search_general(
    form: StandardForm, monitor: Monitor, finish: Callable[[Search], Answer]
) -> Answer | Obstruction:
    if odd := odd_total(form):
        return odd
    answer = search_cold(form, monitor, finish)
    return search_relaxed(form, monitor, finish) if answer is None else answer


def solve_critical(form: StandardForm, monitor: Monitor) -> Optimum | None:
    """The optimum with vertex 0's degree one less, under duals that suit every perturbation.

    None if some vertex's degree cannot be lowered or raised by one.
    """

    def explored(search: Search) -> Optimum | Literal[False]:
        return search.optimum() if search.explore(0)[1].all() else False

    if form.vertex_count == 0 or form.degree.min() == 0:
        return None
    degree = form.degree.copy()
    degree[0] -= 1
    answer = _search_general(replace(form, degree=degree, side=None), monitor, explored)
    return answer if isinstance(answer, Optimum) else None


def pricing_pays(form: ImplicitForm, monitor: Monitor) -> bool:
    if form.pairs.count < thresholds.FEWEST_PRICED_EDGES:
        return False
    quota = first_quota(form, edges_needed(form, monitor))
    return form.pairs.count >= thresholds.EDGES_PER_CANDIDATE * int(quota.sum()) // 2


def suits_row_loop(graph: Graph) -> bool:
    """Whether a batch runs the blossom search on each row in one compiled loop."""
    return graph.edge_count <= thresholds.MOST_LOOP_EDGES


def is_small(edges: int, vertices: int, sided_and_unweighted: bool) -> bool:
    """Whether `solve` does the same for its one row. Two sides with no weights are a flow."""
    return 0 < edges < thresholds.FEWEST_PRICED_EDGES - vertices and not sided_and_unweighted
