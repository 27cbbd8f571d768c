cimport cython
from libc.stdint cimport int32_t

from fcore.modular.field cimport Field
from fcore.structures.monitor cimport Monitor


@cython.final
cdef class PolynomialMatrix:
    cdef readonly tuple shape
    cdef readonly Py_ssize_t degree  # the largest exponent, or 0
    cdef readonly Py_ssize_t varying_terms  # how many terms have a positive exponent
    # One entry per term, in order of exponent and otherwise as given.
    cdef int32_t[::1] rows, columns, exponents
    cdef double[::1] values

    cdef int add_values(
        self, Field field, double[:, ::1] out, const double[::1] points,
        const double[:, ::1] vector, Monitor monitor,
    ) except -1
