"""The random vectors from which the matrix of a form is built.

A vertex of degree f owns f rows. Each copy of an edge uv has a random vector x on the rows of u
and another, y, on the rows of v, also when u = v. The matrix is the sum of x y^T - y x^T over all
copies, and its Pfaffian has a term for each factor.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fcore.modular.field cimport Field, reduced, times
from fcore.modular.product cimport block, product, transposed
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

# An edge with more products than this in its block is summed by a matrix product.
cdef int64_t PRODUCT_WORK = 256
cdef Py_ssize_t TILE = 32


@cython.final
cdef class Copies:
    """Draws as many copies of each edge as a factor could use, and `spare` more, within capacity.

    With `by_side`, the form is bipartite with its edges written False side first, and the matrix
    is the sum of x y^T alone: rows for the False side and columns for the True side.
    """

    def __init__(self, form, draw, *, int64_t spare=0, bint by_side=False):
        cdef const int64_t[:] capacity = form.capacity
        cdef Py_ssize_t edge, edges = len(form.ends)
        cdef int64_t first, second, usable, size = 0
        self.field, self.monitor, self.by_side = draw.field, draw.monitor, by_side
        self.ends, self.degree = form.ends, form.degree
        if by_side:
            right = form.degree * form.side
            stop = np.where(form.side, np.cumsum(right), np.cumsum(form.degree - right))
            self.order = stop.max(initial=0)
        else:
            stop, self.order = np.cumsum(form.degree), form.degree.sum()
        self.row = self.first_row = stop - form.degree
        self.count = self.counts = np.empty(edges, np.int64)
        self.start = np.empty(edges, np.int64)
        with nogil:
            for edge in range(edges):
                first, second = self.degree[self.ends[edge, 0]], self.degree[self.ends[edge, 1]]
                usable = min(first, second) >> (self.ends[edge, 0] == self.ends[edge, 1])
                self.count[edge] = min(capacity[edge], usable + spare)
                self.start[edge] = size
                size += self.count[edge] * (first + second)
        # One more, so that an empty vector at the very end still has an address.
        self.values = self.field.random(draw.rng, size + 1, nonzero=True)

    cdef double* vector(self, Py_ssize_t edge, Py_ssize_t copy, int side) noexcept nogil:
        cdef int64_t first = self.degree[self.ends[edge, 0]]
        cdef int64_t second = self.degree[self.ends[edge, 1]]
        return &self.values[self.start[edge] + copy * (first + second) + side * first]

    cdef int add_block(self, Py_ssize_t edge, double* out, Py_ssize_t stride) except -1 nogil:
        """Adds x y^T for every copy of an edge."""
        cdef int64_t height = self.degree[self.ends[edge, 0]]
        cdef int64_t width = self.degree[self.ends[edge, 1]]
        cdef int64_t count = self.count[edge], copy, i, j
        cdef double* x = self.vector(edge, 0, 0)
        if count * height * width > PRODUCT_WORK:
            return product(
                self.field,
                block(out, height, width, stride),
                transposed(block(x, count, height, height + width)),
                block(x + height, count, width, height + width),
                1, True, self.monitor,
            )
        for copy in range(count):
            x = self.vector(edge, copy, 0)
            for i in range(height):
                for j in range(width):
                    out[i * stride + j] = reduced(
                        self.field, out[i * stride + j] + x[i] * x[height + j]
                    )
        return poll(self.monitor, 1 + count * height * width)

    cdef double pairing(
        self, Py_ssize_t edge, Py_ssize_t copy, const double* entries, Py_ssize_t stride
    ) noexcept nogil:
        """x^T M y for one copy, given the block M of a matrix between the edge's two ends."""
        cdef const double* x = self.vector(edge, copy, 0)
        cdef const double* y = self.vector(edge, copy, 1)
        cdef int64_t i, width = self.degree[self.ends[edge, 1]]
        cdef double total = 0
        for i in range(self.degree[self.ends[edge, 0]]):
            total += times(self.field, x[i], self.field.dot(entries + i * stride, y, width))
        return reduced(self.field, total)

    def matrix(self):
        """The dense matrix, with all weights taken as 0."""
        result = np.zeros((self.order, self.order))
        cdef double[:, ::1] entries = result
        cdef Py_ssize_t edge
        cdef int32_t first, second
        with nogil:
            for edge in range(self.ends.shape[0]):
                first, second = self.ends[edge, 0], self.ends[edge, 1]
                if self.degree[first] and self.degree[second]:
                    self.add_block(edge, &entries[self.row[first], self.row[second]], self.order)
            if not self.by_side:
                subtract_transpose(self.field, entries, self.monitor)
        return result

    def edge_terms(self):
        """(edges, rows, columns, values): the entries of each edge's sum of x y^T."""
        degree, ends = np.asarray(self.degree), np.asarray(self.ends)
        sizes = degree[ends[:, 0]] * degree[ends[:, 1]]
        edges = np.repeat(np.arange(len(sizes)), sizes)
        result = edges, np.empty_like(edges), np.empty_like(edges), np.zeros(len(edges))
        cdef int64_t[::1] rows = result[1], columns = result[2]
        cdef double[::1] values = result[3]
        cdef Py_ssize_t edge, i, j, at = 0
        cdef int32_t first, second
        with nogil:
            for edge in range(self.ends.shape[0]):
                first, second = self.ends[edge, 0], self.ends[edge, 1]
                if self.degree[first] and self.degree[second]:
                    self.add_block(edge, &values[at], self.degree[second])
                for i in range(self.degree[first]):
                    for j in range(self.degree[second]):
                        rows[at], columns[at] = self.row[first] + i, self.row[second] + j
                        at += 1
        return result

    def extra_row_terms(self, rng):
        """(edges, vertices, columns, values): the row that one more degree would give a vertex.

        It is a random combination of the vectors at the far ends of the vertex's edge copies.
        """
        ends = np.asarray(self.ends)
        sizes = np.asarray(self.degree)[ends[:, ::-1]].ravel()
        near = np.repeat(np.arange(len(sizes)), sizes)
        result = near >> 1, ends.ravel()[near], np.empty_like(near), np.zeros(len(near))
        cdef int64_t[::1] columns = result[2]
        cdef double[::1] values = result[3]
        cdef double[::1] factors = self.field.random(rng, 2 * self.counts.sum(), nonzero=True)
        cdef Py_ssize_t end, copy, i, at = 0, drawn = 0
        cdef int32_t far
        with nogil:
            for end in range(2 * self.ends.shape[0]):
                far = self.ends[end >> 1, 1 - (end & 1)]
                if self.degree[far] == 0:
                    continue
                for copy in range(self.count[end >> 1]):
                    self.field.add_multiple(
                        &values[at], self.vector(end >> 1, copy, 1 - (end & 1)),
                        factors[drawn], self.degree[far],
                    )
                    drawn += 1
                for i in range(self.degree[far]):
                    columns[at] = self.row[far] + i
                    at += 1
                poll(self.monitor, (1 + self.count[end >> 1]) * self.degree[far])
        return result

    def reached_by(self, const double[::1] vector):
        """Per vertex: whether the far end of some copy at it is not orthogonal to `vector`."""
        result = np.zeros(self.degree.shape[0], np.bool_)
        cdef uint8_t[::1] reached = result.view(np.uint8)
        cdef Py_ssize_t end, copy
        cdef int32_t near, far
        with nogil:
            for end in range(2 * self.ends.shape[0]):
                near, far = self.ends[end >> 1, end & 1], self.ends[end >> 1, 1 - (end & 1)]
                for copy in range(self.count[end >> 1]):
                    if reached[near] or self.degree[far] == 0:
                        break
                    reached[near] = 0 != self.field.dot(
                        self.vector(end >> 1, copy, 1 - (end & 1)),
                        &vector[self.row[far]], self.degree[far],
                    )
                    poll(self.monitor, self.degree[far])
        return result

    def first_pairings(self, const double[:, ::1] inverse):
        """x^T inverse y for the first copy of each edge, and 0 for an edge with no copy."""
        result = np.zeros(self.ends.shape[0])
        cdef double[::1] pairings = result
        cdef Py_ssize_t edge
        cdef int32_t first, second
        with nogil:
            for edge in range(self.ends.shape[0]):
                first, second = self.ends[edge, 0], self.ends[edge, 1]
                if self.count[edge] and self.degree[first] and self.degree[second]:
                    pairings[edge] = self.pairing(
                        edge, 0, &inverse[self.row[first], self.row[second]], self.order
                    )
                poll(self.monitor, 1 + self.degree[first] * self.degree[second])
        return result

    def vectors(self, Py_ssize_t edge):
        """(x, y) of an edge, with one row for each copy."""
        first, second = self.degree[self.ends[edge, 0]], self.degree[self.ends[edge, 1]]
        stop = self.start[edge] + self.count[edge] * (first + second)
        both = np.asarray(self.values)[self.start[edge]:stop]
        return tuple(np.split(both.reshape(self.count[edge], first + second), [first], axis=1))


cdef int subtract_transpose(Field field, double[:, ::1] entries, Monitor monitor) except -1 nogil:
    cdef Py_ssize_t order = entries.shape[0], top = 0, left, i, j
    while top < order:
        left = top
        while left < order:
            for i in range(top, min(top + TILE, order)):
                for j in range(max(left, i), min(left + TILE, order)):
                    entries[i, j] = reduced(field, entries[i, j] - entries[j, i])
                    entries[j, i] = -entries[i, j]
            left += TILE
        top += TILE
        poll(monitor, TILE * order)
    return 0
