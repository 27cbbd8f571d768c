"""Why there is no join or tour, or no shortest one, in the caller's labels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from fcore.certify.factor import check_obstruction
from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.errors import InfeasibleError, InputError, UnboundedError
from fcore.model.graph import Graph
from fcore.model.solution import Witness
from fcore.model.standard import Obstruction
from fcore.model.tour import Streets
from fcore.model.values import UNLIMITED
from fcore.model.wording import counted, listed
from fcore.reductions.flows.traversal import search
from fcore.reductions.paths.joins import JoinReduction
from fcore.reductions.paths.tours import TourReduction
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor

MOST_NAMES = 8
MOST_NAMES_A_PIECE = 4


def refuse_odd_terminals(join: JoinReduction, monitor: Monitor) -> None:
    message = "there is no T-join: a connected component has an odd number of terminals, {}"
    _refuse_odd_components(join, join.graph, np.arange(join.graph.vertex_count), message, monitor)


def refuse_odd_vertices(tour: TourReduction, join: JoinReduction, monitor: Monitor) -> None:
    message = "there is no tour: the edges with capacity to spare cannot pair up {}, whose degrees"
    message += " are odd" if tour.itinerary.closed else " have the wrong parity"
    originals, _ = tour.original(np.arange(join.graph.vertex_count), tour.required)
    _refuse_odd_components(join, tour.streets.graph, originals, message, monitor)


def _refuse_odd_components(
    join: JoinReduction, graph: Graph, originals: Int64s, message: str, monitor: Monitor
) -> None:
    """Each free end can settle one component with an odd number of terminals."""
    ends = join.graph._ends
    if join.graph._capacity is not None:
        ends = ends[join.form.capacity[: len(ends)] > 0]
    component = component_roots(join.graph.vertex_count, ends, monitor)
    terminals = np.flatnonzero(join.odd)
    sizes = np.bincount(component[terminals])
    odd = np.flatnonzero(sizes % 2)
    if len(odd) <= join.free_ends:
        return
    # Tutte's condition fails with no vertex in either of its sets, but for the hub.
    nobody = np.zeros(0, np.int32)
    shortfall = check_obstruction(join.form, Obstruction(join.hubs, nobody), monitor)
    smallest = odd[sizes[odd].argmin()]
    labels = graph._labels._take(originals[terminals[component[terminals] == smallest]])
    message = message.format(_names(labels, repr))
    if len(odd) > 1:
        message += f" ({len(odd)} components are like this)"
    error = InfeasibleError(
        message, witness=Witness(join.hubs, nobody), vertices=labels, shortfall=shortfall
    )
    error._graph = graph
    raise error


def refuse_unfit_streets(tour: TourReduction, monitor: Monitor) -> None:
    """Raises unless the edges are in reach, and their degrees are all that is left to settle."""
    streets, graph = tour.streets, tour.streets.graph
    if not graph.vertex_count:
        return
    needed = tour.least[: graph.edge_count] > 0
    usable = np.ones_like(needed) if graph._capacity is None else needed | (graph._capacity > 0)
    ends = graph._ends if usable.all() else graph._ends[usable]
    component = component_roots(graph.vertex_count, ends, monitor)
    home = _home(tour, component)
    within = component == component[home]
    _refuse_unreached(tour, home, within, within)
    if streets.directed:
        _refuse_one_way_traps(tour, ends, monitor)
    if not needed.all():
        _refuse_pieces(tour, monitor)
    _refuse_unwalkable(tour, needed, usable & within[graph._ends[:, 0]])


def _home(tour: TourReduction, component: Int32s) -> int:
    """A fixed end, or else a vertex of the component that holds most of the required edges."""
    for vertex in (tour.itinerary.start, tour.itinerary.end):
        if vertex is not None:
            return vertex
    tails = tour.graph._ends[:, 0].take(tour.required)
    if not len(tails):
        return 0
    owners = component[tails]
    return int(tails[(owners == np.bincount(owners).argmax()).argmax()])


def _refuse_one_way_traps(tour: TourReduction, ends: Int32s, monitor: Monitor) -> None:
    itinerary, count = tour.itinerary, tour.streets.graph.vertex_count
    tails, heads = map(np.ascontiguousarray, ends.T)

    def reach(vertex: int | None, tails: Int32s, heads: Int32s) -> Bools:
        if vertex is None:
            return np.ones(count, bool)
        return search(tails, heads, np.arange(count) == vertex, monitor)[0]

    start, end = itinerary.start, itinerary.end
    if itinerary.closed and start is None:
        start = end = int(tour.anchors.argmax())
        if (reach(start, tails, heads) & reach(end, heads, tails))[tour.anchors].all():
            return
        start = end = _home(tour, _strong_components(count, ends))
    home = start if start is not None else end if end is not None else 0
    _refuse_unreached(tour, home, reach(start, tails, heads), reach(end, heads, tails))


def _strong_components(count: int, ends: Int32s) -> Any:
    from scipy.sparse import csgraph, csr_matrix

    arcs = csr_matrix((np.ones(len(ends), bool), ends.T), (count, count))
    return csgraph.connected_components(arcs, connection="strong")[1]


def _refuse_unreached(tour: TourReduction, home: int, reached: Bools, returning: Bools) -> None:
    """``reached`` marks where a walk can get to, and ``returning`` from where it can finish."""
    streets, itinerary = tour.streets, tour.itinerary
    labels = streets.graph._labels
    if not (reached & returning)[tour.anchors].all() and len(tour.required):
        tails, heads = streets.graph._ends[tour.required].T
        beyond, trapped = ~reached[tails], ~returning[heads]
        reasons = []
        if beyond.any():
            # The arcs at the border come first: they are the ones that point the wrong way.
            arcs = tour.required[beyond][np.argsort(~reached[heads[beyond]], kind="stable")]
            way = "to" if itinerary.start is None and itinerary.end is not None else "from"
            reasons.append(f"no walk {way} {labels[home]!r} reaches {_edges(streets, arcs)}")
        if (trapped := trapped & ~beyond).any():
            arcs = tour.required[trapped][np.argsort(~returning[tails[trapped]], kind="stable")]
            end = labels[home if itinerary.end is None else itinerary.end]
            reasons.append(f"no walk leads to {end!r} after {_edges(streets, arcs)}")
        raise _blocked(streets, ", and ".join(reasons), tour.required[beyond | trapped])
    if itinerary.end is not None and not reached[itinerary.end]:
        error = _blocked(
            streets,
            f"no walk from {labels[home]!r} reaches {labels[itinerary.end]!r}",
            tour.required[:0],
        )
        error.vertices, error.shortfall = [labels[itinerary.end]], 1
        raise error


def _refuse_pieces(tour: TourReduction, monitor: Monitor) -> None:
    graph = tour.streets.graph
    ends = graph._ends[tour.required]
    piece = component_roots(graph.vertex_count, ends, monitor)
    roots, sizes = np.unique(piece[ends[:, 0]], return_counts=True)
    if len(roots) < 2:
        return

    def name(at: int) -> str:
        members = np.flatnonzero(piece == roots[at])
        shown = map(repr, graph._labels._take(members[:MOST_NAMES_A_PIECE]))
        return f"[{counted(sizes[at], noun)} on {listed(shown, len(members))}]"

    noun = "arc" if tour.streets.directed else "edge"
    raise InputError(
        f"the required {noun}s form {len(roots)} pieces that do not hang together, which makes "
        f"the shortest tour NP-hard (the rural postman problem); require {noun}s that connect "
        f"them. The pieces are {_names(np.argsort(-sizes, kind='stable').tolist(), name)}"
    )


def _refuse_unwalkable(tour: TourReduction, needed: Bools, in_reach: Bools) -> None:
    streets, graph = tour.streets, tour.streets.graph
    negative = (graph._weights < 0) & in_reach
    if graph._capacity is not None:
        limited = needed & (graph._capacity == 0)
        rule = "a tour needs capacity 1 or more on every required edge"
        if not streets.directed:
            limited |= negative & (graph._capacity != UNLIMITED)
            rule += " and no limit on a negative one"
        if limited.any():
            raise InputError(f"{rule}, unlike {_edges(streets, np.flatnonzero(limited))}")
    if not negative.any():
        return
    edge_ids = np.flatnonzero(negative)
    if not streets.directed:
        raise UnboundedError(
            "no tour is shortest, since each walk back and forth along a negative edge shortens "
            f"it: {_edges(streets, edge_ids)}",
            edge_ids=edge_ids,
        )
    if len(astray := edge_ids[~tour.anchors[graph._ends[edge_ids]].all(axis=1)]):
        raise InputError(
            "an arc of negative cost must join two vertices of required arcs, unlike "
            f"{_edges(streets, astray)}"
        )


def cut_error(tour: TourReduction, refusal: InfeasibleError) -> InfeasibleError:
    """Words the flow's checked cut: a set that the walk must enter more often than it can leave."""
    streets, cut = tour.streets, refusal.witness
    entries, exits = (
        np.unique(tour.original(tour.required[:0], arcs)[1])
        for arcs in (cut.reverse_arc_ids, cut.arc_ids)
    )
    reason = "no one walk can take all of " + _edges(streets, entries)
    if len(exits):
        reason = reason + ", given" if len(entries) else "the walk cannot get through, given"
        reason += f" the capacity of {_edges(streets, exits)}"
    else:
        reason += ", since no arc leads back"
    error = _blocked(streets, reason, np.union1d(entries, exits))
    error.shortfall = refusal.shortfall
    return error


def cycle_error(streets: Streets, edge_ids: list[int]) -> UnboundedError:
    return UnboundedError(
        "no tour is shortest, since each turn round a cycle of negative cost shortens it: "
        f"{_names(edge_ids, streets.name)}",
        edge_ids=edge_ids,
    )


def refuse_shared_capacity(streets: Streets, overused: Int64s) -> NoReturn:
    raise InputError(
        "capacities are not shared between the way to the required edges and the rest of a tour, "
        f"and both need {_edges(streets, overused)}; start or end the tour on a required edge"
    )


def _blocked(streets: Streets, reason: str, edge_ids: Int64s) -> InfeasibleError:
    graph = streets.graph
    error = InfeasibleError(
        f"there is no tour: {reason}",
        witness=edge_ids,
        vertices=graph._labels._take(np.unique(graph._ends[edge_ids])),
        shortfall=len(edge_ids),
    )
    error._graph = graph
    return error


def _edges(streets: Streets, edge_ids: Int64s) -> str:
    return _names(edge_ids.tolist(), streets.name)


def _names(items: list[Any], name: Callable[[Any], str]) -> str:
    return listed(map(name, items[:MOST_NAMES]), len(items))
