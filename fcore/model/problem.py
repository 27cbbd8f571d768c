"""A degree-constrained problem as the caller posed it, validated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.degrees import Interval
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.restriction import Restriction
from fcore.model.values import UNLIMITED, packed, unpacked, whole_numbers


class SizeRange(NamedTuple):
    """Any number of edges from ``low`` to ``high``, which may be UNLIMITED."""

    low: int
    high: int

    def nearest(self, size: int) -> int:
        return min(max(size, self.low), self.high)

    def __repr__(self) -> str:
        if self.high == UNLIMITED:
            return f"at_least({self.low})"
        return f"between({self.low}, {self.high})" if self.low else f"at_most({self.high})"


Objective: TypeAlias = Literal["max", "min", "maximin", "minimax"] | None
Size: TypeAlias = Literal["largest"] | int | Interval | None
PosedSize: TypeAlias = Literal["largest"] | int | SizeRange | None

ANY_SIZE = SizeRange(0, UNLIMITED)
SIGNS = {"max": 1, "maximin": 1, "min": -1, "minimax": -1, None: 0}

# What messages call a vertex of each side of a bipartite graph.
SIDE_NOUNS, MATRIX_NOUNS = ("left vertex", "right vertex"), ("row", "column")


class Remainder(NamedTuple):
    """How a problem came from a restricted one: these edges were taken so often, with room left."""

    posed: FactorProblem
    ids: Int64s  # ascending
    taken: Int64s
    room: Int64s


@dataclass(frozen=True, eq=False, init=False)
class FactorProblem:
    """Choose edges so that ``low <= degree <= high`` at every vertex."""

    graph: Graph
    low: Int64s  # (n,), perhaps one repeated number
    high: Int64s  # likewise; values.UNLIMITED for no limit
    default_capacity: int  # of every edge, if the graph has no capacities
    objective: Objective
    size: PosedSize
    nouns: tuple[str, str] = SIDE_NOUNS
    # A reduction turns the first into the second, and lowers the degrees and the size to match.
    restriction: Restriction | None = None
    remainder: Remainder | None = None

    def __init__(
        self,
        graph: Graph,
        low: Int64s,
        high: Int64s,
        default_capacity: int,
        objective: Objective,
        size: PosedSize,
        nouns: tuple[str, str] = SIDE_NOUNS,
        restriction: Restriction | None = None,
        remainder: Remainder | None = None,
    ) -> None:
        # The generated one makes a call for each field, which is a tenth of a tiny solve.
        state = self.__dict__
        state["graph"], state["low"], state["high"] = graph, low, high
        state["default_capacity"], state["objective"] = default_capacity, objective
        state["size"], state["nouns"] = size, nouns
        state["restriction"], state["remainder"] = restriction, remainder

    @property
    def sign(self) -> int:
        """The factor that turns the objective into a maximum; 0 if there is none."""
        return SIGNS[self.objective]

    @property
    def bottleneck(self) -> bool:
        """Whether the worst edge counts before the total."""
        return self.objective in ("maximin", "minimax")

    @property
    def ordinary(self) -> bool:
        """Whether it has no restriction, bottleneck or range of sizes, which shortcuts ignore."""
        return not (self.restriction or self.bottleneck or type(self.size) is SizeRange)

    @property
    def size_range(self) -> SizeRange:
        size = self.size
        if size is None or isinstance(size, str):
            return ANY_SIZE
        return size if isinstance(size, SizeRange) else SizeRange(size, size)

    @property
    def open_size(self) -> bool:
        """Whether nothing but the weights speaks for or against ever more edges."""
        return self.size != "largest" and self.size_range.high == UNLIMITED

    def capacity_of(self, edge_ids: Int64s) -> Int64s:
        given = self.graph._capacity
        return np.full(len(edge_ids), self.default_capacity) if given is None else given[edge_ids]

    @property
    def exact_degrees(self) -> bool:
        return self.low is self.high or not np.count_nonzero(self.low != self.high)

    def __getstate__(self) -> dict[str, Any]:
        return packed(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))


def valid_objective(objective: Any) -> Objective:
    if objective is None or (isinstance(objective, str) and objective in SIGNS):
        return objective  # type: ignore[return-value]
    raise InputError(
        f"objective must be 'max', 'min', 'maximin', 'minimax' or None, not {objective!r}"
    )


def valid_size(size: Any) -> PosedSize:
    if size is None or (isinstance(size, str) and size == "largest"):
        return size  # type: ignore[return-value]
    bounds = (size.low, size.high) if isinstance(size, Interval) else (size, size)
    if any(isinstance(at, bool) or not isinstance(at, int | float | np.number) for at in bounds):
        raise InputError(
            f"size must be None, 'largest' or a number of edges, or a range of them, not {size!r}"
        )
    low = int(whole_numbers(bounds[0], 1, "size", str)[0])
    high = int(whole_numbers(bounds[1], 1, "size", str, unlimited=True)[0])
    if low > high:
        raise InputError(f"size runs from {low} down to {high}; the lower bound comes first")
    return size_between(low, high)


def size_between(low: int, high: int) -> int | SizeRange | None:
    """In its simplest form."""
    return low if low == high else None if (low, high) == ANY_SIZE else SizeRange(low, high)
