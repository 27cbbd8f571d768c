"""The one pass over floats that tells whether they are finite, and what grid they need."""

cdef extern from "fcore/model/sizes.h" nogil:
    ctypedef struct Sizes "fcore_sizes":
        double largest  # NaN if any value is
        double smallest, finest  # zeros aside: the least size, and the least worth of a last bit

    # Also copies the values, unless `copy` is NULL. It must have room for at least 4.
    void find_sizes "fcore_sizes_of"(
        const double* values, Py_ssize_t count, double* copy, Sizes* found
    ) noexcept
