"""Two point sets, calipers and strata, and the choice between the tree and the sieve."""

import math
from unittest import mock

import numpy as np

from fcore import BipartiteSolver, BMatchingSolver, FFactorSolver, Graph, at_most
from fcore.model.spatial import products

from .field.points import matched, scores, study
from .sizes import size


class ThreeControls:
    """The goal is 500 MB."""

    def setup(self):
        self.sets = study(np.random.default_rng(0), 5000, 200_000)

    def peakmem_solve(self):
        matched(*self.sets, 3)


def _assigning(sets, objective="min", **options):
    graph = Graph.from_points(sets[0], Y=sets[1], **options)
    if "max_distance" in options:
        return BipartiteSolver(graph, at_most(1), at_most(1), objective="min", size="largest")
    return BipartiteSolver(graph, 1, at_most(1), objective=objective)


def _clouds(rng, dimension, shift, controls=10_000):
    treated = rng.normal(shift, 1, (size(2000, 40), dimension))
    return treated, rng.normal(size=(size(controls, 200), dimension))


def _strata(rng):
    sets = study(rng, 5000, 100_000)
    return _assigning(sets, groups=[np.arange(len(each)) % 20 for each in sets])


def _transport(rng):
    count = size(10_000, 100)
    graph = Graph.from_points(rng.random((count, 2)), "sqeuclidean", Y=rng.random((count, 2)))
    masses = rng.integers(1, 2**36, count)
    return BMatchingSolver(graph, np.r_[masses, rng.permutation(masses)], objective="min")


SHAPES = {
    "apart on a line": lambda rng: _assigning(_clouds(rng, 1, 4)),
    "apart in the plane": lambda rng: _assigning(_clouds(rng, 2, 3)),
    "many scores": lambda rng: _assigning(scores(rng, 5000, 200_000)),
    "scores in a caliper": lambda rng: _assigning(scores(rng, 2000, 20_000), max_distance=0.02),
    "strata": _strata,
    "embeddings": lambda rng: _assigning(_clouds(rng, 100, 0, 4000), metric="cosine"),
    "farthest": lambda rng: _assigning(_clouds(rng, 10, 0), "max"),
    "transport": _transport,
}


class TwoSets:
    params = (list(SHAPES),)
    param_names = ("shape",)

    def time_solve(self, shape):
        SHAPES[shape](np.random.default_rng(0)).solve(threads=1)


class Dimensions:
    """The search that is chosen should be about as quick as the better of the two."""

    params = ([3, 5, 7, 10, 30], ["chosen", "tree", "sieve"])
    param_names = ("dimension", "search")
    timeout = 120

    def time_pairing(self, dimension, search):
        points = np.random.default_rng(0).normal(size=(size(10_000, 100), dimension))
        costs = {"chosen": {}, "tree": {"SIEVE_START": math.inf}, "sieve": {"DISTANCE": math.inf}}
        with mock.patch.dict(vars(products), costs[search]):
            FFactorSolver(Graph.from_points(points), 1, objective="min").solve(threads=1)
