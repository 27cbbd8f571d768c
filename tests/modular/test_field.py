import numpy as np
import pytest
from support.residues import PRIMES, balanced

from fcore.model.errors import InputError
from fcore.modular.field import Field


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("prime", PRIMES)
def test_reduction_is_exact_beside_every_tie(prime, portable):
    rng = np.random.default_rng(0)
    centres = np.r_[rng.integers(0, 2**53, 2000) >> rng.integers(0, 53, 2000), 2**53]
    ties = centres // prime * prime + prime // 2
    values = np.minimum(np.r_[ties - 1, ties, ties + 1, centres], 2**53)
    values = np.r_[values, -values]
    reduced = Field(prime, portable=portable).reduce(values.astype(float))
    assert np.array_equal(reduced, balanced(values, prime))


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.int64, np.uint64])
def test_integers_of_any_width_are_reduced_exactly(dtype):
    extremes = [np.iinfo(dtype).min, np.iinfo(dtype).max]
    expected = balanced([value % 65537 for value in extremes], 65537)
    assert np.array_equal(Field(65537).reduce(np.array(extremes, dtype)), expected)


@pytest.mark.parametrize("prime", PRIMES)
def test_inverses_and_powers(prime):
    field = Field(prime)
    for x in field.random(np.random.default_rng(0), 30, nonzero=True):
        assert field.invert(x) == balanced(pow(int(x), -1, prime), prime)
        expected = balanced([pow(int(x), i, prime) for i in range(9)], prime)
        assert np.array_equal(field.powers(x, 9), expected)
    with pytest.raises(ZeroDivisionError):
        field.invert(prime)


def test_random_residues_cover_the_field():
    rng = np.random.default_rng(0)
    assert set(Field(5).random(rng, 200)) == {-2, -1, 0, 1, 2}
    assert set(Field(5).random(rng, 200, nonzero=True)) == {-2, -1, 1, 2}


@pytest.mark.parametrize("modulus", [-7, 0, 2, 9, 2047, 2**23 + 9])
def test_other_moduli_are_refused(modulus):
    with pytest.raises(InputError, match=f"not {modulus}"):
        Field(modulus)
