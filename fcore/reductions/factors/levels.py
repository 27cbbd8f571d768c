"""A problem on only its edges up to some weight, which is what minimax and maximin ask about."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s
from fcore.model.graph import Graph
from fcore.model.problem import FactorProblem
from fcore.model.values import frozen


class Levels:
    """An edge's level is its weight, turned round for maximin, so that lower is always better."""

    def __init__(self, problem: FactorProblem) -> None:
        self.problem, self._weights = problem, problem.graph._exact_weights
        self.of_edges: NDArray[Any] = self._weights
        if problem.sign > 0:  # unlike -x, ~x cannot overflow
            self.of_edges = ~self._weights if self._weights.dtype.kind == "i" else -self._weights

    def worst(self, edge_ids: Int64s) -> Any:
        """The highest level among some edges; None, which is below all levels, for no edges."""
        return self.of_edges[edge_ids].max() if len(edge_ids) else None

    def up_to(self, level: Any) -> Int64s:
        return np.empty(0, np.int64) if level is None else np.flatnonzero(self.of_edges <= level)

    def below(self, level: Any) -> Int64s:
        return np.flatnonzero(self.of_edges < level)

    def excerpt(self, ids: Int64s, **changes: Any) -> FactorProblem:
        """The problem of the best total on these ascending edges, which are numbered afresh."""
        problem, graph = self.problem, self.problem.graph
        capacity = None if graph._capacity is None else frozen(graph._capacity[ids])
        labels = graph._sides or graph._labels
        posed: dict[str, Any] = {
            "graph": Graph._of(graph._ends_of(ids), self._weights[ids], labels, capacity),
            "objective": "max" if problem.sign > 0 else "min",
            "restriction": problem.restriction and problem.restriction.among(ids),
        }
        return replace(problem, **posed | changes)
