"""The margin of the matrix products, and the sieve against the tree."""

from fractions import Fraction

import numpy as np
import pytest
from support.implicit import clusters, sift_everything
from support.soak import cases

from fcore import FFactorSolver, Graph
from fcore.model.spatial import products
from fcore.model.spatial.sieve import rounds

CLOUDS = {
    "plain": lambda rng, at: at,
    "far from the origin": lambda rng, at: at + 1e13,
    "two far clusters": lambda rng, at: at + 1e9 * rng.integers(0, 2, (len(at), 1)),
    "outlier": lambda rng, at: np.vstack([at[2:], 1e30 + 1e15 * at[:2]]),
    "tiny": lambda rng, at: at * 1e-110,
    "huge": lambda rng, at: at * 1e140,
    "all scales": lambda rng, at: at * 10.0 ** rng.integers(-40, 5, (len(at), 1)),
    "near twins": lambda rng, at: at[::2].repeat(2, axis=0) + 1e-9 * at,
}


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("cloud", CLOUDS)
def test_a_product_never_exceeds_the_squared_distance(monkeypatch, cloud, single):
    monkeypatch.setattr(products, "_single_is_enough", lambda _: single)
    for seed in cases(4):
        rng = np.random.default_rng(seed)
        at = CLOUDS[cloud](rng, rng.normal(size=(16, [1, 3, 40, 700][seed % 4])))
        graph = Graph.from_points(at, "sqeuclidean")
        for sign in (1, -1):
            bounds = products.Products(graph._store.points, sign)
            found = (bounds.rows @ bounds.columns.T)[np.triu_indices(16, 1)].tolist()
            scale = sign * Fraction(4) ** bounds.exponent
            slack = [
                scale * Fraction(s) - Fraction(f) for s, f in zip(graph.weights, found, strict=True)
            ]
            assert 0 < min(slack) <= max(slack) < 2**60 * (1 if single else 2**-29)


@pytest.mark.parametrize("objective", ["min", "max"])
@pytest.mark.parametrize("cloud", CLOUDS)
def test_the_sieve_finds_what_the_tree_does(monkeypatch, cloud, objective):
    rng = np.random.default_rng(0)
    graph = Graph.from_points(CLOUDS[cloud](rng, rng.normal(size=(120, 12))))
    solver = FFactorSolver(graph, 1, objective=objective)
    by_tree = solver.solve()
    with monkeypatch.context() as patch:
        sift_everything(patch)
        sifted = solver.solve()
        solver.verify(by_tree)
    solver.verify(sifted)
    assert sifted.weight == pytest.approx(by_tree.weight, rel=1e-11, abs=0)


def test_blossoms_tiles_and_threads(monkeypatch):
    points = np.rint(1e4 * clusters(np.random.default_rng(0), 30, 41, 0.01)).astype(np.int64)
    solver = FFactorSolver(Graph.from_points(points, "sqeuclidean"), 1, objective="min")
    by_tree = solver.solve()
    sift_everything(monkeypatch)
    alone, shared = solver.solve(threads=1), solver.solve(threads=3)
    assert alone.weight == by_tree.weight
    assert alone == shared
    assert alone.certificate.duals.y.tolist() == shared.certificate.duals.y.tolist()


@pytest.mark.parametrize("two_sets", [False, True])
def test_rounds_hold_each_pair_once_and_no_point_twice(two_sets):
    sizes = np.array([0, 5, 700, 20_000, 6144, 385])
    covered = []
    for couples in rounds([0, *sizes.cumsum().tolist()], two_sets):
        blocks = [block for couple in couples for block in set(couple)]
        assert len(set(blocks)) == len(blocks)
        covered += couples
    assert len(set(covered)) == len(covered)
    pairs = sum(len(a) * (len(a) - 1) // 2 if a == b else len(a) * len(b) for a, b in covered)
    assert pairs == (sizes[::2] @ sizes[1::2] if two_sets else sizes @ (sizes - 1) // 2)
