from libc.stdint cimport int64_t

ctypedef int64_t weight_t

include "state.pxi"

cdef int solve_cold(
    Search s, const weight_t* weights, double most_effort, double passes
) except -1 nogil
