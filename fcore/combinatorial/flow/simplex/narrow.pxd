cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class ColdSimplex:
    cdef object primal, planter

    cdef int solve(
        self, int32_t n, Py_ssize_t m, const int32_t* tails, const int32_t* heads,
        const int64_t* capacity, const int64_t* cost, const int64_t* supply, int64_t* flows,
        int64_t* prices, double budget,
    ) except -1 nogil
