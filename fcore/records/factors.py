"""Solutions and certificates as dicts of numbers and lists, and back.

The way back checks only types and raises CertificateError; a solver's ``verify`` does the rest.
"""

from __future__ import annotations

from dataclasses import asdict
from typing import Any, cast

from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.grid import Grid
from fcore.model.solution import BottleneckCertificate, Certificate, Solution
from fcore.model.standard import Duals, Obstruction, Optimum
from fcore.records.entries import entry, integers_in

_DUAL_ARRAYS = ("y", "parent", "z", "flagged_ends")


def duals_record(duals: Duals | None) -> dict[str, Any] | None:
    if duals is None:
        return None
    record = {
        "scale": duals.scale,
        **{name: getattr(duals, name).tolist() for name in _DUAL_ARRAYS},
    }
    return {**record, "stages": list(map(optimum_record, duals.stages))} if duals.stages else record


def duals_from_record(record: Any, is_stage: bool = False) -> Duals | None:
    if record is None:
        return None
    y, parent, z, flagged_ends = (integers_in(record, name) for name in _DUAL_ARRAYS)
    listed = entry(record, "stages", list) if "stages" in record else []
    if listed and is_stage:
        raise CertificateError("a stage cannot have stages")
    stages = tuple(optimum_from_record(stage, is_stage=True) for stage in listed)
    return Duals(y, parent, z, flagged_ends, entry(record, "scale", int), stages)


def optimum_record(optimum: Optimum) -> dict[str, Any]:
    return {
        "edge_ids": optimum.edge_ids.tolist(),
        "counts": optimum.counts.tolist(),
        "duals": duals_record(optimum.duals),
    }


def optimum_from_record(record: Any, is_stage: bool = False) -> Optimum:
    duals = duals_from_record(entry(record, "duals", dict), is_stage)
    assert duals is not None
    return Optimum(integers_in(record, "edge_ids"), integers_in(record, "counts"), duals)


def answer_record(answer: Optimum | Obstruction) -> dict[str, Any]:
    if isinstance(answer, Optimum):
        return optimum_record(answer)
    return {"saturated": answer.saturated.tolist(), "starved": answer.starved.tolist()}


def answer_from_record(record: Any) -> Optimum | Obstruction:
    if isinstance(record, dict) and "duals" in record:
        return optimum_from_record(record)
    return _obstruction_from_record(record)


def _obstruction_from_record(record: Any) -> Obstruction:
    return Obstruction(integers_in(record, "saturated"), integers_in(record, "starved"))


def grid_entry(grid: Grid | None) -> dict[str, Any]:
    """What a certificate's record gains for a grid other than the first."""
    return {} if grid is None else {"grid": asdict(grid)}


def grid_in(record: Any) -> Grid | None:
    if "grid" not in record:
        return None
    grid = entry(record, "grid", dict)
    return Grid(
        entry(grid, "kind", str), entry(grid, "exponent", int), entry(grid, "cap", int, float)
    )


def certificate_record(certificate: Certificate | BottleneckCertificate) -> dict[str, Any]:
    if isinstance(certificate, BottleneckCertificate):
        return {
            "total": certificate_record(certificate.total),
            "obstruction": certificate.obstruction and answer_record(certificate.obstruction),
            "size_duals": duals_record(certificate.size_duals),
        }
    return {
        "duals": duals_record(certificate.duals),
        "size_duals": duals_record(certificate.size_duals),
        **grid_entry(certificate.grid),
        **({"beyond": optimum_record(certificate.beyond)} if certificate.beyond else {}),
    }


def certificate_from_record(record: Any) -> Certificate:
    parts = (entry(record, name, dict, type(None)) for name in ("duals", "size_duals"))
    duals, size_duals = map(duals_from_record, parts)
    beyond = optimum_from_record(record["beyond"]) if "beyond" in record else None
    return Certificate(duals, size_duals, grid_in(record), beyond)


def _bottleneck_from_record(record: Any) -> BottleneckCertificate:
    obstruction = entry(record, "obstruction", dict, type(None))
    return BottleneckCertificate(
        certificate_from_record(entry(record, "total", dict)),
        None if obstruction is None else _obstruction_from_record(obstruction),
        duals_from_record(entry(record, "size_duals", dict, type(None))),
    )


def solution_record(solution: Solution) -> dict[str, Any]:
    return {
        "weight": solution.weight,
        "edge_ids": solution.edge_ids.tolist(),
        "counts": solution.counts.tolist(),
        "method": solution.method,
        "error_bound": solution.error_bound,
        "certificate": certificate_record(
            cast("Certificate | BottleneckCertificate", solution.certificate)
        ),
    }


def solution_from_record(graph: Graph, record: Any) -> Solution:
    """Other keys are ignored, so the dict may be part of a larger one."""
    proof = entry(record, "certificate", dict)
    return Solution(
        entry(record, "weight", int, float),
        integers_in(record, "edge_ids"),
        integers_in(record, "counts"),
        _bottleneck_from_record(proof) if "total" in proof else certificate_from_record(proof),
        entry(record, "method", str),
        entry(record, "error_bound", int, float),
        _graph=graph,
    )
