"""Bounds what an optimum loses if it must give up a copy of one edge.

Another choice differs from it by closed trails that add and drop edges in turn, and loses at least
the slack of every edge on them. So the shortest such walk through the edge is a bound, which is
exact in a bipartite form.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fcore.structures.arena cimport Arena
from fcore.structures.buffers cimport data_of
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

ctypedef int64_t heap_key_t

cdef struct HeapEntry:
    int64_t key
    int32_t state  # 2 * vertex, plus 1 if the walk must drop an edge next

include "../structures/radix_heap_types.pxi"
include "../structures/radix_heap.pxi"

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
    cdef RadixHeap heap
    cdef const int64_t* slack
    cdef const int64_t* counts
    cdef const int64_t* capacity
    cdef int64_t closed  # no walk is of interest unless it is shorter

    def __init__(self, ends, int32_t real):
        self.arena, self.inputs = Arena(), np.ascontiguousarray(ends, np.int32)
        self.real, self.m, self.ends = real, len(ends), <int32_t*>data_of(self.inputs)
        self.first = <int64_t*>self.arena.zeros(real + 2, sizeof(int64_t))
        self.arcs = <Arc*>self.arena.take(2 * <size_t>self.m, sizeof(Arc))
        self.labels = <Label*>self.arena.zeros(2 * <size_t>real, sizeof(Label))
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
        self, const int64_t[::1] slack, const int64_t[::1] counts, const int64_t[::1] capacity,
        const uint8_t[::1] skipped, Py_ssize_t wanted, int64_t cutoff, Monitor monitor not None,
    ):
        """The `wanted` least pairs (bound, edge) whose bound is below the cutoff, ascending.

        Each is for the choices that have fewer copies of that edge, and of no earlier one. The
        counts must be optimal under duals with this slack, of at most LONGEST in size. A cutoff
        above LONGEST leaves out only the edges that no choice can give up.
        """
        if not slack.shape[0] == counts.shape[0] == capacity.shape[0] == skipped.shape[0] == self.m:
            raise ValueError("the arrays must have one entry for each edge")
        if not self.m:
            return []
        self.slack, self.counts, self.capacity = &slack[0], &counts[0], &capacity[0]
        cdef HeapEntry* best = <HeapEntry*>self.arena.take(wanted + 1, sizeof(HeapEntry))
        cdef Py_ssize_t at, found = 0
        cdef int32_t edge
        cdef int64_t bound
        with nogil:
            for edge in range(self.m):
                if not counts[edge] or skipped[edge]:
                    continue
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
        cdef HeapEntry entry = HeapEntry(distance, 2 * start)
        cdef int64_t at, length, to_hub = self.closed, horizon = self.closed
        cdef int32_t v, other, state
        cdef bint dropping
        heap_clear(&self.heap)
        self.searches += 1
        self.labels[entry.state] = Label(distance, self.searches)
        heap_push(&self.heap, self.arena, entry)
        while heap_pop(&self.heap, self.arena, &entry) and entry.key < horizon:
            if entry.key > self.labels[entry.state].distance:
                continue
            v, dropping = entry.state >> 1, entry.state & 1
            for at in range(self.first[v], self.first[v + 1]):
                other = self.arcs[at].edge
                if dropping:
                    if other < edge or self.counts[other] <= (other == edge):
                        continue
                    length = min(entry.key - self.slack[other], FAR)
                elif other == edge or self.counts[other] == self.capacity[other]:
                    continue
                else:
                    length = min(entry.key + self.slack[other], FAR)
                if length >= horizon:
                    continue
                state = 2 * self.arcs[at].head + (not dropping)
                if self.arcs[at].head >= self.real:
                    to_hub = min(to_hub, length)
                    if goal < 0 or goal >= self.real:
                        horizon = length
                elif state == 2 * goal + 1:
                    self.closed = horizon = length
                elif (
                    self.labels[state].search != self.searches
                    or length < self.labels[state].distance
                ):
                    self.labels[state] = Label(length, self.searches)
                    heap_push(&self.heap, self.arena, HeapEntry(length, state))
            poll(monitor, self.first[v + 1] - self.first[v] + 8)
        return to_hub
