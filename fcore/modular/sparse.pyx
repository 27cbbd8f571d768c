"""Matrices of polynomials in z, stored as a list of their terms."""

cimport cython
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy

from fcore.modular.field cimport Field, Modulus, reduce_small, times
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError
from fcore.modular.transform import coefficients, transformed, unit_roots

cdef extern from "fcore/modular/transform_kernels.h" nogil:
    void fcore_multiply_run(Modulus, double*, const double*, const double*, Py_ssize_t)

# Points that are evaluated side by side.
cdef enum:
    STRIP = 128


@cython.final
cdef class PolynomialMatrix:
    """Entry (rows[i], columns[i]) has the term values[i] * z**exponents[i]. Duplicates add."""

    def __init__(self, shape, rows, columns, exponents, values):
        self.shape = (int(shape[0]), int(shape[1]))
        values = np.asarray(values, dtype=np.float64)
        rows = checked(rows, "rows", self.shape[0], values.shape)
        columns = checked(columns, "columns", self.shape[1], values.shape)
        exponents = checked(exponents, "exponents", INT32_MAX, values.shape)
        self.degree = exponents.max(initial=0)
        self.varying_terms = np.count_nonzero(exponents)
        # NumPy sorts narrow keys in linear time.
        order = np.argsort(exponents.astype(np.min_scalar_type(self.degree)), kind="stable")
        self.rows, self.columns, self.exponents = rows[order], columns[order], exponents[order]
        self.values = values.reshape(-1)[order]

    def evaluate(self, Field field not None, double point):
        """The dense matrix at z = point."""
        result = np.zeros(self.shape)
        cdef double[:, ::1] entries = result
        cdef const double[::1] powers = field.powers(point, self.degree + 1)
        cdef double* entry
        cdef Py_ssize_t i
        with nogil:
            for i in range(self.values.shape[0]):
                entry = &entries[self.rows[i], self.columns[i]]
                entry[0] = reduce_small(
                    field.modulus, entry[0] + self.values[i] * powers[self.exponents[i]]
                )
        return result

    def at_points(self, Field field not None, points, Monitor monitor not None):
        """The dense matrices at many points, indexed by row, column and point."""
        result = np.zeros((self.shape[0] * self.shape[1], len(points)))
        self.add_values(field, result, points, None, monitor)
        return result.reshape(*self.shape, len(points))

    cdef int add_values(
        self, Field field, double[:, ::1] out, const double[::1] points,
        const double[:, ::1] vector, Monitor monitor,
    ) except -1:
        """Adds each entry at each point to `out`, or each row's product with a vector's values."""
        cdef double squares[31][STRIP]  # the points to the powers 1, 2, 4, ...
        cdef double power[STRIP]
        cdef double scaled[STRIP]
        cdef Py_ssize_t columns = self.shape[1], first = 0, width, exponent, bit, i
        cdef bint dense = vector is None
        with nogil:
            while first < points.shape[0]:
                width, exponent, bit = min(STRIP, points.shape[0] - first), 0, 1
                memcpy(squares[0], &points[first], width * sizeof(double))
                while self.degree >> bit:
                    fcore_multiply_run(
                        field.modulus, squares[bit], squares[bit - 1], squares[bit - 1], width
                    )
                    bit += 1
                for i in range(width):
                    power[i] = 1
                for i in range(self.values.shape[0]):
                    bit = 0
                    while exponent < self.exponents[i]:
                        if (self.exponents[i] - exponent) >> bit & 1:
                            fcore_multiply_run(field.modulus, power, power, squares[bit], width)
                            exponent += 1 << bit
                        bit += 1
                    if dense:
                        field.add_multiple(
                            &out[self.rows[i] * columns + self.columns[i], first], power,
                            self.values[i], width,
                        )
                    else:
                        fcore_multiply_run(
                            field.modulus, scaled, power, &vector[self.columns[i], first], width
                        )
                        field.add_multiple(&out[self.rows[i], first], scaled, self.values[i], width)
                    poll(monitor, width)
                first += width
        return 0

    def times_vector(
        self, Field field not None, double point, vector, Monitor monitor not None
    ):
        """The product with a vector of polynomials in t, one a row, where z = point * (1 + t)."""
        if vector.ndim != 2 or len(vector) != self.shape[1]:
            raise InputError(f"cannot multiply shapes {self.shape} and {vector.shape}")
        cdef Py_ssize_t length = vector.shape[1], exponent = 0, row, i
        result = np.zeros((self.shape[0], length + self.degree))
        if length == 0:
            return result
        size = 1 << (result.shape[1] - 1).bit_length()
        if self.degree >= field.thresholds.transformed_degree and size <= field.longest_transform:
            points = field.reduce(point * (1 + unit_roots(field, size)))
            known = transformed(field, vector.T, size, monitor)
            values = np.zeros((self.shape[0], size))
            self.add_values(field, values, points, known.T.astype(np.float64, order="C"), monitor)
            result[:] = coefficients(field, values.T, 0, result.shape[1], monitor).T
            return result
        # Row j holds vector[j] * (1 + t)**exponent, and grows to the left as the exponent does.
        cdef double[:, ::1] raised = np.pad(vector, [(0, 0), (self.degree, 0)])
        cdef double[:, ::1] total = result
        cdef const double[::1] powers = field.powers(point, self.degree + 1)
        cdef Py_ssize_t start = self.degree
        with nogil:
            for i in range(self.values.shape[0]):
                while exponent < self.exponents[i]:
                    start -= 1
                    exponent += 1
                    for row in range(raised.shape[0]):
                        field.add_multiple(
                            &raised[row, start], &raised[row, start + 1], 1, length + exponent - 1
                        )
                        poll(monitor, length + exponent)
                field.add_multiple(
                    &total[self.rows[i], 0],
                    &raised[self.columns[i], start],
                    times(field, self.values[i], powers[exponent]),
                    length + exponent,
                )
                poll(monitor, length + exponent)
        return result


cdef object checked(indices, name, limit, shape):
    indices = np.asarray(indices)
    if indices.shape != shape:
        raise InputError(f"{name} has shape {indices.shape} but values has shape {shape}")
    if indices.size and not 0 <= indices.min() <= indices.max() < min(limit, INT32_MAX):
        raise InputError(f"{name} must lie between 0 and {min(limit, INT32_MAX) - 1}")
    return indices.astype(np.int32, copy=False).reshape(-1)
