"""What FlowSolver returns."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.errors import CertificateError
from fcore.model.plain import duals_from_plain, duals_to_plain, entry, integers_in
from fcore.model.standard import Optimum

# The columns of per-vertex arrays that tell where flow enters a vertex from where it leaves.
ENTRY, EXIT = 0, 1


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A division of a directed network, across which at most ``capacity`` units can move.

    ``capacity`` is that of the arcs ``arc_ids`` and of the ``vertices``, less the lower bounds of
    ``reverse_arc_ids`` and ``reverse_vertices``, which lead back. Flow enters one of ``vertices``
    on the source side and leaves it on the other; for ``reverse_vertices`` it is the opposite.
    """

    source_side: list[Any]  # labels, including `vertices`
    arc_ids: Int64s
    vertices: list[Any]
    reverse_arc_ids: Int64s  # only those with a positive lower bound
    reverse_vertices: list[Any]
    capacity: int

    def __repr__(self) -> str:
        return (
            f"<Cut of capacity {self.capacity} through {len(self.arc_ids)} arcs and "
            f"{len(self.vertices)} vertices>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class FlowCertificate:
    """The proof that a flow is optimal.

    A directed network has ``potentials`` for the cost, in multiples of ``unit``, and
    ``source_side`` for the value. Both have a row per vertex, with one column for where flow
    enters it and one for where it leaves. A bidirected network has the proved ``optima`` of the
    f-factor problems that it reduces to.
    """

    potentials: Integers | None = None
    source_side: Bools | None = None
    optima: tuple[Optimum, ...] = ()
    unit: Fraction = Fraction(1)

    def __repr__(self) -> str:
        if self.potentials is None:
            return f"<FlowCertificate: optima of {len(self.optima)} f-factor problems>"
        return f"<FlowCertificate: potentials{'' if self.source_side is None else ' and a cut'}>"


@dataclass(frozen=True, eq=False, repr=False)
class Flow:
    """An optimal flow.

    ``value`` is the net flow out of the source, or else the sum of the positive supplies.
    ``flows`` has one entry per arc. ``cut`` is a minimum cut, for a maximum flow in a directed
    network. No flow of the same value costs less than ``cost - error_bound``.
    """

    value: int
    cost: int | float
    flows: Int64s
    certificate: FlowCertificate
    cut: Cut | None = None
    method: str = ""
    error_bound: float = 0

    def __repr__(self) -> str:
        used = f"{np.count_nonzero(self.flows)} of {len(self.flows)} arcs"
        return f"<Flow of value {self.value} and cost {self.cost} on {used}>"

    def __eq__(self, other: object) -> bool:
        """Whether both are the same flow with the same figures, however found and proved."""
        if not isinstance(other, Flow):
            return NotImplemented
        same_figures = (self.value, self.cost) == (other.value, other.cost)
        return same_figures and np.array_equal(self.flows, other.flows)

    def __hash__(self) -> int:
        return hash((self.value, self.cost))


def certificate_to_plain(certificate: FlowCertificate) -> dict[str, Any]:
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


def certificate_from_plain(plain: Any) -> FlowCertificate:
    """The inverse of `certificate_to_plain`. It checks the form only: `verify` does the rest."""
    unit = integers_in(plain, "unit").tolist()
    if len(unit) != 2 or min(unit) <= 0:
        raise CertificateError("the entry 'unit' must be a positive numerator and denominator")
    return FlowCertificate(
        _table(plain, "potentials") if "potentials" in plain else None,
        _table(plain, "source_side") != 0 if "source_side" in plain else None,
        tuple(map(_optimum, entry(plain, "optima", list))),
        Fraction(*unit),
    )


def _table(plain: Any, name: str) -> Integers:
    values = integers_in(plain, name)
    if len(values) % 2:
        raise CertificateError(f"the entry {name!r} must have two integers for each vertex")
    return values.reshape(-1, 2)


def _optimum(plain: Any) -> Optimum:
    duals = duals_from_plain(entry(plain, "duals", dict))
    assert duals is not None
    return Optimum(integers_in(plain, "edge_ids"), integers_in(plain, "counts"), duals)
