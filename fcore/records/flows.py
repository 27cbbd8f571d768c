"""The certificates of flows as dicts of numbers and lists, and back."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from fcore.model.arrays import Integers
from fcore.model.errors import CertificateError
from fcore.model.flow import FlowCertificate
from fcore.model.standard import Optimum
from fcore.records.entries import entry, integers_in
from fcore.records.factors import duals_from_record, duals_record


def flow_certificate_record(certificate: FlowCertificate) -> dict[str, Any]:
    """The certificate as lists of integers, for JSON. Tables are flattened row by row."""
    record: dict[str, Any] = {"unit": list(certificate.unit.as_integer_ratio())}
    if certificate.potentials is not None:
        record["potentials"] = certificate.potentials.ravel().tolist()
    if certificate.source_side is not None:
        record["source_side"] = certificate.source_side.ravel().astype(int).tolist()
    record["optima"] = [
        {
            "edge_ids": optimum.edge_ids.tolist(),
            "counts": optimum.counts.tolist(),
            "duals": duals_record(optimum.duals),
        }
        for optimum in certificate.optima
    ]
    return record


def flow_certificate_from_record(record: Any) -> FlowCertificate:
    unit = integers_in(record, "unit").tolist()
    if len(unit) != 2 or min(unit) <= 0:
        raise CertificateError("the entry 'unit' must be a positive numerator and denominator")
    return FlowCertificate(
        _vertex_table(record, "potentials") if "potentials" in record else None,
        _vertex_table(record, "source_side") != 0 if "source_side" in record else None,
        tuple(map(_optimum_from_record, entry(record, "optima", list))),
        Fraction(*unit),
    )


def _vertex_table(record: Any, name: str) -> Integers:
    values = integers_in(record, name)
    if len(values) % 2:
        raise CertificateError(f"the entry {name!r} must have two integers for each vertex")
    return values.reshape(-1, 2)


def _optimum_from_record(record: Any) -> Optimum:
    duals = duals_from_record(entry(record, "duals", dict))
    assert duals is not None
    return Optimum(integers_in(record, "edge_ids"), integers_in(record, "counts"), duals)
