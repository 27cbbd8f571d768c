"""Bounds what an optimum loses if it must give up a copy of one edge.

Another choice differs from it by closed trails that add and drop edges in turn, and loses at least
the slack of every edge on them. So the shortest such walk through the edge is a bound, which is
exact in a bipartite form.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fcore.structures.arena cimport Arena
from fcore.structures.buffers cimport data_of
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

cdef struct HeapEntry:
    int64_t key
    int32_t state  # 2 * vertex, plus 1 if the walk must drop an edge next

cdef struct Arc:
    int32_t edge, head

cdef struct Label:
    int64_t distance, search

# Longer walks count as this long.
cdef int64_t FAR = <int64_t>1 << 61
LONGEST = FAR


@cython.final
cdef class Detours:
    """For the forms on one list of edges. Vertices from `real` on are hubs, where a walk may end.

    That only weakens the bound, and spares a search the hubs' many edges.
    """

    cdef Arena arena
    cdef object inputs
    cdef int32_t real, m
    cdef const int32_t* ends
    cdef int64_t* first  # per vertex, within `arcs`, and then the end
    cdef Arc* arcs
    cdef Label* labels  # per state
    cdef int64_t searches
    cdef HeapEntry* heap  # binary, which is quickest for the many tiny searches
    cdef int64_t queued
    cdef int32_t* last_used  # per vertex, the end of its last chosen edge, or -1
    cdef int32_t* earlier_used  # per such end, the one before it
    cdef int64_t* slack
    cdef const int64_t* counts
    cdef const int64_t* capacity
    cdef int32_t first_free  # no edge with an earlier end may be dropped
    cdef int64_t closed  # no walk is of interest unless it is shorter

    def __init__(self, ends, int32_t real):
        self.arena, self.inputs = Arena(), np.ascontiguousarray(ends, np.int32)
        self.real, self.m, self.ends = real, len(ends), <int32_t*>data_of(self.inputs)
        self.first = <int64_t*>self.arena.zeros(real + 2, sizeof(int64_t))
        self.arcs = <Arc*>self.arena.take(2 * <size_t>self.m, sizeof(Arc))
        self.labels = <Label*>self.arena.zeros(2 * <size_t>real, sizeof(Label))
        self.heap = <HeapEntry*>self.arena.take(4 * <size_t>self.m + 2, sizeof(HeapEntry))
        self.last_used = <int32_t*>self.arena.take(real, sizeof(int32_t))
        self.earlier_used = <int32_t*>self.arena.take(2 * <size_t>self.m, sizeof(int32_t))
        self.slack = <int64_t*>self.arena.take(self.m, sizeof(int64_t))
        cdef int32_t end, v
        with nogil:
            for end in range(2 * self.m):
                if self.ends[end] < real:
                    self.first[self.ends[end] + 2] += 1
            for v in range(real):
                self.first[v + 2] += self.first[v + 1]
            for end in range(2 * self.m):
                v = self.ends[end]
                if v < real:
                    self.arcs[self.first[v + 1]] = Arc(end >> 1, self.ends[end ^ 1])
                    self.first[v + 1] += 1

    def cheapest(
        self, const int64_t[::1] y, int64_t scale, const int64_t[:] weights,
        const int64_t[::1] counts, const int64_t[::1] capacity, const uint8_t[::1] skipped,
        Py_ssize_t wanted, int64_t cutoff, Monitor monitor not None, bint in_order=True,
    ):
        """The `wanted` least pairs (bound, edge) whose bound is below the cutoff, ascending.

        Each is for the choices that have fewer copies of that edge, and if `in_order`, of no
        earlier one. The counts must be optimal under `y`. A cutoff above LONGEST leaves out only
        the edges that no choice can give up.
        """
        if not weights.shape[0] == len(counts) == len(capacity) == len(skipped) == self.m:
            raise ValueError("the arrays must have one entry for each edge")
        if not self.m:
            return []
        self.counts, self.capacity = &counts[0], &capacity[0]
        cdef HeapEntry* best = <HeapEntry*>self.arena.take(wanted + 1, sizeof(HeapEntry))
        cdef Py_ssize_t at, found = 0
        cdef int32_t edge
        cdef int64_t bound
        with nogil:
            self.load(&y[0], scale, weights)
            for edge in range(self.m):
                if not counts[edge] or skipped[edge]:
                    continue
                self.first_free = 2 * edge * in_order
                bound = self.bound(edge, cutoff, monitor)
                if bound < cutoff:
                    at = found
                    while at and best[at - 1].key > bound:
                        best[at] = best[at - 1]
                        at -= 1
                    best[at] = HeapEntry(bound, edge)
                    poll(monitor, found - at)
                    found = min(found + 1, wanted)
                    if found == wanted:
                        cutoff = best[found - 1].key
        result = [(best[at].key, best[at].state) for at in range(found)]
        self.arena.release(best)
        return result

    cdef void load(self, const int64_t* y, int64_t scale, const int64_t[:] weights) noexcept nogil:
        cdef int32_t v, edge, end
        cdef int128_t slack
        for v in range(self.real):
            self.last_used[v] = -1
        for edge in range(self.m):
            slack = <int128_t>y[self.ends[2 * edge]] + y[self.ends[2 * edge + 1]]
            self.slack[edge] = max(min(slack - <int128_t>scale * weights[edge], FAR), -FAR)
            for end in range(2 * edge, 2 * edge + 2 * (self.counts[edge] > 0)):
                v = self.ends[end]
                if v < self.real:
                    self.earlier_used[end], self.last_used[v] = self.last_used[v], end

    cdef int64_t bound(self, int32_t edge, int64_t cutoff, Monitor monitor) except -1 nogil:
        """A trail avoids the hubs, or else leads from each end of the edge to one."""
        cdef int32_t u = min(self.ends[2 * edge], self.ends[2 * edge + 1])
        cdef int32_t v = max(self.ends[2 * edge], self.ends[2 * edge + 1])
        cdef int64_t to_hub = -self.slack[edge]
        if u >= self.real or to_hub >= cutoff:  # the other edges decide one between the hubs
            return cutoff
        self.closed = cutoff
        to_hub = self.search(edge, u, v, to_hub, monitor)
        if to_hub < self.closed and v < self.real:
            to_hub = self.search(edge, v, -1, to_hub, monitor)
        return min(to_hub, self.closed)

    cdef int64_t search(
        self, int32_t edge, int32_t start, int32_t goal, int64_t distance, Monitor monitor
    ) except -1 nogil:
        """The distance to a hub, if it is below `closed`, which a walk to the goal lowers."""
        cdef int64_t at, length, to_hub = self.closed, horizon = self.closed, work = 0
        cdef int32_t v, other, head, end
        cdef HeapEntry entry
        self.searches += 1
        self.queued = 0
        self.reach(2 * start, distance)
        while self.queued:
            entry = self.pop()
            if entry.key >= horizon:
                break
            if entry.key > self.labels[entry.state].distance:
                continue
            v = entry.state >> 1
            if entry.state & 1:
                end = self.last_used[v]
                while end >= self.first_free:
                    other, head, end = end >> 1, self.ends[end ^ 1], self.earlier_used[end]
                    length = min(entry.key - self.slack[other], FAR)
                    work += 1
                    if length >= horizon or self.counts[other] <= (other == edge):
                        continue
                    if head < self.real:
                        self.reach(2 * head, length)
                    else:
                        to_hub = min(to_hub, length)
            else:
                for at in range(self.first[v], self.first[v + 1]):
                    other, head = self.arcs[at].edge, self.arcs[at].head
                    length = min(entry.key + self.slack[other], FAR)
                    if (
                        length >= horizon
                        or self.counts[other] == self.capacity[other]
                        or other == edge
                    ):
                        continue
                    if head >= self.real:
                        to_hub = min(to_hub, length)
                    elif head == goal:
                        self.closed = horizon = length
                    elif self.last_used[head] >= self.first_free:
                        self.reach(2 * head + 1, length)
                work += self.first[v + 1] - self.first[v]
            if not 0 <= goal < self.real:
                horizon = min(horizon, to_hub)
        poll(monitor, 4 * work + 8)
        return to_hub

    cdef inline void reach(self, int32_t state, int64_t distance) noexcept nogil:
        if self.labels[state].search == self.searches and self.labels[state].distance <= distance:
            return
        self.labels[state] = Label(distance, self.searches)
        cdef int64_t at = self.queued
        self.queued += 1
        while at and self.heap[(at - 1) >> 1].key > distance:
            self.heap[at] = self.heap[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.heap[at] = HeapEntry(distance, state)

    cdef inline HeapEntry pop(self) noexcept nogil:
        self.queued -= 1
        cdef HeapEntry least = self.heap[0], moved = self.heap[self.queued]
        cdef int64_t at = 0, child = 1
        while child < self.queued:
            child += self.heap[child + 1].key < self.heap[child].key
            if self.heap[child].key >= moved.key:
                break
            self.heap[at] = self.heap[child]
            at, child = child, 2 * child + 1
        self.heap[at] = moved
        return least
