"""Finds where earlier duals fail, and the vertices that a repair is likely to reach from there."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

ctypedef int64_t heap_key_t

cdef struct HeapEntry:
    int64_t key
    int32_t state  # 2 * vertex, plus 1 if the walk must drop an edge next

include "../../structures/radix_heap_types.pxi"
include "../../structures/radix_heap.pxi"

cdef enum:
    NONE = -1
    BLOCK = 1024
    CAN_ADD = 1
    CAN_DROP = 2
    SUSPECT = 4
    FLAG_BITS = 3
    NEAR_BITS = 16  # a link's cost has so many at the edge of what is near
    MOST_COST = 1 << 27

cdef struct Link:
    int32_t edge
    int32_t next[2]  # the next end at the same vertex, as 2 * link + side
    int32_t cost  # the slack's size, roughly, above the flags


@cython.final
cdef class Neighbourhood:
    """The edges that are chosen, nearly tight, at a hub or at a vertex in `troubled`.

    Slack is that of `y` alone, whose scale is 4. Both it and `near` are below 2**61 in size. The
    ends of a chosen edge that they more than cover are added to `troubled`. It costs one pass.
    """

    cdef Arena arena
    cdef Monitor monitor
    cdef const int32_t[:, ::1] ends
    cdef int32_t real, count, suspect_count, searches
    cdef Link* links
    cdef int32_t* head  # per vertex, its first end
    cdef int32_t* settled  # per state, the last search that reached it
    cdef RadixHeap heap

    def __init__(
        self, form, const int64_t[::1] edge_ids, const int64_t[::1] counts, const int64_t[::1] y,
        int64_t near, uint8_t[::1] troubled, Monitor monitor not None,
    ):
        cdef const int32_t[:, ::1] ends = form.ends
        cdef const int64_t[::1] weights = form.weights
        cdef const int64_t[:] capacity = form.capacity
        cdef int32_t n = y.shape[0], m = form.edge_count - form.free_size
        self.arena, self.monitor, self.ends, self.real = Arena(), monitor, ends, n - form.hubs
        self.links = <Link*>self.arena.take(m, sizeof(Link))
        self.head = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.settled = <int32_t*>self.arena.zeros(2 * <size_t>n, sizeof(int32_t))
        cdef int64_t* lowered = <int64_t*>self.arena.take(n, sizeof(int64_t))
        cdef int32_t found[BLOCK]
        cdef int32_t u, v, edge, start = 0, kept, i, flags
        cdef Py_ssize_t chosen = 0
        cdef int64_t used, room
        cdef int128_t slack
        cdef int shift = max(int(near).bit_length() - NEAR_BITS, 0)
        with nogil:
            memset(self.head, NONE, n * sizeof(int32_t))
            for i in range(edge_ids.shape[0]):
                u, v = ends[edge_ids[i], 0], ends[edge_ids[i], 1]
                if y[u] + y[v] > 4 * <int128_t>weights[edge_ids[i]]:
                    troubled[u] = troubled[v] = True
            for v in range(n):
                lowered[v] = -(<int64_t>3 << 60) if troubled[v] or v >= self.real else y[v]
            while start < m:
                kept = 0
                for edge in range(start, min(start + BLOCK, m)):
                    found[kept] = edge
                    kept += (
                        lowered[ends[edge, 0]] + lowered[ends[edge, 1]] - near
                    ) >> 2 <= weights[edge]
                for i in range(kept):
                    edge = found[i]
                    while chosen < edge_ids.shape[0] and edge_ids[chosen] < edge:
                        chosen += 1
                    used = 0
                    if chosen < edge_ids.shape[0] and edge_ids[chosen] == edge:
                        used = counts[chosen]
                    room = capacity[edge] - used
                    u, v = ends[edge, 0], ends[edge, 1]
                    slack = y[u] + y[v] - 4 * <int128_t>weights[edge]
                    flags = CAN_ADD * (room > 0) + CAN_DROP * (used > 0)
                    if room > 0 and slack < 0:
                        flags += SUSPECT
                        self.suspect_count += 1
                        slack = 0
                    slack = min((-slack if slack < 0 else slack) >> shift, MOST_COST)
                    self.links[self.count].edge = edge
                    self.links[self.count].cost = (<int32_t>slack << FLAG_BITS) + flags
                    self.links[self.count].next[0] = self.head[u]
                    self.head[u] = 2 * self.count
                    self.links[self.count].next[1] = self.head[v]
                    self.head[v] = 2 * self.count + 1
                    self.count += 1
                poll(monitor, BLOCK)
                start += BLOCK
        self.arena.release(lowered)

    def suspects(self):
        """The ascending edges with room that `y` does not cover."""
        result = np.empty(self.suspect_count, np.int64)
        cdef int64_t[::1] ids = result
        cdef int32_t link, found = 0
        for link in range(self.count if self.suspect_count else 0):
            if self.links[link].cost & SUSPECT:
                ids[found] = self.links[link].edge
                found += 1
        return result

    def all_edges(self):
        result = np.empty(self.count, np.int64)
        cdef int64_t[::1] ids = result
        cdef int32_t link
        for link in range(self.count):
            ids[link] = self.links[link].edge
        return result

    def edges_at(self, const int64_t[::1] vertices):
        """The edges at these vertices, once for each end."""
        cdef int32_t end
        cdef Py_ssize_t i, found = 0
        for i in range(vertices.shape[0]):
            end = self.head[vertices[i]]
            while end != NONE:
                found, end = found + 1, self.links[end >> 1].next[end & 1]
        result = np.empty(found, np.int64)
        cdef int64_t[::1] ids = result
        for i in range(vertices.shape[0]):
            end = self.head[vertices[i]]
            while end != NONE:
                found -= 1
                ids[found], end = self.links[end >> 1].edge, self.links[end >> 1].next[end & 1]
        return result

    def surround(self, const int64_t[::1] seeds, int64_t most, int64_t margin, uint8_t[::1] inside):
        """Marks the vertices nearest to each seed along walks that add and drop edges in turn.

        A search ends after `most` steps, or at `margin` times those that led it to a hub.
        """
        cdef Py_ssize_t i
        with nogil:
            for i in range(2 * seeds.shape[0]):
                self.search(2 * seeds[i >> 1] + (i & 1), most, margin, &inside[0])

    cdef int search(
        self, int32_t start, int64_t most, int64_t margin, uint8_t* inside
    ) except -1 nogil:
        cdef HeapEntry entry = HeapEntry(0, start)
        cdef int32_t end, state, dropping
        cdef int64_t steps = 0
        cdef Link* link
        self.searches += 1
        heap_clear(&self.heap)
        heap_push(&self.heap, self.arena, entry)
        while steps < most and heap_pop(&self.heap, self.arena, &entry):
            if entry.state >> 1 >= self.real:
                most = min(most, margin * steps)
                continue
            if self.settled[entry.state] == self.searches:
                continue
            self.settled[entry.state], inside[entry.state >> 1] = self.searches, True
            steps, dropping, end = steps + 1, entry.state & 1, self.head[entry.state >> 1]
            while end != NONE:
                link = &self.links[end >> 1]
                if link.cost & (CAN_DROP if dropping else CAN_ADD):
                    state = 2 * self.ends[link.edge, 1 - (end & 1)] + 1 - dropping
                    heap_push(
                        &self.heap, self.arena, HeapEntry(entry.key + (link.cost >> FLAG_BITS), state)
                    )
                end = link.next[end & 1]
                poll(self.monitor, 4)
        return 0
