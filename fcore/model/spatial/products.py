"""Bounds on squared distances from one matrix product, with a proven margin.

The points are centred and scaled by a power of two, and then rounded to a type with unit roundoff
u. Let p and q be two of them in d dimensions, N = |p|^2 + |q|^2, and s the square of the distance
that metric.pxd computes, in the same scale. The product of (-2p, |p|^2, 1) and (q, 1, |q|^2) misses
s by at most these multiples of u N, to first order:

    8          centring and rounding move each coordinate by 2u of itself;
    d + 1      the norms are summed, and rounded;
    2 (d + 2)  the product, in any order of summation, fused or not, as its terms add up to 2N;
    2 (d + 5)  the model's own rounding of differences, squares, their sum and its root, as s <= 2N.

That is 5d + 23. Each norm is moved by 6 (d + 8) u of itself, which also covers the higher orders
while it is below 1/64, and by a constant that covers underflow. Only the distance from the centre
enters, so points far from the origin lose nothing.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats
from fcore.model.metric import Finish, Fold
from fcore.model.points import Points

COORDINATE_BITS = 30  # scaled coordinates are below 2**30, so no square overflows float32
UNDERFLOW = 2.0**-80  # for each dimension, even if the CPU flushes tiny numbers to 0
# In a smaller cloud the model's own squares would underflow by more than that.
SHORTEST_SPREAD = 2.0**-400
LARGEST_MARGIN = 1 / 64
# Single precision is used if near points are this many margins apart, in a sample.
SAMPLE_SIZE, MARGINS_APART = 128, 64
# Nanoseconds, from the benchmarks of subjects.Dimensions. Only their ratios matter.
SIEVE_START, SIEVE_POINT, SIEVE_PAIR, SIEVE_PAIR_AXIS = 5e6, 1000, 1.2, 0.03
DISTANCE, DISTANCE_AXIS = 4, 0.4


def worth_in_distances(points: Points, factor: float) -> float:
    """How many single distances take as long as sifting all pairs; inf if there is no sieve."""
    dimension = points.coordinates.shape[1]
    if not (
        factor
        and points.fold == Fold.SQUARES
        and points.finish in (Finish.ROOT, Finish.NOTHING, Finish.HALF)
        and points.longest >= SHORTEST_SPREAD
    ):
        return math.inf
    _, starts, facing = points.strata()
    pairs = float(np.diff(starts)[facing].sum(dtype=np.int64)) / 2
    time = SIEVE_START + SIEVE_POINT * (len(points) + 20 * len(starts))
    time += pairs * (SIEVE_PAIR + SIEVE_PAIR_AXIS * dimension)
    return time / (DISTANCE + DISTANCE_AXIS * dimension)


class Products:
    """``rows[i] @ columns[j]`` never exceeds ``sign`` times the scaled squared distance."""

    def __init__(self, points: Points, sign: int) -> None:
        at = points.coordinates
        sample = np.linspace(0, len(at) - 1, min(len(at), SAMPLE_SIZE)).astype(np.intp)
        at = at - np.sort(at[sample], axis=0)[len(sample) // 2]
        self.exponent = COORDINATE_BITS - math.frexp(max(at.max(), -at.min()))[1]
        at *= math.ldexp(1, self.exponent)
        kind = np.float32 if _single_is_enough(at[sample]) else np.float64
        dimension = at.shape[1]
        self.rows: NDArray[Any] = np.ones((len(at), dimension + 2), kind)
        self.columns: NDArray[Any] = np.ones_like(self.rows)
        with np.errstate(under="ignore"):
            self.columns[:, :-2] = at
            rounded = self.columns[:, :-2]
            norms = np.einsum("ij,ij->i", rounded, rounded, dtype=np.float64)
            np.multiply(rounded, -2 * sign, out=self.rows[:, :-2])
            moved = norms * (sign - _margin(dimension, kind)) - (dimension + 8) * UNDERFLOW
        self.rows[:, -2] = self.columns[:, -1] = moved


def _margin(dimension: int, kind: Any) -> float:
    return 6 * (dimension + 8) * float(np.finfo(kind).eps) / 2


def _single_is_enough(sample: Floats) -> bool:
    """A poor answer costs time only: more pairs pass the sieve."""
    margin = _margin(sample.shape[1], np.float32)
    with np.errstate(under="ignore"):
        inner = np.einsum("ik,jk->ij", sample, sample)
    norms = inner.diagonal()
    squares = norms[:, None] + norms - 2 * inner
    nearest = np.where(squares > 0, squares, np.inf).min(axis=1)
    return margin < LARGEST_MARGIN and (nearest > MARGINS_APART * margin * norms).mean() > 0.75
