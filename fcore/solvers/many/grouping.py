"""Finds small problems that differ only in their weights, and solves them as one batch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from fcore.dispatch.routes import searched_alike
from fcore.model.edges.listed import ListedEdges
from fcore.model.errors import FcoreError
from fcore.model.graph import Graph
from fcore.model.solution import Solution
from fcore.solvers.factors.batch import solve_rows
from fcore.solvers.factors.solver import BMatchingSolver, FFactorSolver
from fcore.structures.monitor import Monitor

# Setting a batch up costs about as much as three separate solves.
SMALLEST_GROUP = 6


def solve_groups(problems: Sequence[Any], monitor: Monitor) -> dict[int, Solution]:
    """The solutions that batches can give, by position. Each is the one that ``solve`` gives.

    A problem that fails is left out, so that its own solve can word the error in its own labels.
    """
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for position, problem in enumerate(problems):
        if (structure := _structure(problem)) is not None:
            groups[structure].append(position)
    solutions = {}
    for positions in groups.values():
        if len(positions) < SMALLEST_GROUP:
            continue
        graphs = [problems[position].graph for position in positions]
        rows = np.array([graph._weights for graph in graphs])
        try:
            batch = solve_rows(problems[positions[0]]._problem, rows, 1, monitor)
        except FcoreError:
            continue
        for row in np.flatnonzero(batch.feasible).tolist():
            solutions[positions[row]] = batch._solution_on(graphs[row], row)
    return solutions


def _structure(solver: Any) -> Hashable:
    """All but the weights that decides the answer; None if a batch might break ties otherwise."""
    if type(solver) not in (FFactorSolver, BMatchingSolver):
        return None
    problem, graph = solver._problem, solver.graph
    if type(graph) is not Graph or type(graph._store) is not ListedEdges:
        return None
    if not searched_alike(graph):
        return None
    weights, capacity = graph._weights, graph._capacity
    if problem.size == "largest" and (not problem.sign or (weights == weights[0]).all()):
        return None
    return (
        graph._ends.tobytes(),
        problem.low.tobytes(),
        None if problem.high is problem.low else problem.high.tobytes(),
        problem.default_capacity if capacity is None else capacity.tobytes(),
        problem.objective,
        problem.size,
        weights.dtype,
    )
