"""The three solver classes and both engines against exhaustive search and an integer program."""

import math
from fractions import Fraction

import numpy as np
import pytest
from support.forms import degrees_of
from support.oracles import integer_program
from support.problems import INFEASIBLE, UNBOUNDED, random_problem
from support.soak import cases

from fcore import (
    BMatchingSolver,
    FFactorSolver,
    Graph,
    InfeasibleError,
    UnboundedError,
    at_most,
    between,
)


def solved(problem, method, expected, presolve=None):
    """The verified solution, or None after the refusal that was expected."""
    solver = problem.solver
    if expected == UNBOUNDED:
        with pytest.raises(UnboundedError) as refusal:
            solver.solve(method=method, presolve=presolve)
        assert all(problem.capacity[edge] == math.inf for edge in refusal.value.edge_ids)
        return None
    if expected == INFEASIBLE:
        with pytest.raises(InfeasibleError) as refusal:
            solver.solve(method=method, presolve=presolve)
        solver.verify(refusal.value)
        assert refusal.value.shortfall > 0
        assert refusal.value.vertices or refusal.value.witness.sized
        return None
    solution = solver.solve(method=method, presolve=presolve)
    solver.verify(solution)
    problem.check_choice(solution)
    assert solution.method == method and expected[1] in (None, solution.counts.sum())
    return solution


def exact_weight(solution, weights):
    chosen = zip(solution.edge_ids.tolist(), solution.counts.tolist(), strict=True)
    return sum(weights[edge] * count for edge, count in chosen)


def each_case(count, check):
    for seed in cases(count):
        try:
            check(seed)
        except BaseException as error:
            raise AssertionError(f"seed {seed}") from error


@pytest.mark.parametrize(
    ("method", "presolve", "count"),
    [("combinatorial", None, 400), ("algebraic", False, 100), ("algebraic", True, 100)],
)
def test_small_integer_weights(method, presolve, count):
    def check(seed):
        problem = random_problem(seed)
        expected = problem.answer(problem.weights.tolist())
        if solution := solved(problem, method, expected, presolve):
            assert type(solution.weight) is int and solution.error_bound == 0
            assert solution.weight == exact_weight(solution, problem.weights.tolist())
            assert expected[0] in (None, solution.weight)

    each_case(count, check)


@pytest.mark.parametrize(
    ("method", "presolve", "count"),
    [("combinatorial", None, 100), ("algebraic", False, 20), ("algebraic", True, 20)],
)
def test_weights_at_the_ends_of_int64(method, presolve, count):
    def extremes(rng, count):
        centres = rng.choice([-(2**63) + 2, 2**63 - 3, 2**62, 2**53, 0], count)
        return centres + rng.integers(-2, 3, count)

    def check(seed):
        problem = random_problem(seed, extremes)
        expected = problem.answer(problem.weights.tolist())
        if solution := solved(problem, method, expected, presolve):
            assert expected[0] in (None, solution.weight)

    each_case(count, check)


def test_decimals_beside_fillers_are_exact():
    def decimals(rng, count):
        filler = rng.choice([1e9, 1e18, 1e300, -1e30])
        return np.where(rng.random(count) < 0.4, filler, rng.integers(-30, 30, count) / 100)

    def check(seed):
        problem = random_problem(seed, decimals)
        written = [Fraction(repr(weight)) for weight in problem.weights.tolist()]
        expected = problem.answer(written)
        if solution := solved(problem, "combinatorial", expected):
            total = exact_weight(solution, written)
            assert expected[0] in (None, total)
            assert (solution.weight, solution.error_bound) == (float(total), 0)

    each_case(80, check)


def test_floats_of_many_magnitudes_are_within_their_error_bound():
    def spread(rng, count):
        return rng.normal(size=count) * 2.0 ** rng.choice(rng.integers(-80, 80, 3), count)

    def check(seed):
        problem = random_problem(seed, lambda rng, count: np.nextafter(spread(rng, count), 0))
        expected = problem.answer()
        if (solution := solved(problem, "combinatorial", expected)) and problem.objective:
            values = problem.weights.tolist()
            if all(float(f"{value:.15g}") == value for value in values):
                return  # by chance these are short decimals, which are read as written
            total = exact_weight(solution, [Fraction(value) for value in values])
            assert solution.weight == float(total)
            assert abs(total - expected[0]) <= solution.error_bound
            assert solution.error_bound <= 1e-13 * np.abs(problem.weights).max()

    each_case(80, check)


def test_mid_sized_intervals_against_an_integer_program():
    def check(seed):
        rng = np.random.default_rng(seed)
        n, m = 24, 70
        ends, weights = rng.integers(0, n, (m, 2)), rng.integers(-9, 30, m)
        capacity = rng.integers(1, 3, m)
        planted = rng.integers(0, capacity + 1) * (rng.random(m) < 0.5)
        high = degrees_of(n, ends, planted) + (rng.random(n) < 0.2)
        low = np.maximum(high - 2 * (rng.random(n) < 0.3), 0)
        size = int(planted.sum()) if seed % 2 else None
        graph = Graph(ends, weights, capacity=capacity, vertices=n)
        try:
            weight = FFactorSolver(graph, between(low, high), size=size).solve().weight
        except InfeasibleError:
            weight = None
        assert weight == integer_program(ends, weights, capacity, low, high, size)

    each_case(8, check)


def test_huge_degrees_scale_the_fractional_optimum():
    """Doubled, the relaxation has an integral optimum, so further factors multiply the weight."""

    def check(seed):
        rng = np.random.default_rng(seed)
        n, m, factor = 5, 8, 2 ** int(rng.integers(30, 52)) + 1
        ends, weights = rng.integers(0, n, (m, 2)), rng.integers(-9, 30, m)
        degree = 2 * degrees_of(n, ends, rng.integers(0, 2, m))
        graph, wrap = Graph(ends, weights, vertices=n), [at_most, np.asarray][seed % 2]
        small = BMatchingSolver(graph, wrap(degree)).solve()
        solver = BMatchingSolver(graph, wrap(degree * factor))
        solver.verify(large := solver.solve())
        assert large.weight == factor * small.weight

    each_case(30, check)
