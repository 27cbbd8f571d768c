"""Minimum T-joins and postman tours, solved on the graph itself with no table of distances."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from fcore.certify.factor import check_obstruction, check_optimum, integer_vector
from fcore.dispatch.engines import solve_standard
from fcore.dispatch.options import Method, Reporter, Seed, engine_for, generator, monitored
from fcore.gsp.trails import euler_tour
from fcore.gsp.tree import vertex_number
from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.errors import CertificateError, InfeasibleError, InputError, UnboundedError
from fcore.model.graph import Graph, as_graph
from fcore.model.solution import Certificate, Solution, Witness
from fcore.model.standard import Obstruction, Optimum
from fcore.model.tour import Tour
from fcore.model.values import UNLIMITED, frozen
from fcore.model.wording import listed
from fcore.reductions.paths.joins import JoinReduction, count_ends
from fcore.solvers.claims import verify_figures
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor

MOST_NAMES = 8


def min_t_join(
    graph: Any,
    terminals: Iterable[Hashable],
    *,
    method: Method = "auto",
    presolve: bool | None = None,
    rng: Seed = 0,
    time_limit: float | None = None,
    progress: Reporter = None,
) -> Solution:
    """The lightest set of edges whose degree is odd at the ``terminals`` and even elsewhere.

    Weights may have any sign. Raises InfeasibleError if a connected component holds an odd number
    of terminals.
    """
    graph, engine, random = as_graph(graph), engine_for(method, presolve), generator(rng)
    with monitored(time_limit, progress) as monitor:
        reduction = JoinReduction(graph, _terminal_mask(graph, terminals))
        _refuse_odd_component(
            reduction,
            "there is no T-join: a connected component has an odd number of terminals, {}",
            monitor,
        )
        best = solve_standard(
            reduction.form, method=engine, presolve=presolve, rng=random, monitor=monitor
        )
    assert isinstance(best, Optimum)
    join = frozen(reduction.join(best))
    counts, certificate = frozen(np.ones(len(join), np.int64)), Certificate(best.duals)
    weight, error_bound = reduction.weigh(join)
    return Solution(weight, join, counts, certificate, engine, error_bound, _graph=graph)


def postman_tour(
    graph: Any,
    *,
    start: Hashable = None,
    method: Method = "auto",
    presolve: bool | None = None,
    rng: Seed = 0,
    time_limit: float | None = None,
    progress: Reporter = None,
) -> Tour:
    """The shortest closed walk that uses every edge at least once.

    It begins and ends at ``start``, by default the first end of edge 0. Raises InfeasibleError
    if no one walk reaches all the edges, and UnboundedError if an edge is negative.
    """
    graph, engine, random = as_graph(graph), engine_for(method, presolve), generator(rng)
    first = None if start is None else vertex_number(graph, start, "the start")
    with monitored(time_limit, progress) as monitor:
        _refuse_unreached_edges(graph, first, monitor)
        _refuse_unwalkable_edges(graph)
        reduction = _postman_reduction(graph)
        if graph._capacity is not None:
            _refuse_odd_component(
                reduction,
                "there is no tour: the edges of capacity 2 or more cannot pair up {}, whose "
                "degrees are odd",
                monitor,
            )
        best = solve_standard(
            reduction.form, method=engine, presolve=presolve, rng=random, monitor=monitor
        )
        assert isinstance(best, Optimum)

        monitor.begin("putting the edges in order")
        walked = np.concatenate([np.arange(graph.edge_count), reduction.join(best)])
        ends = graph._ends.take(walked, axis=0)
        first = int(ends[0, 0] if len(ends) else 0) if first is None else first
        steps = euler_tour(graph.vertex_count, ends, first, monitor)
    edge_ids = frozen(walked[steps >> 1])
    stops = np.append(ends.ravel()[steps], first) if graph.vertex_count else steps
    _check_walk(graph, stops, edge_ids)
    if len(edge_ids) != len(walked):
        raise CertificateError("the tour misses an edge that must be walked twice")
    weight, error_bound = reduction.weigh(edge_ids)
    return Tour(
        weight,
        graph._labels._take(stops),
        edge_ids,
        Certificate(best.duals),
        engine,
        error_bound,
        _graph=graph,
    )


def verify_t_join(graph: Any, terminals: Iterable[Hashable], solution: Solution) -> None:
    """Raises CertificateError unless the solution is a lightest T-join with the right weight."""
    graph = as_graph(graph)
    reduction = JoinReduction(graph, _terminal_mask(graph, terminals))
    join = _edge_ids(graph, solution.edge_ids)
    if (integer_vector(solution.counts, "counts", len(join)) != 1).any():
        raise CertificateError("a T-join uses each of its edges once")
    _check_join(reduction, join, solution.certificate)
    verify_figures(solution, *reduction.weigh(join))


def verify_tour(graph: Any, tour: Tour) -> None:
    """Raises CertificateError unless the tour is a shortest one with the right weight."""
    graph = as_graph(graph)
    edge_ids = _edge_ids(graph, tour.edge_ids)
    walked = _check_walk(graph, tour_stops(graph, tour), edge_ids)
    if (graph._weights < 0).any():
        raise CertificateError("an edge is negative, so no tour is shortest")
    if graph._capacity is not None and (walked > graph._capacity).any():
        raise CertificateError("an edge is walked more often than its capacity allows")
    if (walked > 2).any():
        raise CertificateError(f"{graph._edge_name(int(walked.argmax()))} is walked over twice")
    reduction = _postman_reduction(graph)
    _check_join(reduction, np.flatnonzero(walked == 2), tour.certificate)
    verify_figures(tour, *reduction.weigh(edge_ids))


def tour_stops(graph: Graph, tour: Tour) -> Int64s:
    """The numbers of the tour's vertices. A label on both sides is settled by the walk."""
    if graph._sides is not None and graph.edge_count:
        ends = graph._ends[_edge_ids(graph, tour.edge_ids)].astype(np.int64)
        steps = np.arange(len(ends))
        for side in (0, 1):
            stops = np.append(ends[steps, (steps + side) % 2], ends[:1, side])
            if graph._labels._take(stops) == list(tour.vertices):
                return stops
    numbers = [graph._labels._find(label) for label in tour.vertices]
    if None in numbers:
        raise CertificateError(f"{tour.vertices[numbers.index(None)]!r} is not a vertex")
    return np.array(numbers, np.int64)


def _postman_reduction(graph: Graph) -> JoinReduction:
    """The edges walked a second time are a join of the vertices of odd degree."""
    return JoinReduction(graph, count_ends(graph.vertex_count, graph._ends) % 2 == 1, used=1)


def _terminal_mask(graph: Graph, terminals: Iterable[Hashable]) -> Bools:
    if isinstance(terminals, np.ndarray):
        terminals = terminals.tolist()
    if not isinstance(terminals, Iterable):
        raise InputError(f"terminals must be a collection of vertices, not {terminals!r}")
    mask = np.zeros(graph.vertex_count, bool)
    for label in terminals:
        number = vertex_number(graph, label, "the terminal")
        if mask[number]:
            raise InputError(f"the terminal {label!r} is given twice")
        mask[number] = True
    return mask


def _refuse_odd_component(reduction: JoinReduction, message: str, monitor: Monitor) -> None:
    graph, form = reduction.graph, reduction.form
    ends = graph._ends
    if graph._capacity is not None:
        ends = ends[form.capacity[: graph.edge_count] > 0]
    component = component_roots(graph.vertex_count, ends, monitor)
    terminals = np.flatnonzero(reduction.odd)
    sizes = np.bincount(component[terminals])
    odd = np.flatnonzero(sizes % 2)
    if not len(odd):
        return
    # Tutte's condition fails with both of its sets empty.
    nobody = np.zeros(0, np.int32)
    shortfall = check_obstruction(form, Obstruction(nobody, nobody), monitor)
    smallest = odd[sizes[odd].argmin()]
    labels = graph._labels._take(terminals[component[terminals] == smallest])
    message = message.format(_names(labels, repr))
    if len(odd) > 1:
        message += f" ({len(odd)} components are like this)"
    error = InfeasibleError(
        message, witness=Witness(nobody, nobody), vertices=labels, shortfall=shortfall
    )
    error._graph = graph
    raise error


def _refuse_unreached_edges(graph: Graph, start: int | None, monitor: Monitor) -> None:
    """With no start, the edges outside the largest component get the blame."""
    if not graph.edge_count:
        return
    component = component_roots(graph.vertex_count, graph._ends, monitor)
    owners = component[graph._ends[:, 0]]
    home = int(np.bincount(owners).argmax()) if start is None else start
    missed = np.flatnonzero(owners != component[home])
    if len(missed):
        error = InfeasibleError(
            f"there is no tour: no walk from {graph._labels[home]!r} reaches "
            f"{_names(missed.tolist(), graph._edge_name)}",
            witness=missed,
            vertices=graph._labels._take(np.unique(graph._ends[missed])),
            shortfall=len(missed),
        )
        error._graph = graph
        raise error


def _refuse_unwalkable_edges(graph: Graph) -> None:
    negative = graph._weights < 0
    if graph._capacity is not None:
        limited = (graph._capacity == 0) | negative & (graph._capacity != UNLIMITED)
        if limited.any():
            raise InputError(
                "a tour needs capacity 1 or more on every edge and no limit on a negative one, "
                f"unlike {_names(np.flatnonzero(limited).tolist(), graph._edge_name)}"
            )
    if negative.any():
        edge_ids = np.flatnonzero(negative).tolist()
        raise UnboundedError(
            "no tour is shortest, since each walk back and forth along a negative edge shortens "
            f"it: {_names(edge_ids, graph._edge_name)}",
            edge_ids=edge_ids,
        )


def _names(items: list[Any], name: Callable[[Any], str]) -> str:
    return listed(map(name, items[:MOST_NAMES]), len(items))


def _edge_ids(graph: Graph, values: Any) -> Int64s:
    edge_ids = integer_vector(values, "edge_ids")
    if len(edge_ids) and not 0 <= edge_ids.min() <= edge_ids.max() < graph.edge_count:
        raise CertificateError(f"edge_ids must be among the {graph.edge_count} edges of the graph")
    return edge_ids


def _check_walk(graph: Graph, stops: Int32s | Int64s, edge_ids: Int64s) -> Int64s:
    """How often each edge is walked, if the walk is closed and misses none."""
    if len(stops) != len(edge_ids) + (graph.vertex_count > 0) or (stops[:1] != stops[-1:]).any():
        raise CertificateError("a tour has one more stop than steps, and ends where it begins")
    (first, second), here, there = graph._ends.take(edge_ids, axis=0).T, stops[:-1], stops[1:]
    right = (first == here) & (second == there) | (first == there) & (second == here)
    if not right.all():
        raise CertificateError(f"step {right.argmin()} of the tour does not follow its edge")
    walked = np.bincount(edge_ids, minlength=graph.edge_count)
    if not walked.all():
        raise CertificateError(f"the tour misses {graph._edge_name(int(walked.argmin()))}")
    return walked


def _check_join(reduction: JoinReduction, join: Int64s, certificate: Any) -> None:
    graph = reduction.graph
    wrong = count_ends(graph.vertex_count, graph._ends[join]) % 2 != reduction.odd
    if wrong.any():
        label = graph._labels[int(wrong.argmax())]
        raise CertificateError(f"the degree of vertex {label!r} has the wrong parity")
    if not isinstance(certificate, Certificate) or certificate.duals is None:
        raise CertificateError("the result carries no duals")
    check_optimum(reduction.form, reduction.optimum(join, certificate.duals))
