"""All distances from one source, as the degrees of the solution of one polynomial system.

Each vertex v owns rows 2v and 2v + 1 of a skew-symmetric matrix A(z). With S the largest weight
or 0, entry (2v, 2v + 1) is a random multiple of z^S, and an edge uv adds z^(S - w) x y^T to block
(u, v), for random x and y. With no negative cycle, entry (2v, 2t + 1) of the inverse of A has
degree -S - d(t, v).
"""

from __future__ import annotations

import numpy as np

from fcore.algebraic.draws import new_draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import require
from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.gsp import SignedGraph
from fcore.modular.field import Field
from fcore.modular.lifting import lifting_cost, solution_degrees
from fcore.modular.sparse import PolynomialMatrix
from fcore.structures.monitor import Monitor


def solve_distances(
    graph: SignedGraph, source: int, reachable: Bools, rng: np.random.Generator, monitor: Monitor
) -> Int64s:
    """One draw for the source's component ``reachable``; other vertices get 0.

    Bad luck or a negative cycle gives wrong distances or raises UnluckyDraw.
    """
    first, second = graph.ends.T
    usable = reachable[first] & (first != second)
    numbers = np.cumsum(reachable, dtype=np.int32) - 1
    ends, weights = numbers[graph.ends[usable]], graph.weights[usable]
    n = int(numbers[-1]) + 1
    shift = int(weights.max(initial=0))
    span = shift - int(weights.min(initial=0))
    require(lifting_cost(2 * n, span, 8 * len(ends) + 3 * n, n, skew=True), 2 * n, span)

    field = new_draw(rng, monitor).field
    matrix = _matrix(field, n, ends, shift - weights.astype(np.int64), shift, rng)
    right = np.zeros((2 * n, 1))
    right[2 * numbers[source] + 1] = 1
    vertices = np.arange(n)
    outputs = PolynomialMatrix((n, 2 * n), vertices, 2 * vertices, np.zeros(n, int), np.ones(n))
    degrees = solution_degrees(field, matrix, right, outputs, rng, monitor, skew=True)
    if degrees is None:
        raise UnluckyDraw("the system for the distances could not be solved")
    distances = np.zeros(graph.vertex_count, np.int64)
    distances[reachable] = -shift - degrees[:, 0]
    return distances


def _matrix(
    field: Field, n: int, ends: Int32s, exponents: Int64s, shift: int, rng: np.random.Generator
) -> PolynomialMatrix:
    x, y = field.random(rng, (2, len(ends), 2), nonzero=True)
    own_rows = 2 * np.arange(n)
    rows = np.concatenate([(2 * ends[:, :1] + [0, 0, 1, 1]).ravel(), own_rows])
    columns = np.concatenate([(2 * ends[:, 1:] + [0, 1, 0, 1]).ravel(), own_rows + 1])
    powers = np.concatenate([exponents.repeat(4), np.full(n, shift)])
    blocks = field.reduce(x[:, :, None] * y[:, None, :])
    values = np.concatenate([blocks.ravel(), field.random(rng, n, nonzero=True)])
    return PolynomialMatrix(
        (2 * n, 2 * n),
        np.concatenate([rows, columns]),
        np.concatenate([columns, rows]),
        np.concatenate([powers, powers]),
        np.concatenate([values, -values]),
    )
