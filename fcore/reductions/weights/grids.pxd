from libc.stdint cimport int64_t


# All values are below 2**top in size and multiples of 2**finest. Zeros aside, all are at least
# 2**(smallest - 1), and all but the outliers at least 2**(small - 1).
cdef struct BinaryRange:
    int top, small, smallest, finest


cdef int places_needed(const double* values, Py_ssize_t count) noexcept nogil
cdef bint is_surely_long(double value) noexcept nogil
cdef BinaryRange exponents_of(
    const double* values, Py_ssize_t count, Py_ssize_t outliers
) noexcept nogil
cdef void round_to_grid(
    const double* values, Py_ssize_t count, double factor, int exponent, int64_t* rounded
) noexcept nogil
