"""Signed graphs for the shortest-path tests, and answers found by enumeration."""

import random

import numpy as np

from fcore.model.gsp import SignedGraph

# The example of Gabow and Sankowski's paper.
EXAMPLE = {
    "ab": -2, "ac": 1, "bc": 1, "ce": -1, "cd": 0, "dt": 1, "et": 1,
    "be": 3, "df": 2, "fg": 1, "gh": -2, "hi": 1, "ie": 1, "jf": -2,
}  # fmt: skip


def pairs(names):
    """The edges of a text such as "ab bc"."""
    return [tuple(name) for name in names.split()]


def signed(n, edges, weights):
    return SignedGraph(n, np.array(edges, np.int32).reshape(-1, 2), np.array(weights, np.int64))


def lightest_joins(n, edges, weights):
    """For each set of odd vertices that occurs, as a bit mask: the least (weight, edge mask)."""
    best = {0: (0, 0)}
    for edge, ((u, v), weight) in enumerate(zip(edges, weights, strict=True)):
        for odd, (total, chosen) in list(best.items()):
            key, longer = odd ^ 1 << u ^ 1 << v, (total + weight, chosen | 1 << edge)
            best[key] = min(best.get(key, longer), longer)
    return best


def enumerate_paths(n, edges, weights, source):
    """The distances (None if unreachable), and whether the source reaches a negative cycle."""
    arcs = [[] for _ in range(n)]
    for (u, v), weight in zip(edges, weights, strict=True):
        arcs[u].append((v, weight))
        arcs[v].append((u, weight))
    distances, stack = [None] * n, [(source, 1 << source, 0)]
    while stack:
        vertex, visited, length = stack.pop()
        if distances[vertex] is None or length < distances[vertex]:
            distances[vertex] = length
        stack += [(v, visited | 1 << v, length + w) for v, w in arcs[vertex] if ~visited >> v & 1]
    nearby = [0 if distances[u] is None else w for (u, _), w in zip(edges, weights, strict=True)]
    return distances, lightest_joins(n, edges, nearby)[0][0] < 0


def random_signed(seed, vertices=8):
    """(n, edges, weights) with loops, parallel edges, ties and often several components.

    Negating a minimum T-join leaves no negative cycle but many of weight 0. One seed in four
    then loses weight until it is just one unit short of that.
    """
    rng = random.Random(seed)
    n = rng.randint(1, vertices)
    edges = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 2 * n + 1))]
    heaviest = rng.choice([1, 2, 4, 12])
    weights = [rng.randint(rng.choice([0, 1]), heaviest) for _ in edges]
    if seed % 8:
        _, join = rng.choice(sorted(lightest_joins(n, edges, weights).values()))
        weights = [-w if join >> edge & 1 else w for edge, w in enumerate(weights)]
    if seed % 4 == 3:
        for _ in range(20 * bool(edges)):
            weights[rng.randrange(len(edges))] -= 1
            if lightest_joins(n, edges, weights)[0][0] < 0:
                break
    return n, edges, weights


def assert_simple_path(edges, weights, vertices, edge_ids, length):
    assert len(set(vertices)) == len(vertices) == len(edge_ids) + 1
    for u, v, edge in zip(vertices, vertices[1:], edge_ids, strict=False):
        assert sorted(edges[edge]) == sorted((u, v))
    assert sum(weights[edge] for edge in edge_ids) == length
