"""Weights from all over the range of floats and integers, with what they stand for."""

from decimal import Decimal
from fractions import Fraction

import numpy as np


def wild_weights(rng, count, signed=True):
    """Weights in a few tiers from 2**-1000 to 2**1000, and the same as Fractions."""
    kind = rng.choice(["floats", "floats", "floats", "integers", "integers", "fractions"])
    reach = rng.choice([40, 120, 1000])
    centres = rng.integers(-reach, reach + 1, rng.integers(1, 5))
    exponents = (
        rng.choice(centres, count) if rng.random() < 0.8 else rng.integers(-reach, reach, count)
    )
    low = -3 if signed and rng.random() < 0.6 else 0
    small = rng.integers(low, 4, (count, 3))
    if kind == "floats":
        factors = small[:, 0] * (rng.random(count) if rng.random() < 0.6 else 1 + 2.0**-52)
        weights = np.ldexp(factors, exponents).tolist()
        written = all(float(f"{weight:.15g}") == weight for weight in weights)
        return weights, [Fraction(repr(weight) if written else weight) for weight in weights]
    if kind == "integers":  # every weight has a part in three tiers, so ties abound in each
        shifts = (rng.choice(centres, 3) + reach).tolist()
        weights = [
            sum(x << at for x, at in zip(row, shifts, strict=True)) for row in small.tolist()
        ]
    else:
        weights = [
            Fraction(a, 3 + abs(b)) * Fraction(2) ** exponent
            if c % 2
            else Decimal(a).scaleb(exponent // 4)
            for (a, b, c), exponent in zip(small.tolist(), exponents.tolist(), strict=True)
        ]
    return weights, list(map(Fraction, weights))


def assert_close(stated, error_bound, chosen, best):
    """`chosen` are the exact weights of what was chosen, and `best` is the true optimum."""
    assert abs(sum(chosen) - best) <= error_bound
    assert error_bound <= sum(map(abs, chosen)) / 2**40
    if isinstance(stated, int):
        assert stated == best
    elif error_bound:
        assert abs(Fraction(stated) - best) <= error_bound
    else:
        assert stated == float(best)
