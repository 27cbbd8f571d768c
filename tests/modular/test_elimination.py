from itertools import combinations

import numpy as np
import pytest
from support.residues import balanced, plain_elimination, plain_product, random_field
from support.soak import cases

from fcore.model.errors import InputError
from fcore.modular.elimination import determinant, inverse, null_vector, rank, restricted_pivots
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor


def awkward_matrix(field, rng, rows, columns):
    """Dense, sparse or of low rank."""
    if rng.random() < 0.25:
        inner = rng.integers(0, 1 + min(rows, columns))
        factors = field.random(rng, (rows, inner)), field.random(rng, (inner, columns))
        return plain_product(*factors, field.prime).astype(float)
    return field.random(rng, (rows, columns)) * (rng.random((rows, columns)) < rng.random() + 0.1)


def test_determinants_and_inverses():
    singular = set()
    for seed in cases(200):
        rng = np.random.default_rng(seed)
        field, order = random_field(rng), rng.integers(0, rng.choice([6, 30, 80]))
        a = awkward_matrix(field, rng, order, order)
        a.flags.writeable = False
        pivots, product = plain_elimination(a, field.prime)
        swaps = sum(first > second for first, second in combinations(pivots, 2))
        expected = 0 if -1 in pivots else balanced((-1) ** swaps * product, field.prime)
        assert determinant(field, a, Monitor()) == expected, seed
        inverted = inverse(field, a, Monitor())
        assert (inverted is None) == (expected == 0), seed
        if inverted is not None:
            assert np.array_equal(plain_product(a, inverted, field.prime), np.eye(order)), seed
        singular.add(inverted is None)
    assert singular == {False, True}


def test_ranks_and_null_vectors():
    for seed in cases(200):
        rng = np.random.default_rng(seed)
        field = random_field(rng)
        a = awkward_matrix(field, rng, *rng.integers(0, rng.choice([6, 30, 80]), 2))
        nullity = plain_elimination(a, field.prime)[0].count(-1)
        assert rank(field, a, Monitor()) == a.shape[1] - nullity, seed
        vector = null_vector(field, a, rng, Monitor())
        assert not plain_product(a, vector, field.prime).any(), seed
        if field.prime > 10**6:
            assert vector.any() == (nullity > 0), seed


def test_null_vectors_fill_the_null_space():
    rng, a = np.random.default_rng(0), np.array([[0.0, 1, 1, 0], [0, -1, -1, 1]])
    assert len({tuple(null_vector(Field(3), a, rng, Monitor())) for _ in range(150)}) == 9


def test_restricted_pivots_are_legal_and_nonzero():
    outcomes = set()
    for seed in cases(200):
        rng = np.random.default_rng(seed)
        field, order, groups = random_field(rng), rng.integers(0, 25), rng.integers(1, 6)
        a = awkward_matrix(field, rng, order, order)
        row_group, column_group = rng.integers(0, groups, (2, order))
        allowance = rng.integers(0, 2 + 4 * order // groups, (groups, groups))
        pivots = restricted_pivots(field, a, row_group, column_group, allowance, Monitor())
        outcomes.add(pivots is None)
        if pivots is not None:
            used = np.zeros_like(allowance)
            np.add.at(used, (row_group[pivots], column_group), 1)
            assert (used <= allowance).all(), seed
            assert plain_elimination(a[pivots], field.prime)[0] == list(range(order)), seed
    assert outcomes == {False, True}


def test_restricted_pivots_find_the_only_legal_choice():
    field, rng, groups = Field(), np.random.default_rng(0), np.arange(150)
    planted = rng.permutation(150)
    allowance = np.eye(150, dtype=int)[:, planted]
    a = field.random(rng, (150, 150))
    assert list(restricted_pivots(field, a, groups, groups, allowance, Monitor())) == list(planted)
    allowance[planted[-1], -1] = 0
    assert restricted_pivots(field, a, groups, groups, allowance, Monitor()) is None


def test_bad_shapes_are_refused():
    with pytest.raises(InputError, match="square"):
        inverse(Field(), np.ones((2, 3)), Monitor())
    with pytest.raises(InputError, match="group numbers"):
        restricted_pivots(Field(), np.eye(2), [0, 1], [0, 0], [[1]], Monitor())
