"""Trees and tours as dicts for JSON, and the checked way back. See docs/paths.md.

Vertices are positions in ``graph.vertices``. The way back ignores other keys, and raises
CertificateError for a record that is malformed or wrong.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.certify.factor import integer_vector
from fcore.certify.gsp import check_structure
from fcore.gsp.tree import GspTree
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.gsp import GspStructure
from fcore.model.plain import (
    certificate_from_plain,
    certificate_to_plain,
    entry,
    integers_in,
)
from fcore.model.tour import Tour
from fcore.solvers.joins import tour_stops, verify_tour
from fcore.solvers.paths import GspTreeSolver

_SHAPE = ("exits", "starts", "children", "links")


def tree_record(tree: GspTree) -> dict[str, Any]:
    structure = tree._structure
    arrays = ("distances", "levels", *_SHAPE)
    return {
        "source": structure.source,
        "distances": _distance_list(tree),
        "method": tree.method,
        "error_bound": tree.error_bound,
        "certificate": {name: getattr(structure, name).tolist() for name in arrays},
    }


def tree_from_record(graph: Graph, record: Any) -> GspTree:
    claimed, plain = entry(record, "distances", list), entry(record, "certificate", dict)
    exits, starts, children, links = (
        integer_vector(integers_in(plain, name), name, dtype=np.dtype(np.int32)) for name in _SHAPE
    )
    structure = GspStructure(
        entry(record, "source", int),
        integers_in(plain, "distances"),
        np.array([distance is not None for distance in claimed], bool),
        exits,
        starts,
        children,
        links,
        integers_in(plain, "levels"),
    )
    solver = GspTreeSolver(graph)
    check_structure(solver._signed, structure)
    tree = solver._tree(structure, entry(record, "method", str))
    for label, given, proved in zip(graph.vertices, claimed, _distance_list(tree), strict=True):
        if given != proved:
            raise CertificateError(f"the distance of {label!r} is {proved}, not {given!r}")
    if not entry(record, "error_bound", int, float) >= tree.error_bound:
        raise CertificateError(f"error_bound must be at least {tree.error_bound}")
    return tree


def tour_record(tour: Tour) -> dict[str, Any]:
    return {
        "weight": tour.weight,
        "vertices": tour_stops(tour._graph, tour).tolist(),
        "edge_ids": tour.edge_ids.tolist(),
        "method": tour.method,
        "error_bound": tour.error_bound,
        "certificate": certificate_to_plain(tour.certificate),
    }


def tour_from_record(graph: Graph, record: Any) -> Tour:
    stops = integer_vector(integers_in(record, "vertices"), "vertices")
    if len(stops) and not 0 <= stops.min() <= stops.max() < graph.vertex_count:
        raise CertificateError(f"vertices must be among the {graph.vertex_count} of the graph")
    tour = Tour(
        entry(record, "weight", int, float),
        graph._labels._take(stops),
        integers_in(record, "edge_ids"),
        certificate_from_plain(entry(record, "certificate", dict)),
        entry(record, "method", str),
        entry(record, "error_bound", int, float),
        _graph=graph,
    )
    verify_tour(graph, tour)
    return tour


def _distance_list(tree: GspTree) -> list[Any]:
    return np.where(tree.reachable, tree.distances.astype(object), np.array(None)).tolist()
