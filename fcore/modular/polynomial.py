"""Products of dense polynomial matrices modulo any prime.

A polynomial matrix is an array indexed by row, power (lowest first) and column. Short products
are one matrix product with a block Toeplitz matrix. Long ones go through a floating-point FFT on
limbs small enough to make rounding exact, so the prime needs no roots of unity.
"""

from __future__ import annotations

from math import ceil, isqrt, log2
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int64s
from fcore.modular.field import Field
from fcore.modular.product import multiply
from fcore.structures.monitor import Monitor

# The degree of the zero polynomial: far below any other, and safe to add to.
NO_DEGREE = -(2**40)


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
    size = _fast_size(max(start + reached.shape[1], full_length - start))

    (rows, length, inner), columns, tuning = a.shape, b.shape[2], field.thresholds
    toeplitz_work = length * inner * reached.shape[1] * columns * (rows + tuning.toeplitz_copy_work)
    fourier_work = tuning.fourier_call_work + size * (
        tuning.fourier_entry_work * (rows * inner + inner * columns + rows * columns)
        + tuning.fourier_product_work * rows * inner * columns
    )
    if toeplitz_work <= fourier_work:
        _by_toeplitz(field, reached, a, b, start, monitor)
    else:
        _by_fourier(field, reached, a, b, start, size, monitor)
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


def _by_fourier(
    field: Field, out: Floats, a: NDArray[Any], b: Floats, start: int, size: int, monitor: Monitor
) -> None:
    inner, columns = a.shape[2], b.shape[2]
    limbs, bits = _limb_plan(field.prime, inner * size)
    right = _spectra(b, limbs, bits, size, monitor)
    height = max(1, field.thresholds.slab_entries // (size * max(inner, columns)))
    for first in range(0, len(a), height):
        left = _spectra(a[first : first + height], limbs, bits, size, monitor)
        total: Any = 0
        for place in reversed(range(2 * limbs - 1)):
            pairs = range(max(0, place - limbs + 1), min(limbs, place + 1))
            spectrum = sum(_pointwise(left[i], right[place - i]) for i in pairs)
            digits = np.fft.irfft(spectrum, size)[:, :, start : start + out.shape[1]]
            total = field.reduce(total * 2.0**bits + np.rint(digits))
            monitor.check()
        out[first : first + height] = total.transpose(0, 2, 1)


def _limb_plan(prime: int, terms: int) -> tuple[int, int]:
    """How many limbs, of how many bits, keep the FFT's error below one half.

    A cyclic product of length n is off by less than 16 log2(n) * 2**-53 times the product of the
    two Euclidean norms, and a balanced limb is at most 2**(bits - 1).
    """
    for limbs in range(1, prime.bit_length()):
        bits = ceil(prime.bit_length() / limbs)
        if limbs * terms * 4 ** (bits - 1) * 16 * (1 + log2(terms)) < 2**52:
            return limbs, bits
    return prime.bit_length(), 1


def _spectra(
    matrix: NDArray[Any], limbs: int, bits: int, size: int, monitor: Monitor
) -> list[NDArray[Any]]:
    """The transform of each limb, lowest first, indexed by row, column and frequency."""
    rest = np.array(matrix.transpose(0, 2, 1), dtype=np.float64, order="C")
    spectra = []
    for _ in range(limbs - 1):
        high = np.rint(rest * 2.0**-bits)
        spectra.append(np.fft.rfft(rest - high * 2.0**bits, size))
        rest = high
        monitor.check()
    return [*spectra, np.fft.rfft(rest, size)]


def _pointwise(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """The matrix product at each frequency."""
    if len(right) > 8 and right.shape[1] > 1:
        stacks = (np.ascontiguousarray(side.transpose(2, 0, 1)) for side in (left, right))
        return np.matmul(*stacks).transpose(1, 2, 0)
    total = left[:, 0, None] * right[0]
    for i in range(1, len(right)):
        total += left[:, i, None] * right[i]
    return total


def _fast_size(least: int) -> int:
    """A length of at least ``least`` with only small prime factors."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))
