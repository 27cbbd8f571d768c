"""A matrix whose entries become integer weights as they are read, so that it is never copied."""

from libc.stdint cimport int64_t


cdef extern from "fcore/model/grid_matrix.h" nogil:
    # No weight is larger in size, save the one that stands for "no edge".
    const int64_t LARGEST_WEIGHT "((int64_t)1 << 56)"
    const int64_t FORBIDDEN "(-25 * ((int64_t)1 << 56))"

    # An entry weighs max(round(entry * factor), lowest), or `absent` if its bits are `mark`.
    ctypedef struct GridMatrix "fcore_grid_matrix":
        const int64_t* entries  # row by row; the bits of doubles if `floating`
        Py_ssize_t rows, columns
        bint floating
        double factor  # 1 or -1 for integers
        int64_t lowest, mark, absent

    # Of 0 and the entries that are not marked, as bits. A NaN is beyond the infinities.
    ctypedef struct Extremes "fcore_extremes":
        int64_t least, greatest
        bint marked  # whether any entry is

    # `weights` has room for `count` and for at least 4, and does not overlap `entries`.
    void weigh "fcore_weigh"(
        const GridMatrix* matrix, const int64_t* entries, Py_ssize_t count, int64_t* weights
    ) noexcept
    void find_extremes "fcore_extremes_of"(const GridMatrix* matrix, Extremes* found) noexcept
