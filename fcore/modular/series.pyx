"""X-adic lifting: the power series of B(z)^-1 C in t, where z = point * (1 + t).

Term s of z**j * X is point**j * (X[s] + carry[j]), where carry[j] depends on earlier terms only
and follows Pascal's rule. So B(point) X[s] is minus the sum of point**j * B_j * carry[j]. A step
is one sparse product, additions for the carries, and one dense product with B(point)^-1. B keeps
its sparsity, and its constant terms cost nothing.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t

from fcore.modular.field cimport Field, Modulus, reduced, times
from fcore.modular.product cimport Block, block, block_of, product
from fcore.modular.sparse cimport PolynomialMatrix
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError, LimitError

cdef extern from "fcore/modular/series_kernels.h" nogil:
    enum:
        TILE "FCORE_TILE"
        BLOCK "FCORE_BLOCK"
    void fcore_advance_carries(Modulus, uint32_t*, const uint32_t*, Py_ssize_t, Py_ssize_t)
    void fcore_four_dots(Modulus, uint64_t*, const uint32_t*, const uint32_t*, Py_ssize_t)
    void fcore_gather(
        Modulus, uint64_t*, const uint32_t*, const uint32_t*, const uint32_t*, Py_ssize_t,
        Py_ssize_t,
    )

BLOCK_COLUMNS = BLOCK

# This many products of residues fit in 64 bits, with room to spare.
cdef int64_t SAFE_TERMS = 1 << 17


@cython.final
cdef class Series:
    """Yields the terms in order. `right` has 1 or BLOCK_COLUMNS columns."""

    cdef Field field
    cdef Arena arena
    cdef Py_ssize_t order, lanes, degree
    cdef Py_ssize_t padded  # order * lanes, rounded up to whole tiles
    cdef const double[:, ::1] inverse
    cdef uint32_t* packed_inverse  # for one lane: `padded` square, at half the memory traffic
    # The terms of positive exponent, by row: minus their value at the point, and their carry.
    cdef int64_t* row_start
    cdef uint32_t* values
    cdef uint32_t* places
    cdef uint32_t* carries  # indexed by tile, exponent - 1, and position in the tile
    cdef double* residual  # the right-hand side of the next term, by row and lane
    cdef double* term
    cdef uint32_t* packed  # one of the two above, as integers

    def __init__(
        self, Field field not None, PolynomialMatrix matrix not None, double point,
        const double[:, ::1] inverse not None, const double[:, ::1] right not None,
    ):
        cdef Py_ssize_t order = right.shape[0], lanes = right.shape[1], row, column
        if not matrix.shape == (inverse.shape[0], inverse.shape[1]) == (order, order):
            raise InputError(f"a matrix of shape {matrix.shape} cannot be lifted on {order} rows")
        if lanes != 1 and lanes != BLOCK:
            raise InputError(f"1 or {BLOCK} columns can be lifted at once, not {lanes}")
        self.field, self.inverse, self.arena = field, inverse, Arena()
        self.order, self.lanes, self.degree = order, lanes, matrix.degree
        self.padded = (order * lanes + TILE - 1) // TILE * TILE
        if order > SAFE_TERMS or self.padded * self.degree > UINT32_MAX:
            raise LimitError(f"order {order} with degree {self.degree} is too large to lift")
        self.carries = self.aligned_zeros(self.padded * self.degree)
        self.packed = self.aligned_zeros(self.padded)
        self.residual = <double*>self.arena.take(self.padded, sizeof(double))
        self.term = <double*>self.arena.take(self.padded, sizeof(double))
        for row in range(order):
            for column in range(lanes):
                self.residual[row * lanes + column] = right[row, column]
        if lanes == 1:
            self.packed_inverse = self.aligned_zeros(self.padded * self.padded)
            for row in range(order):
                self.pack(self.packed_inverse + row * self.padded, &inverse[row, 0], order)
        self.sort_terms(matrix, field.powers(point, self.degree + 1))

    def advance(self, Py_ssize_t count, Monitor monitor not None):
        """The next `count` terms, indexed by row, term and column."""
        result = np.empty((self.order, count, self.lanes))
        cdef double[:, :, ::1] terms = result
        cdef Block inverse = block_of(self.inverse)
        cdef Py_ssize_t step, row, lane
        with nogil:
            for step in range(count):
                self.solve(inverse, monitor)
                for row in range(self.order):
                    for lane in range(self.lanes):
                        terms[row, step, lane] = self.term[row * self.lanes + lane]
                self.pack(self.packed, self.term, self.order * self.lanes)
                fcore_advance_carries(
                    self.field.modulus, self.carries, self.packed, self.padded // TILE, self.degree
                )
                self.next_residual(monitor)
                monitor.done += 1
        return result

    cdef int solve(self, Block inverse, Monitor monitor) except -1 nogil:
        cdef uint64_t sums[4]
        cdef Py_ssize_t row = 0, i, lanes = self.lanes
        if lanes > 1:
            return product(
                self.field, block(self.term, self.order, lanes, lanes), inverse,
                block(self.residual, self.order, lanes, lanes), 1, False, monitor,
            )
        self.pack(self.packed, self.residual, self.order)
        while row < self.order:
            fcore_four_dots(
                self.field.modulus, sums, self.packed_inverse + row * self.padded, self.packed,
                self.padded,
            )
            for i in range(4):
                self.term[row + i] = self.residue(sums[i])
            row += 4
        return poll(monitor, self.order * self.order // 8)

    cdef int next_residual(self, Monitor monitor) except -1 nogil:
        cdef uint64_t sums[BLOCK]
        cdef Py_ssize_t row, lane
        cdef int64_t first, stop
        cdef double* residual
        for row in range(self.order):
            residual = self.residual + row * self.lanes
            for lane in range(self.lanes):
                residual[lane] = 0
            first, stop = self.row_start[row], self.row_start[row + 1]
            poll(monitor, 1 + stop - first + self.degree)
            while first < stop:
                for lane in range(self.lanes):
                    sums[lane] = <int64_t>residual[lane] + self.field.prime
                fcore_gather(
                    self.field.modulus, sums, self.values + first, self.places + first,
                    self.carries, min(stop - first, SAFE_TERMS), self.lanes,
                )
                for lane in range(self.lanes):
                    residual[lane] = self.residue(sums[lane])
                first += SAFE_TERMS
        return 0

    cdef int sort_terms(self, PolynomialMatrix matrix, const double[::1] powers) except -1:
        cdef Py_ssize_t total = matrix.values.shape[0], first = total - matrix.varying_terms
        cdef Py_ssize_t i, slot, entry, exponent
        cdef double value
        self.row_start = <int64_t*>self.arena.zeros(self.order + 2, sizeof(int64_t))
        self.values = <uint32_t*>self.arena.take(matrix.varying_terms, sizeof(uint32_t))
        self.places = <uint32_t*>self.arena.take(matrix.varying_terms, sizeof(uint32_t))
        with nogil:
            for i in range(first, total):
                self.row_start[matrix.rows[i] + 2] += 1
            for i in range(self.order):
                self.row_start[i + 2] += self.row_start[i + 1]
            for i in range(first, total):
                slot = self.row_start[matrix.rows[i] + 1]
                self.row_start[matrix.rows[i] + 1] += 1
                entry, exponent = matrix.columns[i] * self.lanes, matrix.exponents[i]
                value = times(self.field, -matrix.values[i], powers[exponent])
                self.pack(self.values + slot, &value, 1)
                self.places[slot] = (
                    (entry // TILE * self.degree + exponent - 1) * TILE + entry % TILE
                )
        return 0

    cdef inline double residue(self, uint64_t value) noexcept nogil:
        return reduced(self.field, <int64_t>(value % <uint64_t>self.field.prime))

    cdef inline void pack(self, uint32_t* out, const double* x, Py_ssize_t count) noexcept nogil:
        """Balanced residues as integers from 0 to prime - 1."""
        cdef Py_ssize_t i
        cdef int value, prime = self.field.prime
        for i in range(count):
            value = <int>x[i]
            out[i] = value + (prime if value < 0 else 0)

    cdef uint32_t* aligned_zeros(self, Py_ssize_t count) except NULL:
        """Starts on a cache line, so that no vector load straddles two."""
        cdef uint32_t* start = <uint32_t*>self.arena.zeros(count + 16, sizeof(uint32_t))
        return start + (-<size_t>start & 63) // sizeof(uint32_t)
