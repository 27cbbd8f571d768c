"""Perfect matchings of exact weight on graphs of average degree 10, beside HiGHS.

Weights are 0 or 1. With "random" they are coin flips. With "parity" an edge weighs 1 if it joins
the two halves of the vertices, so that no perfect matching has an odd weight.
"""

from time import perf_counter

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from fcore import FFactorSolver, Graph, InfeasibleError

from .sizes import size

VERTICES = [size(200, 20), size(1000, 40)]
# HiGHS is stopped after this long, so a time near it means that it gave no answer.
HIGHS_SECONDS = size(20, 0.1)


def instance(vertices, weights, seed=0):
    rng = np.random.default_rng(seed)
    planted = rng.permutation(vertices).reshape(-1, 2)
    ends = np.r_[planted, rng.integers(0, vertices, (vertices * 9 // 2, 2))]
    ends = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    return ends, ends.sum(axis=1) % 2 if weights == "parity" else rng.integers(0, 2, len(ends))


def highs_finds(ends, weights, target, seconds):
    """Whether a perfect matching has this weight, or None if time ran out."""
    edges = np.repeat(np.arange(len(ends)), 2)
    incidence = coo_matrix((np.ones(len(edges)), (ends.ravel(), edges))).tocsr()
    result = milp(
        np.zeros(len(ends)),
        constraints=[LinearConstraint(incidence, 1, 1), LinearConstraint(weights, target, target)],
        integrality=np.ones(len(ends)),
        bounds=Bounds(0, 1),
        options={"time_limit": seconds},
    )
    return {0: True, 2: False}.get(result.status)


class AchievableWeights:
    params = (VERTICES, ["random", "parity"])
    param_names = ("vertices", "weights")
    timeout = 300

    def setup(self, vertices, weights):
        self.ends, self.weights = instance(vertices, weights)

    def time_fcore(self, vertices, weights):
        FFactorSolver(Graph(self.ends, self.weights), 1).achievable_weights()

    def peakmem_fcore(self, vertices, weights):
        self.time_fcore(vertices, weights)

    def track_share_that_highs_settles(self, vertices, weights):
        """It needs a solve for each total, and takes them in random order until time is up."""
        targets = np.random.default_rng(0).permutation(vertices // 2 + 1)
        deadline, settled = perf_counter() + HIGHS_SECONDS, 0
        for target in targets:
            if (left := deadline - perf_counter()) <= 0:
                break
            settled += highs_finds(self.ends, self.weights, target, left) is not None
        return settled / len(targets)


class SolveExact:
    params = (VERTICES, ["random", "parity", "ruled out by parity"])
    param_names = ("vertices", "target")
    timeout = 300

    def setup(self, vertices, target):
        self.ends, self.weights = instance(vertices, "random" if target == "random" else "parity")
        self.possible = target != "ruled out by parity"
        self.target = 2 * (vertices // 10) + (not self.possible)

    def time_fcore(self, vertices, target):
        try:
            FFactorSolver(Graph(self.ends, self.weights), 1).solve_exact(self.target)
        except InfeasibleError:
            assert not self.possible

    def track_highs_seconds(self, vertices, target):
        start = perf_counter()
        assert highs_finds(self.ends, self.weights, self.target, HIGHS_SECONDS) in (
            self.possible,
            None,
        )
        return perf_counter() - start

    track_highs_seconds.unit = "seconds"
