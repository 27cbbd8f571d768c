"""Solutions and certificates as dicts of plain numbers and lists, and back.

The way back checks only types and raises CertificateError; a solver's ``verify`` does the rest.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from fcore.model.arrays import Integers, narrowed
from fcore.model.errors import CertificateError
from fcore.model.flow import FlowCertificate
from fcore.model.graph import Graph
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Duals, Optimum

_DUAL_ARRAYS = ("y", "parent", "z", "flagged_ends")


def duals_to_plain(duals: Duals | None) -> dict[str, Any] | None:
    if duals is None:
        return None
    return {"scale": duals.scale, **{name: getattr(duals, name).tolist() for name in _DUAL_ARRAYS}}


def duals_from_plain(plain: Any) -> Duals | None:
    if plain is None:
        return None
    y, parent, z, flagged_ends = (integers_in(plain, name) for name in _DUAL_ARRAYS)
    return Duals(y, parent, z, flagged_ends, entry(plain, "scale", int))


def certificate_to_plain(certificate: Certificate) -> dict[str, Any]:
    return {
        "duals": duals_to_plain(certificate.duals),
        "size_duals": duals_to_plain(certificate.size_duals),
    }


def certificate_from_plain(plain: Any) -> Certificate:
    parts = (entry(plain, name, dict, type(None)) for name in ("duals", "size_duals"))
    return Certificate(*map(duals_from_plain, parts))


def solution_to_plain(solution: Solution) -> dict[str, Any]:
    return {
        "weight": solution.weight,
        "edge_ids": solution.edge_ids.tolist(),
        "counts": solution.counts.tolist(),
        "method": solution.method,
        "error_bound": solution.error_bound,
        "certificate": certificate_to_plain(solution.certificate),
    }


def solution_from_plain(graph: Graph, plain: Any) -> Solution:
    """Other keys are ignored, so the dict may be part of a larger one."""
    return Solution(
        entry(plain, "weight", int, float),
        integers_in(plain, "edge_ids"),
        integers_in(plain, "counts"),
        certificate_from_plain(entry(plain, "certificate", dict)),
        entry(plain, "method", str),
        entry(plain, "error_bound", int, float),
        _graph=graph,
    )


def flow_certificate_to_plain(certificate: FlowCertificate) -> dict[str, Any]:
    """The certificate as lists of integers, for JSON. Tables are flattened row by row."""
    plain: dict[str, Any] = {"unit": list(certificate.unit.as_integer_ratio())}
    if certificate.potentials is not None:
        plain["potentials"] = certificate.potentials.ravel().tolist()
    if certificate.source_side is not None:
        plain["source_side"] = certificate.source_side.ravel().astype(int).tolist()
    plain["optima"] = [
        {
            "edge_ids": optimum.edge_ids.tolist(),
            "counts": optimum.counts.tolist(),
            "duals": duals_to_plain(optimum.duals),
        }
        for optimum in certificate.optima
    ]
    return plain


def flow_certificate_from_plain(plain: Any) -> FlowCertificate:
    unit = integers_in(plain, "unit").tolist()
    if len(unit) != 2 or min(unit) <= 0:
        raise CertificateError("the entry 'unit' must be a positive numerator and denominator")
    return FlowCertificate(
        _vertex_table(plain, "potentials") if "potentials" in plain else None,
        _vertex_table(plain, "source_side") != 0 if "source_side" in plain else None,
        tuple(map(_optimum_from_plain, entry(plain, "optima", list))),
        Fraction(*unit),
    )


def entry(plain: Any, name: str, *kinds: type) -> Any:
    if not isinstance(plain, dict) or name not in plain:
        raise CertificateError(f"the result has no entry {name!r}")
    if type(plain[name]) not in kinds:
        raise CertificateError(f"the entry {name!r} must be of type {kinds[0].__name__}")
    return plain[name]


def integers_in(plain: Any, name: str) -> Integers:
    values = entry(plain, name, list)
    if not set(map(type, values)) <= {int}:
        raise CertificateError(f"the entry {name!r} must be a list of integers")
    return narrowed(np.array(values, object))


def _vertex_table(plain: Any, name: str) -> Integers:
    values = integers_in(plain, name)
    if len(values) % 2:
        raise CertificateError(f"the entry {name!r} must have two integers for each vertex")
    return values.reshape(-1, 2)


def _optimum_from_plain(plain: Any) -> Optimum:
    duals = duals_from_plain(entry(plain, "duals", dict))
    assert duals is not None
    return Optimum(integers_in(plain, "edge_ids"), integers_in(plain, "counts"), duals)
