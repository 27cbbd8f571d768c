"""The total of a choice and its error bound, to the last bit as `Reduction.weigh` gives them."""

from libc.math cimport INFINITY, fabs, ldexp, nextafter
from libc.stdint cimport int64_t

from fcore.reductions.weights.grids cimport FirstGrid
from fcore.structures.integers cimport int128_t

cdef enum:
    # A float total is exact in 128 bits if there are so few edges in a choice, and so few bits from
    # the top of the largest weight to the finest. A first grid of 60 bits implies the latter.
    COPY_BITS = 30
    SPAN_BITS = 96
    FINAL_BITS = 40  # a final answer's bound is so far below the sum of its weights' sizes

cdef struct Total:
    int128_t exact  # for floats, in units of the last decimal place or of the finest bit
    double sizes
    double weight, error_bound  # set by `is_final`


cdef inline void add_float(
    Total* total, const FirstGrid* grid, double value, int64_t integer, int64_t count
) noexcept nogil:
    """Adds copies of a value that counts as `integer` on the grid."""
    cdef int128_t term = <int128_t>integer if grid.exact else <int128_t>ldexp(value, -grid.finest)
    total.exact += count * term
    total.sizes += count * fabs(value)


cdef inline bint is_final(Total* total, const FirstGrid* grid, int64_t copies) noexcept nogil:
    """Rounds a float total once. False if that is not simple, or if the grid was too coarse."""
    total.error_bound = 0
    if grid.decimal:
        total.weight = <double>total.exact / grid.factor
        return -(<int64_t>1 << 53) <= total.exact <= <int64_t>1 << 53
    total.weight = ldexp(<double>total.exact, grid.finest)
    if grid.exact:
        return True
    cdef double size = fabs(total.weight)
    cdef double rounding = nextafter(copies / grid.factor, INFINITY) if copies else 0
    total.error_bound = nextafter(rounding + (nextafter(size, INFINITY) - size), INFINITY)
    # The margin covers the rounding of `sizes`.
    return total.error_bound <= ldexp(0.999 * total.sizes, -FINAL_BITS)
