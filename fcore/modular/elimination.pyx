"""Bunch-Hopcroft elimination modulo a prime: recursive, in place, with its work in products.

Columns are taken in order. Once a range of columns is eliminated, it holds the row operations
that did so, and one product applies them to any other range. Applied to every column, that
leaves the inverse; applied only to the right and below, it is an LU decomposition.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fcore.modular.field cimport Field, reciprocal, times
from fcore.modular.product cimport Block, block, block_of, line, product, window
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError
from fcore.modular.product import multiply


def rank(Field field not None, a, Monitor monitor not None):
    cdef Elimination state = Elimination(field, a, monitor, needs_every_pivot=False)
    state.sweep(state.matrix.columns, False)
    return state.rank


def determinant(Field field not None, a, Monitor monitor not None):
    cdef Elimination state = Elimination(field, square(a), monitor, needs_every_pivot=True)
    state.sweep(state.matrix.columns, False)
    return 0.0 if state.stuck else state.determinant


def inverse(Field field not None, a, Monitor monitor not None):
    """The inverse, or None if the matrix is singular."""
    cdef Elimination state = Elimination(field, square(a), monitor, needs_every_pivot=True)
    with nogil:
        state.eliminate(0, state.matrix.columns)
    if state.stuck:
        return None
    state.undo_row_swaps()
    return state.entries


def null_vector(Field field not None, a, rng, Monitor monitor not None):
    """A uniformly random vector k with a @ k = 0."""
    # Take away from a random vector the one on the pivot columns that has the same image.
    vector = field.random(rng, a.shape[1])
    augmented = np.hstack([a, multiply(field, a, vector[:, None], monitor)])
    cdef Elimination state = Elimination(field, augmented, monitor, needs_every_pivot=False)
    state.sweep(len(vector), True)
    pivoted = np.flatnonzero(np.asarray(state.pivot) >= 0)
    vector[pivoted] -= state.entries[: state.rank, len(vector)]
    return field.reduce(vector)


def restricted_pivots(
    Field field not None, a, row_group, column_group, allowance, Monitor monitor not None
):
    """The pivot row of each column, or None if some column has no legal pivot.

    Column j may pivot on row i only while allowance[row_group[i], column_group[j]] is positive,
    and each pivot uses up one unit of a copy of it.
    """
    cdef Elimination state = Elimination(field, a, monitor, needs_every_pivot=True)
    state.allowance = np.array(allowance, dtype=np.int64, order="C")
    state.row_group = checked_groups(row_group, a.shape[0], state.allowance.shape[0])
    state.column_group = checked_groups(column_group, a.shape[1], state.allowance.shape[1])
    state.restricted = True
    state.sweep(state.matrix.columns, False)
    return None if state.stuck else np.asarray(state.origin)[: state.rank]


cdef object square(a):
    if a.ndim != 2 or a.shape[0] != a.shape[1]:
        raise InputError(f"a square matrix is needed, not one of shape {a.shape}")
    return a


cdef object checked_groups(groups, length, count):
    groups = np.array(groups, dtype=np.int64)
    if groups.shape != (length,) or ((groups < 0) | (groups >= count)).any():
        raise InputError(f"{length} group numbers from 0 to {count - 1} are needed")
    return groups


@cython.final
cdef class Elimination:
    cdef Field field
    cdef Monitor monitor
    cdef Arena arena
    cdef object entries  # the working copy that `matrix` points into
    cdef Block matrix
    cdef Py_ssize_t rank  # pivots so far; their rows have been swapped to the top, in order
    cdef Py_ssize_t top  # rows above this one are no longer updated
    cdef int64_t[::1] pivot  # per column: its pivot's row, or -1, in which case the column is 0
    cdef int64_t[::1] origin  # per row: where it was before the swaps
    cdef double determinant  # the product of the pivots, signed by the swaps
    cdef bint needs_every_pivot, stuck
    cdef bint restricted
    cdef int64_t[:, ::1] allowance
    cdef int64_t[::1] row_group, column_group
    cdef Py_ssize_t pivot_columns
    cdef double* corner  # a narrow range's pivot rows, one per column, inverted as they arrive
    cdef double** corner_rows
    cdef double* factors
    cdef double* scratch
    cdef Py_ssize_t scratch_size

    def __init__(self, Field field, a, Monitor monitor, *, bint needs_every_pivot):
        self.field, self.monitor, self.needs_every_pivot = field, monitor, needs_every_pivot
        self.entries = np.array(a, dtype=np.float64, order="C")
        self.matrix = block_of(self.entries)
        self.pivot = np.full(self.matrix.columns, -1, dtype=np.int64)
        self.origin = np.arange(self.matrix.rows, dtype=np.int64)
        self.determinant = 1
        cdef Py_ssize_t width = field.thresholds.pivot_columns
        self.pivot_columns = width
        self.arena = Arena()
        self.corner = <double*>self.arena.take(width * width, sizeof(double))
        self.corner_rows = <double**>self.arena.take(width, sizeof(double*))
        self.factors = <double*>self.arena.take(width, sizeof(double))
        self.scratch = <double*>self.arena.take(0, sizeof(double))

    cdef int sweep(self, Py_ssize_t columns, bint update_pivot_rows) except -1:
        """Eliminates the first `columns` columns, a panel at a time, updating only rightwards."""
        cdef Py_ssize_t start = 0, stop, width = self.field.thresholds.panel_columns
        with nogil:
            while start < columns and not self.stuck:
                stop = min(start + width, columns)
                self.top = 0 if update_pivot_rows else self.rank
                self.eliminate(start, stop)
                self.apply(start, stop, stop, self.matrix.columns)
                start = stop
        return 0

    cdef int eliminate(self, Py_ssize_t start, Py_ssize_t stop) except -1 nogil:
        """Replaces a range of columns by the row operations that eliminate it."""
        cdef Py_ssize_t middle = start + (stop - start) // 2
        if self.stuck or start == stop:
            return 0
        if stop - start <= self.pivot_columns:
            return self.eliminate_narrow(start, stop - start)
        if middle - start > 8:
            middle -= (middle - start) % 8  # whole vectors suit BLAS
        self.eliminate(start, middle)
        self.apply(start, middle, middle, stop)
        self.eliminate(middle, stop)
        return self.apply(middle, stop, start, middle)

    cdef int apply(
        self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t target_start, Py_ssize_t target_stop
    ) except -1 nogil:
        """Applies the row operations held in one range of columns to another."""
        cdef Py_ssize_t j, width = target_stop - target_start
        cdef double* pivot_row
        cdef bint any_pivot = False
        if self.stuck or width == 0:
            return 0
        cdef Block moved = block(self.spare((stop - start) * width), stop - start, width, width)
        for j in range(start, stop):
            if self.pivot[j] < 0:
                memset(line(moved, j - start), 0, width * sizeof(double))
            else:
                any_pivot = True
                pivot_row = line(self.matrix, self.pivot[j]) + target_start
                memcpy(line(moved, j - start), pivot_row, width * sizeof(double))
                memset(pivot_row, 0, width * sizeof(double))
        if any_pivot:
            product(
                self.field, self.live(target_start, width), self.live(start, stop - start), moved,
                1, True, self.monitor,
            )
        return 0

    cdef int eliminate_narrow(self, Py_ssize_t start, Py_ssize_t width) except -1 nogil:
        """Finds the pivots while touching only their own rows, then does the rest in a product."""
        cdef Py_ssize_t j, row
        memset(self.corner, 0, width * width * sizeof(double))
        for j in range(width):
            self.corner_rows[j] = self.corner + j * width
            row = self.find_pivot(start, j)
            if row >= 0:
                self.claim(row, start + j)
                self.extend_corner(line(self.matrix, self.pivot[start + j]) + start, j, width)
            elif self.needs_every_pivot:
                self.stuck = True
                return 0
            else:
                for row in range(j):
                    self.corner_rows[row][j] = 0

        cdef Block panel = self.live(start, width)
        cdef Block before = block(self.spare(panel.rows * width), panel.rows, width, width)
        for row in range(panel.rows):
            memcpy(line(before, row), line(panel, row), width * sizeof(double))
        product(
            self.field, panel, before, block(self.corner, width, width, width), -1, False,
            self.monitor,
        )
        for j in range(width):
            row = self.pivot[start + j]
            if row >= 0:
                memcpy(line(self.matrix, row) + start, self.corner_rows[j], width * sizeof(double))
        return 0

    cdef Py_ssize_t find_pivot(self, Py_ssize_t start, Py_ssize_t j) except -2 nogil:
        """The first legal row whose entry in column start + j survives the earlier pivots."""
        cdef Py_ssize_t row, earlier
        for earlier in range(j):
            self.factors[earlier] = self.corner_rows[earlier][j]
        self.factors[j] = -1
        for row in range(self.rank, self.matrix.rows):
            poll(self.monitor, 1 + j // 4)
            if self.restricted and self.allowed(row, start + j)[0] <= 0:
                continue
            if self.field.dot(line(self.matrix, row) + start, self.factors, j + 1) != 0:
                return row
        return -1

    cdef inline int64_t* allowed(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        return &self.allowance[self.row_group[self.origin[row]], self.column_group[column]]

    cdef void claim(self, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
        """Makes `row` the pivot of `column` and swaps it up."""
        cdef double* lower = line(self.matrix, row)
        cdef double* upper = line(self.matrix, self.rank)
        cdef Py_ssize_t j
        if self.restricted:
            self.allowed(row, column)[0] -= 1
        if row != self.rank:
            for j in range(self.matrix.columns):
                upper[j], lower[j] = lower[j], upper[j]
            self.origin[row], self.origin[self.rank] = self.origin[self.rank], self.origin[row]
            self.determinant = -self.determinant
        self.pivot[column] = self.rank
        self.rank += 1

    cdef void extend_corner(self, const double* row, Py_ssize_t j, Py_ssize_t width) noexcept nogil:
        """One Gauss-Jordan step on the corner, with `row` as the pivot row of its column j."""
        cdef double* newest = self.corner_rows[j]
        cdef Py_ssize_t earlier
        cdef double value
        memcpy(newest + j, row + j, (width - j) * sizeof(double))
        for earlier in range(j):
            self.factors[earlier] = -row[earlier]
        self.field.add_combination(newest, self.corner_rows, self.factors, j, width)
        value, newest[j] = newest[j], 1
        self.determinant = times(self.field, self.determinant, value)
        self.field.scale_run(newest, reciprocal(self.field, value), width)
        for earlier in range(j):
            value, self.corner_rows[earlier][j] = self.corner_rows[earlier][j], 0
            if value != 0:
                self.field.add_multiple(self.corner_rows[earlier], newest, -value, width)

    cdef int undo_row_swaps(self) except -1:
        """Swapping rows of a matrix swaps the columns of its inverse."""
        cdef Py_ssize_t[::1] moved = np.flatnonzero(np.arange(self.rank) != self.origin)
        cdef double* held = self.spare(self.rank)
        cdef double* entries
        cdef Py_ssize_t row, i
        with nogil:
            for row in range(self.rank):
                entries = line(self.matrix, row)
                for i in range(moved.shape[0]):
                    held[i] = entries[moved[i]]
                for i in range(moved.shape[0]):
                    entries[self.origin[moved[i]]] = held[i]
                poll(self.monitor, moved.shape[0])
        return 0

    cdef inline Block live(self, Py_ssize_t start, Py_ssize_t width) noexcept nogil:
        """The part of some columns that is still being updated."""
        return window(self.matrix, self.top, start, self.matrix.rows - self.top, width)

    cdef double* spare(self, Py_ssize_t size) except NULL nogil:
        """Working space, valid until the next call."""
        if size > self.scratch_size:
            self.scratch = <double*>self.arena.resize(self.scratch, size, sizeof(double))
            self.scratch_size = size
        return self.scratch
