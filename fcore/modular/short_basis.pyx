"""Approximant bases of small order, found one order at a time."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fcore.modular.field cimport Field, reciprocal
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError


def short_basis(Field field not None, series, int64_t[::1] degrees, Monitor monitor not None):
    """What `approximant.order_basis` returns, in time quadratic in the order."""
    cdef Py_ssize_t rows = series.shape[0], row
    if degrees.shape[0] != rows or 0 in series.shape:
        raise InputError(f"shape {series.shape} does not suit {degrees.shape[0]} degrees")
    cdef Builder builder = Builder(field, series, degrees)
    with nogil:
        while builder.remaining:
            builder.raise_order(monitor)
    cdef Py_ssize_t longest = max([builder.length[row] for row in range(rows)])
    result = np.zeros((rows, longest // rows, rows))
    cdef double[:, :, ::1] basis = result
    for row in range(rows):
        memcpy(&basis[row, 0, 0], builder.basis[row], builder.length[row] * sizeof(double))
    return result


@cython.final
cdef class Builder:
    """Each row is flat, power after power, so that multiplying it by t moves a pointer."""

    cdef Field field
    cdef Arena arena
    cdef Py_ssize_t rows, columns
    cdef Py_ssize_t remaining  # orders still to clear
    cdef int64_t[::1] degrees
    cdef double** basis  # per row: its lowest coefficient, with zeros on both sides
    cdef Py_ssize_t* length  # per row: the entries of `basis` in use
    cdef double** residual  # per row: basis times series, from the order being cleared
    cdef Py_ssize_t* by_degree
    # The pivots of the current order. An echelon row is the lowest residual coefficient, reduced,
    # followed by the combination of pivots that gives it.
    cdef Py_ssize_t pivots, longest_pivot
    cdef Py_ssize_t* pivot_row
    cdef Py_ssize_t* pivot_column
    cdef double** pivot_basis
    cdef double** pivot_residual
    cdef double** echelon
    cdef double* factors

    def __init__(self, Field field, series, int64_t[::1] degrees):
        cdef const double[:, :, ::1] given = np.ascontiguousarray(series, dtype=np.float64)
        cdef Py_ssize_t rows = given.shape[0], order = given.shape[1], columns = given.shape[2], i
        self.field, self.degrees, self.arena = field, degrees, Arena()
        self.rows, self.columns, self.remaining = rows, columns, order
        self.basis = self.table(rows, (2 * order + 1) * rows)
        self.residual = self.table(rows, order * columns)
        self.echelon = self.table(columns + 1, 2 * columns)
        self.pivot_basis = <double**>self.arena.take(rows, sizeof(double*))
        self.pivot_residual = <double**>self.arena.take(rows, sizeof(double*))
        self.length = <Py_ssize_t*>self.arena.take(rows, sizeof(Py_ssize_t))
        self.by_degree = <Py_ssize_t*>self.arena.take(rows, sizeof(Py_ssize_t))
        self.pivot_row = <Py_ssize_t*>self.arena.take(rows, sizeof(Py_ssize_t))
        self.pivot_column = <Py_ssize_t*>self.arena.take(rows, sizeof(Py_ssize_t))
        self.factors = <double*>self.arena.take(rows, sizeof(double))
        for i in range(rows):
            memcpy(self.residual[i], &given[i, 0, 0], order * columns * sizeof(double))
            self.basis[i] += order * rows
            self.basis[i][i] = 1
            self.length[i], self.by_degree[i] = rows, i

    cdef double** table(self, Py_ssize_t rows, Py_ssize_t length) except NULL:
        cdef double** starts = <double**>self.arena.take(rows, sizeof(double*))
        cdef double* entries = <double*>self.arena.zeros(rows * length, sizeof(double))
        cdef Py_ssize_t i
        for i in range(rows):
            starts[i] = entries + i * length
        return starts

    cdef int raise_order(self, Monitor monitor) except -1 nogil:
        """Clears the lowest coefficient of each row with rows of no larger degree, or by t."""
        cdef Py_ssize_t i, row
        self.sort_rows()
        self.pivots = self.longest_pivot = 0
        for i in range(self.rows):
            row = self.by_degree[i]
            if not self.becomes_pivot(row):
                self.cancel(row)
                poll(monitor, self.pivots * (self.remaining * self.columns + self.longest_pivot))
        for i in range(self.pivots):
            row = self.pivot_row[i]
            self.basis[row] -= self.rows
            self.length[row] += self.rows
            self.degrees[row] += 1
        self.remaining -= 1
        return 0

    cdef void sort_rows(self) noexcept nogil:
        cdef Py_ssize_t i, j, row
        for i in range(1, self.rows):
            row, j = self.by_degree[i], i
            while j and self.degrees[self.by_degree[j - 1]] > self.degrees[row]:
                self.by_degree[j] = self.by_degree[j - 1]
                j -= 1
            self.by_degree[j] = row

    cdef bint becomes_pivot(self, Py_ssize_t row) noexcept nogil:
        """Reduces the row's lowest coefficient into the next echelon row; keeps it if nonzero."""
        cdef Py_ssize_t columns = self.columns, count = self.pivots, column = 0, i
        cdef double* newest = self.echelon[count]
        memcpy(newest, self.residual[row], columns * sizeof(double))
        memset(newest + columns, 0, columns * sizeof(double))
        for i in range(count):
            self.factors[i] = -newest[self.pivot_column[i]]
        self.field.add_combination(newest, self.echelon, self.factors, count, columns + count)
        while column < columns and newest[column] == 0:
            column += 1
        if column == columns:
            return False
        newest[columns + count] = 1
        self.field.scale_run(newest, reciprocal(self.field, newest[column]), columns + count + 1)
        for i in range(count):
            self.field.add_multiple(
                self.echelon[i], newest, -self.echelon[i][column], columns + count + 1
            )
        self.pivot_row[count], self.pivot_column[count] = row, column
        self.pivot_basis[count], self.pivot_residual[count] = self.basis[row], self.residual[row]
        self.longest_pivot = max(self.longest_pivot, self.length[row])
        self.pivots += 1
        return True

    cdef void cancel(self, Py_ssize_t row) noexcept nogil:
        """Adds to a row the combination of pivots that `becomes_pivot` has just found."""
        cdef double* factors = self.echelon[self.pivots] + self.columns
        self.field.add_combination(
            self.residual[row], self.pivot_residual, factors, self.pivots,
            self.remaining * self.columns,
        )
        self.field.add_combination(
            self.basis[row], self.pivot_basis, factors, self.pivots, self.longest_pivot
        )
        self.length[row] = max(self.length[row], self.longest_pivot)
        self.residual[row] += self.columns
