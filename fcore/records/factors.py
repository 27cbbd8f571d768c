"""Solutions and certificates as dicts of numbers and lists, and back.

The way back checks only types and raises CertificateError; a solver's ``verify`` does the rest.
"""

from __future__ import annotations

from typing import Any

from fcore.model.graph import Graph
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Duals
from fcore.records.entries import entry, integers_in

_DUAL_ARRAYS = ("y", "parent", "z", "flagged_ends")


def duals_record(duals: Duals | None) -> dict[str, Any] | None:
    if duals is None:
        return None
    return {"scale": duals.scale, **{name: getattr(duals, name).tolist() for name in _DUAL_ARRAYS}}


def duals_from_record(record: Any) -> Duals | None:
    if record is None:
        return None
    y, parent, z, flagged_ends = (integers_in(record, name) for name in _DUAL_ARRAYS)
    return Duals(y, parent, z, flagged_ends, entry(record, "scale", int))


def certificate_record(certificate: Certificate) -> dict[str, Any]:
    return {
        "duals": duals_record(certificate.duals),
        "size_duals": duals_record(certificate.size_duals),
    }


def certificate_from_record(record: Any) -> Certificate:
    parts = (entry(record, name, dict, type(None)) for name in ("duals", "size_duals"))
    return Certificate(*map(duals_from_record, parts))


def solution_record(solution: Solution) -> dict[str, Any]:
    return {
        "weight": solution.weight,
        "edge_ids": solution.edge_ids.tolist(),
        "counts": solution.counts.tolist(),
        "method": solution.method,
        "error_bound": solution.error_bound,
        "certificate": certificate_record(solution.certificate),
    }


def solution_from_record(graph: Graph, record: Any) -> Solution:
    """Other keys are ignored, so the dict may be part of a larger one."""
    return Solution(
        entry(record, "weight", int, float),
        integers_in(record, "edge_ids"),
        integers_in(record, "counts"),
        certificate_from_record(entry(record, "certificate", dict)),
        entry(record, "method", str),
        entry(record, "error_bound", int, float),
        _graph=graph,
    )
