"""What FlowSolver returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from fcore.model.arrays import Bools, Int64s, Integers, narrowed
from fcore.model.errors import InputError
from fcore.model.standard import Duals, Optimum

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


def certificate_to_plain(certificate: FlowCertificate) -> dict[str, Any]:
    """The certificate as lists, integers and booleans, for JSON."""
    plain: dict[str, Any] = {"unit": [certificate.unit.numerator, certificate.unit.denominator]}
    if certificate.potentials is not None:
        plain["potentials"] = certificate.potentials.tolist()
    if certificate.source_side is not None:
        plain["source_side"] = certificate.source_side.tolist()
    if certificate.optima:
        plain["optima"] = [
            {"edge_ids": optimum.edge_ids.tolist(), "counts": optimum.counts.tolist()}
            | {name: np.asarray(value).tolist() for name, value in vars(optimum.duals).items()}
            for optimum in certificate.optima
        ]
    return plain


def certificate_from_plain(plain: Mapping[str, Any]) -> FlowCertificate:
    """The inverse of `certificate_to_plain`. It checks the form only: `verify` does the rest."""
    try:
        potentials, sides = plain.get("potentials"), plain.get("source_side")
        return FlowCertificate(
            None if potentials is None else _integers(potentials).reshape(len(potentials), 2),
            None if sides is None else _integers(sides).reshape(len(sides), 2).astype(bool),
            tuple(_optimum(entry) for entry in plain.get("optima", ())),
            Fraction(*plain["unit"]),
        )
    except (AttributeError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"the flow certificate is malformed: {error!r}") from None


def _optimum(plain: Mapping[str, Any]) -> Optimum:
    duals = Duals(
        _integers(plain["y"]),
        _integers(plain["parent"]).astype(object).astype(np.int32),
        _integers(plain["z"]),
        _integers(plain["flagged_ends"]).astype(np.int64),
        plain["scale"],
    )
    edge_ids, counts = (_integers(plain[name]).astype(np.int64) for name in ("edge_ids", "counts"))
    return Optimum(edge_ids, counts, duals)


def _integers(values: Any) -> Integers:
    array = np.array(values, dtype=object)
    if array.ndim == 0 or not set(map(type, array.flat)) <= {int, bool}:
        raise TypeError("expected lists of integers")
    return narrowed(array)
