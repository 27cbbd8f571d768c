"""A factor of a general graph from the inverse N of its matrix, by delayed rank-2 updates.

A copy with vectors x and y lies in some factor if t = x^T N y is not 0. Keeping it replaces N by
N - (a b^T - b a^T) / t, with a = N x and b = N y. Updates gather in a panel and reach N in one
matrix product, which also drops the rows of the vertices that are finished.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memmove, memset

from fcore.algebraic.copies cimport Copies
from fcore.modular.field cimport Field, reciprocal, reduced
from fcore.modular.product cimport block, product
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.tightening import incidence

cdef enum:
    PANEL = 96  # two vectors for each update; at most Field.depth


@cython.final
@cython.internal
cdef class Selection:
    cdef Copies copies
    cdef Field field
    cdef Monitor monitor
    cdef Arena arena
    cdef double* inverse  # N as of the last flush: `size` rows and columns, `stride` apart
    cdef Py_ssize_t size, stride
    # The current N is inverse - tall @ wide, of which `held` columns and rows are in use.
    cdef double* tall  # (size, PANEL): a / t and b for each update
    cdef double* wide  # (PANEL, size), `stride` apart: b and -a / t
    cdef Py_ssize_t held
    cdef double* shadows  # (2, PANEL): x^T tall and y^T tall for the copy last tested
    cdef double** lines  # the rows of one combination
    cdef int64_t* sources  # at a flush, the rows that stay
    cdef int64_t[::1] row  # a vertex's first row in `inverse`
    cdef int64_t[::1] lacking  # degree still wanted
    cdef int64_t[::1] kept  # copies of each edge kept so far: always its first ones

    cdef double test(self, Py_ssize_t edge) noexcept nogil:
        """t for the next copy of an edge."""
        cdef int32_t first = self.copies.ends[edge, 0], second = self.copies.ends[edge, 1], vertex
        cdef double* x = self.shadows
        cdef double* y = self.shadows + PANEL
        cdef double* vector
        cdef Py_ssize_t i
        cdef int side
        cdef double total = self.copies.pairing(
            edge, self.kept[edge],
            self.inverse + self.row[first] * self.stride + self.row[second], self.stride,
        )
        for side in range(2):
            vertex = self.copies.ends[edge, side]
            vector = self.copies.vector(edge, self.kept[edge], side)
            memset(self.shadows + side * PANEL, 0, self.held * sizeof(double))
            for i in range(self.copies.degree[vertex]):
                self.field.add_multiple(
                    self.shadows + side * PANEL, self.tall + (self.row[vertex] + i) * PANEL,
                    vector[i], self.held,
                )
        for i in range(0, self.held, 2):
            total -= x[i] * y[i + 1] - x[i + 1] * y[i]
        return reduced(self.field, total)

    cdef int keep(self, Py_ssize_t edge, double pivot) except -1 nogil:
        """Keeps the copy just tested."""
        cdef double* b = self.wide + self.held * self.stride
        cdef double* a = b + self.stride
        cdef double* out
        cdef Py_ssize_t i, rows
        cdef int32_t vertex
        cdef int side
        for side in range(2):
            vertex, out = self.copies.ends[edge, side], b if side else a
            rows = self.copies.degree[vertex]
            memset(out, 0, self.size * sizeof(double))
            self.combine(out, self.wide, self.shadows + side * PANEL, self.held)
            self.field.scale_run(out, -1, self.size)
            self.combine(
                out, self.inverse + self.row[vertex] * self.stride,
                self.copies.vector(edge, self.kept[edge], side), rows,
            )
            poll(self.monitor, (rows + self.held) * self.size // 4)
            self.lacking[vertex] -= 1
        self.field.scale_run(a, -reciprocal(self.field, pivot), self.size)
        for i in range(self.size):
            self.tall[i * PANEL + self.held] = -a[i]
            self.tall[i * PANEL + self.held + 1] = b[i]
        self.kept[edge] += 1
        self.held += 2
        self.monitor.done += 1
        return self.flush() if self.held == PANEL else 0

    cdef void combine(
        self, double* out, double* first, const double* factors, Py_ssize_t rows
    ) noexcept nogil:
        """Adds a combination of consecutive rows, `stride` apart, to `out`."""
        cdef Py_ssize_t i
        for i in range(rows):
            self.lines[i] = first + i * self.stride
        self.field.add_combination(out, self.lines, factors, rows, self.size)

    cdef int flush(self) except -1 nogil:
        cdef Py_ssize_t vertex, i, size = 0
        for vertex in range(self.row.shape[0]):
            if self.lacking[vertex]:
                for i in range(self.copies.degree[vertex]):
                    self.sources[size + i] = self.row[vertex] + i
                self.row[vertex] = size
                size += self.copies.degree[vertex]
        self.size = size
        for i in range(size):
            self.gather(self.inverse, i, self.sources[i])
            memmove(
                self.tall + i * PANEL, self.tall + self.sources[i] * PANEL, PANEL * sizeof(double)
            )
        for i in range(PANEL):
            self.gather(self.wide, i, i)
        self.held = 0
        return product(
            self.field, block(self.inverse, size, size, self.stride),
            block(self.tall, size, PANEL, PANEL), block(self.wide, PANEL, size, self.stride),
            -1, True, self.monitor,
        )

    cdef void gather(self, double* matrix, Py_ssize_t target, Py_ssize_t source) noexcept nogil:
        """Moves the entries of a row that stay. Everything moves towards the start."""
        cdef double* out = matrix + target * self.stride
        cdef const double* entries = matrix + source * self.stride
        cdef Py_ssize_t j
        for j in range(self.size):
            out[j] = entries[self.sources[j]]

    cdef int use_up(self, Py_ssize_t edge) except -1 nogil:
        """Keeps copies of an edge for as long as some factor has room for another."""
        cdef int32_t first = self.copies.ends[edge, 0], second = self.copies.ends[edge, 1]
        cdef double pivot
        while (
            self.lacking[first] > (first == second)
            and self.lacking[second]
            and self.kept[edge] < self.copies.count[edge]
        ):
            pivot = self.test(edge)
            poll(self.monitor, (PANEL + self.copies.degree[first]) * self.copies.degree[second])
            if pivot == 0:
                break
            self.keep(edge, pivot)
        return 0


def select_copies(Copies copies, double[:, ::1] inverse):
    """How many copies of each edge a factor takes. Overwrites `inverse`, which is not empty."""
    cdef Selection state = Selection()
    degree = np.array(copies.degree)
    kept = np.zeros(copies.ends.shape[0], np.int64)
    cdef int64_t[::1] start
    cdef int32_t[::1] listed
    start, listed = incidence(copies.ends, len(degree))
    # A vertex of high degree is dear to work at, and by its turn little is left to do.
    cdef int64_t[::1] turns = np.argsort(degree, kind="stable")
    cdef Py_ssize_t turn, vertex, i, order = copies.order
    state.copies, state.field, state.monitor = copies, copies.field, copies.monitor
    state.row, state.lacking, state.kept = np.array(copies.first_row), degree, kept
    state.inverse, state.size, state.stride, state.arena = &inverse[0, 0], order, order, Arena()
    state.tall = <double*>state.arena.take(order * PANEL, sizeof(double))
    state.wide = <double*>state.arena.take(order * PANEL, sizeof(double))
    state.shadows = <double*>state.arena.take(2 * PANEL, sizeof(double))
    state.lines = <double**>state.arena.take(order + PANEL, sizeof(double*))
    state.sources = <int64_t*>state.arena.take(order, sizeof(int64_t))
    with nogil:
        for turn in range(turns.shape[0]):
            vertex = turns[turn]
            for i in range(start[vertex], start[vertex + 1]):
                if state.lacking[vertex] == 0:
                    break
                state.use_up(listed[i] >> 1)
    if degree.any():
        raise UnluckyDraw("no copy at a vertex could be kept")
    return kept
