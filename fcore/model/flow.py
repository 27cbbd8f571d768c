"""What FlowSolver returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.drawable import Drawable
from fcore.model.errors import InputError
from fcore.model.frames import to_frame
from fcore.model.grid import Grid
from fcore.model.network import FlowProblem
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
    capacity: int | float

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
    grid: Grid | None = None  # of the costs, unless it is the first
    # For fractional amounts, the proof is about the flow that has so many whole steps on each arc.
    step: Fraction | None = None
    steps: Int64s | None = None
    ceiling: float = math.inf  # upper bounds from here on play no part in it

    def __repr__(self) -> str:
        if self.potentials is None:
            return f"<FlowCertificate: optima of {len(self.optima)} f-factor problems>"
        return f"<FlowCertificate: potentials{'' if self.source_side is None else ' and a cut'}>"


@dataclass(frozen=True, eq=False, repr=False)
class Flow(Drawable):
    """An optimal flow.

    ``value`` is the net flow out of the source, or else the sum of the positive supplies.
    ``flows`` has one entry per arc. ``cut`` is a minimum cut, for a maximum flow in a directed
    network. No flow of the same value costs less than ``cost - error_bound``. If any amount in
    the network is fractional, the figures are floats.
    """

    value: int | float
    cost: int | float
    flows: NDArray[Any]
    certificate: FlowCertificate
    cut: Cut | None = None
    method: str = ""
    error_bound: float = 0
    _problem: FlowProblem | None = field(default=None, kw_only=True)  # not in pickles of 0.1.0

    def to_pandas(self) -> Any:
        """The flow on each arc as the command line writes it, in time linear in the arcs.

        Returns
        -------
        pandas.DataFrame
            ``from``, ``to`` and ``flow``, with one row for each arc, in their order.

        Examples
        --------
        >>> from fcore import FlowSolver, Network
        >>> FlowSolver(Network([("s", "t")], capacity=3), source="s", sink="t").solve().to_pandas()
          from to  flow
        0    s  t     3
        """
        return to_frame(self._table())

    def _table(self) -> dict[str, list[Any]]:
        if self._problem is None:
            raise InputError("this flow does not know its network; solve it again")
        network = self._problem.network
        tails, heads = map(network.vertices._displayed, network._ends.T)
        return {"from": tails, "to": heads, "flow": self.flows.tolist()}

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
