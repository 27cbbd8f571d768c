from libc.stdint cimport int32_t, int64_t


# A directed network with supplies, linear costs and no bounds on its vertices, and an answer.
cdef struct PlainFlow:
    Py_ssize_t vertex_count, arc_count
    const int32_t* ends  # 2 * arc_count
    const int64_t* lower
    const int64_t* capacity  # INT64_MAX for no limit
    const int64_t* cost
    const int64_t* supply
    const int64_t* flows
    const int64_t* potentials


cdef int check_plain_flow(const PlainFlow* claim, int64_t* unsent) except -1 nogil
