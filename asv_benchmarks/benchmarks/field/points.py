"""Subjects and embeddings, matched from their coordinates."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fcore

from ..sizes import size
from .race import Race, floor, race, timed


def _pairing(points, metric, goal):
    def ours():
        graph = fcore.Graph.from_points(points, metric)
        return fcore.min_weight_perfect_matching(graph, threads=1).weight

    def products():
        columns = points.T.copy()
        for start in range(0, len(points), 256):
            points[start : start + 256] @ columns

    return Race(ours, {"floor": floor(products)}, goal)


@race
def embeddings(rng):
    """Pairing 5,000 vectors of 384 numbers; the floor is all their inner products."""
    return _pairing(rng.normal(size=(size(5000, 400), 384)), "cosine", 0.33)


@race
def covariates(rng):
    """Pairing 20,000 subjects with ten covariates; the same floor."""
    return _pairing(rng.normal(size=(size(20_000, 400), 10)), "mahalanobis", 0.2)


def matched(treated, controls, each=1):
    graph = fcore.Graph.from_points(treated, Y=controls)
    solver = fcore.BipartiteSolver(graph, each, fcore.at_most(1), objective="min")
    return solver.solve(threads=1).weight


def _against_scipy(treated, controls, goal):
    def scipy():
        cost = cdist(treated, controls)
        return cost[linear_sum_assignment(cost)].sum()

    return Race(lambda: matched(treated, controls), {"SciPy": lambda: timed(scipy)}, goal)


def study(rng, treated, controls):
    return rng.normal(0.5, 1, (size(treated, 40), 5)), rng.normal(size=(size(controls, 800), 5))


def scores(rng, treated, controls):
    logits = rng.normal(1.5, 1, (size(treated, 40), 1)), rng.normal(0, 1, (size(controls, 400), 1))
    return [1 / (1 + np.exp(3 - logit)) for logit in logits]


@race
def two_sets(rng):
    """2,000 treated against 50,000 controls with five covariates."""
    return _against_scipy(*study(rng, 2000, 50_000), 8)


@race
def two_score_sets(rng):
    """2,000 against 20,000 propensity scores, where near neighbours are not enough."""
    return _against_scipy(*scores(rng, 2000, 20_000), 10)


@race
def three_controls(rng):
    """Three of 200,000 controls for each of 5,000 treated; the floor is fcore on `two_sets`."""
    small, large = study(rng, 2000, 50_000), study(rng, 5000, 200_000)
    return Race(lambda: matched(*large, 3), {"floor": floor(lambda: matched(*small))}, 0.1)
