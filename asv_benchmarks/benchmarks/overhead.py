"""What a solve costs besides its engine: input, float scaling, the check, and tiny problems."""

from functools import partial
from timeit import repeat

import numpy as np

from fcore import FFactorSolver, Graph, at_most, min_t_join, min_weight_perfect_matching
from fcore.reductions.weights.scaling import scale_weights

from .sizes import size


class LargeGraph:
    def setup(self):
        rng, n = np.random.default_rng(0), size(100_000, 1000)
        self.edges, self.weights = rng.integers(0, n, (5 * n, 2)), rng.integers(1, 10**6, 5 * n)
        self.named = [(f"v{u}", f"v{v}") for u, v in self.edges.tolist()]
        self.solver = FFactorSolver(Graph(self.edges, self.weights), at_most(1))
        self.solution = self.solver.solve()

    def time_from_arrays(self):
        Graph(self.edges, self.weights)

    def time_from_named_pairs(self):
        Graph(self.named, self.weights)

    def time_verify(self):
        self.solver.verify(self.solution)


class FloatWeights:
    params = ("decimals", "normal", "filler")
    param_names = ("kind",)

    def setup(self, kind):
        weights = np.random.default_rng(0).normal(size=size(1_000_000, 1000))
        filled = np.where(weights > 1, 1e300, weights)
        self.weights = {"decimals": weights.round(4), "normal": weights, "filler": filled}[kind]

    def time_scale(self, kind):
        scale_weights(self.weights, 2000, copies=1000)


class TinyProblems:
    """Perfect matchings and T-joins of 20 vertices, one after another."""

    def setup(self):
        self.edges = np.column_stack(np.triu_indices(20, 1))
        self.rows = np.random.default_rng(0).integers(1, 10**6, (size(1000, 20), len(self.edges)))

    def time_loop(self):
        for weights in self.rows:
            min_weight_perfect_matching(Graph(self.edges, weights))

    def time_joins(self):
        for weights in self.rows:
            min_t_join(Graph(self.edges, weights), range(8))


class Engines:
    """Why method="auto" is the combinatorial engine: these inputs suit the algebraic one best."""

    params = ([8, 60, 200], ["unweighted", "weights to 10"])
    param_names = ("vertices", "weights")

    def track_algebraic_over_combinatorial(self, n, weights):
        edges = np.column_stack(np.triu_indices(size(n, 8), 1))
        values = np.random.default_rng(0).integers(0, 11, len(edges))
        objective = None if weights == "unweighted" else "max"
        solver = FFactorSolver(Graph(edges, values), 3, objective=objective)
        algebraic, combinatorial = (
            min(repeat(partial(solver.solve, method=method), number=1, repeat=5))
            for method in ("algebraic", "combinatorial")
        )
        return algebraic / combinatorial
