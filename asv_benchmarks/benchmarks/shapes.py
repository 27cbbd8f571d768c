"""Graphs on which matching codes tend to fall off a cliff. Time should grow about linearly."""

import numpy as np

from fcore import BMatchingSolver, FFactorSolver, Graph, at_most

from .sizes import size


def _random(n, rng, per_vertex=5):
    return rng.integers(0, n, (int(per_vertex * n), 2))


def _chain(n):
    return np.column_stack([np.arange(n - 1), np.arange(1, n)])


def _layers(n, rng, width=20):
    tails = np.arange(n - width).repeat(3)
    return np.column_stack(
        [tails, (tails // width + 1) * width + rng.integers(0, width, len(tails))]
    )


def rising_chain(n, rng):
    return _chain(n), np.arange(1, n), at_most(1)


def alternating_chain(n, rng):
    """The heavier edges are one fewer, so the last augmenting path is the whole chain."""
    return _chain(n), n + np.arange(n - 1) % 2, at_most(1)


def star(n, rng):
    return np.column_stack([np.zeros(n - 1, int), np.arange(1, n)]), np.arange(1, n), at_most(1)


def windmill(n, rng):
    """Triangles that all compete for one centre."""
    first = np.arange(1, n - 2, 3)
    edges = np.hstack([(first, first + 1), (first + 1, first + 2), (first, first + 2)]).T
    weights = np.append(np.full(len(edges), 10**6), 10**5 + np.arange(len(first)))
    return np.vstack([edges, np.column_stack([0 * first, first])]), weights, at_most(1)


def wheel(n, rng):
    """The centre is in the tree while one spoke after another becomes tight."""
    rim = _chain(n - 1 + n % 2)[1:]
    edges = np.vstack([rim, rim * [0, 1]])
    return edges, rng.integers(0, 10**6, n)[edges].sum(axis=1), at_most(1)


def staircase(n, rng):
    """Dense, with one perfect matching, which no choice of a few good edges contains."""
    side = int((2 * n) ** 0.5)
    edges = np.column_stack(np.triu_indices(side)) + np.array([0, side])
    return edges, rng.integers(0, 10**6, len(edges)), 1


def layered(n, rng):
    edges = _layers(n, rng)
    return edges, 10**6 + rng.integers(0, 1000, len(edges)), at_most(1)


def layered_equal(n, rng):
    return _layers(n, rng), 1, at_most(1)


def random_equal(n, rng):
    """Near the density at which greedy rules stop finding a largest matching."""
    return _random(n, rng, 1.6), 1, at_most(1)


def power_law(n, rng):
    edges = (n * rng.random((4 * n, 2)) ** 3).astype(int)
    return edges, rng.integers(1, 10, len(edges)), at_most(3)


def vertex_weights(n, rng):
    """Each edge weighs the sum of its ends, so nearly every edge is tight at the optimum."""
    edges = _random(n, rng)
    return edges, rng.integers(0, 10**6, n)[edges].sum(axis=1), at_most(1)


def nested(n, rng):
    """Two towers of blossoms, each n / 4 deep, and one dear edge between their cores."""
    level = np.arange(1, n // 4)
    first, second, count = 2 * level - 1, 2 * level, 2 * len(level) + 1
    tower = np.hstack([(first, second), (first, first - 1), (second, np.maximum(first - 2, 0))]).T
    weights = np.concatenate([0 * level, -level, -level])
    edges = np.vstack([tower, tower + count, [[0, count]]])
    return edges, np.concatenate([weights, weights, [-n * n]]), 1


SHAPES = {
    shape.__name__: shape
    for shape in (
        rising_chain,
        alternating_chain,
        star,
        windmill,
        wheel,
        staircase,
        layered,
        layered_equal,
        random_equal,
        power_law,
        vertex_weights,
        nested,
    )
}


class Shapes:
    params = ([40_000, 400_000], list(SHAPES))
    param_names = ("vertices", "shape")
    timeout = 300

    def setup(self, n, shape):
        self.edges, self.weights, self.degrees = SHAPES[shape](
            size(n, 1000), np.random.default_rng(0)
        )

    def time_solve(self, n, shape):
        FFactorSolver(Graph(self.edges, self.weights), self.degrees).solve()


class VertexWeights:
    """From weights that belong wholly to the vertices to those that belong mostly to the edges."""

    params = (["random", "layers"], [1, 10**4, 10**6, 10**7], ["at most", "exactly"])
    param_names = ("shape", "noise", "degree")

    def setup(self, shape, noise, degree):
        n, rng = size(20_000, 1000), np.random.default_rng(0)
        pairs = np.arange(n).reshape(-1, 40)
        planted = np.column_stack([pairs[:, :20].ravel(), pairs[:, 20:].ravel()])
        edges = np.vstack([(_random if shape == "random" else _layers)(n, rng), planted])
        weights = rng.integers(0, 10**6, n)[edges].sum(axis=1) + rng.integers(0, noise, len(edges))
        self.solver = FFactorSolver(Graph(edges, weights), 1 if degree == "exactly" else at_most(1))

    def time_solve(self, shape, noise, degree):
        self.solver.solve()


class Degrees:
    """Between the small degrees that suit the search and the large ones that suit the flow core."""

    params = ([2, 4, 12, 50, 10**6], ["once", "repeated"])
    param_names = ("degree", "edges")

    def setup(self, degree, edges):
        n, rng = size(20_000, 200), np.random.default_rng(0)
        graph = Graph(_random(n, rng, 10), rng.integers(0, 10**6, 10 * n), vertices=n)
        kind = FFactorSolver if edges == "once" else BMatchingSolver
        self.solver = kind(graph, at_most(rng.integers(1, 2 * degree, n)))

    def time_solve(self, degree, edges):
        self.solver.solve()
