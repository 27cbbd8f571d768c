import math

import numpy as np
from support.soak import cases

from fcore.reductions.weights.grids import ordinary_grid


def exponent_by_the_rule(values, terms):
    """Stored certificates refer to this grid."""
    sizes = sorted(math.frexp(value)[1] for value in values if value)
    ratios = [value.as_integer_ratio() for value in values if value]
    finest = min((up & -up).bit_length() - down.bit_length() for up, down in ratios)
    small = sizes[min(terms // 16, len(sizes) - 1)]
    exponent = max(finest, min(small - 40, sizes[0] - 24, sizes[-1] - 53))
    return (exponent, exponent == finest) if sizes[-1] - exponent <= 60 else None


def test_the_binary_grid_of_long_floats():
    bits = set()
    for seed in cases(600):
        rng = np.random.default_rng(seed)
        count, terms = int(rng.integers(1, 60)), int(rng.integers(200))
        values = rng.normal(size=count) * 2.0 ** -rng.integers(0, rng.integers(1, 45), count)
        values *= rng.random(count) < 0.8
        values[0] = math.pi
        if seed % 3 == 0:
            values = values.astype(np.float32).astype(float)
        grid = ordinary_grid(values, terms)
        found = grid and (grid["exponent"], grid["exact"])
        assert found == exponent_by_the_rule(values.tolist(), terms), seed
        bits.add(grid and grid["bits"])
    assert bits >= {None, *range(53, 61)}


def test_decimals_and_what_is_not_finite():
    assert ordinary_grid(np.array([0.1, 2.25, -7]), 4)["factor"] == 100
    for value in (math.nan, math.inf, -math.inf):
        assert ordinary_grid(np.array([math.pi, value]), 4) is None
