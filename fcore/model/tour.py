"""A closed walk over every edge of a graph."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from fcore.model.arrays import Int64s
from fcore.model.graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Tour:
    """A checked shortest closed walk over every edge.

    Attributes
    ----------
    weight
        The total weight, an exact ``int`` for integer weights and otherwise a ``float``.
    vertices
        The labels in walking order. The last is the first again.
    edge_ids
        The edges in walking order: ``edge_ids[i]`` leads from ``vertices[i]`` to the next.
    certificate
        The proof that the edges walked twice weigh as little as they can.
    method
        The engine that found them.
    error_bound
        A proven bound on the distance from the optimum; 0 unless float weights were rounded.
    """

    weight: int | float
    vertices: list[Any]
    edge_ids: Int64s
    certificate: Any
    method: str
    error_bound: float
    _graph: Graph = field(kw_only=True)

    def __repr__(self) -> str:
        error = f", error_bound={self.error_bound:.2g}" if self.error_bound else ""
        steps = len(self.edge_ids)
        return f"Tour(weight={self.weight!r}, steps={steps}, method={self.method!r}{error})"
