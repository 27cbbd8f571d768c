import numpy as np
from support.residues import balanced, random_field
from support.soak import cases

from fcore.modular.interpolation import pfaffian
from fcore.modular.sparse import PolynomialMatrix
from fcore.structures.monitor import Monitor


def expanded(dense, left, prime):
    """The Pfaffian on the indices ``left``, by expansion along the first."""
    if not left:
        return np.ones(1, np.int64)
    total = 0
    for place, other in enumerate(left[1:]):
        minor = expanded(dense, left[1 : place + 1] + left[place + 2 :], prime)
        total = total + (-1) ** place * np.convolve(dense[left[0], other], minor) % prime
    return balanced(total, prime)


def test_pfaffians_agree_with_expansion():
    compared = 0
    for seed in cases(80):
        rng = np.random.default_rng(seed)
        field, order = random_field(rng), 2 * int(rng.integers(1, 5))
        shape = order, order, rng.choice([1, 4, 20, 150])
        dense = field.random(rng, shape) * (rng.random(shape) < rng.choice([0.4, 2]) / shape[2])
        dense = field.reduce(dense - dense.swapaxes(0, 1))
        expected = expanded(dense.astype(np.int64), list(range(order)), field.prime)
        powers = np.flatnonzero(expected).tolist() or [0]
        lowest, count = powers[0], powers[-1] - powers[0] + 1
        if count < field.prime:
            matrix = PolynomialMatrix(shape[:2], *np.nonzero(dense), dense[dense != 0])
            found = pfaffian(field, matrix, lowest, count, Monitor())
            assert np.array_equal(found, expected[lowest : lowest + count]), seed
            compared += expected.any()
    assert compared > len(cases(80)) // 3
