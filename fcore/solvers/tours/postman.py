"""Postman tours: plan how often to walk each edge, put the edges in order, and check the walk."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sized
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from fcore.dispatch.options import Method, Reporter, Seed, engine_for, generator, monitored
from fcore.gsp.trails import euler_tour
from fcore.model.arrays import Int64s
from fcore.model.errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    LimitError,
    UnboundedError,
)
from fcore.model.foreign import NetworkxGraph
from fcore.model.frames import by_edge, is_series
from fcore.model.graph import Graph
from fcore.model.network import Network
from fcore.model.sums import total
from fcore.model.tour import Itinerary, Streets, Tour
from fcore.model.values import frozen
from fcore.reductions.paths.tours import TourReduction
from fcore.solvers.claims import claimed_edges
from fcore.solvers.tours.plans import FlowPlanner, JoinPlanner, Plan
from fcore.solvers.tours.problem import as_streets, itinerary_on
from fcore.solvers.tours.refusals import refuse_shared_capacity, refuse_unfit_streets
from fcore.structures.monitor import Monitor

# Lower bounds can ask for any number of steps, and this many already fill over 10 GB.
MAX_STEPS = 2**28


def postman_tour(
    graph: Graph | Network | NetworkxGraph | Streets,
    *,
    start: Hashable = None,
    end: Hashable = None,
    closed: bool = True,
    required: ArrayLike | Iterable[int] | None = None,
    method: Method = "auto",
    presolve: bool | None = None,
    rng: Seed = 0,
    time_limit: float | None = None,
    progress: Reporter = None,
) -> Tour:
    """The shortest walk that uses every edge, or every required edge, at least once.

    It costs one T-join on the graph itself, or one cheapest flow if the graph is directed, and
    then time in proportion to the steps of the walk.

    Parameters
    ----------
    graph : Graph, Network or networkx graph
        A `Network` or a directed networkx graph is walked along its arcs, at their costs. A
        capacity limits how often an edge is walked.
    start, end : hashable, optional
        The first and the last vertex. Either one alone is both ends of a closed walk, which by
        default starts at the first end of the first required edge.
    closed : bool
        False lets each end that is not given lie wherever is best.
    required : array_like of int or bool, optional
        The ids of the edges that must be walked, or a mask; the others may be. They must hang
        together, in whatever directions. A Series of flags indexed by pairs is lined up.
    method, presolve, rng, time_limit, progress
        As in `FFactorSolver.solve`.

    Returns
    -------
    Tour
        The checked walk, with the proof that `verify_tour` checks again.

    Raises
    ------
    InfeasibleError
        If no such walk exists. It names the edges in the way.
    UnboundedError
        If the walk can repeat a negative edge, or a directed cycle of negative cost.
    InputError
        If the required edges form several pieces, which makes the problem NP-hard.

    References
    ----------
    J. Edmonds and E. L. Johnson, "Matching, Euler tours and the Chinese postman", Mathematical
    Programming 5, 1973.

    Examples
    --------
    >>> import fcore
    >>> trails = fcore.Graph([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")], [1, 2, 3, 4])
    >>> fcore.postman_tour(trails).weight
    14
    >>> fcore.postman_tour(trails, start="d", closed=False).weight
    10
    >>> fcore.postman_tour(trails, start="a", end="d", required=[1]).vertices
    ['a', 'b', 'c', 'd']
    """
    streets, engine, random = as_streets(graph), engine_for(method, presolve), generator(rng)
    graph = streets.graph
    if is_series(required) and len(cast("Sized", required)) == graph.edge_count:
        turn = not streets.directed
        required = by_edge(required, None, graph._ends, graph._labels, "required", turn)
    itinerary = itinerary_on(graph, start, end, closed, required)
    with monitored(time_limit, progress) as monitor:
        reduction = TourReduction(streets, itinerary)
        refuse_unfit_streets(reduction, monitor)
        planner = _planner(reduction)
        plan = planner.solve(monitor, method=engine, presolve=presolve, rng=random)
        monitor.begin("putting the edges in order")
        stops, edge_ids = _in_order(reduction, plan, monitor)
    if len(overused := _overused(graph, edge_ids)) and len(reduction.copied_edges):
        refuse_shared_capacity(streets, overused)
    times = _check_walk(reduction, stops, edge_ids)
    tour = Tour(
        plan.weight,
        graph._labels._take(stops),
        frozen(edge_ids),
        plan.certificate,
        engine,
        plan.error_bound,
        _graph=graph,
        _itinerary=itinerary,
    )
    if not np.array_equal(times, plan.times):  # a weightless cycle away from the walk is left out
        planner.verify(times, int(stops[0]), int(stops[-1]), tour)
    return tour


def verify_tour(graph: Graph | Network | NetworkxGraph | Streets, tour: Tour) -> None:
    """Checks, without solving, that a tour is a shortest one and that its figures are true.

    A tour remembers the ends and required edges that it was asked for, and is checked against
    those. The time is about linear in the size of the graph, the walk and the certificate.

    Parameters
    ----------
    graph : Graph, Network or networkx graph
        What was given to `postman_tour`, or an equal graph.
    tour : Tour
        What it returned.

    Raises
    ------
    CertificateError
        If anything about the tour is wrong. The message names the condition.

    Examples
    --------
    >>> import fcore
    >>> streets = fcore.Network([("a", "b"), ("b", "a"), ("a", "b")], cost=[1, 2, 3])
    >>> fcore.verify_tour(streets, fcore.postman_tour(streets))
    """
    streets = as_streets(graph)
    graph = streets.graph
    if not isinstance(tour, Tour):
        raise CertificateError(f"expected a Tour, not {type(tour).__name__}")
    reduction = TourReduction(streets, _fitting(tour._itinerary, graph))
    if not isinstance(tour.vertices, list | tuple) or not all(
        issubclass(kind, Hashable) for kind in set(map(type, tour.vertices))
    ):
        raise CertificateError("vertices must be a list of labels")
    edge_ids = claimed_edges(graph, tour.edge_ids)
    stops = replace(tour, edge_ids=edge_ids)._stops(graph)
    times = _check_walk(reduction, stops, edge_ids)
    try:
        refuse_unfit_streets(reduction, Monitor())
    except (InfeasibleError, InputError, UnboundedError) as error:
        raise CertificateError(f"no proof holds on this graph: {error}") from None
    first, last = stops[[0, -1]].tolist() if len(stops) else (0, 0)
    _planner(reduction).verify(times, first, last, tour)


def _planner(reduction: TourReduction) -> JoinPlanner | FlowPlanner:
    return FlowPlanner(reduction) if reduction.streets.directed else JoinPlanner(reduction)


def _in_order(reduction: TourReduction, plan: Plan, monitor: Monitor) -> tuple[Int64s, Int64s]:
    """The stops and the edges of a walk that follows the plan."""
    graph, start = reduction.graph, plan.start
    if (count := total(plan.times)) > MAX_STEPS:
        raise LimitError(f"the tour has {count} steps, and the limit is {MAX_STEPS}")
    if not graph.vertex_count:
        return plan.times, plan.times
    if start is None:
        start = int(graph._ends[reduction.required[0], 0]) if len(reduction.required) else 0
    walked = np.repeat(np.arange(graph.edge_count), plan.times)
    ends = graph._ends.take(walked, axis=0)
    steps = euler_tour(graph.vertex_count, ends, start, monitor, reduction.streets.directed)
    stops = np.append(start, ends.ravel().take(steps ^ 1))
    return reduction.original(stops, walked.take(steps >> 1))


def _fitting(itinerary: Any, graph: Graph) -> Itinerary:
    if not isinstance(itinerary, Itinerary):
        raise CertificateError("the tour does not say what it was asked for")
    ends = (itinerary.start, itinerary.end)
    if any(end is not None and end >= graph.vertex_count for end in ends) or (
        itinerary.required is not None and len(itinerary.required) != graph.edge_count
    ):
        raise CertificateError("the tour was planned on a graph of another size")
    return itinerary


def _overused(graph: Graph, edge_ids: Int64s) -> Int64s:
    if graph._capacity is None:
        return edge_ids[:0]
    return np.flatnonzero(np.bincount(edge_ids, minlength=graph.edge_count) > graph._capacity)


def _check_walk(reduction: TourReduction, stops: Int64s, edge_ids: Int64s) -> Int64s:
    """How often each edge of the reduction is walked, if the walk does all that it must."""
    streets, itinerary = reduction.streets, reduction.itinerary
    graph = streets.graph
    if len(stops) != len(edge_ids) + (graph.vertex_count > 0):
        raise CertificateError("a tour has one more stop than steps")
    if itinerary.closed and (stops[:1] != stops[-1:]).any():
        raise CertificateError("the tour does not end where it begins")
    for name, vertex, at in (("start", itinerary.start, 0), ("end", itinerary.end, -1)):
        if vertex is not None and stops[at] != vertex:
            raise CertificateError(f"the tour does not {name} at {graph._labels[vertex]!r}")
    (first, second), here, there = graph._ends.take(edge_ids, axis=0).T, stops[:-1], stops[1:]
    right = (first == here) & (second == there)
    if not streets.directed:
        right |= (first == there) & (second == here)
    if not right.all():
        raise CertificateError(f"step {right.argmin()} of the tour does not follow its edge")
    if len(overused := _overused(graph, edge_ids)):
        raise CertificateError(f"{streets.name(overused[0])} is walked more than its capacity")
    times = reduction.times(stops, edge_ids)
    if (missed := times < reduction.least).any():
        raise CertificateError(f"the tour misses {streets.name(int(missed.argmax()))}")
    return times
