"""The certificates of flows as dicts of numbers and lists, and back."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from fcore.model.arrays import Integers
from fcore.model.errors import CertificateError
from fcore.model.flow import FlowCertificate
from fcore.records.entries import entry, integers_in
from fcore.records.factors import grid_entry, grid_in, optimum_from_record, optimum_record


def flow_certificate_record(certificate: FlowCertificate) -> dict[str, Any]:
    """The certificate as lists of integers, for JSON. Tables are flattened row by row."""
    record: dict[str, Any] = {"unit": list(certificate.unit.as_integer_ratio())}
    if certificate.potentials is not None:
        record["potentials"] = certificate.potentials.ravel().tolist()
    if certificate.source_side is not None:
        record["source_side"] = certificate.source_side.ravel().astype(int).tolist()
    record["optima"] = list(map(optimum_record, certificate.optima))
    if certificate.step is not None and certificate.steps is not None:
        record["step"] = list(certificate.step.as_integer_ratio())
        record["steps"] = certificate.steps.tolist()
    if certificate.ceiling < math.inf:
        record["ceiling"] = certificate.ceiling
    return record | grid_entry(certificate.grid)


def flow_certificate_from_record(record: Any) -> FlowCertificate:
    unit = _ratio(record, "unit")
    return FlowCertificate(
        _vertex_table(record, "potentials") if "potentials" in record else None,
        _vertex_table(record, "source_side") != 0 if "source_side" in record else None,
        tuple(map(optimum_from_record, entry(record, "optima", list))),
        unit,
        grid_in(record),
        _ratio(record, "step") if "step" in record else None,
        integers_in(record, "steps") if "step" in record else None,
        entry(record, "ceiling", float) if "ceiling" in record else math.inf,
    )


def _ratio(record: Any, name: str) -> Fraction:
    parts = integers_in(record, name).tolist()
    if len(parts) != 2 or min(parts) <= 0:
        raise CertificateError(f"the entry {name!r} must be a positive numerator and denominator")
    return Fraction(*parts)


def _vertex_table(record: Any, name: str) -> Integers:
    values = integers_in(record, name)
    if len(values) % 2:
        raise CertificateError(f"the entry {name!r} must have two integers for each vertex")
    return values.reshape(-1, 2)
