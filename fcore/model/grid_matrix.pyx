"""The one use of grid_matrix.pxd from Python."""

from libc.stdint cimport int64_t

from fcore.structures.buffers cimport data_of

cdef int64_t EXPONENT_BITS = 0x7FF0000000000000


def all_finite(values):
    """For C-contiguous float64. Unlike NumPy's test, it starts at once and needs no room."""
    cdef GridMatrix matrix
    cdef Extremes found
    matrix.entries, matrix.rows, matrix.columns = <const int64_t*>data_of(values), 1, values.size
    matrix.floating, matrix.mark = True, 0
    find_extremes(&matrix, &found)
    return max(found.least & EXPONENT_BITS, found.greatest & EXPONENT_BITS) != EXPONENT_BITS
