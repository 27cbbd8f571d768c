from libc.stdint cimport int32_t, int64_t

from fcore.model.metric cimport Metric
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor


cdef class Sieve:
    cdef Metric metric
    cdef const double[:, ::1] at
    cdef int64_t scale
    cdef const int128_t* y  # per point
    cdef object points, rows, columns
    cdef int32_t[::1] point_at  # the order of the sieve, whose positions are called places
    cdef double length  # of a unit of gain, in the scale of the products
    cdef bint rooted  # a length is the root of a product, and not the product itself
    cdef float ceiling  # no product counts for more
    cdef float beyond  # a pair with a greater product is out of reach
    cdef float[::1] own, ease  # per place: what its y, and its bar, add to the length allowed
    cdef bint stopped  # a subclass has seen enough

    # What a subclass provides.
    cdef int128_t shared(self, int32_t one, int32_t other) noexcept nogil
    cdef int128_t bar(self, int32_t point) noexcept nogil
    cdef bint meet(self, int32_t one, int32_t other, int128_t gain) noexcept nogil

    cdef float allowance(self, int128_t gain) noexcept nogil
    cdef int sift_tile(
        self, const float[:, ::1] tile, Py_ssize_t row, Py_ssize_t column, Monitor monitor
    ) except -1 nogil
    cdef void judge(self, Py_ssize_t row, Py_ssize_t column, float product) noexcept nogil
