"""Dijkstra's algorithm in 128 bits."""

from libc.stdint cimport INT64_MAX, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport wide_values
from fcore.structures.integers cimport int128_t

import numpy as np

ctypedef int128_t heap_key_t
cdef heap_key_t UNREACHED = (<heap_key_t>1) << 126


cdef const heap_key_t* read_weights(weights, Arena arena) except NULL:
    return wide_values(weights, arena)


cdef write_distances(const heap_key_t* best, Py_ssize_t count):
    cdef Py_ssize_t vertex
    distances = np.empty(count, np.int64)
    cdef int64_t[::1] view = distances
    for vertex in range(count):
        if best[vertex] > INT64_MAX:
            return np.array([best[vertex] for vertex in range(count)], object)
        view[vertex] = best[vertex]
    return distances


include "search.pxi"
