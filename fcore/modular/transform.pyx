"""The number-theoretic transform: polynomials to their values at roots of unity, and back.

Arrays have the power, or the point, as their first index. The points are in bit-reversed order,
and their number is a power of 2 that is at most `Field.longest_transform`. The work is limited
by memory, so results are float32, which holds a residue exactly.
"""

from libc.string cimport memcpy, memset

from fcore.modular.field cimport Field, Modulus
from fcore.modular.product cimport block, product
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError

cdef extern from "fcore/modular/transform_kernels.h" nogil:
    void fcore_split_blocks(Modulus, double*, const double*, Py_ssize_t, Py_ssize_t)
    void fcore_join_blocks(Modulus, double*, const double*, Py_ssize_t, Py_ssize_t)
    void fcore_load_rows(Modulus, double*, const float*, Py_ssize_t, Py_ssize_t, Py_ssize_t)
    void fcore_store_rows(
        Modulus, float*, Py_ssize_t, const double*, double, Py_ssize_t, Py_ssize_t
    )
    void fcore_thin_products(
        Modulus, double*, const double*, const float*, Py_ssize_t, Py_ssize_t, Py_ssize_t,
        Py_ssize_t,
    )

# Entries that fit in the first cache, and polynomials that are transformed side by side.
cdef Py_ssize_t LEAF = 2048, STRIP = 32
# Products with more rows and more multiply-adds than these go to BLAS.
cdef Py_ssize_t THIN_ROWS = 2, THIN_WORK = 256


def unit_roots(Field field not None, Py_ssize_t size):
    """The points of a transform, in order."""
    roots = twiddles(field, size, 1)
    return np.column_stack([roots, -roots]).ravel()[:size]


def transformed(Field field not None, polynomials, Py_ssize_t size, Monitor monitor not None):
    """The values at `size` points of polynomials with at most that many coefficients."""
    cdef const double[::1] roots = twiddles(field, size, 1)
    if not 0 < len(polynomials) <= size:
        raise InputError(f"{len(polynomials)} coefficients do not suit {size} points")
    result = np.empty((size, *polynomials.shape[1:]), np.float32)
    cdef const float[:, ::1] given = flattened(polynomials)
    cdef float[:, ::1] values = result.reshape(size, -1)
    cdef Py_ssize_t length = given.shape[0], lanes = given.shape[1], first = 0, width
    cdef double[::1] strip = aligned(size * min(lanes, STRIP))
    with nogil:
        while first < lanes:
            width = min(STRIP, lanes - first)
            fcore_load_rows(field.modulus, &strip[0], &given[0, first], lanes, length, width)
            memset(&strip[0] + length * width, 0, (size - length) * width * sizeof(double))
            split(field, &strip[0], &roots[0], 0, size, width, monitor)
            fcore_store_rows(field.modulus, &values[0, first], lanes, &strip[0], 1, size, width)
            first += width
    return result


def coefficients(
    Field field not None, values, Py_ssize_t start, Py_ssize_t stop, Monitor monitor not None
):
    """Those from `start` to before `stop` of the polynomials that have these values."""
    cdef Py_ssize_t size = len(values)
    cdef const double[::1] roots = twiddles(field, size, -1)
    if not 0 <= start < stop <= size:
        raise InputError(f"{size} points give no coefficients from {start} to {stop}")
    result = np.empty((stop - start, *values.shape[1:]), np.float32)
    cdef const float[:, ::1] given = flattened(values)
    cdef float[:, ::1] window = result.reshape(stop - start, -1)
    cdef Py_ssize_t lanes = given.shape[1], first = 0, width
    cdef double[::1] strip = aligned(size * min(lanes, STRIP))
    cdef double share = field.invert(size)
    with nogil:
        while first < lanes:
            width = min(STRIP, lanes - first)
            fcore_load_rows(field.modulus, &strip[0], &given[0, first], lanes, size, width)
            join(field, &strip[0], &roots[0], 0, size, width, monitor)
            fcore_store_rows(
                field.modulus, &window[0, first], lanes, &strip[start * width], share, stop - start,
                width,
            )
            first += width
    return result


def pointwise(
    Field field not None, const float[:, :, ::1] a not None, const float[:, :, ::1] b not None,
    Monitor monitor not None,
):
    """The matrix product at each point."""
    cdef Py_ssize_t points = a.shape[0], rows = a.shape[1], inner = a.shape[2], columns = b.shape[2]
    cdef Py_ssize_t work = rows * inner * columns, point = 0
    if b.shape[0] != points or b.shape[1] != inner or work == 0:
        raise InputError(f"cannot multiply shapes {np.shape(a)} and {np.shape(b)} point by point")
    result = np.empty((points, rows, columns), np.float32)
    cdef float[:, :, ::1] out = result
    cdef bint thin = inner <= field.depth and (rows <= THIN_ROWS or inner == 1 or work <= THIN_WORK)
    cdef Py_ssize_t count = 1 + thin * LEAF // (rows * (inner + columns))
    cdef double[::1] left = np.empty(count * rows * inner), right = np.empty(inner * columns)
    cdef double[::1] found = np.empty(count * rows * columns)
    with nogil:
        while point < points:
            count = min(count, points - point)
            fcore_load_rows(field.modulus, &left[0], &a[point, 0, 0], 1, count * rows * inner, 1)
            if thin:
                fcore_thin_products(
                    field.modulus, &found[0], &left[0], &b[point, 0, 0], count, rows, inner, columns
                )
                poll(monitor, count * work)
            else:
                fcore_load_rows(field.modulus, &right[0], &b[point, 0, 0], 1, inner * columns, 1)
                product(
                    field, block(&found[0], rows, columns, columns),
                    block(&left[0], rows, inner, inner), block(&right[0], inner, columns, columns),
                    1, False, monitor,
                )
            fcore_store_rows(
                field.modulus, &out[point, 0, 0], 1, &found[0], 1, count * rows * columns, 1
            )
            point += count
    return result


cdef object aligned(Py_ssize_t count):
    """Starts on a cache line, so that no vector load straddles two."""
    cdef double[::1] room = np.empty(count + 8)
    cdef Py_ssize_t skip = (-<size_t>&room[0] & 63) // sizeof(double)
    return room[skip:]


cdef object flattened(array):
    return np.ascontiguousarray(array, np.float32).reshape(len(array), -1)


cdef object twiddles(Field field, Py_ssize_t size, int sign):
    """Entry k is the square of entry 2k, and minus that of entry 2k + 1; or their inverses."""
    if not 0 < size <= field.longest_transform or size & (size - 1):
        raise InputError(f"{field} has no transform of length {size}")
    result = np.ones(max(1, size // 2))
    cdef double[::1] table = result
    cdef Py_ssize_t known = 1, level = 2
    while known < table.shape[0]:
        memcpy(&table[known], &table[0], known * sizeof(double))
        field.scale_run(&table[known], field.roots[sign < 0][level], known)
        known, level = 2 * known, level + 1
    return result


cdef int split(
    Field field, double* x, const double* roots, Py_ssize_t index, Py_ssize_t size,
    Py_ssize_t width, Monitor monitor,
) except -1 nogil:
    """Transforms block `index`, depth first, so that its parts come to lie in a cache."""
    cdef Py_ssize_t blocks = 1, half = size // 2 * width
    if size * width > LEAF:
        fcore_split_blocks(field.modulus, x, roots + index, 1, half)
        split(field, x, roots, 2 * index, size // 2, width, monitor)
        return split(field, x + half, roots, 2 * index + 1, size // 2, width, monitor)
    while blocks < size:
        fcore_split_blocks(field.modulus, x, roots + index * blocks, blocks, half // blocks)
        blocks *= 2
    return poll(monitor, size * width)


cdef int join(
    Field field, double* x, const double* roots, Py_ssize_t index, Py_ssize_t size,
    Py_ssize_t width, Monitor monitor,
) except -1 nogil:
    cdef Py_ssize_t blocks = size // 2, half = size // 2 * width
    if size * width > LEAF:
        join(field, x, roots, 2 * index, size // 2, width, monitor)
        join(field, x + half, roots, 2 * index + 1, size // 2, width, monitor)
        fcore_join_blocks(field.modulus, x, roots + index, 1, half)
        return 0
    while blocks:
        fcore_join_blocks(field.modulus, x, roots + index * blocks, blocks, half // blocks)
        blocks //= 2
    return poll(monitor, size * width)
