"""Dijkstra's algorithm on int64 weights whose sums fit in int64."""

from libc.stdint cimport INT64_MAX, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport narrow_values

ctypedef int64_t heap_key_t
cdef heap_key_t UNREACHED = INT64_MAX


cdef const heap_key_t* read_weights(const int64_t[::1] weights, Arena arena) except? NULL:
    return narrow_values(weights)


include "search.pxi"
