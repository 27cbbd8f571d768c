from dataclasses import replace

import numpy as np
import pytest
from support.algebraic import clustered_form, proved_weight, with_large_weights
from support.forms import degrees_of, form_of, random_form
from support.oracles import brute_force, milp_optimum
from support.problems import random_problem
from support.soak import cases

from fcore import (
    BMatchingSolver,
    FFactorSolver,
    Graph,
    InfeasibleError,
    LimitError,
    TimeLimitError,
    at_least,
    at_most,
)
from fcore.algebraic import engine
from fcore.certify.factor import check_obstruction
from fcore.model.standard import Obstruction
from fcore.reductions.factors.listed import ListedReduction
from fcore.structures.monitor import Monitor


@pytest.mark.parametrize("bipartite", [False, True])
def test_small_forms_agree_with_brute_force(bipartite):
    for seed in cases(120):
        form = random_form(seed, 6, bipartite=bipartite)
        assert proved_weight(engine.solve, form, seed)[0] == brute_force(form), seed


def test_forms_with_hubs_agree_with_an_integer_program():
    for seed in cases(40):
        form = ListedReduction(random_problem(seed).solver._problem).form(
            [None, None, 2][seed // 3 % 3]
        )
        assert proved_weight(engine.solve, form, seed)[0] == milp_optimum(form), seed


@pytest.mark.parametrize("bipartite", [False, True])
def test_weights_of_any_size_without_the_reduction(bipartite):
    for seed in cases(25):
        form = with_large_weights(random_form(seed, 6, bipartite=bipartite), seed)
        assert proved_weight(engine.solve, form, seed)[0] == brute_force(form), seed


def test_nested_blossoms_agree_with_an_integer_program():
    for seed in cases(15):
        form = clustered_form(seed, 7)
        assert proved_weight(engine.solve, form, seed)[0] == milp_optimum(form), seed


@pytest.mark.parametrize("bipartite", [False, True])
def test_a_tiny_prime_costs_retries_and_never_the_answer(monkeypatch, bipartite):
    monkeypatch.setattr("fcore.algebraic.draws.PRIME", 23)
    retries = 0
    for seed in cases(50):
        form = random_form(seed, 6, bipartite=bipartite)
        weight, unlucky = proved_weight(engine.solve, form, seed, attempts=1000)
        assert weight == brute_force(form), seed
        retries += unlucky
    assert retries > 0


def greatest_shortfall(form):
    """The least total by which a choice within the capacities can miss the degrees."""
    reached = {(0,) * form.vertex_count}
    for ends, capacity in zip(form.ends, form.capacity.tolist(), strict=True):
        step = degrees_of(form.vertex_count, ends, [1])
        sums = (np.add(start, k * step) for start in reached for k in range(capacity + 1))
        reached = {tuple(degree) for degree in sums if (degree <= form.degree).all()}
    return form.degree.sum() - max(map(sum, reached))


def test_the_witness_has_the_greatest_shortfall():
    for seed in cases(80):
        rng = np.random.default_rng(seed)
        form = random_form(seed, 3, most=7)
        form = replace(form, degree=rng.integers(0, 12, form.vertex_count))
        answer = engine.solve(form, rng=rng, monitor=Monitor())
        shortfall = check_obstruction(form, answer) if isinstance(answer, Obstruction) else 0
        assert shortfall == greatest_shortfall(form), seed


@pytest.mark.parametrize("bipartite", [False, True])
@pytest.mark.parametrize("most", [1, 6])
def test_factors_that_fill_several_panels(bipartite, most):
    rng = np.random.default_rng(most)
    ends = rng.integers([0, 60 * bipartite], [60 if bipartite else 120, 120], (900, 2))
    capacity = rng.integers(1, most + 1, 900)
    degree = degrees_of(120, ends, rng.integers(0, capacity + 1) * (rng.random(900) < 0.3))
    form = form_of(ends, 3, degree, capacity, side=np.arange(120) >= 60 if bipartite else None)
    assert proved_weight(engine.solve, form)[0] == 3 * degree.sum() // 2


def test_degrees_that_the_edges_settle_need_no_matrix():
    path = form_of([(0, 1), (1, 2), (2, 2)], [3, -1, 2], [2**40, 2**41, 2**42], 2**50)
    assert proved_weight(engine.solve, path)[0] == 5 * 2**40
    hopeless = form_of([(0, 1), (1, 2), (0, 2)], 1, [2**40] * 3)
    assert proved_weight(engine.solve, hopeless)[0] is None
    roomy = FFactorSolver(Graph([(0, 1), (1, 2), (0, 2)], [2, -1, 3]), at_most(2**40))
    assert roomy.solve(method="algebraic").weight == 5


def test_generous_upper_bounds_cost_no_rows():
    clique = Graph(np.column_stack(np.triu_indices(150, 1)))
    solver = FFactorSolver(clique, at_least(1), objective=None)
    solver.verify(solver.solve(method="algebraic"))
    with pytest.raises(InfeasibleError):
        FFactorSolver(clique, at_least([150] + [1] * 149)).solve(method="algebraic")
    with pytest.raises(InfeasibleError):
        BMatchingSolver(Graph([(0, 1), (1, 2), (0, 2)]), 2**40 + 1).solve(method="algebraic")


def test_too_large_a_problem_is_refused_with_an_estimate():
    clique = Graph([(u, v) for u in range(4) for v in range(u)])
    ring = Graph(np.column_stack([np.arange(50_000), np.roll(np.arange(50_000), 1)]))
    for solver in (BMatchingSolver(clique, 2**40), FFactorSolver(ring, 1)):
        with pytest.raises(LimitError, match=r"order \d+.* GiB .* multiply-adds"):
            solver.solve(method="algebraic")


def test_the_time_limit_is_obeyed():
    with pytest.raises(TimeLimitError):
        engine.solve(clustered_form(0, 5), rng=np.random.default_rng(0), monitor=Monitor(0))


def test_the_same_seed_gives_the_same_edges():
    form = form_of(np.column_stack(np.triu_indices(12, 1)), np.arange(66) % 2, [3] * 12)
    first, second = (
        engine.solve(form, rng=np.random.default_rng(5), monitor=Monitor()) for _ in range(2)
    )
    assert np.array_equal(first.edge_ids, second.edge_ids)
