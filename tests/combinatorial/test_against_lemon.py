"""Mid-sized problems against LEMON, through the benchmarks' peer. Skipped without liblemon-dev."""

import numpy as np
import pytest
from benchmarks import ours, peers, shapes, workloads
from support.soak import cases


@pytest.fixture(scope="module", autouse=True)
def lemon():
    try:
        peers.lemon_library()
    except ImportError as error:
        pytest.skip(str(error))


def tied(scale, seed):
    problem = workloads.sparse(scale, seed)
    problem.weights %= 3
    return problem


def nested(scale, seed):
    rng = np.random.default_rng(seed)
    edges, weights, _ = shapes.nested(int(100_000 * scale), rng)
    n = edges.max() + 1
    chords = rng.integers(0, n // 2, (n // 50, 2)) * 2 + [0, 1]
    weights = np.append(weights * 3 + rng.integers(0, 3, len(weights)), [-2 * n] * len(chords))
    ones = np.ones(n, int)
    return workloads.Factor(
        n, np.vstack([edges, chords]), weights, ones, ones, 1 + 0 * weights, True
    )


@pytest.mark.parametrize(
    "family, scale",
    [
        (workloads.sparse, 0.02),
        (workloads.delaunay, 0.01),
        (workloads.two_factor, 0.02),
        (workloads.pairing, 0.1),
        (workloads.dense_factor, 0.15),
        (tied, 0.02),
        (nested, 0.01),
    ],
)
def test_same_optimum_in_any_edge_order(family, scale):
    for seed in cases(4):
        problem = family(scale, seed)
        expected = peers.lemon_matching(problem)[0]
        assert ours.job("", problem)() == expected, seed
        order = np.random.default_rng(seed).permutation(len(problem.edges))
        problem.edges, problem.weights = problem.edges[order, ::-1], problem.weights[order]
        assert ours.job("", problem)() == expected, seed
