# Dijkstra's search, in O(m + n log W) with a radix heap.
# Needs heap_key_t, UNREACHED and read_weights. Provides Dijkstra.

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t

from fcore.structures.exact cimport as_integers
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

cdef struct HeapEntry:
    heap_key_t key
    int32_t vertex

include "../../structures/radix_heap_types.pxi"
include "../../structures/radix_heap.pxi"


@cython.final
cdef class Dijkstra:
    """Adjacency lists, which any number of threads may search at once."""

    cdef Arena arena
    cdef int32_t vertex_count
    cdef uint32_t* starts  # the arcs of v are starts[v] .. starts[v + 1] - 1
    cdef int32_t* heads
    cdef heap_key_t* lengths
    # No edge is shorter than 2**blur, so the heap may ignore that many bits of a distance (Dinitz).
    cdef int blur

    def __init__(self, graph, Monitor monitor):
        cdef const int32_t[::1] ends = graph.ends.ravel()
        cdef Arena scratch = Arena()
        weights = graph.weights
        cdef const heap_key_t* weight = read_weights(weights, scratch)
        cdef Py_ssize_t end, vertex, arc
        self.arena, self.vertex_count = Arena(), graph.vertex_count
        self.blur = int(weights.min() >> 1).bit_length() if len(weights) else 0
        self.starts = <uint32_t*>self.arena.zeros(self.vertex_count + 1, sizeof(uint32_t))
        self.heads = <int32_t*>self.arena.take(ends.shape[0], sizeof(int32_t))
        self.lengths = <heap_key_t*>self.arena.take(ends.shape[0], sizeof(heap_key_t))
        with nogil:
            for end in range(ends.shape[0]):
                poll(monitor, 1)
                self.starts[ends[end]] += 1
            for vertex in range(self.vertex_count):
                self.starts[vertex + 1] += self.starts[vertex]
            for end in range(ends.shape[0]):
                poll(monitor, 1)
                self.starts[ends[end]] -= 1
                arc = self.starts[ends[end]]
                self.heads[arc], self.lengths[arc] = ends[end ^ 1], weight[end >> 1]

    def copy(self):
        """A search keeps nothing here, so another thread needs no copy."""
        return self

    def search(self, int32_t source, Monitor monitor):
        """The distances, 0 where unreachable, and which vertices are reachable."""
        cdef Arena arena = Arena()
        cdef RadixHeap* heap = <RadixHeap*>arena.zeros(1, sizeof(RadixHeap))
        cdef heap_key_t* best = <heap_key_t*>arena.take(self.vertex_count, sizeof(heap_key_t))
        reachable = np.zeros(self.vertex_count, bool)
        cdef uint8_t[::1] reached = reachable.view(np.uint8)
        cdef HeapEntry entry
        cdef heap_key_t length
        cdef Py_ssize_t vertex, arc, head
        with nogil:
            for vertex in range(self.vertex_count):
                best[vertex] = UNREACHED
            best[source] = 0
            heap_push(heap, arena, HeapEntry(0, source))
            while heap_pop(heap, arena, &entry):
                vertex = entry.vertex
                if reached[vertex]:
                    continue
                poll(monitor, 16 + self.starts[vertex + 1] - self.starts[vertex])
                reached[vertex] = True
                for arc in range(self.starts[vertex], self.starts[vertex + 1]):
                    head, length = self.heads[arc], best[vertex] + self.lengths[arc]
                    if length < best[head]:
                        best[head] = length
                        heap_push(heap, arena, HeapEntry(length >> self.blur, head))
                        prefetch(self.heads + self.starts[head])
                        prefetch(self.lengths + self.starts[head])
                        prefetch(self.lengths + self.starts[head + 1] - 1)
            for vertex in range(self.vertex_count):
                if not reached[vertex]:
                    best[vertex] = 0
        return as_integers(best, self.vertex_count), reachable
