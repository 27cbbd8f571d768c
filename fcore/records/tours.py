"""Tours as dicts for JSON, and the checked way back. See docs/paths.md.

Vertices are positions in ``graph.vertices``. The way back ignores other keys, and raises
CertificateError for a record that is malformed or wrong.
"""

from __future__ import annotations

from typing import Any

from fcore.certify.factor import integer_vector
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.tour import Tour
from fcore.records.entries import entry, integers_in
from fcore.records.factors import certificate_from_record, certificate_record
from fcore.solvers.tours.postman import verify_tour


def tour_record(tour: Tour) -> dict[str, Any]:
    return {
        "weight": tour.weight,
        "vertices": tour._stops(tour._graph).tolist(),
        "edge_ids": tour.edge_ids.tolist(),
        "method": tour.method,
        "error_bound": tour.error_bound,
        "certificate": certificate_record(tour.certificate),
    }


def tour_from_record(graph: Graph, record: Any) -> Tour:
    stops = integer_vector(integers_in(record, "vertices"), "vertices")
    if len(stops) and not 0 <= stops.min() <= stops.max() < graph.vertex_count:
        raise CertificateError(f"vertices must be among the {graph.vertex_count} of the graph")
    tour = Tour(
        entry(record, "weight", int, float),
        graph._labels._take(stops),
        integers_in(record, "edge_ids"),
        certificate_from_record(entry(record, "certificate", dict)),
        entry(record, "method", str),
        entry(record, "error_bound", int, float),
        _graph=graph,
    )
    verify_tour(graph, tour)
    return tour
