"""The relaxation and the bipartite solver against linear programs."""

import numpy as np
import pytest
from scipy import optimize
from support.soak import cases

from fcore.combinatorial.flow.bipartite import solve_bipartite
from fcore.combinatorial.flow.relaxation import relax
from fcore.model.standard import Obstruction, StandardForm
from fcore.structures.monitor import Monitor


def random_form(seed, bipartite):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 12), rng.integers(1, 40)
    ends, side = rng.integers(0, n, (m, 2), dtype=np.int32), None
    if bipartite:
        side = rng.permutation(np.arange(n) < rng.integers(1, n))
        ends[:, 0], ends[:, 1] = (rng.choice(np.flatnonzero(s), m) for s in (side, ~side))
        ends = rng.permuted(ends, axis=1)
    capacity = rng.integers(0, rng.choice([2, 4, 100]), m)
    planted = rng.integers(0, np.minimum(capacity, rng.choice([1, 100])) + 1)
    degree = np.bincount(ends.ravel(), np.repeat(planted, 2), n).astype(np.int64)
    if seed % 3 == 0:
        degree = rng.permutation(degree)
    return StandardForm(ends, rng.integers(-9, 10, m) * rng.integers(0, 4), capacity, degree, side)


def incidence(form):
    return sum(np.eye(form.vertex_count, dtype=np.int64)[:, end] for end in form.ends.T)


def fractional_optimum(form):
    result = optimize.milp(
        -form.weights,
        bounds=optimize.Bounds(0, form.capacity),
        constraints=optimize.LinearConstraint(incidence(form), form.degree, form.degree),
    )
    return -result.fun if result.success else None


def assert_optimal(form, counts, y, scale):
    assert ((counts >= 0) & (counts <= scale * form.capacity)).all()
    assert (incidence(form) @ counts == scale * form.degree).all()
    gain = np.maximum(scale * form.weights - y[form.ends].sum(axis=1), 0)
    assert counts @ form.weights == form.degree @ y + form.capacity @ gain
    assert counts @ form.weights / scale == pytest.approx(fractional_optimum(form), abs=1e-6)


def assert_blocks(form, obstruction):
    assert fractional_optimum(form) is None
    starved, saturated = obstruction.starved, obstruction.saturated
    assert not set(starved) & set(saturated)
    escapes = np.isin(form.ends, starved) & ~np.isin(form.ends[:, ::-1], saturated)
    offered = form.degree[saturated].sum() + form.capacity @ escapes.sum(axis=1)
    assert form.degree[starved].sum() > offered


def test_relaxation():
    for seed in cases(200):
        form = random_form(seed, bipartite=False)
        answer = relax(form, Monitor())
        if isinstance(answer, Obstruction):
            assert_blocks(form, answer)
        else:
            assert_optimal(form, answer.twice_counts, answer.twice_y, scale=2)


def test_bipartite():
    for seed in cases(200):
        form = random_form(seed, bipartite=True)
        answer = solve_bipartite(form, Monitor())
        if isinstance(answer, Obstruction):
            assert_blocks(form, answer)
        else:
            counts = np.zeros(form.edge_count, np.int64)
            counts[answer.edge_ids] = answer.counts
            assert_optimal(form, counts, answer.duals.y, scale=1)


@pytest.mark.parametrize("flip", [False, True])
def test_the_blocking_set_is_the_small_side_of_the_cut(flip):
    # Rows 0 and 1 both have only column 0; the other rows take any column.
    k = 20
    pairs = [(0, k), (1, k)] + [(row, k + column) for row in range(2, k) for column in range(k)]
    ones = np.ones(len(pairs), np.int64)
    side = (np.arange(2 * k) >= k) ^ flip
    form = StandardForm(np.array(pairs, np.int32), ones, ones, np.ones(2 * k, np.int64), side)
    answer = solve_bipartite(form, Monitor())
    assert {0, 1} == set(answer.starved)
    assert list(answer.saturated) == [k]
