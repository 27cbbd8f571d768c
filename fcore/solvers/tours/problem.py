"""From the arguments of `postman_tour` to `Streets` and an `Itinerary`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from fcore.gsp.tree import vertex_number
from fcore.model.amounts import is_whole
from fcore.model.arrays import Bools
from fcore.model.errors import InputError
from fcore.model.graph import Graph, as_graph, is_networkx, networkx_edges
from fcore.model.network import Network
from fcore.model.tour import Itinerary, Streets
from fcore.model.values import UNLIMITED


def as_streets(graph: Any) -> Streets:
    """What the first argument of `postman_tour` stands for."""
    if isinstance(graph, Streets):
        return graph
    if is_networkx(graph) and graph.is_directed():
        return Streets(networkx_edges(graph), directed=True)
    if not isinstance(graph, Network):
        return Streets(as_graph(graph))
    for found, what in (
        (graph._signs is not None, "signs"),
        (not (is_whole(graph._capacity) and is_whole(graph._lower)), "fractional bounds"),
        (graph._piece_arcs is not None, "convex costs"),
        ((graph._vertex_capacity != UNLIMITED).any(), "vertex_capacity"),
        (graph._vertex_lower.any(), "vertex_lower"),
    ):
        if found:
            raise InputError(f"a tour cannot be planned on a network with {what}")
    capacity = graph._capacity if (graph._capacity != UNLIMITED).any() else None
    arcs = Graph._of(graph._ends, graph._cost, graph._labels, capacity)
    arcs._coordinates = graph._coordinates
    return Streets(arcs, True, graph._lower)


def itinerary_on(
    graph: Graph, start: Hashable, end: Hashable, closed: bool, required: Any
) -> Itinerary:
    if not isinstance(closed, bool | np.bool_):
        raise InputError(f"closed must be True or False, not {closed!r}")
    first = None if start is None else vertex_number(graph, start, "the start")
    last = None if end is None else vertex_number(graph, end, "the end")
    if first is not None and last is not None:
        closed = first == last
    elif closed:
        first = last = last if first is None else first
    mask = None if required is None else _required_mask(required, graph.edge_count)
    return Itinerary(first, last, bool(closed), mask)


def _required_mask(required: Any, count: int) -> Bools:
    wrong = InputError(
        f"required must be edge ids, or True or False for each of the {count} edges, "
        f"not {required!r:.60}"
    )
    if isinstance(required, str | bytes | Mapping) or not isinstance(required, Iterable):
        raise wrong
    if np.ma.is_masked(required):
        raise wrong
    try:
        values = np.asarray(required if hasattr(required, "__array__") else list(required))
        if values.dtype == object:
            values = np.array(values.tolist())
    except ValueError:
        raise wrong from None
    if values.ndim != 1 or (len(values) and values.dtype.kind not in "biu"):
        raise wrong
    if values.dtype == bool:
        if len(values) != count:
            raise InputError(f"required has {len(values)} entries, but there are {count} edges")
        return values.copy()
    if len(values) == count > 2 and 0 <= values.min() <= values.max() <= 1:
        return values == 1  # a column of flags: as ids it would name two edges over and over
    if (outside := (values < 0) | (values >= count)).any():
        raise InputError(
            f"required names edge {values[outside.argmax()]}, but there are {count} edges"
        )
    mask = np.zeros(count, bool)
    mask[values.astype(np.int64)] = True
    return mask
