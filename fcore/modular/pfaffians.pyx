"""The Pfaffians of many small skew-symmetric matrices, eliminated side by side."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fcore.modular.field cimport Field, Modulus
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError

cdef extern from "fcore/modular/transform_kernels.h" nogil:
    enum:
        LANES "FCORE_LANES"
    void fcore_multiply_run(Modulus, double*, const double*, const double*, Py_ssize_t)
    void fcore_add_wedge(
        Modulus, double*, const double*, const double*, const double*, const double*, Py_ssize_t
    )


def pfaffians(
    Field field not None, const double[:, :, ::1] matrices not None, Monitor monitor not None
):
    """For matrices indexed by row, column and point. Only what is above the diagonal is read."""
    cdef Py_ssize_t order = matrices.shape[0], points = matrices.shape[2], first = 0, width, i, j
    if matrices.shape[1] != order or order % 2 or order > field.depth:
        raise InputError(f"matrices of shape {np.shape(matrices)} are not small and of even order")
    cdef Lanes lanes = Lanes(field, order)
    cdef double[::1] found = np.ones(points + LANES)
    with nogil:
        while first < points:
            width = min(LANES, points - first)
            for i in range(order):
                for j in range(i + 1, order):
                    memcpy(lanes.entry(i, j), &matrices[i, j, first], width * sizeof(double))
                    memset(lanes.entry(i, j) + width, 0, (LANES - width) * sizeof(double))
            for i in range(0, order, 2):
                lanes.eliminate(i, &found[first])
                poll(monitor, (order - i) * (order - i))
            first += width
    return np.asarray(found)[:points]


@cython.final
cdef class Lanes:
    """The upper halves of LANES matrices. A row is reduced only when it becomes a pivot."""

    cdef Field field
    cdef Py_ssize_t order
    cdef double[::1] storage
    cdef double* entries

    def __init__(self, Field field, Py_ssize_t order):
        self.field, self.order = field, order
        self.storage = np.empty((order * order + 1) * LANES)
        self.entries = &self.storage[0] + (-<size_t>&self.storage[0] & 63) // sizeof(double)

    cdef inline double* entry(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        return self.entries + (row * self.order + column) * LANES

    cdef void eliminate(self, Py_ssize_t k, double* found) noexcept nogil:
        """Clears rows k and k + 1, and multiplies `found` by the pivots."""
        cdef Modulus modulus = self.field.modulus
        cdef Py_ssize_t rest = self.order - k - 2, lane, i
        cdef double* pivot = self.entry(k, k + 1)
        cdef double scale[LANES]
        cdef double a[LANES]
        cdef double b[LANES]
        self.field.reduce_run(pivot, (rest + 1) * LANES)
        for lane in range(LANES):
            if pivot[lane] == 0 and self.exchange(k, lane):
                found[lane] = -found[lane]
        self.field.reduce_run(self.entry(k + 1, k + 2), rest * LANES)
        fcore_multiply_run(modulus, found, found, pivot, LANES)
        self.invert(scale, pivot)
        for i in range(k + 2, self.order - 1):
            fcore_multiply_run(modulus, a, self.entry(k, i), scale, LANES)
            fcore_multiply_run(modulus, b, self.entry(k + 1, i), scale, LANES)
            fcore_add_wedge(
                modulus, self.entry(i, i + 1), a, b, self.entry(k, i + 1),
                self.entry(k + 1, i + 1), self.order - i - 1,
            )

    cdef bint exchange(self, Py_ssize_t k, Py_ssize_t lane) noexcept nogil:
        """In one matrix, swaps index k + 1 with one where row k is not 0, if there is one."""
        cdef Py_ssize_t near = k + 1, far = k + 2, i
        while far < self.order and self.entry(k, far)[lane] == 0:
            far += 1
        if far == self.order:
            return False
        swap(self.entry(k, near) + lane, self.entry(k, far) + lane, 1)
        for i in range(near + 1, far):
            swap(self.entry(near, i) + lane, self.entry(i, far) + lane, -1)
        self.entry(near, far)[lane] *= -1
        for i in range(far + 1, self.order):
            swap(self.entry(near, i) + lane, self.entry(far, i) + lane, 1)
        return True

    cdef void invert(self, double* out, const double* x) noexcept nogil:
        """By Fermat's theorem, which gives 0 for 0."""
        cdef int64_t exponent = self.field.prime - 2, bit = 1
        while 2 * bit <= exponent:
            bit *= 2
        memcpy(out, x, LANES * sizeof(double))
        while bit > 1:
            bit //= 2
            fcore_multiply_run(self.field.modulus, out, out, out, LANES)
            if exponent & bit:
                fcore_multiply_run(self.field.modulus, out, out, x, LANES)


cdef inline void swap(double* a, double* b, double sign) noexcept nogil:
    a[0], b[0] = sign * b[0], sign * a[0]
