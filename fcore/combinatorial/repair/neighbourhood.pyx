"""Finds where an earlier optimum fails, and the vertices that a repair is likely to reach."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

ctypedef int64_t heap_key_t

cdef struct HeapEntry:
    int64_t key
    int32_t state  # 2 * vertex, plus 1 if the walk must drop an edge next; NONE at a hub

include "../../structures/radix_heap_types.pxi"
include "../../structures/radix_heap.pxi"

cdef enum:
    NONE = -1
    BLOCK = 1024
    AHEAD = 16  # chosen pairs between asking for their data and reading it
    CAN_ADD = 1
    CAN_DROP = 2
    FLAG_BITS = 2
    NEAR_BITS = 16  # a cost has so many at the border of what is near
    MOST_COST = 1 << 28

cdef struct Link:
    int32_t next[2]  # the next end at the same vertex, as 2 * link + side
    int32_t across  # the two ends, xored
    int32_t cost  # the slack's size, roughly, above the flags

cdef struct Place:
    int32_t head  # its first end
    int32_t hub_cost  # as in Link, of its edge to a hub
    int32_t settled[2]  # per state, the last search that reached it


cdef inline int32_t cost_of(int128_t slack, int64_t used, int64_t room, int shift) noexcept nogil:
    slack = 0 if room and slack < 0 else min((-slack if slack < 0 else slack) >> shift, MOST_COST)
    return (<int32_t>slack << FLAG_BITS) + CAN_ADD * (room > 0) + CAN_DROP * (used > 0)


@cython.final
cdef class Neighbourhood:
    """Links the pairs of a listed form that are chosen, nearly tight, or at a troubled vertex.

    Slack is that of y alone, whose scale is 4. Both it and `near` are below 2**61 in size.
    It costs one pass over the pairs.
    """

    cdef readonly object counts  # of the chosen pairs, cut to their capacities
    cdef readonly object at_hubs  # the count of each edge of the frame, but 0 for a spare edge
    cdef readonly object missing  # per vertex, the degree that these counts leave
    cdef readonly object troubled  # per vertex, whether its degree or a cover is surely wrong
    cdef readonly object edges  # of each link
    cdef readonly object chosen  # per link, its place among the chosen pairs, or -1
    cdef readonly object suspects  # pairs in blossoms that have room, and that y does not cover
    cdef Arena arena
    cdef Monitor monitor
    cdef int32_t real, searches
    cdef int shift
    cdef Link* links
    cdef Place* places
    cdef RadixHeap heap

    def __init__(self, form, start, int64_t near, Monitor monitor not None):
        """The start has only pairs of the form, and `fitted_duals`."""
        cdef int32_t n = form.frame.vertex_count
        self.arena, self.monitor, self.real = Arena(), monitor, n - form.frame.hubs
        self.shift = max(int(near).bit_length() - NEAR_BITS, 0)
        self.places = <Place*>self.arena.zeros(n, sizeof(Place))
        self.missing, self.troubled = form.frame.degree.copy(), np.zeros(n, np.bool_)
        self.take_pairs(form.pairs, start.edge_ids, start.counts, start.duals.y)
        self.take_hub_edges(form.frame, start.duals.y, start.duals.parent)
        self.troubled |= self.missing != 0
        self.link(form.pairs, start.edge_ids, start.duals.y, start.duals.parent, near)

    cdef take_pairs(self, pairs, const int64_t[::1] ids, given, const int64_t[::1] y):
        self.counts = given.copy()
        cdef const int32_t[:, ::1] ends = pairs.ends
        cdef const int64_t[:] weights = pairs.weights, capacity = pairs.capacity
        cdef int64_t[::1] counts = self.counts, missing = self.missing
        cdef uint8_t[::1] troubled = self.troubled.view(np.uint8)
        cdef Py_ssize_t i, soon
        cdef int32_t u, v
        with nogil:
            for i in range(ids.shape[0]):
                soon = ids[min(i + AHEAD, ids.shape[0] - 1)]
                prefetch(&ends[soon, 0])
                prefetch(&weights[soon])
                prefetch(&capacity[soon])
                u, v = ends[ids[i], 0], ends[ids[i], 1]
                counts[i] = min(counts[i], capacity[ids[i]])
                if y[u] + y[v] > 4 * <int128_t>weights[ids[i]] or (
                    min(missing[u], missing[v]) < -(<int64_t>1 << 61)  # so that none overflows
                ):
                    counts[i] = 0
                    troubled[u] = troubled[v] = True
                missing[u] -= counts[i]
                missing[v] -= counts[i]

    cdef take_hub_edges(self, frame, const int64_t[::1] y, const int32_t[::1] parent):
        """Each takes what its vertex leaves, if the duals allow that."""
        self.at_hubs = np.zeros(frame.edge_count, np.int64)
        cdef const int32_t[:, ::1] ends = frame.ends
        cdef const int64_t[:] weights = frame.weights, capacity = frame.capacity
        cdef int64_t[::1] counts = self.at_hubs, missing = self.missing
        cdef int32_t edge, v, hub, count = frame.edge_count - frame.free_size
        cdef int64_t used
        cdef int128_t slack
        with nogil:
            for edge in range(count):
                v, hub = ends[edge, 0], ends[edge, 1]
                slack = y[v] + y[hub] - 4 * <int128_t>weights[edge]
                used = 0 if slack > 0 else capacity[edge]
                if slack == 0 or parent[v] != NONE:
                    used = max(min(missing[v], used), 0)
                counts[edge] = used
                missing[v] -= used
                missing[hub] -= used
                self.places[v].hub_cost = cost_of(slack, used, capacity[edge] - used, self.shift)

    cdef link(
        self, pairs, const int64_t[::1] ids, const int64_t[::1] y, const int32_t[::1] parent,
        int64_t near,
    ):
        cdef const int32_t[:, ::1] ends = pairs.ends
        cdef const int64_t[:] weights = pairs.weights, capacity = pairs.capacity
        cdef const int64_t[::1] counts = self.counts
        cdef uint8_t[::1] troubled = self.troubled.view(np.uint8)
        cdef int32_t m = ends.shape[0], count = 0, suspect_count = 0
        self.edges, self.chosen, self.suspects = [np.empty(m, np.int32) for _ in range(3)]
        cdef int32_t[::1] edges = self.edges, places = self.chosen, suspects = self.suspects
        cdef int64_t* lowered = <int64_t*>self.arena.take(y.shape[0], sizeof(int64_t))
        cdef int32_t found[BLOCK]
        cdef int32_t u, v, edge, start = 0, kept, i, chosen = 0
        cdef int64_t used, room
        cdef int128_t slack
        cdef Link* link
        self.links = <Link*>self.arena.take(m, sizeof(Link))
        with nogil:
            for v in range(y.shape[0]):
                lowered[v] = -(<int64_t>3 << 60) if troubled[v] else y[v]
                self.places[v].head = NONE
            while start < m:
                kept = 0
                for edge in range(start, min(start + BLOCK, m)):
                    found[kept] = edge
                    kept += (
                        lowered[ends[edge, 0]] + lowered[ends[edge, 1]] - near
                    ) >> 2 <= weights[edge]
                for i in range(kept):
                    edge, link = found[i], &self.links[count]
                    while chosen < ids.shape[0] and ids[chosen] < edge:
                        chosen += 1
                    edges[count], places[count], used = edge, NONE, 0
                    if chosen < ids.shape[0] and ids[chosen] == edge:
                        places[count], used = chosen, counts[chosen]
                    u, v, room = ends[edge, 0], ends[edge, 1], capacity[edge] - used
                    slack = y[u] + y[v] - 4 * <int128_t>weights[edge]
                    if room and slack < 0:
                        if parent[u] == NONE and parent[v] == NONE:
                            troubled[u] = troubled[v] = True
                        else:
                            suspects[suspect_count] = edge
                            suspect_count += 1
                    link.across, link.cost = u ^ v, cost_of(slack, used, room, self.shift)
                    link.next[0], self.places[u].head = self.places[u].head, 2 * count
                    link.next[1], self.places[v].head = self.places[v].head, 2 * count + 1
                    count += 1
                poll(self.monitor, BLOCK)
                start += BLOCK
        self.arena.release(lowered)
        self.edges, self.chosen = self.edges[:count], self.chosen[:count]
        self.suspects = self.suspects[:suspect_count].astype(np.int64)

    def links_at(self, const int64_t[::1] vertices):
        """The links at these vertices, once for each end."""
        cdef int32_t end
        cdef Py_ssize_t i, found = 0
        for i in range(vertices.shape[0]):
            end = self.places[vertices[i]].head
            while end != NONE:
                found, end = found + 1, self.links[end >> 1].next[end & 1]
        result = np.empty(found, np.int64)
        cdef int64_t[::1] links = result
        for i in range(vertices.shape[0]):
            end = self.places[vertices[i]].head
            while end != NONE:
                found -= 1
                links[found], end = end >> 1, self.links[end >> 1].next[end & 1]
        return result

    def surround(
        self, const int64_t[::1] seeds, int64_t most, double margin, int64_t budget,
        uint8_t[::1] inside,
    ):
        """Marks the vertices nearest to each seed, along walks that add and drop edges in turn.

        A search ends after `most` steps, or `margin` times those that led it to a hub. Returns
        whether all of them together kept to the budget.
        """
        cdef const int64_t[::1] missing = self.missing
        cdef Py_ssize_t i
        cdef int dropping
        with nogil:
            for i in range(seeds.shape[0]):
                for dropping in range(missing[seeds[i]] < 0, 2 - (missing[seeds[i]] > 0)):
                    budget -= self.search(
                        2 * seeds[i] + dropping, min(most, budget), margin, &inside[0]
                    )
        return budget > 0

    cdef int64_t search(
        self, int32_t start, int64_t most, double margin, uint8_t* inside
    ) except -1 nogil:
        cdef HeapEntry entry = HeapEntry(0, start)
        cdef int32_t v, end, dropping, move
        cdef int64_t steps = 0
        cdef Link* link
        cdef Place* place
        self.searches += 1
        heap_clear(&self.heap)
        heap_push(&self.heap, self.arena, entry)
        while steps < most and heap_pop(&self.heap, self.arena, &entry):
            if entry.state == NONE:
                most = min(most, <int64_t>(margin * (steps + 8)))
                continue
            v, dropping = entry.state >> 1, entry.state & 1
            place, move = &self.places[v], CAN_DROP if dropping else CAN_ADD
            if place.settled[dropping] == self.searches:
                continue
            place.settled[dropping], inside[v], steps = self.searches, True, steps + 1
            if place.hub_cost & move:
                self.reach(NONE, entry.key, place.hub_cost)
            end = place.head
            while end != NONE:
                link = &self.links[end >> 1]
                if link.cost & move:
                    self.reach(2 * (link.across ^ v) + 1 - dropping, entry.key, link.cost)
                end = link.next[end & 1]
            poll(self.monitor, 32)
        return steps

    cdef inline int reach(self, int32_t state, int64_t key, int32_t cost) except -1 nogil:
        return heap_push(&self.heap, self.arena, HeapEntry(key + (cost >> FLAG_BITS), state))
