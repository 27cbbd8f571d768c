import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from support.problems import random_problem
from support.soak import cases

from fcore import (
    BipartiteSolver,
    FcoreError,
    FFactorSolver,
    Graph,
    InfeasibleError,
    InputError,
    TimeLimitError,
    at_most,
)
from fcore.solvers.factors import batch as batch_module

K6 = np.column_stack(np.triu_indices(6, 1))
SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]

ROW_STYLES = {
    "ties": lambda rng, shape: rng.integers(-2, 3, shape),
    "int64 ends": lambda rng, shape: rng.choice([-(2**63), 2**63 - 1, 2**56, 1, -7], shape),
    "decimals": lambda rng, shape: rng.integers(-999, 999, shape) / 100,
    "floats": lambda rng, shape: rng.normal(size=shape),
    "float32": lambda rng, shape: rng.random(shape, np.float32),
    "magnitudes": lambda rng, shape: rng.normal(size=shape) * 10.0 ** rng.integers(-9, 9, shape),
    "fillers": lambda rng, shape: np.where(rng.random(shape) < 0.2, 1e300, rng.random(shape)),
}


def with_weights(solver, weights):
    twin = copy.copy(solver)
    twin._problem = batch_module._with_weights(solver._problem, np.array(weights))
    return twin


@pytest.mark.parametrize("style", ROW_STYLES)
def test_each_row_is_what_its_own_solver_finds(style):
    for seed in cases(60):
        solver, rng = random_problem(seed).solver, np.random.default_rng(seed)
        rows = ROW_STYLES[style](rng, (3, solver.graph.edge_count))
        batch = solver.solve_batch(rows)
        for i, row in enumerate(rows.astype(float) if style == "float32" else rows):
            alone = with_weights(solver, row)
            try:
                expected = alone.solve()
            except FcoreError as error:
                assert not batch.feasible[i]
                assert type(batch.errors[i]) is type(error)
                continue
            alone.verify(batch[i])
            assert batch.weights.tolist()[i] == batch[i].weight
            assert batch.counts[i].nonzero()[0].tolist() == batch[i].edge_ids.tolist()
            if solver._problem.sign:
                slack = expected.error_bound + batch[i].error_bound
                assert abs(batch[i].weight - expected.weight) <= slack, seed


@pytest.mark.parametrize("style", ["ties", "decimals", "floats", "float32"])
def test_usual_rows_stay_in_the_compiled_loop(style, monkeypatch):
    monkeypatch.delattr(batch_module, "_solve_alone")
    rows = ROW_STYLES[style](np.random.default_rng(0), (50, len(K6)))
    batch = FFactorSolver(Graph(K6), 1).solve_batch(rows)
    assert list(batch) == [FFactorSolver(Graph(K6, row), 1).solve() for row in rows]


def test_assignments_agree_with_scipy():
    from scipy.optimize import linear_sum_assignment

    costs = np.random.default_rng(1).integers(0, 50, (40, 4, 6))
    solver = BipartiteSolver(np.zeros((4, 6)), 1, at_most(1), objective="min")
    batch = solver.solve_batch(costs.reshape(40, -1))
    assert batch.weights.tolist() == [c[linear_sum_assignment(c)].sum() for c in costs]


def test_any_thread_count_gives_the_same_edges(monkeypatch):
    monkeypatch.setattr(batch_module, "BLOCK_ENTRIES", 100)
    rows = np.random.default_rng(2).integers(0, 3, (500, len(K6)))
    solver = FFactorSolver(Graph(K6), 3)
    one, many = solver.solve_batch(rows, threads=1), solver.solve_batch(rows, threads=5)
    assert one.feasible.all()
    assert np.array_equal(one.counts, many.counts)


def test_a_bad_row_loses_no_other():
    rows = [[1, 2, 3, 4], [1, np.nan, 3, 4], [5, 1, 5, 1], [np.inf, 0, 0, 0]]
    batch = FFactorSolver(Graph(SQUARE), 1).solve_batch(rows)
    assert batch.feasible.tolist() == [True, False, True, False]
    assert np.array_equal(batch.weights, [6, np.nan, 10, np.nan], equal_nan=True)
    assert batch[-2].pairs == [(0, 1), (2, 3)]
    with pytest.raises(InputError, match=r"row 1 of weights at edge 1.*NaN"):
        batch[1]


def test_rows_that_are_not_plain_numbers_are_judged_one_by_one():
    solver = FFactorSolver(Graph(SQUARE), 1)
    batch = solver.solve_batch([[1, 2, 3, 4], [1, None, 3, 4], [2**70, 0, 0, 0]])
    assert (batch.weights.tolist(), list(batch.errors)) == ([6, 0, 2**70], [1])
    masked = np.ma.masked_equal([[1, 2, 3, 4], [9, 0, 0, 0]], 9)
    assert solver.solve_batch(masked).feasible.tolist() == [True, False]


def test_totals_beyond_int64_are_exact():
    batch = FFactorSolver(Graph(SQUARE), 2).solve_batch([[2**62] * 4, [1] * 4])
    assert batch.weights.tolist() == [2**64, 4]


def test_infeasible_degrees_are_explained_for_every_row():
    batch = FFactorSolver(Graph([(0, 1), (0, 2), (0, 3)]), 1).solve_batch(np.ones((2, 3), int))
    assert not batch.feasible.any()
    assert not batch.counts.any()
    with pytest.raises(InfeasibleError):
        batch[1]


def test_shapes():
    solver = FFactorSolver(Graph(SQUARE), 1)
    assert solver.solve_batch([]).counts.shape == (0, 4)
    with pytest.raises(InputError, match=r"4 columns.*\(2, 3\)"):
        solver.solve_batch(np.ones((2, 3)))
    with pytest.raises(IndexError):
        solver.solve_batch([[1, 2, 3, 4]])[1]


def test_result_outlives_its_input_and_pickles():
    rows = np.asfortranarray([[1, 2, 3, 4], [4, 3, 2, 1]])
    batch = FFactorSolver(Graph(SQUARE), 1).solve_batch(rows)
    rows[:] = 0
    assert [solution.weight for solution in pickle.loads(pickle.dumps(batch))] == [6, 6]


def test_time_limit():
    with pytest.raises(TimeLimitError):
        FFactorSolver(Graph(K6), 1).solve_batch(np.ones((5, len(K6))), time_limit=0)


def test_columns_that_pairs_name_follow_their_edges():
    solver = FFactorSolver(Graph([("a", "b"), ("b", "c"), ("c", "d")]), at_most(1))
    named = pd.DataFrame([[9, 1, 2]], columns=[("c", "b"), ("c", "d"), ("a", "b")])
    assert solver.solve_batch(named)[0].pairs == [("b", "c")]
    assert solver.solve_batch(named.set_axis(list("xyz"), axis=1)).weights.tolist() == [11]
