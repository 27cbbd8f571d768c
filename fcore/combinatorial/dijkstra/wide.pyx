"""Dijkstra's algorithm in 128 bits."""

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport wide_values
from fcore.structures.integers cimport int128_t

ctypedef int128_t heap_key_t
cdef heap_key_t UNREACHED = (<heap_key_t>1) << 126


cdef const heap_key_t* read_weights(weights, Arena arena) except NULL:
    return wide_values(weights, arena)


include "search.pxi"
