from libc.stdint cimport int64_t

from fcore.model.sizes cimport Sizes


cdef enum:
    # Exponents within this are far from float64's overflow and underflow.
    SAFE_EXPONENT = 900

# A value counts as the integer round(value * factor), which is at most 2**bits in size.
cdef struct FirstGrid:
    double factor  # a power of ten if `decimal`, and else 2**-exponent
    bint decimal, exact
    int bits
    int exponent, finest  # of a binary grid; the values are multiples of 2**finest


cdef bint first_grid(
    const double* values, Py_ssize_t count, const Sizes* known, Py_ssize_t terms, FirstGrid* grid
) noexcept nogil
cdef void round_to_grid(
    const double* values, Py_ssize_t count, double factor, int exponent, int64_t* rounded
) noexcept nogil
