"""What FlowSolver returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.drawable import Drawable
from fcore.model.errors import InputError
from fcore.model.frames import to_frame
from fcore.model.grid import Grid
from fcore.model.network import FlowProblem
from fcore.model.standard import Optimum

if TYPE_CHECKING:
    import pandas

# The columns of per-vertex arrays that tell where flow enters a vertex from where it leaves.
ENTRY, EXIT = 0, 1


@dataclass(frozen=True, eq=False, repr=False)
class Cut:
    """A division of a directed network, across which at most ``capacity`` units can move.

    It is the bottleneck of a maximum flow, or the reason why supplies cannot be met.

    Attributes
    ----------
    source_side : list
        The labels on the side that sends, ``vertices`` included.
    arc_ids : ndarray of int
        The arcs that lead from that side to the other.
    vertices : list
        The labels of the vertices that the cut passes through: flow enters them on the source side
        and leaves them on the other.
    reverse_arc_ids : ndarray of int
        The arcs that lead back and have a positive lower bound.
    reverse_vertices : list
        The labels of the vertices that flow enters on the other side and leaves on the source side.
    capacity : int or float
        The capacities of ``arc_ids`` and ``vertices``, less the lower bounds of what leads back.

    Examples
    --------
    >>> from fcore import FlowSolver, Network
    >>> pipes = Network([("well", "pump"), ("pump", "town")], capacity=[9, 4])
    >>> cut = FlowSolver(pipes, source="well", sink="town").solve().cut
    >>> cut.source_side, cut.arc_ids.tolist(), cut.capacity
    (['well', 'pump'], [1], 4)
    """

    source_side: list[Any]
    arc_ids: Int64s
    vertices: list[Any]
    reverse_arc_ids: Int64s
    reverse_vertices: list[Any]
    capacity: int | float

    def __repr__(self) -> str:
        return (
            f"<Cut of capacity {self.capacity} through {len(self.arc_ids)} arcs and "
            f"{len(self.vertices)} vertices>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class FlowCertificate:
    """The proof that a flow is optimal, which `FlowSolver.verify` checks.

    In a directed network, prices on the vertices show that no rerouting is cheaper, and a cut shows
    that no more can pass. The manual's page on flows has the conditions.

    Attributes
    ----------
    potentials : ndarray of int, shape (n, 2), or None
        The prices, in multiples of ``unit``: one for where flow enters each vertex, and one for
        where it leaves. None in a bidirected network.
    source_side : ndarray of bool, shape (n, 2), or None
        For a maximum flow, which of those entries and exits are on the source's side of the cut.
    optima : tuple
        For a bidirected network, the proved optima of the f-factor problems that it reduces to.
    unit : fractions.Fraction
        The cost that a potential of 1 stands for.
    grid : object or None
        How float costs were turned into integers, if not in the default way. For the checker.
    step : fractions.Fraction or None
        For fractional amounts, the amount in whose multiples they were counted.
    steps : ndarray of int, or None
        The flow on each arc in those steps, which is the flow that the proof is about.
    ceiling : float
        Upper bounds from here on play no part in the proof.

    Examples
    --------
    >>> from fcore import FlowSolver, Network
    >>> road = Network([("plant", "shop")], cost=3)
    >>> proof = FlowSolver(road, supply={"plant": 2, "shop": -2}).solve().certificate
    >>> print((proof.potentials[1, 0] - proof.potentials[0, 1]) * proof.unit)
    3
    """

    potentials: Integers | None = None
    source_side: Bools | None = None
    optima: tuple[Optimum, ...] = ()
    unit: Fraction = Fraction(1)
    grid: Grid | None = None
    step: Fraction | None = None
    steps: Int64s | None = None
    ceiling: float = math.inf

    def __repr__(self) -> str:
        if self.potentials is None:
            return f"<FlowCertificate: optima of {len(self.optima)} f-factor problems>"
        return f"<FlowCertificate: potentials{'' if self.source_side is None else ' and a cut'}>"


@dataclass(frozen=True, eq=False, repr=False)
class Flow(Drawable):
    """A checked optimal flow. If any amount in the network is fractional, its figures are floats.

    Attributes
    ----------
    value : int or float
        The net flow out of the source, or else the sum of the positive supplies.
    cost : int or float
        The total cost.
    flows : ndarray
        The flow on each arc.
    certificate : FlowCertificate
        The proof that `FlowSolver.verify` checks.
    cut : Cut or None
        A minimum cut, for a maximum flow in a directed network.
    method : str
        The engine that found it.
    error_bound : float
        No flow of the same value costs less than ``cost - error_bound``.

    Examples
    --------
    >>> from fcore import FlowSolver, Network
    >>> pipes = Network([("s", "t"), ("s", "t")], capacity=[2, 5], cost=[1, 3])
    >>> flow = FlowSolver(pipes, supply={"s": 4, "t": -4}).solve()
    >>> flow.value, flow.cost, flow.flows.tolist()
    (4, 8, [2, 2])
    """

    value: int | float
    cost: int | float
    flows: NDArray[Any]
    certificate: FlowCertificate
    cut: Cut | None = None
    method: str = ""
    error_bound: float = 0
    _problem: FlowProblem | None = field(default=None, kw_only=True)  # not in pickles of 0.1.0

    def to_pandas(self) -> pandas.DataFrame:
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
