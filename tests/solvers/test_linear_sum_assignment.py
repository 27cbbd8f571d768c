import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse
from support.matrices import KINDS, any_matrix, forbidding
from support.soak import cases

from fcore import InputError, linear_sum_assignment
from fcore.solvers.factors.small.assigner import best_pairs


def in_any_guise(rng, costs):
    """The matrix in another dtype, layout or container."""
    if np.abs(costs[np.isfinite(costs)]).max(initial=0) < 100 and rng.random() < 0.3:
        whole = [np.int8, np.uint64, bool, np.int32] if np.isfinite(costs).all() else []
        dtypes = [np.float32, np.float16, ">f8", *whole]
        dtype = dtypes[rng.integers(len(dtypes))]
        costs = (np.abs(costs) if dtype is np.uint64 else costs).astype(dtype)
    unaligned = np.frombuffer(b"." + costs.tobytes(), costs.dtype, offset=1).reshape(costs.shape)
    listed = costs.tolist() if len(costs) else costs
    guises = [np.asfortranarray(costs), costs[::-1, ::-1], costs.repeat(2, 1)[:, ::2]]
    return [costs, costs, costs, listed, unaligned, *guises][rng.integers(8)]


def assert_as_good(found, best):
    """Two lists of costs have the same total, as far as either solver's precision goes."""
    assert abs(math.fsum([*found, *-best])) <= 2**-39 * math.fsum(np.abs(best))


def assert_pairs(rows, columns):
    assert rows.dtype == columns.dtype == np.int64
    assert (np.diff(rows) > 0).all()
    assert len(set(columns.tolist())) == len(rows)


def test_agrees_with_scipy_errors_included():
    refused = 0
    for seed in cases(2000):
        rng = np.random.default_rng(seed)
        costs, maximize = any_matrix(rng, least=0), bool(rng.integers(2))
        if rng.random() < 0.3:
            costs = forbidding(rng, costs, -np.inf if maximize else np.inf)
        if costs.size and rng.random() < 0.05:
            costs = costs.astype(float)
            costs.flat[rng.integers(costs.size)] = rng.choice([np.nan, -np.nan, np.inf, -np.inf])
        given = in_any_guise(rng, costs)
        try:
            best = optimize.linear_sum_assignment(np.array(given), maximize)
        except ValueError as error:
            refused += 1
            with pytest.raises(InputError, match=str(error)):
                linear_sum_assignment(given, maximize)
            continue
        pairs, costs = linear_sum_assignment(given, maximize), np.array(given, float)
        assert_pairs(*pairs)
        assert len(pairs[0]) == min(costs.shape), seed
        assert_as_good(costs[pairs], costs[best])
    assert refused


def limited_cases(count):
    for seed in cases(count):
        rng = np.random.default_rng(seed)
        costs = any_matrix(rng)
        limit = rng.choice(costs.ravel()).item() * [1, 1, 0.75, 3][rng.integers(4)]
        yield rng, forbidding(rng, costs, np.inf) if seed % 3 == 0 else costs, limit


def test_a_cost_limit_is_a_way_out_for_every_row():
    for rng, costs, limit in limited_cases(600):
        sign = rng.choice([1, -1]).item()
        pairs = linear_sum_assignment(sign * costs, sign < 0, cost_limit=sign * limit)
        assert_pairs(*pairs)
        assert (costs[pairs] < limit).all()
        few = costs if len(costs) <= costs.shape[1] else costs.T
        padded = np.hstack([few, np.full((len(few), len(few)), limit)])
        singles = [limit] * (len(few) - len(pairs[0]))
        assert_as_good([*costs[pairs], *singles], padded[optimize.linear_sum_assignment(padded)])


def test_a_cost_limit_means_what_it_does_in_lap():
    lap = pytest.importorskip("lap")
    for seed in cases(300):
        rng = np.random.default_rng(seed)
        kind = rng.choice(["uniform", "plane", "overlaps", "ties"])
        costs, limit = KINDS[kind](rng, rng.integers(1, 30, 2)), rng.random()
        column_of = lap.lapjv(costs.astype(float), extend_cost=True, cost_limit=limit)[1]
        theirs = np.flatnonzero(column_of >= 0), column_of[column_of >= 0]
        ours = linear_sum_assignment(costs, cost_limit=limit)
        assert (costs[ours] - limit).sum() == pytest.approx((costs[theirs] - limit).sum()), seed
        if kind == "uniform":
            assert np.array_equal(ours, theirs), seed


def test_limits_at_the_ends():
    costs = [[1, 9, math.inf], [2, math.inf, math.inf], [5, math.inf, math.inf]]
    for limit, expected in [(math.inf, [[0, 1], [1, 0]]), (-math.inf, [[], []]), (1, [[], []])]:
        assert np.array(linear_sum_assignment(costs, cost_limit=limit)).tolist() == expected
    for limit in (Fraction(3, 2), np.float32(1.5), 2, np.int64(2)):
        assert np.array(linear_sum_assignment(costs, cost_limit=limit)).tolist() == [[0], [0]]
    for limit in (math.nan, "1", [1, 2], 1j):
        with pytest.raises(InputError, match="cost_limit"):
            linear_sum_assignment(costs, cost_limit=limit)


@pytest.mark.parametrize("base", [2**53, 2**56, 2**62, -(2**63)])
def test_integers_are_exact_where_floats_are_not(base):
    for seed in cases(10):
        small = np.random.default_rng(seed).integers(0, 9, (4, 4))
        totals = [small[range(4), order].sum() for order in itertools.permutations(range(4))]
        assert small[linear_sum_assignment(small + base)].sum() == min(totals)
        assert small[linear_sum_assignment((small + base).tolist(), True)].sum() == max(totals)
        pairs = linear_sum_assignment(small + base, cost_limit=base + 4)
        assert (small[pairs] - 4).sum() == (small - 4)[
            linear_sum_assignment(small, cost_limit=4)
        ].sum()


@pytest.mark.parametrize("kind", KINDS)
def test_the_compiled_path_takes_the_usual_matrices(kind):
    for shape in [(30, 30), (700, 20)]:
        costs = KINDS[kind](np.random.default_rng(0), shape)
        assert_as_good(
            costs[best_pairs(costs, -1, -math.inf)], costs[optimize.linear_sum_assignment(costs)]
        )


@pytest.mark.parametrize("shape", [(450, 450), (200, 1700), (1010, 1010), (1600, 1010)])
def test_large_matrices(shape):
    for kind in ("plane", "line"):
        costs = KINDS[kind](np.random.default_rng(0), shape)
        best = optimize.linear_sum_assignment(costs)
        assert_as_good(costs[linear_sum_assignment(costs)], costs[best])


def test_numbers_beyond_the_compiled_path():
    third, huge = Fraction(1, 3), 10**400
    for costs in (
        [[third, third], [third, third + Fraction(1, huge)]],
        [[huge, huge], [huge, huge + 1]],
        [[2**60 + 1, 0.5], [0.5, math.inf]],
        np.array([[2**64 - 2, 2**64 - 2], [2**64 - 2, 2**64 - 1]], np.uint64),
        [[2e-320, 1e-320], [1e-320, 1e-320]],
        [[1.7e308, 1.6e308], [1.6e308, 1.7e308]],
    ):
        assert linear_sum_assignment(costs)[1].tolist() == [1, 0]


def test_equal_costs_give_the_diagonal():
    for shape in [(6, 6), (3, 9), (9, 3), (200, 900)]:
        rows, columns = linear_sum_assignment(np.ones(shape))
        assert rows.tolist() == columns.tolist() == list(range(min(shape)))


def test_a_masked_entry_is_forbidden():
    costs = np.ma.array([[1, 5], [5, 1]], mask=[[True, False], [False, False]])
    assert linear_sum_assignment(costs)[1].tolist() == [1, 0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([1, 2], "2-D"),
        (np.zeros((2, 2, 2)), "2-D"),
        ([], "2-D"),
        ([[1, 2], [3]], "regular"),
        ([[1, "a"]], r"\(0, 1\) is 'a'"),
        ([[1, None]], "None"),
        ([[1j]], "real"),
        (sparse.eye(2), "sparse"),
        ([[1, 2], [math.nan, 3]], r"\(1, 0\) is nan"),
        ([[1, math.inf], [2, math.inf]], "infeasible: .*column"),
    ],
)
def test_errors_name_the_cause(given, words):
    with pytest.raises(InputError, match=words):
        linear_sum_assignment(given)
