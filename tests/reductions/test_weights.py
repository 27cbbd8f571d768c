"""Scaled weights against exact rational arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from support.soak import cases

from fcore.model.arrays import magnitude
from fcore.model.standard import MAX_WEIGHT
from fcore.model.sums import dot
from fcore.reductions.weights.scaling import float_total, scale_weights


def written(values):
    return [Fraction(repr(float(value))) for value in values]


@pytest.mark.parametrize(
    "values",
    [
        [0.1, 0.2, -0.3, 0.0],
        [3.0, -7.0],
        [1e-30, 2.5e-29],
        [1e18, 0.1, 0.25],
        [1e300, 3e290],
        [123.456789012345, 0.000123456789012345, -0.0],
        [5e-324, 1e-323],
    ],
)
def test_short_decimals_are_exact(values):
    scaled = scale_weights(np.array(values), 4)
    assert scaled.exact and scaled.error_bound(10) == 0
    assert [integer * scaled.unit for integer in scaled.integers.tolist()] == written(values)
    assert scaled.values(scaled.integers).tolist() == values


def test_ordinary_floats_take_no_more_bits_than_they_have():
    values = np.random.default_rng(0).normal(size=(100, 100))
    scaled = scale_weights(values, 200)
    assert scaled.integers.shape == values.shape and magnitude(scaled.integers) <= 2**53
    assert 0 < scaled.error_bound(1) < 1e-15


def test_the_least_int64_can_be_negated():
    assert (-scale_weights(np.array([-(2**63), 5]), 2).integers).tolist() == [2**63, -5]


@pytest.mark.parametrize("filler", [1e9, 1e18, 1e300, np.finfo(float).max])
def test_a_filler_leaves_small_differences_in_64_bits(filler):
    scaled = scale_weights(np.array([filler, 0.5, 0.25, -filler, 0.75]), 4, copies=2)
    big, half, quarter, minus, _ = scaled.integers.tolist()
    assert scaled.exact and scaled.integers.dtype == np.int64
    assert scaled.value(big + minus + half + quarter) == 0.75
    assert scaled.value(big) == filler


def wild_floats(rng):
    """A few clusters of values, anywhere in the range of float64."""
    centres = 10.0 ** rng.choice([0, 0, 0, 3, -6, 9, 18, 30, 300, -300, -320], rng.integers(1, 4))
    values = rng.choice(centres, 8) * [rng.normal(size=8), rng.integers(-3, 4, 8)][rng.integers(2)]
    return np.array([float(f"{value:.3g}") for value in values]) if rng.integers(2) else values


def test_the_best_choice_for_the_integers_is_within_the_error_bound():
    kinds = set()
    for seed in cases(250):
        rng = np.random.default_rng(seed)
        values, copies = wild_floats(rng), [3, 3, 1000][seed % 3]
        scaled = scale_weights(values, 8, copies if seed % 4 else None)
        assert magnitude(scaled.integers) <= MAX_WEIGHT
        choices = rng.multinomial(copies, np.ones(9) / 9, 12)[:, :8]
        totals = [dot(scaled.integers, counts) for counts in choices]
        picked = totals.index(max(totals))
        readings = [[Fraction(value) for value in values]] + [written(values)] * scaled.exact
        true = [[np.dot(reading, row.tolist()) for row in choices] for reading in readings]
        assert any(
            max(sums) - sums[picked] <= scaled.error_bound(copies)
            and (not scaled.exact or scaled.value(totals[picked]) == float(sums[picked]))
            for sums in true
        ), seed
        assert float_total(values, choices[0] + 1) == float(true[0][0] + sum(readings[0])), seed
        kinds.add((scaled.exact, bool(scaled.tiers), scaled.integers.dtype == object))
    assert len(kinds) >= 7


def test_totals_beyond_float64_are_infinite():
    assert float_total(np.array([1e308, 1e308]), np.array([1, 1])) == np.inf
    assert float_total(np.array([1e308, 1e308, -1e308]), np.array([1, 1, 1])) == 1e308


@pytest.mark.parametrize("kind", ["filler", "similarities", "tiny costs"])
def test_many_weights_stay_in_64_bits_unless_the_small_ones_matter(kind):
    rng = np.random.default_rng(0)
    values = np.exp(-40 * rng.random(2**16))
    if kind == "filler":
        values = np.where(values > 1e-3, 1e300, rng.normal(size=len(values)))
    scaled = scale_weights(values, 2000, copies=1000, sign=1 if kind == "similarities" else -1)
    assert (scaled.integers.dtype == object) == (kind == "tiny costs")
    assert scaled.error_bound(1) < (1e-26 if kind == "tiny costs" else 1e-13)
    assert np.abs(scaled.values(scaled.integers[:500]) - values[:500]).max() < 1e-13
