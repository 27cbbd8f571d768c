import math
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from support.problems import random_problem
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    CertificateError,
    FFactorSolver,
    Graph,
    InfeasibleError,
    InputError,
    LimitError,
    TimeLimitError,
    UnboundedError,
    at_least,
    at_most,
    between,
)
from fcore.algebraic import spectrum

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def enumerated(ends, weights, capacity, low, high, size=None):
    """The weights of all feasible choices: every count of every edge, equal states merged."""
    # Where there is no upper bound, all degrees from the lower bound up are alike.
    ceiling = [least if most == math.inf else most for least, most in zip(low, high, strict=True)]
    states = {(0, (0,) * len(low)): {0}}
    for (first, second), weight, most in zip(ends, weights, capacity, strict=True):
        following = {}
        for (chosen, degrees), totals in states.items():
            for count in range(min(most, high[first], high[second]) + 1):
                reached = list(degrees)
                reached[first] += count
                reached[second] += count
                if reached[first] <= high[first] and reached[second] <= high[second]:
                    key = 0 if size is None else chosen + count, tuple(map(min, reached, ceiling))
                    grown = following.setdefault(key, set())
                    grown.update(total + count * weight for total in totals)
        states = following
    by_size = {}
    for (chosen, degrees), totals in states.items():
        if all(degree >= least for degree, least in zip(degrees, low, strict=True)):
            by_size.setdefault(chosen, set()).update(totals)
    if size is None:
        return sorted(set().union(*by_size.values()))
    return sorted(by_size.get(max(by_size, default=0) if size == "largest" else size, ()))


def small_weights(rng, count):
    steps = rng.choice(
        [[0, 1, 1, 0], [0, 2, 3, 7], [-3, -1, 0, 4], [5, 6, 9, 11]][rng.integers(4)], count
    )
    return [steps, steps, steps * 10**17, steps / 100, steps / 4][rng.integers(5)]


def expected_weights(problem):
    """None if there are infinitely many, or there is no largest size."""
    ends = problem.ends.tolist()
    weights = [int(100 * Fraction(repr(w))) for w in problem.weights.tolist()]
    high, size = problem.high, problem.size
    endless = [
        most == high[first] == high[second] == math.inf
        for (first, second), most in zip(ends, problem.capacity, strict=True)
    ]
    plenty = size if isinstance(size, int) else max(*problem.low, 1)
    capacity = [plenty if free else c for free, c in zip(endless, problem.capacity, strict=True)]
    totals = enumerated(ends, weights, capacity, problem.low, high, size)
    growing = [free and (size or w) for free, w in zip(endless, weights, strict=True)]
    if totals and not isinstance(size, int) and any(growing):
        return None
    return [total / 100 if problem.weights.dtype.kind == "f" else total // 100 for total in totals]


def check_against_enumeration(seed):
    problem, rng = random_problem(seed, small_weights), np.random.default_rng(seed)
    solver, expected = problem.solver, expected_weights(problem)
    if expected is None:
        with pytest.raises(UnboundedError):
            solver.achievable_weights()
        return
    assert solver.achievable_weights(rng=seed) == expected
    if not expected:
        with pytest.raises(InfeasibleError) as refusal:
            solver.solve_exact(0)
        solver.verify(refusal.value)
        return
    inner = expected[1:-1] or expected
    wanted = inner[rng.integers(len(inner))]
    solution = solver.solve_exact(wanted, rng=seed)
    problem.check_choice(solution)
    weights = [Fraction(repr(w)) for w in problem.weights[solution.edge_ids].tolist()]
    total = sum(w * count for w, count in zip(weights, solution.counts.tolist(), strict=True))
    assert type(wanted)(total) == solution.weight == wanted
    solver.verify(solution)
    if wanted + 1 not in expected:
        with pytest.raises(InfeasibleError) as refusal:
            solver.solve_exact(wanted + 1, rng=seed)
        below = [w for w in expected if w < wanted + 1][-1:]
        assert list(refusal.value.nearest) == below + [w for w in expected if w > wanted + 1][:1]


@pytest.fixture(params=["interpolation", "lifting"])
def route(request, monkeypatch):
    """Small problems are interpolated, unless that is ruled out."""
    if request.param == "lifting":
        monkeypatch.setattr(spectrum, "interpolation_cost", lambda *_: None)
    return {"interpolation": "pfaffian", "lifting": "generic_denominator"}[request.param]


def test_all_classes_agree_with_enumeration(route):
    for seed in cases(120 if route == "pfaffian" else 50):
        try:
            check_against_enumeration(seed)
        except AssertionError as error:
            raise AssertionError(f"seed {seed}") from error


def test_a_small_prime_costs_only_retries(monkeypatch, route):
    monkeypatch.setattr("fcore.algebraic.draws.PRIME", 31)
    parts, draw_again = [], spectrum._Part.draw_again
    monkeypatch.setattr(
        spectrum._Part,
        "draw_again",
        lambda part, draw: parts.append(part) or draw_again(part, draw),
    )
    ends = list(combinations(range(6), 2))
    for seed in cases(6):
        weights = np.random.default_rng(seed).integers(0, 6, len(ends)).tolist()
        solver = FFactorSolver(Graph(ends, weights), 1)
        expected = enumerated(ends, weights, [1] * len(ends), [1] * 6, [1] * 6)
        assert solver.achievable_weights(rng=seed) == expected
        assert [solver.solve_exact(w, rng=seed).weight for w in expected] == expected
    assert any(part.rejected for part in parts)


def test_a_search_misled_by_a_missed_weight_starts_again(monkeypatch):
    lies, reaches = iter(range(40)), spectrum.Spectrum.reaches
    monkeypatch.setattr(
        spectrum.Spectrum, "reaches", lambda self, w: next(lies, None) is None and reaches(self, w)
    )
    solver = BipartiteSolver(np.array([[0, 1, 3], [0, 9, 27], [0, 81, 243]]))
    assert solver.solve_exact(84).pairs == [(0, 2), (1, 0), (2, 1)]


def test_draws_go_on_until_a_miss_is_below_the_stated_bound(monkeypatch, route):
    draws, solve = [], getattr(spectrum, route)
    monkeypatch.setattr(spectrum, route, lambda *a, **k: draws.append(a[0].prime) or solve(*a, **k))
    assert FFactorSolver(Graph([(0, 1)] * 3, [0, 1, 5]), 1).achievable_weights() == [0, 1, 5]
    assert 6 * (2 / (draws[0] - 1)) ** len(draws) < 2**-40


def test_weights_far_above_the_order(route):
    rng, ends = np.random.default_rng(0), list(combinations(range(8), 2))
    weights = rng.integers(0, 3000, len(ends)).tolist()
    weight = dict(zip(ends, weights, strict=True))

    def totals(left):
        pairs = [(weight[left[0], v], [u for u in left[1:] if u != v]) for v in left[1:]]
        return {first + total for first, rest in pairs for total in totals(rest)} or {0}

    solver = FFactorSolver(Graph(ends, weights), 1)
    assert solver.achievable_weights() == sorted(totals(list(range(8))))


def test_the_determinant_s_halved_powers_are_not_listed():
    assert FFactorSolver(Graph([(0, 1)] * 3, [0, 2, 7]), 1).achievable_weights() == [0, 2, 7]


def test_components_add_in_every_way():
    sizes = [40, 60, 4, 36]
    starts = np.cumsum([0, *sizes])[:-1]
    ends = [(s + i, s + (i + 1) % n) for s, n in zip(starts, sizes, strict=True) for i in range(n)]
    solver = FFactorSolver(Graph(ends, np.arange(len(ends)) % 2), 1)
    sums = {sum(some) // 2 for count in range(5) for some in combinations(sizes, count)}
    assert solver.achievable_weights() == sorted(sums)
    assert solver.solve_exact(40).weight == 40


def test_parity_rules_out_every_other_number_of_crossings():
    rng, people = np.random.default_rng(0), 80
    ends = np.array(list(combinations(range(people), 2)))
    ends = ends[rng.random(len(ends)) < 0.3]
    solver = FFactorSolver(Graph(ends, (ends[:, 0] % 2 != ends[:, 1] % 2).astype(int)), 1)
    assert solver.achievable_weights() == list(range(0, 41, 2))
    pairs = solver.solve_exact(18).pairs
    assert sum((a + b) % 2 for a, b in pairs) == 18 and len(np.unique(pairs)) == people
    assert solver.solve_exact(18).pairs == pairs
    with pytest.raises(InfeasibleError, match=r"are 16 and 18.*probabilistic") as refusal:
        solver.solve_exact(17)
    assert pickle.loads(pickle.dumps(refusal.value)).nearest == (16, 18)


@pytest.mark.parametrize("f, size", [(1, None), (at_most(1), 2), (at_most(1), "largest")])
def test_common_factors_and_offsets_cost_nothing(f, size):
    offset, factor = -(2**63), 3 * 10**18 + 1
    weights = [offset + factor * step for step in (0, 1, 2, 5, 3, 1)]
    solver = FFactorSolver(Graph([*SQUARE, (0, 2), (1, 3)], weights), f, size=size)
    assert solver.achievable_weights() == [2 * offset + factor * total for total in (2, 4, 6)]
    assert solver.solve_exact(2 * offset + 4 * factor).edge_ids.tolist() == [4, 5]


@pytest.mark.parametrize("wanted", [0.3, np.float32(0.3), Decimal("0.3"), Fraction(3, 10)])
def test_decimals_add_as_written(wanted):
    solver = FFactorSolver(Graph(SQUARE, [0.1, 0.5, 0.2, 0.25]), 1)
    assert solver.achievable_weights() == [0.3, 0.75]
    assert solver.solve_exact(wanted).edge_ids.tolist() == [0, 2]


@pytest.mark.parametrize("wanted, nearest", [(2.5, (2, 4)), (-1, (2,)), (10**400, (4,))])
def test_refusals_name_the_nearest_weights(wanted, nearest):
    with pytest.raises(InfeasibleError) as refusal:
        FFactorSolver(Graph(SQUARE, [1, 2, 1, 2]), 1).solve_exact(wanted)
    assert refusal.value.nearest == nearest


@pytest.mark.parametrize("wanted", ["3", None, True, math.nan, math.inf, [1], 1j])
def test_a_weight_must_be_a_finite_number(wanted):
    with pytest.raises(InputError, match="weight must be"):
        FFactorSolver(Graph(SQUARE), 1).solve_exact(wanted)


def test_tampered_answers_are_rejected():
    solver = FFactorSolver(Graph(SQUARE, [1, 2, 1, 2]), 1)
    light = solver.solve_exact(2)
    solver.verify(pickle.loads(pickle.dumps(light)))
    for wrong in [
        replace(light, weight=4),
        replace(light, weight=4, edge_ids=np.array([1, 3])),
        replace(light, edge_ids=np.array([1]), counts=np.array([1])),
        replace(light, certificate=light.certificate.feasibility),
    ]:
        with pytest.raises(CertificateError):
            solver.verify(wrong)


@pytest.mark.parametrize(
    "solver",
    [
        FFactorSolver(Graph(SQUARE, [0, 1, 10**12, 5]), 1),
        FFactorSolver(Graph(SQUARE, [math.pi, math.e, 1, 2]), 1),
        FFactorSolver(Graph(SQUARE, [math.pi, math.e * 1e-30, 1e40 / 3, 2]), 1),
        BMatchingSolver(Graph(SQUARE, [0, 1, 0, 1]), 2**40),
        FFactorSolver(Graph.from_points(np.arange(10**5.0)[:, None]), 1),
    ],
)
def test_what_is_beyond_reach_is_refused(solver):
    with pytest.raises(LimitError, match="exact weights"):
        solver.achievable_weights()
    with pytest.raises(LimitError, match="exact weights"):
        solver.solve_exact(1)


def test_huge_degrees_are_fine_when_weights_are_equal():
    solver = BMatchingSolver(Graph(SQUARE, [3] * 4), 2**40)
    assert solver.achievable_weights() == [6 * 2**40] == [solver.solve_exact(6 * 2**40).weight]


def test_infinitely_many_weights_are_refused_by_edge():
    with pytest.raises(UnboundedError, match="infinitely many") as refusal:
        BMatchingSolver(Graph(SQUARE, [0, 0, -1, 0]), at_least(1)).achievable_weights()
    assert refusal.value.edge_ids == [2]


def test_the_time_limit_is_obeyed():
    with pytest.raises(TimeLimitError):
        FFactorSolver(Graph([(0, 1)] * 3, [0, 1, 5]), 1).achievable_weights(time_limit=0)


@pytest.mark.parametrize("size", [at_least(1), at_least(2), at_most(2), between(1, 3)])
@pytest.mark.parametrize("forced", [[], [(1, 2)]])
@pytest.mark.parametrize("unit", [1, Fraction(1, 3)])
def test_every_size_in_a_range_can_be_reached(size, forced, unit):
    path = Graph([(0, 1), (1, 2), (2, 3), (3, 4)], [unit * 2**k for k in range(4)])
    solver = FFactorSolver(path, at_most(2), size=size).restrict(forced=forced)
    totals = [w for w in range(16) if size.low <= w.bit_count() <= size.high]
    totals = [w * unit for w in totals if w & 2 or not forced]
    assert solver.achievable_weights() == list(map(float, totals))
    for weight in totals:
        found = solver.solve_exact(weight)
        solver.verify(found)
        assert found.weight == float(weight)
