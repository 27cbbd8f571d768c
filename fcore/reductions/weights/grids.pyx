"""The passes over finite floats that find a grid for them and put them on it."""

from libc.math cimport fabs, ldexp, llrint
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

cdef extern from *:
    int trailing_zeros "__builtin_ctzll"(unsigned long long) noexcept nogil

cdef enum:
    EXPONENTS = 2048
    EXPONENT_BIAS = 1022  # |value| < 2**(stored exponent - EXPONENT_BIAS)
    MANTISSA_BITS = 53
    MOST_PLACES = 22  # 10**22 is the last power of ten that is a float

# Two decimals of 15 digits never round to the same float.
cdef double DIGITS_LIMIT = 1e15


def decimal_places(const double[::1] values):
    """The fewest decimal places in which all values can be written with 15 digits, or -1."""
    cdef int places = 0
    if values.shape[0]:
        with nogil:
            places = places_needed(&values[0], values.shape[0])
    return places


def binary_range(const double[::1] values, Py_ssize_t outliers):
    """The fields of BinaryRange, for values which are not all zero."""
    cdef BinaryRange found
    with nogil:
        found = exponents_of(&values[0], values.shape[0], outliers)
    return found.top, found.small, found.smallest, found.finest


def round_scaled(const double[::1] values, double factor, int exponent, int64_t[::1] rounded):
    """Rounds `values * factor * 2**exponent`, which must be below 2**63 in size."""
    if values.shape[0]:
        with nogil:
            round_to_grid(&values[0], values.shape[0], factor, exponent, &rounded[0])


cdef int places_needed(const double* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i = 0
    cdef int places = 0
    cdef double power = 1, largest = 0
    while i < count:
        largest = max(largest, fabs(values[i]))
        if places > MOST_PLACES or largest * power >= DIGITS_LIMIT:
            return -1
        if llrint(values[i] * power) / power == values[i]:
            i += 1
        else:
            places += 1
            power *= 10
    return places


cdef bint is_surely_long(double value) noexcept nogil:
    """Whether 15 digits cannot write the value; False for sizes where that is hard to tell."""
    return 1e-7 <= fabs(value) < DIGITS_LIMIT and places_needed(&value, 1) < 0


cdef BinaryRange exponents_of(
    const double* values, Py_ssize_t count, Py_ssize_t outliers
) noexcept nogil:
    cdef Py_ssize_t counts[EXPONENTS]
    cdef Py_ssize_t i
    cdef uint64_t bits
    cdef int stored, small, top = 0, smallest = EXPONENTS - 1, finest = 2 * EXPONENTS
    memset(counts, 0, sizeof(counts))
    for i in range(count):
        if values[i] != 0:
            memcpy(&bits, &values[i], sizeof(bits))
            stored = max(<int>(bits >> 52) & (EXPONENTS - 1), 1)
            counts[stored] += 1
            top, smallest = max(top, stored), min(smallest, stored)
            finest = min(finest, stored + trailing_zeros(bits | <uint64_t>1 << 52))
    small = smallest
    while small < top and counts[small] <= outliers:
        outliers -= counts[small]
        small += 1
    finest -= EXPONENT_BIAS + MANTISSA_BITS
    return BinaryRange(top - EXPONENT_BIAS, small - EXPONENT_BIAS, smallest - EXPONENT_BIAS, finest)


cdef void round_to_grid(
    const double* values, Py_ssize_t count, double factor, int exponent, int64_t* rounded
) noexcept nogil:
    # In two halves, because 2**exponent itself may not be a float.
    cdef double first = ldexp(factor, exponent // 2), second = ldexp(1, exponent - exponent // 2)
    cdef Py_ssize_t i
    for i in range(count):
        rounded[i] = llrint(values[i] * first * second)
