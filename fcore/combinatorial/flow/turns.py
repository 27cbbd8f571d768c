"""Which method has a turn at a cheapest flow, and for how much work.

A wrong choice costs its budget, which is at most about what the next method usually needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from math import sqrt
from typing import TypeAlias

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.flow.methods import Result, cost_scaling, dual_simplex, primal_simplex
from fcore.combinatorial.flow.problem import Problem
from fcore.model.arrays import Int64s, Integers, magnitude
from fcore.structures.monitor import Monitor

Method: TypeAlias = Callable[[Problem, Int64s, Integers | None, float, Monitor], Result]


def first_turns(problem: Problem, warm: bool) -> Iterator[tuple[Method, float]]:
    """Those that need no feasible flow."""
    vertices, arcs = len(problem.supply), len(problem.tails)
    # The larger the network, the sooner cost scaling is the better method.
    size, cached = vertices + arcs, thresholds.CACHED_VERTICES / vertices
    if not warm and arcs > thresholds.DENSE_ARCS_PER_VERTEX * vertices:
        if vertices >= thresholds.MOST_DENSE_VERTICES:
            return
    elif not warm and _suits_dual(problem):
        yield dual_simplex, thresholds.DUAL_WORK * size * min(2 * cached, 1)
        if cached < 0.5:
            return
    yield primal_simplex, thresholds.PRIMAL_WORK * size * sqrt(cached)


def later_turns(problem: Problem) -> Iterator[tuple[Method, float]]:
    """Never end. The budgets double, so the whole is within a factor of cost scaling's bound."""
    budget = float(thresholds.SCALING_WORK * (len(problem.supply) + len(problem.tails)))
    for method in cycle([cost_scaling, primal_simplex]):
        yield method, budget
        budget *= 2


def _suits_dual(problem: Problem) -> bool:
    """Whether many arcs are too small for what their ends exchange or may pass on, in a network so
    large that the primal method's subtrees would be too."""
    count = len(problem.tails)
    if count < thresholds.FEWEST_DUAL_ARCS:
        return False
    sample = np.arange(0, count, count // thresholds.SAMPLED_EDGES + 1)
    wanted = np.minimum(
        *(np.abs(problem.supply[ends[sample]]) for ends in (problem.tails, problem.heads))
    )
    wanted[wanted == 0] = magnitude(problem.supply)
    small = problem.capacity[sample * len(problem.capacity) // count] < wanted
    return bool(small.mean() >= thresholds.BINDING_SHARE)
