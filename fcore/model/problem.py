"""A degree-constrained problem as the caller posed it, validated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.values import packed, unpacked, whole_numbers

Objective: TypeAlias = Literal["max", "min"] | None
Size: TypeAlias = Literal["largest"] | int | None

# What messages call a vertex of each side of a bipartite graph.
SIDE_NOUNS, MATRIX_NOUNS = ("left vertex", "right vertex"), ("row", "column")


@dataclass(frozen=True, eq=False)
class FactorProblem:
    """Choose edges so that ``low <= degree <= high`` at every vertex."""

    graph: Graph
    low: Int64s  # (n,), perhaps one repeated number
    high: Int64s  # likewise; values.UNLIMITED for no limit
    default_capacity: int  # of every edge, if the graph has no capacities
    objective: Objective
    size: Size
    nouns: tuple[str, str] = SIDE_NOUNS

    @property
    def sign(self) -> int:
        """The factor that turns the objective into a maximum; 0 if there is none."""
        return 1 if self.objective == "max" else -1 if self.objective == "min" else 0

    @property
    def exact_degrees(self) -> bool:
        return self.low is self.high or not np.count_nonzero(self.low != self.high)

    def __getstate__(self) -> dict[str, Any]:
        return packed(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))


def valid_objective(objective: Any) -> Objective:
    if objective is None or (isinstance(objective, str) and objective in ("max", "min")):
        return objective  # type: ignore[return-value]
    raise InputError(f"objective must be 'max', 'min' or None, not {objective!r}")


def valid_size(size: Any) -> Size:
    if size is None or (isinstance(size, str) and size == "largest"):
        return size  # type: ignore[return-value]
    if isinstance(size, bool) or not isinstance(size, int | float | np.number):
        raise InputError(f"size must be None, 'largest' or a number of edges, not {size!r}")
    return int(whole_numbers(size, 1, "size", str)[0])
