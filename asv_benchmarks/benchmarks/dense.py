"""Points, dense matrices and dense edge lists, each from arrays to a checked optimum."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist

from fcore import BipartiteSolver, FFactorSolver, Graph, at_least, at_most, between

from .sizes import size


def clusters(rng, count, members, radius):
    """An even number of clusters, of about ``count`` points in all."""
    centres = rng.random((2 * max(1, count // members // 2), 1, 2))
    return (centres + radius * rng.normal(size=(len(centres), members, 2))).reshape(-1, 2)


SHAPES = {
    "plane": lambda rng, n: rng.random((n, 2)),
    "line": lambda rng, n: rng.random((n, 1)),
    "five dimensions": lambda rng, n: rng.normal(size=(n // 5, 5)),
    "64 dimensions": lambda rng, n: rng.normal(size=(n // 50, 64)),
    "odd clusters": lambda rng, n: clusters(rng, n, 21, 1e-4),
    "duplicates": lambda rng, n: clusters(rng, n, 101, 0),
}


class Pairing:
    params = (list(SHAPES), [1, 2])
    param_names = ("shape", "threads")
    timeout = 300

    def setup(self, shape, threads):
        self.points = SHAPES[shape](np.random.default_rng(0), size(100_000, 1000))

    def track_weight(self, shape, threads):
        solver = FFactorSolver(Graph.from_points(self.points), 1, objective="min")
        return solver.solve(threads=threads).weight

    def time_solve(self, shape, threads):
        self.track_weight(shape, threads)

    def peakmem_solve(self, shape, threads):
        self.track_weight(shape, threads)


class PointProblems:
    params = (["2-factor", "edge cover", "half the points", "farthest"],)
    param_names = ("problem",)

    def setup(self, problem):
        count = size(2000 if problem == "farthest" else 20_000, 200)
        graph = Graph.from_points(np.random.default_rng(0).random((count, 2)))
        degrees, objective, edges = {
            "2-factor": (2, "min", None),
            "edge cover": (at_least(1), "min", None),
            "half the points": (at_most(1), "min", count // 4),
            "farthest": (1, "max", None),
        }[problem]
        self.solver = FFactorSolver(graph, degrees, objective=objective, size=edges)

    def time_solve(self, problem):
        self.solver.solve(threads=1)


def with_fillers(rng, n):
    return np.where(rng.random((n, n)) < 0.5, 1e9, rng.random((n, n)))


MATRICES = {
    "geometric": lambda rng, n: cdist(rng.random((n, 2)), rng.random((n, 2))),
    "uniform": lambda rng, n: rng.random((n, n)),
    "tied": lambda rng, n: rng.integers(0, 10, (n, n)),
    "rank one": lambda rng, n: np.outer(np.arange(n // 2), np.arange(n // 2)),
    "wide": lambda rng, n: rng.integers(0, 10**9, (n // 2, 2 * n)),
    "fillers": with_fillers,
    "overlaps": lambda rng, n: 1 - rng.random((n, n)) * (rng.random((n, n)) < 2 / n),
    "heavy tails": lambda rng, n: -rng.lognormal(0, 3, (n, n)),
}


class Matrices:
    params = (list(MATRICES), [100, 2000])
    param_names = ("matrix", "order")

    def setup(self, kind, order):
        self.matrix = MATRICES[kind](np.random.default_rng(0), size(order, 100))

    def time_solve(self, kind, order):
        BipartiteSolver(self.matrix, 1, at_most(1), objective="min").solve()

    def time_scipy(self, kind, order):
        linear_sum_assignment(self.matrix)


class MatrixDegrees:
    def setup(self):
        rng, count = np.random.default_rng(0), size(2000, 100)
        self.scores = rng.random((count, count * 3 // 5))
        self.distances = cdist(rng.random((count, 2)), rng.random((count // 2, 2)))

    def time_reviews(self):
        BipartiteSolver(self.scores, 3, between(2, 6)).solve()

    def time_two_rows_a_column(self):
        BipartiteSolver(self.distances, 1, 2, objective="min").solve()


class Dense:
    """Complete graphs given as edge lists."""

    params = (["distances", "additive", "random"], [200, 2000])
    param_names = ("weights", "vertices")

    def setup(self, kind, count):
        rng, count = np.random.default_rng(0), size(count, 200)
        self.edges = np.column_stack(np.triu_indices(count, 1))
        self.weights = rng.integers(0, 1000, len(self.edges))
        if kind == "distances":
            self.weights = pdist(rng.random((count, 2)))
        elif kind == "additive":
            self.weights += rng.integers(0, 10**6, count)[self.edges].sum(axis=1)

    def time_solve(self, kind, count):
        FFactorSolver(Graph(self.edges, self.weights), 1, objective="min").solve()
