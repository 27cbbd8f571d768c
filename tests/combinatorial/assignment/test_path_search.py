import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from support.soak import cases

from fcore.combinatorial.assignment.paths import MAX_PRICE, MAX_WEIGHT, NO_ENTRY, Ending, PathSearch
from fcore.structures.monitor import Monitor


def assert_proved(weights, column_of, prices):
    rows = np.arange(len(weights))
    values = weights - prices
    assert len(set(column_of.tolist())) == len(weights)
    assert (values[rows, column_of] == values.max(axis=1)).all()
    assert prices.min() >= 0
    assert not np.delete(prices, column_of).any()


def test_any_start_leads_to_the_optimum():
    search = PathSearch(Monitor())
    for seed in cases(400):
        rng = np.random.default_rng(seed)
        rows = int(rng.integers(1, 12))
        columns = rows + int(rng.choice([0, 0, 1, 6]))
        weights = rng.integers(-(top := rng.choice([2, 1000])), top, (rows, columns))
        _, column_of, prices = search.solve(weights)
        weights += rng.integers(-top, top, weights.shape) * (rng.random(weights.shape) < 0.2)
        weights[rng.random(weights.shape) < rng.choice([0, 0.3, 0.7])] = NO_ENTRY
        if seed % 3 == 0:
            column_of, prices = rng.integers(-2, columns + 1, rows), rng.integers(-9, top, columns)
        ending, column_of, prices = search.solve(weights, prices, column_of)
        try:
            best = linear_sum_assignment(np.where(weights == NO_ENTRY, -np.inf, weights), True)
        except ValueError:
            assert ending == Ending.NO_PATH, seed
            continue
        assert ending == Ending.ASSIGNED, seed
        assert weights[np.arange(rows), column_of].sum() == weights[best].sum(), seed
        assert_proved(weights, column_of, prices)


def test_an_optimal_start_is_kept():
    weights, start = np.zeros((5, 5), np.int64), [3, 0, 4, 1, 2]
    _, column_of, prices = PathSearch(Monitor()).solve(weights, [7] * 5, start)
    assert (column_of.tolist(), prices.tolist()) == (start, [7] * 5)


def test_extreme_weights_are_solved_or_given_up():
    endings = set()
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        order = int(rng.integers(2, 12))
        signs = rng.choice([-1, 1], (order, order))
        allowed = rng.random((order, order)) < rng.choice([0.3, 1])
        if seed % 10 == 0:  # a chain, along which the prices add up
            allowed = np.eye(order, dtype=bool) | np.eye(order, k=1, dtype=bool)
            signs = np.where(np.eye(order), -1, 1)
        weights = np.where(allowed, signs * MAX_WEIGHT, NO_ENTRY)
        start = rng.choice([0, MAX_PRICE], order) if seed % 2 else None
        ending, column_of, prices = PathSearch(Monitor()).solve(weights, start)
        endings.add(ending)
        if ending == Ending.ASSIGNED:
            assert allowed[np.arange(order), column_of].all()
            assert_proved(weights, column_of, prices)
        elif ending == Ending.NO_PATH:
            with pytest.raises(ValueError, match="infeasible"):
                linear_sum_assignment(np.where(allowed, 0, np.inf))
    assert endings == set(Ending)
