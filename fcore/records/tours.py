"""Tours as dicts for JSON, and the checked way back. See docs/internals/tours.md.

Vertices are positions in ``graph.vertices``. The way back ignores other keys, and raises
CertificateError for a record that is malformed or wrong.
"""

from __future__ import annotations

from typing import Any

from fcore.certify.factor import integer_vector
from fcore.model.errors import CertificateError
from fcore.model.flow import FlowCertificate
from fcore.model.tour import ROUND_TRIP, Itinerary, Tour
from fcore.records.entries import entry, integers_in
from fcore.records.factors import certificate_from_record, certificate_record
from fcore.records.flows import flow_certificate_from_record, flow_certificate_record
from fcore.solvers.tours.postman import verify_tour
from fcore.solvers.tours.problem import as_streets


def tour_record(tour: Tour) -> dict[str, Any]:
    proof: Any = tour.certificate  # of the kind that `write` takes
    directed = isinstance(proof, FlowCertificate)
    write = flow_certificate_record if directed else certificate_record
    return {
        "weight": tour.weight,
        "vertices": tour._stops(tour._graph).tolist(),
        "edge_ids": tour.edge_ids.tolist(),
        "method": tour.method,
        "error_bound": tour.error_bound,
        "certificate": write(proof),
    }


def tour_from_record(given: Any, record: Any, itinerary: Itinerary = ROUND_TRIP) -> Tour:
    streets = as_streets(given)
    graph = streets.graph
    read = flow_certificate_from_record if streets.directed else certificate_from_record
    stops = integer_vector(integers_in(record, "vertices"), "vertices")
    if len(stops) and not 0 <= stops.min() <= stops.max() < graph.vertex_count:
        raise CertificateError(f"vertices must be among the {graph.vertex_count} of the graph")
    tour = Tour(
        entry(record, "weight", int, float),
        graph._labels._take(stops),
        integers_in(record, "edge_ids"),
        read(entry(record, "certificate", dict)),
        entry(record, "method", str),
        entry(record, "error_bound", int, float),
        _graph=graph,
        _itinerary=itinerary,
    )
    verify_tour(streets, tour)
    return tour
