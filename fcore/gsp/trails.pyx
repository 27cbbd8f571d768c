"""Euler tours and simple cycles of a multigraph given by its (m, 2) ends."""

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np


@cython.final
@cython.internal
cdef class UnusedEdges:
    """Hands out each edge once, from whichever end asks first, or its first if directed."""

    cdef Arena arena
    cdef const int32_t[::1] ends
    cdef int32_t* first  # per vertex: the head of its list of edge ends, or -1
    cdef int32_t* following  # per edge end
    cdef uint8_t* used  # per edge

    def __init__(self, Py_ssize_t vertex_count, ends, Monitor monitor, bint directed=False):
        cdef int32_t end
        self.arena, self.ends = Arena(), ends.ravel()
        self.first = <int32_t*>self.arena.take(vertex_count, sizeof(int32_t))
        self.following = <int32_t*>self.arena.take(ends.size, sizeof(int32_t))
        self.used = <uint8_t*>self.arena.zeros(len(ends), 1)
        with nogil:
            memset(self.first, -1, vertex_count * sizeof(int32_t))
            for end in range(self.ends.shape[0] - 1, -1, -1):
                poll(monitor, 1)
                if directed and end & 1:
                    continue
                self.following[end], self.first[self.ends[end]] = self.first[self.ends[end]], end

    cdef int32_t take(self, int32_t vertex) noexcept nogil:
        """The vertex's end of an unused edge, or -1."""
        cdef int32_t end = self.first[vertex]
        while end >= 0 and self.used[end >> 1]:
            end = self.following[end]
        self.first[vertex] = end
        if end >= 0:
            self.used[end >> 1] = True
        return end


def euler_tour(Py_ssize_t vertex_count, ends, int32_t start, Monitor monitor, bint directed):
    """The edge ends by which a walk from `start` leaves each stop (Hierholzer), in linear time.

    It takes each edge of that component once. The degrees must allow for such a walk.
    """
    cdef UnusedEdges edges = UnusedEdges(vertex_count, ends, monitor, directed)
    tour = np.empty(len(ends), np.int32)
    # The open trail grows from the front of the array, and the finished tour from its back.
    cdef int32_t[::1] steps = tour
    cdef Py_ssize_t length = 0, finished = len(ends)
    cdef int32_t end, vertex = start
    with nogil:
        while finished:
            poll(monitor, 8)
            end = edges.take(vertex)
            if end >= 0:
                steps[length], vertex = end, edges.ends[end ^ 1]
                length += 1
            elif length:
                length, finished = length - 1, finished - 1
                steps[finished] = steps[length]
                vertex = edges.ends[steps[finished]]
            else:
                break
    return tour[finished:]


def simple_cycles(Py_ssize_t vertex_count, ends, Monitor monitor):
    """Splits edges whose degrees are all even into simple cycles.

    Returns the edge ends by which the cycles leave their vertices, and where each cycle starts.
    """
    cdef UnusedEdges edges = UnusedEdges(vertex_count, ends, monitor)
    cycles, starts = np.empty(len(ends), np.int32), np.empty(len(ends), np.int32)
    cdef int32_t[::1] steps = cycles, cycle_starts = starts
    # The open trail is a simple path; `place` is where it leaves a vertex, or -1.
    cdef int32_t[::1] trail = np.empty(vertex_count, np.int32)
    cdef int32_t[::1] place = np.full(vertex_count, -1, np.int32)
    cdef int32_t start, vertex, end, length = 0, closed, i, written = 0, count = 0
    with nogil:
        for start in range(vertex_count):
            vertex, end = start, edges.take(start)
            while end >= 0:
                poll(monitor, 8)
                place[vertex], trail[length] = length, end
                vertex, length = edges.ends[end ^ 1], length + 1
                closed = place[vertex]
                if closed >= 0:
                    cycle_starts[count], count = written, count + 1
                    for i in range(closed, length):
                        steps[written], written = trail[i], written + 1
                        place[edges.ends[trail[i]]] = -1
                    length = closed
                end = edges.take(vertex)
    return cycles[:written], starts[:count]
