cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from fcore.combinatorial.assignment.paths cimport PathSearch
from fcore.model.grid_matrix cimport GridMatrix
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor


@cython.final
cdef class Assigner:
    cdef Arena arena
    cdef Monitor monitor
    cdef PathSearch search
    cdef object array  # keeps `data` alive
    cdef const char* data
    cdef Py_ssize_t row_step, column_step  # in bytes, after turning
    cdef bint turned  # the array has more rows than columns, and `matrix` is its transpose
    cdef GridMatrix matrix

    # The checked answer, in terms of `matrix`.
    cdef int64_t* column_of
    cdef int64_t* row_y
    cdef int64_t* column_y
    cdef uint8_t* taken  # the checker's scratch
    cdef int64_t* partner  # per row of the array: its column, or -1

    cdef int load(self, array, bint floating, int sign) except -1
    cdef int lay_out(self) except -1 nogil
    cdef int optimise(self) except -1 nogil
    cdef void free_workspace(self) noexcept nogil
    cdef int64_t chosen_entry(self, Py_ssize_t row) noexcept nogil
    cdef void keep_pair(self, Py_ssize_t row) noexcept nogil


cdef inline double as_float(int64_t bits) noexcept nogil:
    cdef double value
    memcpy(&value, &bits, sizeof(value))
    return value
