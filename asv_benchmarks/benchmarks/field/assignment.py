"""Assignments given as matrices."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fcore

from ..sizes import size
from .race import Race, race, timed


def scipy_total(cost):
    return cost[linear_sum_assignment(cost)].sum()


def scores(rng, count, shift):
    """Propensity scores, as a column."""
    return 1 / (1 + np.exp(3 - rng.normal(shift, 1, (count, 1))))


def wide_race(cost, goal=1):
    def ours():
        return fcore.BipartiteSolver(cost, 1, fcore.at_most(1), objective="min").solve().weight

    return Race(ours, {"SciPy": lambda: timed(lambda: scipy_total(cost))}, goal)


@race
def wide_matrix(rng):
    """500 rows against 20,000 columns of distances in five dimensions."""
    rows = size(500, 20)
    return wide_race(cdist(rng.normal(0.5, 1, (rows, 5)), rng.normal(size=(40 * rows, 5))), 1)


@race
def score_matrix(rng):
    """500 propensity scores against 5,000."""
    rows = size(500, 20)
    return wide_race(cdist(scores(rng, rows, 1.5), scores(rng, 10 * rows, 0)), 2)
