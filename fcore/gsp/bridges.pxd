cimport cython
from libc.stdint cimport int32_t

from fcore.structures.arena cimport Arena
from fcore.structures.prefetch cimport prefetch


@cython.final
cdef class BridgeForest:
    cdef Arena arena
    cdef const int32_t[::1] ends  # the vertex at each edge end
    # These four are interleaved, so that a vertex costs one cache line: its index is 4 * vertex.
    cdef int32_t* trees  # union-find: connected components
    cdef int32_t* blossoms  # union-find: 2-edge-connected components
    cdef int32_t* upward  # per blossom root: its end of the bridge to its parent, or -1
    cdef int32_t* seen_by  # per blossom root: the last edge whose climb passed it
    # The bridges that the last edge put on a cycle, by their lower ends: those above the edge's
    # first end in the order of the climb, then those above its second.
    cdef int32_t* absorbed

    cdef int32_t add(self, int32_t edge) noexcept nogil
    cdef bint is_bridge(self, int32_t edge) noexcept nogil
    cdef inline int32_t blossom_at(self, int32_t end) noexcept nogil
    cdef inline int32_t parent(self, int32_t blossom) noexcept nogil
    cdef inline void hang(self, int32_t blossom, int32_t end) noexcept nogil
    cdef inline int32_t close_cycle(self, int32_t edge, int32_t one, int32_t other) noexcept nogil

    cdef inline void expect(self, int32_t vertex) noexcept nogil:
        prefetch(self.trees + 4 * vertex)
