"""Products of dense polynomial matrices modulo any prime.

A polynomial matrix is an array indexed by row, power (lowest first) and column. Short products
are one matrix product with a block Toeplitz matrix. Long ones are multiplied point by point, as far
as the prime has roots of unity.
"""

from __future__ import annotations

from math import isqrt
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int64s
from fcore.modular.field import Field
from fcore.modular.product import multiply
from fcore.modular.transform import coefficients, pointwise, transformed
from fcore.structures.monitor import Monitor

# The degree of the zero polynomial: far below any other, and safe to add to.
NO_DEGREE = -(2**40)
# Fewer rows than this at a time would leave the transform's vector instructions idle.
LEAST_ROWS = 16


def degrees_of(polynomials: Floats) -> Int64s:
    """The degree of each row of a vector or matrix of polynomials."""
    present = np.any(polynomials != 0, axis=tuple(range(2, polynomials.ndim)))
    powers = np.arange(polynomials.shape[1], dtype=np.int64)
    return np.where(present, powers, NO_DEGREE).max(axis=1, initial=NO_DEGREE)


def trimmed(matrix: Floats) -> Floats:
    """The same matrix without leading zero coefficients."""
    return matrix[:, : np.flatnonzero(matrix.any(axis=(0, 2))).max(initial=0) + 1]


def product(field: Field, a: Floats, b: Floats, monitor: Monitor) -> Floats:
    return product_window(field, a, b, 0, max(0, a.shape[1] + b.shape[1] - 1), monitor)


def product_window(
    field: Field, a: NDArray[Any], b: Floats, start: int, stop: int, monitor: Monitor
) -> Floats:
    """The coefficients of ``a @ b`` from power ``start`` up to, but not including, ``stop``."""
    # Leave out the coefficients that cannot reach the window.
    a, b = a[:, :stop], b[:, :stop]
    skip_a, skip_b = max(0, start - b.shape[1] + 1), max(0, start - a.shape[1] + 1)
    a, b = a[:, skip_a:], b[:, skip_b:]
    result = np.zeros((a.shape[0], stop - start, b.shape[2]))
    if not (a.size and b.size and result.size):
        return result
    start, stop = start - skip_a - skip_b, stop - skip_a - skip_b
    full_length = a.shape[1] + b.shape[1] - 1
    reached = result[:, : min(stop, full_length) - start]
    # The part of a cyclic product that wraps around must stay below the window.
    size = 1 << (max(start + reached.shape[1], full_length - start) - 1).bit_length()

    (rows, length, inner), columns, tuning = a.shape, b.shape[2], field.thresholds
    toeplitz_work = length * inner * reached.shape[1] * columns * (rows + tuning.toeplitz_copy_work)
    longest = min(size, field.longest_transform)
    transform_work = tuning.transform_call_work + longest * (
        tuning.transform_work * (rows * inner + inner * columns + rows * columns)
        + rows * inner * columns
    )
    if toeplitz_work <= transform_work * (size // longest) ** 2:
        _by_toeplitz(field, reached, a, b, start, monitor)
    elif size == longest:
        _by_transform(field, reached, a, b, start, size, monitor)
    else:
        _by_halves(field, reached, a, b, start, monitor)
    return result


def substitute(
    field: Field, polynomials: Floats, constant: float, slope: float, monitor: Monitor
) -> Floats:
    """Each row p(t) as a polynomial in z, where t = constant + slope * z."""
    count, length = polynomials.shape
    pieces = np.zeros((count, 1 << max(0, length - 1).bit_length()))
    pieces[:, :length] = polynomials
    # Runs of `width` coefficients are already converted, and `power` is t**width.
    width, power = 1, field.reduce([[[constant], [slope]]])
    while width < length:
        pairs = pieces.reshape(-1, 2, width)
        joined = product(field, pairs[:, 1, :, None], power, monitor)[:, :, 0]
        joined[:, :width] += pairs[:, 0]
        pieces = field.reduce(joined).reshape(pieces.shape)
        width *= 2
        if width < length:
            power = product(field, power, power, monitor)
    return pieces[:, :length]


def _by_toeplitz(
    field: Field, out: Floats, a: NDArray[Any], b: Floats, start: int, monitor: Monitor
) -> None:
    (rows, length, inner), (_, count, columns) = a.shape, out.shape
    # band[:, i] is the coefficient of b at start - (length - 1) + i.
    band = np.zeros((inner, length - 1 + count, columns))
    shift = length - 1 - start
    band[:, shift : shift + b.shape[1]] = b
    row_step, power_step, entry_step = band.strides
    toeplitz = as_strided(
        band[:, length - 1 :],
        (length, inner, count * columns),
        (-power_step, row_step, entry_step),
    )
    # It is copied a slab at a time, as deep as BLAS needs and otherwise as wide as fits.
    slab, flat = field.thresholds.slab_entries, out.reshape(rows, -1)
    powers = min(length, max(1, slab // (inner * max(rows, min(count * columns, isqrt(slab))))))
    width = max(1, slab // (inner * powers))
    for first in range(0, length, powers):
        left = np.ascontiguousarray(a[:, first : first + powers], np.float64).reshape(rows, -1)
        for column in range(0, count * columns, width):
            right = toeplitz[first : first + powers, :, column : column + width]
            part = multiply(field, left, right.reshape(left.shape[1], -1), monitor)
            flat[:, column : column + width] += part
    out[:] = (field.reduce(flat) if powers < length else flat).reshape(out.shape)


def _by_transform(
    field: Field, out: Floats, a: NDArray[Any], b: Floats, start: int, size: int, monitor: Monitor
) -> None:
    right = transformed(field, b.swapaxes(0, 1), size, monitor)
    height = max(LEAST_ROWS, field.thresholds.slab_entries // (size * max(a.shape[2], b.shape[2])))
    for first in range(0, len(a), height):
        left = transformed(field, a[first : first + height].swapaxes(0, 1), size, monitor)
        values = pointwise(field, left, right, monitor)
        window = coefficients(field, values, start, start + out.shape[1], monitor)
        out[first : first + height] = window.swapaxes(0, 1)


def _by_halves(
    field: Field, out: Floats, a: NDArray[Any], b: Floats, start: int, monitor: Monitor
) -> None:
    """Cuts the longer operand in two, for a product that no one transform can hold."""
    cut, stop = max(a.shape[1], b.shape[1]) // 2, start + out.shape[1]
    if a.shape[1] >= b.shape[1]:
        low, high = (a[:, :cut], b), (a[:, cut:], b)
    else:
        low, high = (a, b[:, :cut]), (a, b[:, cut:])
    total = product_window(field, *low, start, stop, monitor)
    if stop > cut:
        first = max(start, cut)
        total[:, first - start :] += product_window(field, *high, first - cut, stop - cut, monitor)
    out[:] = field.reduce(total)
