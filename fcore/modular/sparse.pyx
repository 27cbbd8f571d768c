"""Matrices of polynomials in z, stored as a list of their terms."""

cimport cython
from libc.stdint cimport INT32_MAX

from fcore.modular.field cimport Field, reduce_small, times
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError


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
