"""Seeded random standard forms, with every awkward feature that an engine must accept."""

import numpy as np

from fcore.model.standard import StandardForm


def form_of(edges, weights, degree, capacity=1, **fields):
    """A standard form from plain lists; `degree` is one number per vertex."""
    ends = np.array(edges, np.int32).reshape(-1, 2)
    weights = np.array(np.broadcast_to(np.array(weights, object), len(ends)))
    if all(abs(weight) < 2**63 for weight in weights):
        weights = weights.astype(np.int64)
    capacity = np.broadcast_to(np.array(capacity, np.int64), len(ends))
    return StandardForm(ends, weights, capacity, np.array(degree, np.int64), **fields)


def degrees_of(n, ends, counts):
    degree = np.zeros(n, np.int64)
    np.add.at(degree, np.ravel(ends), np.repeat(counts, 2))
    return degree


def random_weights(rng, count):
    """Small weights of one of several styles: equal, heavily tied, negative or well spread."""
    low, high = [(0, 0), (1, 1), (0, 2), (-3, 3), (-20, -1), (1, 20), (-100, 100)][rng.integers(7)]
    return rng.integers(low, high + 1, count)


def random_form(seed, vertices=8, *, bipartite=False, feasible=None, most=3):
    """A form with up to `vertices` vertices and capacities up to `most`, without hubs.

    It may have loops, parallel edges, zero capacities and degrees, several components or no
    edges. `feasible=True` plants a solution; by default about a quarter are infeasible.
    """
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2 if bipartite else 1, max(vertices, 2) + 1))
    m = int(rng.integers(0, 3 * n + 1))
    side = None
    if bipartite:
        side = rng.permutation(np.arange(n) < rng.integers(1, n))
        ends = np.column_stack([rng.choice(np.flatnonzero(side == s), m) for s in (False, True)])
        ends = rng.permuted(ends, axis=1)
    else:
        ends = rng.integers(0, n, (m, 2))
    style = rng.integers(3)
    capacity = rng.integers(0, most + 1, m) if style == 0 else np.ones(m, np.int64)
    if style == 2:  # close to a matching, where blossoms nest
        planted, used = np.zeros(m, np.int64), set()
        for edge, pair in enumerate(ends.tolist()):
            if used.isdisjoint(pair):
                planted[edge] = 1
                used.update(pair)
    else:
        planted = rng.integers(0, capacity + 1)
    degree = degrees_of(n, ends, planted)
    if not feasible and rng.random() < 0.4:
        for vertex in rng.integers(0, n, rng.choice([1, 2, 2, 2, 4])):
            degree[vertex] = max(0, degree[vertex] + rng.choice([-1, 1]))
    ends = np.ascontiguousarray(ends, np.int32)
    return StandardForm(ends, random_weights(rng, m), capacity, degree, side=side)


def weight_of(form, optimum):
    """The exact weight of a choice."""
    chosen = zip(form.weights[optimum.edge_ids].tolist(), optimum.counts.tolist(), strict=True)
    return sum(weight * count for weight, count in chosen)
