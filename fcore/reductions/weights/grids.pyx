"""The passes over finite floats that find a grid for them and put them on it."""

from libc.math cimport fabs, ilogb, isfinite, ldexp, llrint
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from fcore.model.sizes cimport Sizes, find_sizes

cdef enum:
    EXPONENTS = 2048
    EXPONENT_BIAS = 1022  # |value| < 2**(stored exponent - EXPONENT_BIAS)
    MANTISSA_BITS = 53
    MOST_BITS = 60
    KEPT = 40
    KEPT_BY_OUTLIERS = 24
    PER_OUTLIER = 16
    TESTED_FOR_LENGTH = 256  # values, among which ordinary floats have one of 16 digits or more
    MOST_PLACES = 22  # 10**22 is the last power of ten that is a float

# Bits of the largest integer: at least float64's own, and at most these while they are narrow.
FLOAT_BITS, NARROW_BITS = MANTISSA_BITS, MOST_BITS
# A grid is fine enough if each weight keeps KEPT_BITS, except that one weight for every
# TERMS_PER_OUTLIER terms of a total may keep as few as OUTLIER_BITS.
KEPT_BITS, OUTLIER_BITS, TERMS_PER_OUTLIER = KEPT, KEPT_BY_OUTLIERS, PER_OUTLIER

# Two decimals of 15 digits never round to the same float.
cdef double DIGITS_LIMIT = 1e15


# All values are below 2**top in size and multiples of 2**finest. Zeros aside, all are at least
# 2**(smallest - 1), and all but the outliers at least 2**(small - 1).
cdef struct BinaryRange:
    int top, small, smallest, finest


def ordinary_grid(const double[::1] values, Py_ssize_t terms):
    """`first_grid` as a dict of the fields of FirstGrid, if its integers are narrow."""
    cdef const double* start = &values[0] if values.shape[0] else NULL
    cdef FirstGrid grid
    cdef bint found
    with nogil:
        found = first_grid(start, values.shape[0], NULL, terms, &grid)
    return grid if found and grid.bits <= MOST_BITS else None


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
        found = range_of(&values[0], values.shape[0], NULL)
        found.small = past_outliers(&values[0], values.shape[0], outliers, found.top)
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


cdef bint has_long(const double* values, Py_ssize_t count) noexcept nogil:
    """Whether an early value is one that 15 digits surely cannot write."""
    cdef Py_ssize_t i, tested = 0
    for i in range(count):
        if 1e-7 <= fabs(values[i]) < DIGITS_LIMIT:
            if places_needed(values + i, 1) < 0:
                return True
            tested += 1
            if tested == TESTED_FOR_LENGTH:
                break
    return False


cdef BinaryRange range_of(
    const double* values, Py_ssize_t count, const Sizes* known
) noexcept nogil:
    """Without outliers, for values that are not all zero. One that is not finite makes top huge."""
    cdef Sizes sizes
    if known == NULL:
        find_sizes(values, count, NULL, &sizes)
    else:
        sizes = known[0]
    if not isfinite(sizes.largest):
        return BinaryRange(EXPONENTS, 0, 0, 0)
    cdef int smallest = exponent_of(sizes.smallest)
    return BinaryRange(exponent_of(sizes.largest), smallest, smallest, ilogb(sizes.finest))


cdef inline int exponent_of(double value) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &value, sizeof(bits))
    return max(<int>(bits >> 52) & (EXPONENTS - 1), 1) - EXPONENT_BIAS


cdef int past_outliers(
    const double* values, Py_ssize_t count, Py_ssize_t outliers, int most
) noexcept nogil:
    """The `small` of BinaryRange, or `most` if that is less."""
    cdef Py_ssize_t counts[EXPONENTS]
    cdef Py_ssize_t i
    cdef double limit = ldexp(1, most - 1)
    cdef int small = most
    memset(counts, 0, sizeof(counts))
    for i in range(count):
        if fabs(values[i]) < limit and values[i] != 0:
            counts[exponent_of(values[i]) + EXPONENT_BIAS] += 1
            small = min(small, exponent_of(values[i]))
    while small < most and counts[small + EXPONENT_BIAS] <= outliers:
        outliers -= counts[small + EXPONENT_BIAS]
        small += 1
    return small


cdef bint first_grid(
    const double* values, Py_ssize_t count, const Sizes* known, Py_ssize_t terms, FirstGrid* grid
) noexcept nogil:
    """The grid of ordinary floats, for totals of about `terms` of them. False for other floats.

    That is the last decimal place if 15 digits hold all values with their points aligned. If some
    value is no short decimal, it is the coarsest power of two that is fine enough, provided that
    `bits` is at most NARROW_BITS. Stored certificates refer to this grid, so the rule is fixed.
    `known` is NULL, or spares a pass over the values.
    """
    cdef int places = places_needed(values, count)
    if places >= 0:
        grid[0] = FirstGrid(factor=1, decimal=True, exact=True, bits=50, exponent=0, finest=0)
        for _ in range(places):
            grid.factor *= 10
        return True
    if not has_long(values, count):
        return False
    cdef BinaryRange span = range_of(values, count, known)
    if max(span.top, -span.finest) > SAFE_EXPONENT:
        return False
    cdef int exponent = min(span.top - MANTISSA_BITS, span.smallest - KEPT_BY_OUTLIERS)
    if exponent > max(span.finest, span.smallest - KEPT):
        exponent = past_outliers(values, count, terms // PER_OUTLIER, exponent + KEPT) - KEPT
    exponent = max(exponent, span.finest)
    grid.factor, grid.decimal, grid.exact = ldexp(1, -exponent), False, exponent == span.finest
    grid.bits, grid.exponent, grid.finest = span.top - exponent, exponent, span.finest
    return True


cdef void round_to_grid(
    const double* values, Py_ssize_t count, double factor, int exponent, int64_t* rounded
) noexcept nogil:
    # In two halves, because 2**exponent itself may not be a float.
    cdef double first = ldexp(factor, exponent // 2), second = ldexp(1, exponent - exponent // 2)
    cdef Py_ssize_t i
    for i in range(count):
        rounded[i] = llrint(values[i] * first * second)
