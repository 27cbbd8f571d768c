cimport cython
from libc.stdint cimport int32_t, int64_t

from fcore.modular.field cimport Field
from fcore.structures.monitor cimport Monitor


@cython.final
cdef class Copies:
    cdef Field field
    cdef Monitor monitor
    cdef const int32_t[:, ::1] ends
    cdef const int64_t[::1] degree  # how many rows a vertex owns
    cdef const int64_t[::1] row  # the first of them
    cdef int64_t[::1] count  # copies drawn of each edge
    cdef int64_t[::1] start  # where an edge's copies begin in `values`
    cdef double[::1] values  # copy after copy: the first end's vector, then the second's
    cdef bint by_side
    cdef readonly Py_ssize_t order
    cdef readonly object first_row, counts  # `row` and `count` as arrays

    cdef double* vector(self, Py_ssize_t edge, Py_ssize_t copy, int side) noexcept nogil
    cdef int add_block(self, Py_ssize_t edge, double* out, Py_ssize_t stride) except -1 nogil
    cdef double pairing(
        self, Py_ssize_t edge, Py_ssize_t copy, const double* entries, Py_ssize_t stride
    ) noexcept nogil
