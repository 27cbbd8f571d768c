"""Pricing on listed edges, against a solve on all of them and the independent checker."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from support.forms import form_of, random_form, weight_of
from support.soak import cases

from fcore.certify.factor import check_obstruction, check_optimum
from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.loop import price
from fcore.dispatch import routes
from fcore.dispatch.routes import solve_sparse
from fcore.model.implicit import without_list
from fcore.model.standard import Obstruction
from fcore.structures.monitor import Monitor


def checked_weight(form, answer):
    if isinstance(answer, Obstruction):
        check_obstruction(form, answer)
        return None
    check_optimum(form, answer)
    return weight_of(form, answer)


def solved_with_sizes(form):
    """The checked weight, and the number of edges in each form that the solver was given."""
    sizes = []

    def solve(part, monitor):
        sizes.append(part.edge_count)
        return solve_sparse(part, monitor)

    # Equal weights would go to the unweighted search unpriced.
    with mock.patch.multiple(routes, solve_sparse=solve, search_unweighted=lambda *_: None):
        return checked_weight(form, routes.solve(form, Monitor())), sizes


def test_the_poorest_candidates_still_give_the_optimum(monkeypatch):
    monkeypatch.setattr(thresholds, "SPARE_EDGES", 0)
    monkeypatch.setattr(thresholds, "SPARE_SHARE", -1)
    outcomes = set()
    for seed in cases(250):
        form = random_form(seed, 24, bipartite=seed % 4 == 0)
        if seed % 5 == 0:  # duals beyond 64 bits
            form = replace(form, weights=form.weights * ((2**63 - 1) // 100))
        elif seed % 5 == 1:  # weights beyond 64 bits, which differ only in the last ones too
            wide = form.weights.astype(object) * 2**80 + np.arange(form.edge_count) % 3
            form = replace(form, weights=wide)
        found = checked_weight(form, price(without_list(form), solve_sparse, Monitor()))
        assert found == checked_weight(form, solve_sparse(form, Monitor())), seed
        outcomes.add(found is None)
    assert outcomes == {False, True}


def weights_of_kind(kind, ends, rng):
    count, noise = ends.max() + 1, rng.integers(0, 100, len(ends))
    if kind == "near":
        points = rng.random((count, 3))
        return -np.rint(1e6 * np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    talent = rng.integers(0, 10**6, count)[ends].sum(axis=1)
    return {"random": noise, "equal": 0 * noise, "additive": talent + noise}[kind]


@pytest.mark.parametrize("degree", [1, 3])
@pytest.mark.parametrize("kind", ["near", "random", "equal", "additive"])
def test_few_rounds_on_few_edges(kind, degree):
    ends = np.column_stack(np.triu_indices(260, 1))
    weights = weights_of_kind(kind, ends, np.random.default_rng(0)).astype(np.int64)
    form = form_of(ends, weights, [degree] * 260)
    weight, sizes = solved_with_sizes(form)
    assert weight == checked_weight(form, solve_sparse(form, Monitor()))
    assert len(sizes) <= 5
    assert max(sizes) < len(ends) / 6


@pytest.mark.parametrize("offset", [2**62, -(2**62), 3**37])
@pytest.mark.parametrize("kind", ["near", "random", "additive"])
def test_differences_that_floats_cannot_see(kind, offset):
    ends = np.column_stack(np.triu_indices(260, 1))
    weights = weights_of_kind(kind, ends, np.random.default_rng(0)).astype(np.int64) // 5000
    plain = form_of(ends, weights, [1] * 260)
    weight, sizes = solved_with_sizes(form_of(ends, weights + offset, [1] * 260))
    assert weight == 130 * offset + checked_weight(plain, solve_sparse(plain, Monitor()))
    assert max(sizes) < len(ends)


def test_a_dense_graph_can_be_infeasible():
    clique = np.column_stack(np.triu_indices(151, 1))
    form = form_of(np.vstack([clique, clique + 151]), 1, [1] * 302)
    weight, sizes = solved_with_sizes(form)
    assert weight is None
    assert max(sizes) < form.edge_count / 4


@pytest.mark.parametrize("degree", [100, 3000])
def test_many_parallel_edges(degree):
    weight, sizes = solved_with_sizes(form_of([(0, 1)] * 6000, range(6000), [degree] * 2))
    assert weight == sum(range(6000 - degree, 6000))
    assert len(sizes) == 1


def test_a_sparse_graph_or_a_dense_answer_is_solved_whole():
    ring = np.column_stack([np.arange(4000), np.roll(np.arange(4000), 1)])
    assert solved_with_sizes(form_of(ring, 1, [1] * 4000)) == (2000, [4000])
    clique = np.column_stack(np.triu_indices(100, 1))
    assert solved_with_sizes(form_of(clique, 1, [50] * 100)) == (2500, [4950])
