"""Which method has a turn at a cheapest flow, and for how much work.

A wrong choice costs its budget, which is at most about what the next method usually needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import sqrt
from typing import TypeAlias

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.flow.methods import Result, cost_scaling, dual_simplex, primal_simplex
from fcore.combinatorial.flow.problem import Problem
from fcore.model.arrays import Int64s, Integers, magnitude
from fcore.structures.monitor import Monitor

Method: TypeAlias = Callable[[Problem, Int64s, Integers | None, float, Monitor], Result]


def turns(problem: Problem, warm: bool) -> Iterator[tuple[Method, float]]:
    """Never end. The budgets grow, so the whole is within a factor of cost scaling's bound."""
    vertices, arcs = len(problem.supply), len(problem.tails)
    dense = arcs > thresholds.DENSE_ARCS_PER_VERTEX * vertices
    dual = not (warm or dense) and _suits_dual(problem)
    # The primal method's subtrees grow with the network, and a phase of scaling hardly does.
    primal = thresholds.PRIMAL_WORK * max(sqrt(thresholds.PRIMAL_VERTICES / vertices), 1)
    size = float(vertices + arcs)
    if dense and not warm and vertices >= thresholds.MOST_DENSE_VERTICES:
        yield cost_scaling, thresholds.SCALING_WORK * size
    while True:
        if dual:
            yield dual_simplex, thresholds.DUAL_WORK * size
        yield primal_simplex, primal * size
        if not dense and _is_deep(problem):  # where scaling is slow, unless all flow stays near
            if vertices > thresholds.PRIMAL_VERTICES:
                yield cost_scaling, thresholds.PROBE_WORK * size
            yield primal_simplex, thresholds.DEEP_WORK * size
        yield cost_scaling, thresholds.SCALING_WORK * size
        size *= thresholds.TURN_GROWTH


def _is_deep(problem: Problem) -> bool:
    """Whether some vertices are far more steps apart than in a random graph, as in a mesh."""
    tails, heads = problem.tails, problem.heads
    reached = np.zeros(len(problem.supply), bool)
    reached[tails[len(tails) // 2]] = True
    for _ in range(thresholds.DEEP_STEPS):
        leaving = np.flatnonzero(reached.take(tails) != reached.take(heads))
        if not len(leaving):
            return False
        reached[tails[leaving]] = reached[heads[leaving]] = True
    return True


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
