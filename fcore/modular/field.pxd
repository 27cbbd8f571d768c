cimport cython
from libc.stdint cimport int64_t

cdef extern from "fcore/modular/kernels.h" nogil:
    ctypedef struct Modulus "fcore_modulus":
        double prime, inverse
        bint avx2

    double reduce_whole "fcore_reduce"(Modulus modulus, double x) noexcept
    double reduce_small "fcore_reduce_small"(Modulus modulus, double x) noexcept


@cython.final
cdef class Field:
    cdef Modulus modulus
    cdef readonly int64_t prime
    cdef readonly Py_ssize_t depth  # products that may be added to a residue before reducing
    cdef readonly int64_t generator  # its powers are all the nonzero residues
    cdef readonly Py_ssize_t longest_transform  # the largest power of 2 that divides prime - 1
    cdef double roots[2][24]  # [0][k] is a root of unity of order 2**k, and [1][k] its inverse
    cdef readonly object thresholds
    cdef Py_ssize_t winograd_order  # copies of the thresholds that are read without the GIL
    cdef int64_t blas_call_work

    cdef void reduce_run(self, double* x, Py_ssize_t count) noexcept nogil
    cdef void scale_run(self, double* x, double factor, Py_ssize_t count) noexcept nogil
    cdef void add_multiple(
        self, double* y, const double* x, double factor, Py_ssize_t count
    ) noexcept nogil
    cdef void add_combination(
        self, double* y, double** rows, const double* factors, Py_ssize_t terms, Py_ssize_t count
    ) noexcept nogil
    cdef double dot(self, const double* x, const double* y, Py_ssize_t count) noexcept nogil


cdef inline double reduced(Field field, double x) noexcept nogil:
    """The balanced residue of a whole number of size at most 2**53."""
    return reduce_whole(field.modulus, x)


cdef inline double times(Field field, double a, double b) noexcept nogil:
    return reduce_small(field.modulus, a * b)


cdef inline double reciprocal(Field field, double a) noexcept nogil:
    """The inverse of a residue by Euclid's algorithm, and 0 for 0."""
    cdef int remainder = <int>field.prime, following = <int>a, factor = 0, next_factor = 1, quotient
    if following < 0:
        following += remainder
    while following:
        quotient = remainder // following
        remainder, following = following, remainder - quotient * following
        factor, next_factor = next_factor, factor - quotient * next_factor
    return reduce_small(field.modulus, factor)
