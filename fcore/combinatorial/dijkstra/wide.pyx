"""Dijkstra's algorithm in 128 bits."""

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport wide_values
from fcore.structures.integers cimport int128_t

import numpy as np

from fcore.model.arrays import narrowed

ctypedef int128_t heap_key_t
cdef heap_key_t UNREACHED = (<heap_key_t>1) << 126


cdef const heap_key_t* read_weights(weights, Arena arena) except NULL:
    return wide_values(weights, arena)


cdef write_distances(const heap_key_t* best, Py_ssize_t count):
    cdef Py_ssize_t vertex
    return narrowed(np.array([best[vertex] for vertex in range(count)], object))


include "search.pxi"
