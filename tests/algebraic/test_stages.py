"""Large weights, by stages and windows that are made as small as they can be."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from support.algebraic import clustered_form, proved_weight
from support.forms import degrees_of, form_of, random_form, weight_of
from support.soak import cases

from fcore import FFactorSolver, Graph, GspTreeSolver, InputError, min_t_join
from fcore.algebraic import bipartite, engine, perturbed, stages, windows
from fcore.dispatch.engines import solve_standard
from fcore.structures.monitor import Monitor


@pytest.fixture
def shrunken(monkeypatch):
    """Counts the windows that were solved with blossoms shrunk, by whether those held."""
    outcomes, solve = Counter(), windows._Sweep._solve_shrunk

    def counted(sweep, piece, solved, margin):
        held = solve(sweep, piece, solved, margin)
        outcomes[held] += bool(solved)
        return held

    monkeypatch.setattr(windows._Sweep, "_solve_shrunk", counted)
    monkeypatch.setattr(windows, "WINDOW_TERMS", 0)
    monkeypatch.setattr(stages, "CHEAP_WORK", 0)
    # A fault must not pass for bad luck.
    monkeypatch.setattr("fcore.algebraic.draws.MOST_DRAWS", 2)
    return outcomes


@pytest.fixture
def spans(monkeypatch):
    """The degree of each system that is lifted."""
    found = []

    def recorded(solve):
        return lambda *given, **options: found.append(given[1].degree) or solve(*given, **options)

    monkeypatch.setattr(perturbed, "solution_degrees", recorded(perturbed.solution_degrees))
    monkeypatch.setattr(bipartite, "generic_degrees", recorded(bipartite.generic_degrees))
    return found


def best_weight(form):
    return weight_of(form, solve_standard(form, method="combinatorial", rng=0, monitor=Monitor()))


def signed_graph(rng, ends, heaviest):
    """The edges of a lightest join can be negated with no cycle becoming negative."""
    weights = rng.integers(0, heaviest, len(ends))
    odd = np.bincount(ends[rng.random(len(ends)) < 0.4].ravel()) % 2
    weights[min_t_join(Graph(ends, weights), np.flatnonzero(odd).tolist()).edge_ids] *= -1
    return Graph(ends, weights)


def test_windows_give_the_best_factors(shrunken):
    for seed in cases(15):
        rng = np.random.default_rng(seed)
        form = random_form(seed, 20, feasible=True) if seed % 3 else clustered_form(seed, 6)
        form = replace(form, weights=form.weights + rng.integers(-300, 300, form.edge_count))
        weight = proved_weight(engine.solve, form, seed)[0]
        assert weight is None or weight == best_weight(form), seed
    assert shrunken[True] > 20


def test_windows_give_the_distances_even_when_a_shrunken_blossom_fails(shrunken):
    for seed in cases(16):
        rng = np.random.default_rng(seed)
        ends = rng.integers(0, 30, (rng.integers(30, 70), 2))
        solver, source = GspTreeSolver(signed_graph(rng, ends, 300)), int(ends[0, 0])
        found = solver.solve(source, method="algebraic", rng=seed)
        assert np.array_equal(found.distances, solver.solve(source).distances), seed
    assert shrunken[False] > 0


def test_windows_give_the_perturbations_under_large_capacities(shrunken):
    for seed in cases(30):
        rng = np.random.default_rng(seed)
        ends, capacity = rng.integers(0, 7, (21, 2)), rng.integers(1, 7, 21)
        degree = degrees_of(7, ends, rng.integers(0, capacity + 1)) + (np.arange(7) == 0)
        graph = Graph(ends, rng.integers(0, 1000, 21), capacity=capacity, vertices=7)
        try:
            expected = FFactorSolver(graph, degree).perturbations()
        except InputError:  # not critical
            continue
        found = FFactorSolver(graph, degree).perturbations(method="algebraic", rng=seed)
        assert np.array_equal([found.lower, found.upper], [expected.lower, expected.upper]), seed
    assert shrunken[True] > 10


def test_bad_luck_within_a_window_costs_only_retries(monkeypatch, shrunken):
    """Now and then a degree comes out too small, as it does when a leading term vanishes."""
    solve, rng, retries = perturbed.solution_degrees, np.random.default_rng(0), 0

    def unlucky(*given, **options):
        degrees = solve(*given, **options)
        if degrees is not None and rng.random() < 0.1:
            degrees[rng.integers(len(degrees))] -= rng.integers(1, 9)
        return degrees

    monkeypatch.setattr(perturbed, "solution_degrees", unlucky)
    for seed in cases(8):
        form = random_form(seed, 12, feasible=True)
        form = replace(form, weights=rng.integers(-300, 300, form.edge_count))
        weight, failed = proved_weight(engine.solve, form, seed, attempts=200)
        assert weight == best_weight(form), seed
        retries += failed
    assert retries > 0


def test_deep_blossoms_leave_the_stages_small(spans):
    rng, n = np.random.default_rng(0), 200
    ends = np.r_[rng.permutation(n).reshape(-1, 2), rng.integers(0, n, (900, 2))]
    form = form_of(ends, rng.integers(0, 10**6, len(ends)), [1] * n)
    assert proved_weight(engine.solve, form)[0] == best_weight(form)
    assert max(spans) < 300


@pytest.mark.parametrize("degree", [1, 2])
def test_bipartite_stages_stay_small_however_far_the_duals_move(monkeypatch, spans, degree):
    """Along a band of a matrix, the rounding errors of a stage add up."""
    monkeypatch.setattr(stages, "CHEAP_WORK", 0)
    n, rng = 40, np.random.default_rng(degree)
    rows, columns = np.nonzero(abs(np.subtract.outer(np.arange(n), np.arange(n))) <= degree)
    bias = np.array([0, 10**6, -(10**6) // 3])[np.sign(rows - columns)]
    weights = bias + rng.integers(0, 50, len(rows))
    form = form_of(np.c_[rows, n + columns], weights, [degree] * 2 * n, side=np.arange(2 * n) >= n)
    assert proved_weight(engine.solve, form)[0] == best_weight(form)
    assert max(spans) <= stages.LEAST_SPAN + 1
    assert len(spans) > 1 + len(list(bipartite.bipartite_stages(form).finer()))
