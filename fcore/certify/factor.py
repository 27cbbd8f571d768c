"""Accepts or rejects an answer to the standard form. Trusts nothing in the answer."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.certify.slackness import Checker
from fcore.certify.stages import Stages
from fcore.certify.tutte import shortfall
from fcore.model.arrays import Int64s, narrowed
from fcore.model.errors import CertificateError
from fcore.model.standard import Duals, Obstruction, Optimum, StandardForm
from fcore.model.wide import is_wide
from fcore.structures.monitor import Monitor

_INT32, _INT64 = np.dtype(np.int32), np.dtype(np.int64)


def check_optimum(form: StandardForm, optimum: Optimum, monitor: Monitor | None = None) -> None:
    """Raises CertificateError unless the choice is feasible and attains the bound of its duals."""
    if is_wide(form.weights):
        form, optimum = _after_stages(form, optimum, monitor)
    accepting_checker(form, optimum, monitor)


def _after_stages(
    form: StandardForm, optimum: Optimum, monitor: Monitor | None
) -> tuple[StandardForm, Optimum]:
    """Checks each stage that the duals record. Returns what remains of the form and the claim."""
    if not (isinstance(optimum, Optimum) and isinstance(optimum.duals, Duals)):
        raise CertificateError("an optimum must be a choice of edges with duals")
    stages, recorded = Stages(form), optimum.duals.stages
    if not isinstance(recorded, tuple):
        raise CertificateError("the stages of the duals must be a tuple")
    for stage in recorded:
        if not is_wide(stages.rest.weights):
            raise CertificateError("the duals have more stages than the weights need")
        checker = accepting_checker(stages.leading(), stage, monitor)
        stages.reduce(_with_usual_dtypes(stage), checker)
    edge_ids = integer_vector(optimum.edge_ids, "edge_ids")
    if (
        len(edge_ids)
        and not (
            np.diff(edge_ids.clip(-1, form.edge_count), prepend=-1, append=form.edge_count) > 0
        ).all()
    ):
        raise CertificateError("the chosen edges must be edges, in ascending order")
    counts = np.zeros(form.edge_count, np.int64)
    counts[edge_ids] = integer_vector(optimum.counts, "counts", len(edge_ids))
    return stages.rest, stages.lowered(counts, optimum.duals)


def _with_usual_dtypes(optimum: Optimum) -> Optimum:
    """An accepted optimum whose arithmetic cannot wrap around in some narrow type."""

    def exact(values: NDArray[Any]) -> NDArray[Any]:
        return narrowed(np.array(list(map(int, values.tolist())), object))

    duals = optimum.duals
    arrays = map(exact, (duals.y, duals.parent, duals.z, duals.flagged_ends))
    y, parent, z, flagged = arrays
    return Optimum(
        exact(optimum.edge_ids), exact(optimum.counts), Duals(y, parent, z, flagged, duals.scale)
    )


def accepting_checker(
    form: StandardForm, optimum: Optimum, monitor: Monitor | None, edge_names: Int64s | None = None
) -> Checker:
    """`check_optimum`, returning the checker, which then holds the forest of the blossoms."""
    if not (isinstance(optimum, Optimum) and isinstance(optimum.duals, Duals)):
        raise CertificateError("an optimum must be a choice of edges with duals")
    duals = optimum.duals
    if not isinstance(duals.stages, tuple) or duals.stages:
        raise CertificateError("the duals have stages, but the weights need none")
    ends, capacity, degree = _structure(form)
    edge_ids = integer_vector(optimum.edge_ids, "edge_ids")
    z = integer_vector(duals.z, "z", wide=True)
    parent = integer_vector(duals.parent, "parent", len(degree) + len(z), _INT32)
    if len(parent) >= 2**31 - 1:
        raise CertificateError("there are too many blossoms")
    if not len(z) and np.count_nonzero(parent != -1):
        raise CertificateError("a vertex has a parent, but there are no blossoms")
    if not isinstance(duals.scale, (int, np.integer)) or duals.scale not in (1, 2, 4):
        raise CertificateError(f"the scale of the duals is {duals.scale!r}, not 1, 2 or 4")
    checker = Checker(monitor)
    failure = checker.failure(
        ends,
        integer_vector(form.weights, "weights", len(ends), wide=True),
        capacity,
        degree,
        edge_ids,
        integer_vector(optimum.counts, "counts", len(edge_ids)),
        integer_vector(duals.y, "y", len(degree), wide=True),
        parent,
        z,
        integer_vector(duals.flagged_ends, "flagged_ends"),
        duals.scale,
        edge_names,
    )
    if failure is not None:
        raise CertificateError(failure)
    return checker


def check_obstruction(
    form: StandardForm, obstruction: Obstruction, monitor: Monitor | None = None
) -> int:
    """The positive shortfall that proves the form infeasible; else raises CertificateError."""
    ends, capacity, degree = _structure(form)
    role = roles(obstruction, len(degree))
    found = shortfall(ends, capacity, degree, role, monitor or Monitor())
    if found <= 0:
        raise CertificateError(f"the shortfall of the vertex sets is {found}, which proves nothing")
    return found


def roles(obstruction: Obstruction, vertex_count: int) -> NDArray[np.int8]:
    """Per vertex: -1 if saturated, 1 if starved, else 0."""
    if not isinstance(obstruction, Obstruction):
        raise CertificateError("a proof of infeasibility must be a pair of vertex sets")
    role = np.zeros(vertex_count, np.int8)
    for name, sign in (("saturated", -1), ("starved", 1)):
        members = integer_vector(getattr(obstruction, name), name)
        if len(members) and (
            members[0] < 0 or members[-1] >= len(role) or (members[1:] <= members[:-1]).any()
        ):
            raise CertificateError(f"{name} must list vertices in ascending order")
        if role[members].any():
            raise CertificateError("a vertex is both saturated and starved")
        role[members] = sign
    return role


def integer_vector(
    values: Any,
    name: str,
    length: int | None = None,
    dtype: np.dtype[Any] = _INT64,
    wide: bool = False,
) -> NDArray[Any]:
    """The values as a contiguous array of ``dtype``, or of objects if ``wide`` allows them."""
    if type(values) is not np.ndarray or values.ndim != 1:
        raise CertificateError(f"{name} must be a one-dimensional array")
    if length is not None and len(values) != length:
        raise CertificateError(f"{name} has {len(values)} entries instead of {length}")
    if values.dtype is dtype or (wide and values.dtype == object):
        flags = values.flags
        return values if flags.c_contiguous and flags.aligned else values.copy()
    if len(values):
        limits = np.iinfo(dtype)
        if values.dtype.kind not in "iu":
            raise CertificateError(f"{name} must hold integers, not {values.dtype}")
        if not limits.min <= int(values.min()) <= int(values.max()) <= limits.max:
            raise CertificateError(f"{name} has an entry outside the range of {dtype}")
    return values.astype(dtype)


def _structure(form: StandardForm) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    ends, capacity = form.ends, form.capacity
    if ends.ndim != 2 or ends.shape[1] != 2 or ends.dtype != _INT32:
        raise CertificateError("ends must be an int32 array of shape (m, 2)")
    if capacity.strides != (0,) or len(capacity) != len(ends) or capacity.dtype != _INT64:
        capacity = integer_vector(capacity, "capacity", len(ends))
    return np.ascontiguousarray(ends), capacity, integer_vector(form.degree, "degree")
