"""Seeded problems for the public solvers, each with its answer by exhaustive search."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fcore import BipartiteSolver, BMatchingSolver, FFactorSolver, Graph, at_least, at_most, between
from support.forms import degrees_of, random_weights
from support.oracles import best_by_size

INFEASIBLE, UNBOUNDED = "infeasible", "unbounded"


@dataclass
class Problem:
    """A solver, and what it was asked in plain lists that hold `math.inf` for no limit."""

    solver: object
    ends: np.ndarray  # a bipartite graph's right side is numbered after its left
    weights: np.ndarray
    capacity: list
    low: list
    high: list
    objective: str | None
    size: str | int | None

    def answer(self, exact_weights=None):
        """(weight, size) of a best choice, or INFEASIBLE or UNBOUNDED.

        The weight is None without an objective, and the size None if it is left open.
        """
        sign = {"max": 1, "min": -1, None: 0}[self.objective]
        weights = exact_weights or [Fraction(weight) for weight in self.weights.tolist()]
        endless = [
            self.capacity[edge] == self.high[u] == self.high[v] == math.inf
            for edge, (u, v) in enumerate(self.ends.tolist())
        ]
        # More copies than any bound or size can ask for.
        plenty = max(*self.low, self.size if isinstance(self.size, int) else 0, 1)
        capacity = [plenty if free else c for free, c in zip(endless, self.capacity, strict=True)]
        gains = [sign * weight for weight in weights]
        best = best_by_size(self.ends, gains, capacity, self.low, self.high)
        if not best or (isinstance(self.size, int) and self.size not in best):
            return INFEASIBLE
        if self.size == "largest" and any(endless):
            return UNBOUNDED
        if self.size is None and any(g > 0 for g, free in zip(gains, endless, strict=True) if free):
            return UNBOUNDED
        size = max(best) if self.size == "largest" else self.size
        gain = max(best.values()) if size is None else best[size]
        return (sign * gain if sign else None), size

    def check_choice(self, solution):
        """Asserts that the solution keeps every constraint."""
        ids, counts = solution.edge_ids.tolist(), solution.counts.tolist()
        assert ids == sorted(set(ids))
        assert all(0 < count <= self.capacity[e] for e, count in zip(ids, counts, strict=True))
        degree = degrees_of(len(self.low), self.ends[ids], solution.counts).tolist()
        assert all(a <= d <= b for a, d, b in zip(self.low, degree, self.high, strict=True))


def random_problem(seed, weights=random_weights, vertices=6, edges=9):
    """One of the three solver classes with any kind of requirement, objective and size rule."""
    rng = np.random.default_rng(seed)
    kind = [FFactorSolver, BMatchingSolver, BipartiteSolver][seed % 3]
    sided = kind is BipartiteSolver or rng.random() < 0.1
    n, m = int(rng.integers(1 + sided, vertices + 1)), int(rng.integers(0, edges + 1))
    rows = int(rng.integers(1, n)) if sided else 0
    ends = rng.integers([0, rows], [rows or n, n], (m, 2))
    given = None if rng.random() < 0.5 else rng.choice([0, 1, 1, 2, 3, math.inf], m)
    default = math.inf if kind is BMatchingSolver else 1
    capacity = [default] * m if given is None else [_whole(c) for c in given]
    planted = rng.integers(0, np.minimum(capacity, rng.integers(1, 3)).astype(int) + 1)
    planted *= rng.random(m) < 0.7
    degree = degrees_of(n, ends, planted)
    if rng.random() < 0.3:
        degree = np.maximum(degree + rng.integers(-1, 2, n), 0)
    parts = [degree[:rows], degree[rows:]] if kind is BipartiteSolver else [degree]
    requirements, low, high = zip(*(_requirement(rng, part) for part in parts), strict=True)
    objective = ["max", "max", "min", "min", None][rng.integers(5)]
    near = max(0, int(planted.sum() + rng.integers(-2, 3)))
    size = [None, None, "largest", "largest", near, int(planted.sum())][rng.integers(6)]
    values = weights(rng, m)
    graph = Graph(
        ends - [0, rows],
        values,
        capacity=given,
        vertices=(rows, n - rows) if sided else n,
        bipartite=sided,
    )
    solver = kind(graph, *requirements, objective=objective, size=size)
    low, high = ([_whole(x) for x in np.concatenate(side)] for side in (low, high))
    return Problem(solver, ends, values, capacity, low, high, objective, size)


def _requirement(rng, degree):
    n = len(degree)
    low = np.maximum(degree - rng.integers(0, 3, n) * (rng.random(n) < 0.6), 0)
    high = degree + rng.choice([0, 0, 0, 0, 1, 1, 2, math.inf], n)
    return [
        (degree, degree, degree),
        (degree, degree, degree),
        (1, np.ones(n), np.ones(n)),
        (at_most(1), np.zeros(n), np.ones(n)),
        (at_most(degree), np.zeros(n), degree),
        (at_least(low), low, np.full(n, math.inf)),
        (between(low, high), low, high),
        (between(low, high), low, high),
    ][rng.integers(8)]


def _whole(number):
    return math.inf if number == math.inf else int(number)
