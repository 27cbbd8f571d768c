"""Two-sided graphs given as plain ones."""

import numpy as np
from support.soak import cases

from fcore import FFactorSolver, Graph, between
from fcore.certify.factor import check_optimum
from fcore.combinatorial.flow.arcs import two_sides
from fcore.combinatorial.flow.bipartite import solve_bipartite
from fcore.combinatorial.flow.sides import solve_by_sides
from fcore.combinatorial.general import odd_total, search_relaxed
from fcore.dispatch.routes import reduction_of
from fcore.model.standard import Optimum
from fcore.structures.monitor import Monitor


def test_an_odd_cycle_or_a_loop_has_no_sides():
    path = [[0, 1], [2, 3], [1, 2]]
    side = two_sides(5, np.array([*path, [3, 0], [0, 5], [1, 5]], np.int32), Monitor())
    assert side[0] == side[2] != side[1] == side[3]
    for closing in ([0, 2], [4, 4]):
        assert two_sides(5, np.array([*path, closing], np.int32), Monitor()) is None


def test_the_proof_holds_for_the_form_with_one_hub():
    solved = set()
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        n, m = int(rng.integers(2, 14)), int(rng.integers(1, 30))
        left = int(rng.integers(1, n))
        ends = rng.permutation(n)[np.c_[rng.integers(0, left, m), rng.integers(left, n, m)]]
        capacity = rng.integers(0, rng.choice([2, 4, 2**40]), m)
        planted = rng.integers(0, capacity + 1)
        degree = np.bincount(ends.ravel(), planted.repeat(2), n).astype(np.int64)
        below, above = rng.integers(0, 3, (2, n)) * (seed % 4 > 0)
        weights = rng.integers(-9, 10, m).astype(object) * int(rng.choice([1, 2**60]))
        graph = Graph(rng.permuted(ends, axis=1), weights, capacity=capacity, vertices=n)
        size = max(int(planted.sum() + rng.integers(-1, 2)), 0) if seed % 3 == 0 else None
        solver = FFactorSolver(graph, between((degree - below).clip(0), degree + above), size=size)
        form = reduction_of(solver._problem).form(size)
        if odd_total(form):
            continue
        best = solve_by_sides(form, solve_bipartite, Monitor())
        other = search_relaxed(form, Monitor(), lambda search: search.optimum())
        assert (best is not None) == isinstance(other, Optimum), seed
        if best is not None:
            check_optimum(form, best, Monitor())
            solved.add((form.hubs, form.free_size, best.duals.scale))
    assert solved >= {(0, False, 1), (1, True, 1), (1, False, 1), (1, False, 2)}
