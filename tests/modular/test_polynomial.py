import numpy as np
import pytest
from support.residues import balanced, plain_polynomial_product, random_field
from support.soak import cases

from fcore.modular.field import DEFAULT_PRIME, Field
from fcore.modular.polynomial import NO_DEGREE, degrees_of, product, product_window, substitute
from fcore.structures.monitor import Monitor


def test_products_and_their_windows_agree_with_integers():
    for seed in cases(200):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        rows, inner, columns = rng.integers(1, rng.choice([3, 12]), 3)
        first, second = rng.integers(1, rng.choice([4, 60]), 2)
        a, b = field.random(rng, (rows, first, inner)), field.random(rng, (inner, second, columns))
        expected = plain_polynomial_product(a, b, field.prime)
        assert np.array_equal(product(field, a, b, Monitor()), expected), seed
        start, stop = sorted(rng.integers(0, first + second + 4, 2).tolist())
        expected = np.pad(expected, [(0, 0), (0, 5), (0, 0)])[:, start:stop]
        assert np.array_equal(product_window(field, a, b, start, stop, Monitor()), expected), seed


@pytest.mark.parametrize("length", [5000, 2**18, 2**18 + 9])
def test_long_products_of_the_largest_residues_are_exact(length):
    value = DEFAULT_PRIME // 2
    a = np.full((1, length, 1), float(value))
    overlaps = np.minimum(np.arange(1, 2 * length), np.arange(2 * length - 1, 0, -1))
    expected = balanced(overlaps * (value**2 % DEFAULT_PRIME), DEFAULT_PRIME)
    assert np.array_equal(product(Field(), a, a, Monitor()).ravel(), expected)


def test_substitution_agrees_with_horner():
    for seed in cases(40):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        polynomials = field.random(rng, (3, rng.integers(1, 70)))
        constant, slope = field.random(rng, 2)
        expected = np.zeros_like(polynomials)
        for coefficients in polynomials.T[::-1]:
            expected = constant * expected + slope * np.roll(expected, 1, axis=1)
            expected[:, 0] += coefficients
            expected = balanced(expected, field.prime)
        result = substitute(field, polynomials, constant, slope, Monitor())
        assert np.array_equal(result, expected), seed


def test_degrees():
    assert list(degrees_of(np.array([[1.0, 0, 0], [0, 0, 0], [0, -1, 2]]))) == [0, NO_DEGREE, 2]
