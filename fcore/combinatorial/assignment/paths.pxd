cimport cython
from libc.stdint cimport int32_t, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor


cdef extern from "fcore/combinatorial/assignment/paths.h" nogil:
    # In units of LARGEST_WEIGHT, a price is at most 6, so a row's base is at most 8 in size and a
    # true distance at most 15. One through a forbidden entry or a closed column is at least 16 and
    # at most 58, and twice that fits.
    const int64_t HIGHEST_PRICE "(6 * ((int64_t)1 << 56))"
    const int64_t CLOSED "(50 * ((int64_t)1 << 56))"  # a toll

    ctypedef struct Nearest "fcore_nearest":
        int64_t key, column

    void relax "fcore_relax"(
        const int64_t* weights, const int64_t* tolls, int64_t* keys, int64_t base,
        Py_ssize_t count, Nearest* found,
    ) noexcept


cpdef enum Ending:
    ASSIGNED
    NO_PATH  # no assignment exists
    GAVE_UP  # the budget ran out, or a price would pass HIGHEST_PRICE

cdef struct Step:  # a search scans a row, and then settles a column
    int64_t base  # the row's distance plus its value
    int64_t distance  # of the column
    int32_t row, column

ctypedef int (*RowHook)(void* context, int32_t row) except -1 nogil


# Between searches each assigned row has a column of its best value, which is weight minus price.
@cython.final
cdef class PathSearch:
    cdef Arena arena
    cdef Monitor monitor
    cdef void* block  # holds all the arrays
    cdef size_t room

    cdef int32_t rows, columns
    cdef Py_ssize_t stride  # room for columns, a multiple of 4
    cdef int64_t* weights  # rows x stride: at most LARGEST_WEIGHT in size, or FORBIDDEN
    cdef int64_t* price  # per column, from 0 to HIGHEST_PRICE
    cdef int32_t* owner  # per column, -1 if free
    cdef int32_t* column_of  # per row, -1 if none
    cdef int64_t budget  # entries that may still be read

    # Twice the price or the distance, plus 1 if the column has an owner, so free ones win ties.
    cdef int64_t* tolls  # CLOSED for a column that is settled or not there
    cdef int64_t* keys  # INT64_MAX between searches
    cdef Step* steps

    cdef RowHook before_scan  # NULL, or a function that may add free columns
    cdef void* context

    cdef int reset(self, Py_ssize_t rows, Py_ssize_t most_columns) except -1 nogil
    cdef void add_columns(self, int32_t count) noexcept nogil
    cdef void set_price(self, int32_t column, int64_t price) noexcept nogil
    cdef void reduce_columns(self) noexcept nogil
    cdef int resume(self) except -1 nogil
    cdef void release(self, int32_t row) noexcept nogil
    cdef int64_t value(self, int32_t row) noexcept nogil
    cdef int augment(self, int32_t root) except -1 nogil
    cdef int finish(self) except -1 nogil
