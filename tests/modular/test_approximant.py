import numpy as np
from support.residues import plain_elimination, plain_polynomial_product, random_field
from support.soak import cases

from fcore.modular.approximant import order_basis
from fcore.structures.monitor import Monitor


def conditions(series):
    """Row (i, s) is t**s times row i of the series, cut off at its order."""
    order = series.shape[1]
    shifted = [np.pad(series, [(0, 0), (s, 0), (0, 0)])[:, :order] for s in range(order)]
    return np.stack(shifted).reshape(order * len(series), -1)


def test_bases_annihilate_the_series_and_are_minimal():
    for seed in cases(80):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        shape = rng.integers(1, 5), rng.integers(1, 20), rng.integers(1, 4)
        series = field.random(rng, shape) * (rng.random(shape) < rng.choice([0.1, 1]))
        shifts = rng.integers(0, 5, len(series))
        degrees = shifts.copy()
        basis = order_basis(field, series, degrees, Monitor())
        assert not plain_polynomial_product(basis, series, field.prime)[:, : shape[1]].any(), seed

        # The rows are reduced, and their degrees add up to the number of independent conditions.
        levels = (np.arange(basis.shape[1])[:, None] + shifts) - degrees[:, None, None]
        assert not basis[levels > 0].any(), seed
        leading = (basis * (levels == 0)).sum(axis=1)
        assert -1 not in plain_elimination(leading, field.prime)[0], seed
        pivots = plain_elimination(conditions(series), field.prime)[0]
        assert (degrees - shifts).sum() == len(pivots) - pivots.count(-1), seed
