"""Lifting against evaluation and interpolation, and against the equation it solves."""

from dataclasses import replace

import numpy as np
import pytest
from support.residues import balanced, plain_polynomial_product, plain_product, random_field
from support.soak import cases

from fcore.model.errors import InputError, TimeLimitError
from fcore.modular import lifting
from fcore.modular.costs import Schedule, Shape, cheapest_route, lifting_cost
from fcore.modular.elimination import determinant, inverse
from fcore.modular.field import DEFAULT_PRIME, LARGEST_PRIME, Field
from fcore.modular.high_order import HighOrderSeries
from fcore.modular.lifting import (
    generic_degrees,
    generic_denominator,
    solution_degrees,
)
from fcore.modular.polynomial import NO_DEGREE, degrees_of
from fcore.modular.series import Series
from fcore.modular.sparse import PolynomialMatrix
from fcore.modular.thresholds import Thresholds
from fcore.structures.monitor import Monitor

LARGE_PRIMES = [DEFAULT_PRIME, LARGEST_PRIME]


def sparse(dense):
    rows, exponents, columns = np.nonzero(dense)
    return PolynomialMatrix(dense.shape[::2], rows, columns, exponents, dense[dense != 0])


def identity(order):
    return sparse(np.eye(order)[:, None])


def random_terms(field, rng, rows, columns):
    """By row, power and column, from very sparse to dense."""
    shape = rows, rng.integers(1, 7), columns
    return field.random(rng, shape) * (rng.random(shape) < rng.choice([0.03, 0.1, 0.3, 1]))


def random_system(field, rng):
    """A matrix with a monomial on each pair of a perfect matching, and whether it is skew."""
    half, skew = rng.integers(1, 8), rng.random() < 0.5
    dense = random_terms(field, rng, 2 * half, 2 * half)
    powers = rng.integers(0, dense.shape[1], 2 * half)
    dense[np.arange(2 * half), powers, np.arange(2 * half) ^ 1] = field.random(rng, 2 * half, True)
    return field.reduce(dense - skew * dense.T), skew


def interpolated_degrees(field, dense, right, outputs):
    """Cramer's rule at enough points, and a Vandermonde solve for the coefficients."""
    count = len(dense) * (dense.shape[1] - 1) + outputs.shape[1]
    matrix, prime, points, samples = sparse(dense), field.prime, [], []
    for point in range(1, 2 * count + 2):
        value = matrix.evaluate(field, point)
        scale = determinant(field, value, Monitor())
        if scale and len(points) < count:
            solution = plain_product(inverse(field, value, Monitor()), right, prime)
            combined = plain_product(sparse(outputs).evaluate(field, point), solution, prime)
            points.append(point)
            samples.append([scale, *balanced(scale * combined.ravel(), prime)])
    vandermonde = np.array([field.powers(point, count) for point in points])
    coefficients = plain_product(inverse(field, vandermonde, Monitor()), np.array(samples), prime)
    degrees = degrees_of(coefficients.T)
    return np.where(degrees < 0, NO_DEGREE, degrees - degrees[0])[1:].reshape(len(outputs), -1)


def always_blocked(field):
    return Field(field.prime, thresholds=replace(field.thresholds, block_step_work=-(2**40)))


def test_solutions_satisfy_the_system_or_are_refused_even_for_tiny_primes():
    solved = {}
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        dense, skew = random_system(field, rng)
        right = field.random(rng, (len(dense), rng.choice([1, 1, 2, 9, 18])))
        system = lifting._System.at_random_point(field, sparse(dense), rng, Monitor(), skew)
        fractions = system and system.fractions(right)
        solved.setdefault(field.prime, []).append(fractions is not None)
        if fractions is not None:
            outputs = identity(len(dense))
            columns = [system.numerators(each, outputs, 0, each.length) for each in fractions]
            numerators = np.stack(list(map(system.in_powers_of_z, columns)), axis=1)
            denominator = system.in_powers_of_z(fractions[0].denominator.T)[0]
            difference = plain_polynomial_product(dense, numerators.swapaxes(1, 2), field.prime)
            difference[:, : len(denominator)] -= balanced(
                right[:, None] * denominator[:, None], field.prime
            )
            assert denominator[-1] != 0 and not difference.any(), seed
    assert all(any(outcomes) for outcomes in solved.values())
    assert np.mean(solved[DEFAULT_PRIME] + solved[LARGEST_PRIME]) > 0.99


def test_high_order_lifting_gives_the_terms_of_the_plain_series():
    for seed in cases(40):
        rng = np.random.default_rng(seed)
        field = random_field(rng, [97, 65537, DEFAULT_PRIME])
        matrix, point = sparse(random_system(field, rng)[0]), rng.integers(1, field.prime)
        inverted = inverse(field, matrix.evaluate(field, point), Monitor())
        if inverted is None:
            continue
        right = field.random(rng, (len(inverted), 16))
        expected = Series(field, matrix, point, inverted, right).advance(200, Monitor())
        # The shortest block can be as long as the degree, whose term then wraps around.
        block = 1 << max(0, matrix.degree - 1).bit_length() + int(rng.integers(2))
        squarings, columns = rng.integers([0, 1], [5, 5]).tolist()
        segments, halvings = rng.integers([1, 0], [4, squarings]).tolist() if squarings else (1, 0)
        schedule = Schedule(block, squarings, segments, halvings)
        blocks = HighOrderSeries(
            field, matrix, point, inverted, right[:, :columns], schedule, Monitor()
        )
        found = np.concatenate([blocks.advance(count, Monitor()) for count in (1, 60, 139)], axis=1)
        assert np.array_equal(found, expected[:, :, :columns]), seed


def test_a_degree_far_above_the_order_is_lifted_in_blocks(monkeypatch):
    field, rng, order = Field(), np.random.default_rng(0), 6
    rows, columns = np.indices((order, order)).reshape(2, -1)
    powers = rng.integers(0, 1000, order**2)
    matrix = PolynomialMatrix((order, order), rows, columns, powers, field.random(rng, order**2))
    by_terms = Field(thresholds=Thresholds(least_block=2**30, transformed_degree=2**30))
    expected = generic_degrees(by_terms, matrix, matrix, rng, Monitor())
    denominator = generic_denominator(by_terms, matrix, rng, Monitor())
    monkeypatch.delattr(lifting, "Series")
    assert np.array_equal(generic_degrees(field, matrix, matrix, rng, Monitor()), expected)
    found = generic_denominator(field, matrix, rng, Monitor())
    assert np.array_equal(
        field.reduce(found * denominator[-1]), field.reduce(denominator * found[-1])
    )


@pytest.mark.parametrize("order", [8, 30, 60])
def test_the_estimated_work_is_linear_in_the_degree(order):
    work = [lifting_cost(Field(), Shape(order, 2**bits, order**2), 0).work for bits in (10, 11)]
    assert work[1] < 2.2 * work[0]
    assert cheapest_route(Field(), Shape(order, 16, order**2), 1, 32 * order)[1] is None


def test_degrees_agree_with_interpolation():
    for seed in cases(50):
        rng = np.random.default_rng(seed)
        field = random_field(rng, LARGE_PRIMES)
        dense, skew = random_system(field, rng)
        outputs = random_terms(field, rng, 9, len(dense))
        right = np.c_[field.random(rng, len(dense)), np.eye(len(dense))]
        expected = interpolated_degrees(field, dense, right, outputs)
        matrix, combinations = sparse(dense), sparse(outputs)
        found = solution_degrees(field, matrix, right, combinations, rng, Monitor(), skew=skew)
        assert np.array_equal(found, expected), seed
        for tuned in (field, always_blocked(field)):
            found = generic_degrees(tuned, matrix, combinations, rng, Monitor(), skew=skew)
            assert np.array_equal(found, expected[:, 0]), seed


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("skew", [False, True])
def test_a_block_alone_gives_the_degrees_of_a_single_column(monkeypatch, skew, portable):
    field, rng, order = Field(), np.random.default_rng(1), 120
    # Heavy and light rows leave the solution with poles at infinity.
    level = rng.integers(0, 3, order)
    rows, columns = np.nonzero(rng.random((order, order)) < 0.1)
    dense = np.zeros((order, 7, order))
    powers = level[rows] + level[columns] + rng.binomial(2, 0.1, len(rows))
    dense[rows, powers, columns] = field.random(rng, len(rows))
    matrix = sparse(field.reduce(dense - skew * dense.T))
    expected = generic_degrees(field, matrix, identity(order), rng, Monitor(), skew=skew)
    monkeypatch.delattr(lifting._System, "random_fraction")
    blocked = Field(portable=portable, thresholds=always_blocked(field).thresholds)
    found = generic_degrees(blocked, matrix, identity(order), rng, Monitor(), skew=skew)
    assert len(set(expected)) > 2
    assert np.array_equal(found, expected)


@pytest.mark.parametrize("field", [Field(), always_blocked(Field())])
def test_degrees_as_far_apart_as_they_can_be(field):
    order, rng = 60, np.random.default_rng(0)
    dense = np.zeros((order, 6, order))
    dense[:, 0], dense[:, 5] = np.eye(order), np.eye(order, k=-1)
    found = generic_degrees(field, sparse(dense), identity(order), rng, Monitor())
    assert list(found) == [5 * row for row in range(order)]


def test_series_with_long_gaps_are_not_cut_short():
    # Modulo 3, z**54 is (1 + t**27)**2 at any point: its series looks constant for 27 terms.
    rng = np.random.default_rng(0)
    matrix = PolynomialMatrix((1, 1), [0, 0], [0, 0], [0, 54], [1, 1])
    field = Field(3, thresholds=Thresholds(chunk_columns=8))
    answers = [
        solution_degrees(field, matrix, np.ones((1, 1)), identity(1), rng, Monitor())
        for _ in range(12)
    ]
    assert {answer.item() for answer in answers if answer is not None} == {-54}


def test_the_denominator_of_a_skew_matrix_is_its_pfaffian():
    field, rng = Field(), np.random.default_rng(0)
    dense = np.zeros((4, 4, 4))
    for row, column, power in [(0, 1, 0), (2, 3, 0), (0, 2, 1), (1, 3, 1), (0, 3, 2), (1, 2, 3)]:
        dense[row, power, column] = 1
    found = generic_denominator(field, sparse(dense - dense.T), rng, Monitor(), skew=True)
    assert list(field.reduce(found * field.invert(found[0]))) == [1, 0, -1, 0, 0, 1]


def test_singular_and_empty_systems():
    field, rng = Field(), np.random.default_rng(0)
    assert generic_degrees(field, sparse(np.ones((3, 2, 3))), identity(3), rng, Monitor()) is None
    nothing = PolynomialMatrix((2, 0), [], [], [], [])
    assert list(generic_degrees(field, identity(0), nothing, rng, Monitor())) == [NO_DEGREE] * 2


def test_lifting_obeys_the_time_limit():
    with pytest.raises(TimeLimitError):
        generic_degrees(Field(), identity(4), identity(4), np.random.default_rng(0), Monitor(0))


def test_costs_are_exact_integers_however_large():
    small = lifting_cost(Field(), Shape(100, 2**70, 10**4), 100, skew=True)
    large = lifting_cost(Field(), Shape(100, 2**71, 0), 0)
    assert 2**70 < small.bytes < large.bytes and small.work < large.work


def test_terms_out_of_range_are_refused():
    with pytest.raises(InputError, match="columns must lie between 0 and 1"):
        PolynomialMatrix((2, 2), [0], [2], [0], [1])
    with pytest.raises(InputError, match="exponents"):
        PolynomialMatrix((2, 2), [0], [1], [-1], [1])
