"""Fields that reach every path of the modular code, and plain integer references for it."""

import numpy as np

from fcore.modular.field import DEFAULT_PRIME, LARGEST_PRIME, Field
from fcore.modular.thresholds import MEASURED, Thresholds

PRIMES = [3, 5, 97, 101, 65537, DEFAULT_PRIME, LARGEST_PRIME]
TINY_THRESHOLDS = Thresholds(
    winograd_order=4,
    blas_call_work=200,
    pivot_columns=3,
    panel_columns=7,
    transform_call_work=300,
    transform_work=4,
    transformed_degree=2,
    carry_work=100,
    least_block=1,
    slab_entries=500,
    short_basis_order=6,
    projection_order=1,
    block_projections=5,
    chunk_columns=12,
    window_margin=1,
)


def random_field(rng, primes=PRIMES):
    thresholds = TINY_THRESHOLDS if rng.random() < 0.7 else MEASURED
    return Field(rng.choice(primes), portable=rng.random() < 0.5, thresholds=thresholds)


def balanced(values, prime):
    return (np.asarray(values).astype(np.int64) + prime // 2) % prime - prime // 2


def plain_product(a, b, prime):
    return balanced(a.astype(np.int64) @ b.astype(np.int64), prime)


def plain_elimination(a, prime):
    """The pivot row of each column (-1 if none), and the product of the pivots."""
    a, pivots, product = a.astype(np.int64) % prime, [], 1
    for column in range(a.shape[1]):
        rows = list(np.flatnonzero(a[:, column]))
        pivots.append(rows[0] if rows else -1)
        if rows:
            pivot = int(a[rows[0], column])
            product = product * pivot % prime
            a = (a - np.outer(a[:, column], a[rows[0]] * pow(pivot, -1, prime) % prime)) % prime
    return pivots, product


def plain_polynomial_product(a, b, prime):
    """Both are indexed by row, power and column."""
    result = np.zeros((len(a), a.shape[1] + b.shape[1] - 1, b.shape[2]), dtype=np.int64)
    for power in range(a.shape[1]):
        part = np.tensordot(a[:, power].astype(np.int64), b.astype(np.int64), 1)
        result[:, power : power + b.shape[1]] += part % prime
    return balanced(result, prime)
