"""Every kind of solver against a list of all feasible answers, under awkward weights.

Each graph is enumerated once and then weighted ROWS times, which makes a long soak cheap.
"""

from fractions import Fraction
from itertools import product

import numpy as np
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    NegativeCycleError,
    Network,
    between,
    min_t_join,
)

ROWS = 100
STYLES = [
    lambda rng, m: rng.integers(-1, 2, m),
    lambda rng, m: rng.integers(-3, 20, m),
    lambda rng, m: rng.integers(-(2**63), 2**63 - 1, m, endpoint=True),
    lambda rng, m: rng.choice([-(2**63), 2**63 - 1, 2**63 - 2, 2**56, 0, 1], m),
    lambda rng, m: rng.integers(-(2**54), 2**56, m),
    lambda rng, m: rng.integers(-200, 999, m) / 100,
    lambda rng, m: rng.normal(1, 1, m),
    lambda rng, m: rng.normal(1, 1, m) * 10.0 ** rng.integers(-12, 12, m),
]


def weightings(rng, m):
    """(weights, method); one row in a hundred goes to the algebraic engine."""
    for row in range(ROWS):
        weights = STYLES[rng.integers(len(STYLES))](rng, m)
        yield weights, "algebraic" if row == 0 else "combinatorial"


def incidence(ends, n, second=1):
    matrix = np.zeros((len(ends), n), int)
    np.add.at(matrix, (np.arange(len(ends)), ends[:, 0]), 1)
    np.add.at(matrix, (np.arange(len(ends)), ends[:, 1]), second)
    return matrix


def all_counts(capacity):
    return np.array(list(product(*(range(c + 1) for c in capacity))))


def totals(choices, weights):
    """Exact totals, and the denominator that they share."""
    ratios = [weight.as_integer_ratio() for weight in weights.tolist()]
    unit = max(down for _, down in ratios)
    return choices.astype(object) @ np.array(
        [up * unit // down for up, down in ratios], object
    ), unit


def assert_least(found, error_bound, choices, weights):
    exact, unit = totals(choices, weights)
    if weights.dtype.kind != "f":
        assert found == exact.min()
    else:  # short decimals are solved as written, which is not quite what the floats are
        reading = 2**-50 * (abs(choices[exact.argmin()]) @ abs(weights) + abs(found))
        assert abs(Fraction(found) - Fraction(exact.min(), unit)) <= error_bound + reading


def test_factors():
    for seed in cases(4):
        rng = np.random.default_rng(seed)
        n, m, sided = rng.integers(2, 8), rng.integers(1, 10), seed % 3 == 0
        left = n // 2 if sided else 0
        ends = rng.integers([0, left], [left or n, n], (m, 2))
        capacity = 1 + (rng.random(m) < 0.2)
        counts = all_counts(capacity)
        degrees = counts @ incidence(ends, n)
        planted = rng.integers(len(counts))
        low, high = degrees[planted] + [[-1], [1]] * (rng.random((2, n)) < rng.choice([0, 0.4]))
        low, sizes = np.maximum(low, 0), counts.sum(axis=1)
        legal = ((low <= degrees) & (degrees <= high)).all(axis=1)
        size = [None, None, "largest", int(sizes[planted])][rng.integers(4)]
        if size is not None:
            legal &= sizes == (sizes[legal].max() if size == "largest" else size)
        for weights, method in weightings(rng, m):
            if sided:
                sides = {"vertices": (left, n - left), "bipartite": True}
                graph = Graph(ends - [0, left], weights, capacity=capacity, **sides)
                bounds = between(low[:left], high[:left]), between(low[left:], high[left:])
                kind = BipartiteSolver
            else:
                graph = Graph(ends, weights, capacity=capacity, vertices=n)
                bounds, kind = [between(low, high)], [FFactorSolver, BMatchingSolver][seed % 2]
            sign = 1 if seed % 4 < 2 else -1
            solver = kind(graph, *bounds, objective="min" if sign > 0 else "max", size=size)
            best = solver.solve(method=method, rng=seed)
            assert_least(sign * best.weight, best.error_bound, sign * counts[legal], weights)


def test_flows():
    for seed in cases(1):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(2, 6), rng.integers(1, 8)
        arcs, capacity = rng.integers(0, n, (m, 2)), rng.integers(0, 3, m)
        flows = all_counts(capacity)
        sent = flows @ incidence(arcs, n, -1)
        supply = sent[rng.integers(len(flows))]
        legal = flows[(sent == supply).all(axis=1)]
        # Flows are whole at the corners, so huge amounts only scale the optimum.
        times = 2**40 + 1 if seed % 2 else 1
        for cost, method in weightings(rng, m):
            scale = 1 if method == "algebraic" else times
            network = Network(arcs, capacity=capacity * scale, cost=cost, vertices=n)
            flow = FlowSolver(network, supply=supply * scale).solve(method=method, rng=seed)
            assert_least(flow.cost, flow.error_bound, legal * scale, cost)


def parity_classes(rng):
    """A connected graph, all its edge sets, and each one's odd vertices as a bit mask."""
    n = rng.integers(2, 7)
    tree = [(v, rng.integers(v)) for v in range(1, n)]
    ends = np.vstack([tree, rng.integers(0, n, (rng.integers(0, 5), 2))])
    subsets = all_counts([1] * len(ends))
    return n, ends, subsets, subsets @ incidence(ends, n) % 2 @ (1 << np.arange(n))


def test_joins():
    for seed in cases(1):
        rng = np.random.default_rng(seed)
        n, ends, subsets, odd = parity_classes(rng)
        wanted = rng.choice(odd)
        terminals = [v for v in range(n) if wanted >> v & 1]
        for weights, method in weightings(rng, len(ends)):
            join = min_t_join(Graph(ends, weights), terminals, method=method, rng=seed)
            assert_least(join.weight, join.error_bound, subsets[odd == wanted], weights)


def test_paths():
    """With no negative cycle, a shortest path is a lightest edge set that is odd at its ends."""
    for seed in cases(1):
        rng = np.random.default_rng(seed)
        n, ends, subsets, odd = parity_classes(rng)
        for weights, method in weightings(rng, len(ends)):
            solver = GspTreeSolver(Graph(ends, weights))
            lightest, unit = totals(subsets[odd == 0], weights)
            try:
                tree = solver.solve(0, method=method, rng=seed)
            except NegativeCycleError as error:
                assert sum(map(Fraction, weights[error.edge_ids].tolist())) < 0
                continue
            assert lightest.min() / unit >= -tree.error_bound - 1e-12 * (unit > 1)
            for v in range(1, n):
                assert_least(
                    tree.distance(v), tree.error_bound, subsets[odd == 1 | 1 << v], weights
                )
