"""X-adic lifting: the power series of B(z)^-1 C in t, where z = point * (1 + t).

Term s of z**j * X is point**j * (X[s] + carry[j]), where carry[j] depends on earlier terms only
and follows Pascal's rule. So B(point) X[s] is minus the sum of point**j * B_j * carry[j]. A step
is one sparse product, additions for the carries, and one dense product with B(point)^-1. B keeps
its sparsity, and its constant terms cost nothing. The products are too thin for BLAS, which
spends longer repacking the inverse than multiplying by it.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from fcore.modular.field cimport Field, Modulus, reduce_small, times
from fcore.modular.sparse cimport PolynomialMatrix
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.errors import InputError, LimitError

cdef extern from "fcore/modular/series_kernels.h" nogil:
    enum:
        TILE "FCORE_TILE"
        BLOCK "FCORE_BLOCK"
        BAND "FCORE_BAND"
    Py_ssize_t fcore_band_place(Py_ssize_t, Py_ssize_t)
    void fcore_advance_carries(Modulus, uint32_t*, const uint32_t*, Py_ssize_t, Py_ssize_t)
    void fcore_band_product(
        Modulus, uint64_t*, const uint32_t*, const uint32_t*, Py_ssize_t, Py_ssize_t
    )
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
    cdef Py_ssize_t side  # the order, rounded up to whole vectors
    cdef Py_ssize_t padded  # side * lanes, rounded up to whole tiles
    cdef uint32_t* inverse  # by bands
    cdef bint backwards  # the bands are read in alternate directions, to start on cached ones
    # The terms of positive exponent, by row: minus their value at the point, and their carry.
    cdef int64_t* row_start
    cdef uint32_t* values
    cdef uint32_t* places
    cdef uint32_t* carries  # indexed by tile, exponent - 1, and position in the tile
    cdef uint32_t* residual  # the right-hand side of the next term, by row and lane
    cdef uint32_t* term

    def __init__(
        self, Field field not None, PolynomialMatrix matrix not None, double point,
        const double[:, ::1] inverse not None, const double[:, ::1] right not None,
    ):
        cdef Py_ssize_t order = right.shape[0], lanes = right.shape[1], row, column
        if not matrix.shape == (inverse.shape[0], inverse.shape[1]) == (order, order):
            raise InputError(f"a matrix of shape {matrix.shape} cannot be lifted on {order} rows")
        if lanes != 1 and lanes != BLOCK:
            raise InputError(f"1 or {BLOCK} columns can be lifted at once, not {lanes}")
        self.field, self.arena = field, Arena()
        self.order, self.lanes, self.degree = order, lanes, matrix.degree
        self.side = (order + 7) // 8 * 8
        self.padded = (self.side * lanes + TILE - 1) // TILE * TILE
        if order > SAFE_TERMS or self.padded * self.degree > UINT32_MAX:
            raise LimitError(f"order {order} with degree {self.degree} is too large to lift")
        self.carries = self.aligned_zeros(self.padded * self.degree)
        self.residual, self.term = self.aligned_zeros(self.padded), self.aligned_zeros(self.padded)
        self.inverse = self.aligned_zeros(self.side * self.side)
        cdef uint32_t* band
        with nogil:
            for row in range(order):
                for column in range(lanes):
                    self.residual[row * lanes + column] = self.packed(right[row, column])
                band = self.inverse + (row - row % BAND) * self.side
                for column in range(order):
                    band[fcore_band_place(row % BAND, column)] = self.packed(inverse[row, column])
        self.sort_terms(matrix, field.powers(point, self.degree + 1))

    def advance(self, Py_ssize_t count, Monitor monitor not None):
        """The next `count` terms, indexed by row, term and column."""
        result = np.empty((self.order, count, self.lanes))
        cdef double[:, :, ::1] terms = result
        cdef Py_ssize_t step, row, lane
        with nogil:
            for step in range(count):
                self.solve(monitor)
                for row in range(self.order):
                    for lane in range(self.lanes):
                        terms[row, step, lane] = reduce_small(
                            self.field.modulus, self.term[row * self.lanes + lane]
                        )
                fcore_advance_carries(
                    self.field.modulus, self.carries, self.term, self.padded // TILE, self.degree
                )
                self.next_residual(monitor)
                monitor.done += 1
        return result

    cdef int solve(self, Monitor monitor) except -1 nogil:
        cdef uint64_t sums[BAND * BLOCK]
        cdef uint64_t prime = self.field.prime
        cdef Py_ssize_t band, row, i
        self.backwards = not self.backwards
        for band in range(self.side // BAND):
            row = self.side - (band + 1) * BAND if self.backwards else band * BAND
            fcore_band_product(
                self.field.modulus, sums, self.inverse + row * self.side, self.residual, self.side,
                self.lanes,
            )
            for i in range(BAND * self.lanes):
                self.term[row * self.lanes + i] = sums[i] % prime
            poll(monitor, self.side * self.lanes // 4)
        return 0

    cdef int next_residual(self, Monitor monitor) except -1 nogil:
        cdef uint64_t sums[BLOCK]
        cdef uint64_t prime = self.field.prime
        cdef Py_ssize_t row, lane
        cdef int64_t first, stop
        cdef uint32_t* residual
        memset(self.residual, 0, self.padded * sizeof(uint32_t))
        for row in range(self.order):
            residual = self.residual + row * self.lanes
            first, stop = self.row_start[row], self.row_start[row + 1]
            poll(monitor, 1 + stop - first + self.degree)
            while first < stop:
                for lane in range(self.lanes):
                    sums[lane] = residual[lane]
                fcore_gather(
                    self.field.modulus, sums, self.values + first, self.places + first,
                    self.carries, min(stop - first, SAFE_TERMS), self.lanes,
                )
                for lane in range(self.lanes):
                    residual[lane] = sums[lane] % prime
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
                self.values[slot] = self.packed(value)
                self.places[slot] = (
                    (entry // TILE * self.degree + exponent - 1) * TILE + entry % TILE
                )
        return 0

    cdef inline uint32_t packed(self, double residue) noexcept nogil:
        """A balanced residue as an integer from 0 to prime - 1."""
        cdef int64_t value = <int64_t>residue
        return value + (self.field.prime & -<int64_t>(value < 0))

    cdef uint32_t* aligned_zeros(self, Py_ssize_t count) except NULL:
        """Starts on a cache line, so that no vector load straddles two."""
        cdef uint32_t* start = <uint32_t*>self.arena.zeros(count + 16, sizeof(uint32_t))
        return start + (-<size_t>start & 63) // sizeof(uint32_t)
