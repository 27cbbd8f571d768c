import numpy as np
import pytest
from support.residues import TINY_THRESHOLDS, plain_product, random_field
from support.soak import cases
from threadpoolctl import threadpool_limits

from fcore.model.errors import InputError, TimeLimitError
from fcore.modular.field import DEFAULT_PRIME, LARGEST_PRIME, Field
from fcore.modular.product import multiply
from fcore.modular.thresholds import MEASURED
from fcore.structures.monitor import Monitor


def stored_somehow(matrix, rng):
    stored = [matrix, np.asfortranarray(matrix), np.repeat(matrix, 2, 1)[:, ::2]][rng.integers(3)]
    stored.flags.writeable = False
    return stored


@pytest.fixture(autouse=True, scope="module", params=[1, 2])
def threads(request):
    """The number of BLAS threads decides how many Winograd steps are taken."""
    with threadpool_limits(request.param, "blas"):
        yield


def test_products_agree_with_integers():
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        rows, inner, columns = rng.integers(0, rng.choice([4, 40]), 3)
        a = stored_somehow(field.random(rng, (rows, inner)), rng)
        b = stored_somehow(field.random(rng, (inner, columns)), rng)
        expected = plain_product(a, b, field.prime)
        assert np.array_equal(multiply(field, a, b, Monitor()), expected), seed


@pytest.mark.parametrize("thresholds", [MEASURED, TINY_THRESHOLDS])
@pytest.mark.parametrize("prime", [DEFAULT_PRIME, LARGEST_PRIME])
@pytest.mark.parametrize("depths, extra", [(1 / 8, -1), (1, 0), (1, 1), (2, 0), (4, 3)])
def test_the_largest_residues_stay_exact(prime, thresholds, depths, extra):
    field, rng = Field(prime, thresholds=thresholds), np.random.default_rng(0)
    inner = int(depths * field.depth) + extra
    a, b = (prime // 2 - rng.integers(0, 2, shape) for shape in [(6, inner), (inner, 6)])
    result = multiply(field, a.astype(float), b.astype(float), Monitor())
    assert np.array_equal(result, plain_product(a, b, prime))


def test_mismatched_shapes_are_refused():
    with pytest.raises(InputError, match=r"\(2, 3\) and \(2, 3\)"):
        multiply(Field(), np.ones((2, 3)), np.ones((2, 3)), Monitor())


def test_a_product_obeys_the_time_limit():
    with pytest.raises(TimeLimitError):
        multiply(Field(), np.ones((400, 400)), np.ones((400, 400)), Monitor(0))
