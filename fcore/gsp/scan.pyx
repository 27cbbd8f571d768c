"""Turns the blossoms of one level into cycle nodes (Gabow and Sankowski's scan).

A search tree grows from each node whose exit is not among the level's edges. A node is UP if the
edge to its parent is its exit, and may then be left by any edge. Otherwise it is DOWN, and may be
left only by its exit. An edge that may be taken from both ends closes a cycle, which is contracted.
"""

cimport cython
from libc.stdint cimport int32_t

from fcore.gsp.events cimport NO_EXIT, UNDECIDED
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

import numpy as np

from fcore.model.errors import CertificateError

cdef enum:
    IDLE  # not in a search tree
    EXIT_OFFERED  # the same, and it will not be a root
    UP
    DOWN


@cython.final
cdef class Scanner:
    """Takes over `exits` and decides its UNDECIDED entries."""

    def __init__(self, const int32_t[::1] ends, int32_t[::1] exits, Monitor monitor):
        cdef int32_t vertex, n = exits.shape[0]
        self.arena, self.monitor = Arena(), monitor
        self.ends, self.exits, self.vertex_count = ends, exits, n
        self.sets = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.outer = <Outer*>self.arena.take(n, sizeof(Outer))
        self.arcs = <Arc*>self.arena.take(ends.shape[0], sizeof(Arc))
        self.touched = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.waiting = <int32_t*>self.arena.take(2 * n, sizeof(int32_t))
        self.starts, self.level_edges = np.zeros(n + 1, np.int32), np.empty(n, np.int32)
        self.children, self.links = np.empty(2 * n, np.int32), np.empty(2 * n, np.int32)
        with nogil:
            for vertex in range(n):
                self.sets[vertex] = -1
                self.outer[vertex] = Outer(vertex, exits[vertex], -1, -1, -1, IDLE)

    cdef bint separates(self, int32_t edge) noexcept nogil:
        """Whether the edge joins two different outermost nodes."""
        return find(self.sets, self.ends[2 * edge]) != find(self.sets, self.ends[2 * edge + 1])

    cdef void offer(self, int32_t edge) noexcept nogil:
        """Adds an edge to this level's scan. An edge is offered at most once a level."""
        cdef int32_t end, root
        cdef Outer* outer
        for end in range(2 * edge, 2 * edge + 2):
            root = find(self.sets, self.ends[end])
            outer = &self.outer[root]
            if outer.arcs < 0:
                self.touched[self.touched_count] = root
                self.touched_count += 1
            self.arcs[self.arc_count] = Arc(end, outer.arcs)
            outer.arcs = self.arc_count
            self.arc_count += 1
            if outer.exit == end:
                outer.state = EXIT_OFFERED

    cdef void leave_by(self, int32_t end) noexcept nogil:
        """Makes an edge end the exit of its vertex, if that is still undecided."""
        cdef int32_t vertex = self.ends[end]
        if self.exits[vertex] == UNDECIDED:
            self.exits[vertex] = self.outer[vertex].exit = end

    cdef bint contract_at_once(self, int32_t edge, int32_t* ends, int32_t count) noexcept nogil:
        """The usual cycle needs no scan: an edge, and the exits from its two ends up to a base.

        Every path across such a cycle uses the exit of the base, so contracting it loses none.
        `ends` are as `BridgeForest.absorbed`. Returns False, having done nothing, for any other.
        """
        cdef int32_t i, base = find(self.sets, self.ends[ends[count - 1] ^ 1])
        cdef int32_t exit = self.outer[base].exit
        cdef Outer* outer
        if self.arc_count or exit == UNDECIDED or exit >> 1 == edge:
            return False
        for i in range(count):
            outer = &self.outer[find(self.sets, self.ends[ends[i]])]
            if outer.exit != ends[i] or exit == ends[i] ^ 1:
                return False
            outer.entry = ends[i]
        self.level_edges[self.node_count] = edge
        self.contract(2 * edge, base)
        return True

    cdef int scan_level(self, int32_t level_edge) except -1 nogil:
        """Scans the offered edges. `waiting` holds an UP node's root, or ~exit for a DOWN node."""
        cdef int32_t i, item, arc, older_nodes = self.node_count
        cdef Outer* outer
        for i in range(self.touched_count):
            outer = &self.outer[self.touched[i]]
            if outer.state == IDLE and outer.exit != UNDECIDED:
                outer.state, outer.entry = UP, -1
                self.waiting[self.waiting_count] = self.touched[i]
                self.waiting_count += 1
        i = 0
        while i < self.waiting_count:
            item = self.waiting[i]
            i += 1
            if item < 0:
                self.follow(~item)
                continue
            arc = self.outer[item].arcs
            while arc >= 0:
                poll(self.monitor, 4)
                self.follow(self.arcs[arc].end)
                arc = self.arcs[arc].following
        for i in range(self.touched_count):
            outer = &self.outer[self.touched[i]]
            outer.state, outer.arcs = IDLE, -1
        for i in range(older_nodes, self.node_count):
            self.level_edges[i] = level_edge
        self.arc_count = self.touched_count = self.waiting_count = 0
        return 0

    cdef inline int follow(self, int32_t end) except -1 nogil:
        """Takes an edge from a node that may be left by it."""
        cdef int32_t here = find(self.sets, self.ends[end])
        cdef int32_t there = find(self.sets, self.ends[end ^ 1])
        cdef Outer* found = &self.outer[there]
        if here == there or self.outer[here].entry == end:
            return 0
        if found.state == IDLE or found.state == EXIT_OFFERED:
            if found.exit == UNDECIDED:
                self.leave_by(end ^ 1)
            found.entry = end ^ 1
            found.state = UP if found.exit == found.entry else DOWN
            self.waiting[self.waiting_count] = there if found.state == UP else ~found.exit
            self.waiting_count += 1
        elif found.entry != end ^ 1 and (found.state == UP or found.exit == end ^ 1):
            self.contract(end, self.meeting_point(here, there))
        return 0

    cdef inline int32_t parent(self, int32_t root) noexcept nogil:
        cdef int32_t entry = self.outer[root].entry
        return -1 if entry < 0 else find(self.sets, self.ends[entry ^ 1])

    cdef inline int32_t meeting_point(self, int32_t one, int32_t other) except -1 nogil:
        """The nearest common ancestor, by climbing from both sides in turn."""
        while one >= 0 or other >= 0:
            if one >= 0:
                if self.outer[one].seen_by == self.node_count:
                    return one
                self.outer[one].seen_by = self.node_count
                one = self.parent(one)
            one, other = other, one
        with gil:
            raise CertificateError("the distances give one blossom two exits")

    cdef inline void contract(self, int32_t end, int32_t base) noexcept nogil:
        """Makes a node of the cycle from the base down to `end`, across its edge, and back up."""
        cdef int32_t one = find(self.sets, self.ends[end])
        cdef int32_t other = find(self.sets, self.ends[end ^ 1])
        cdef int32_t start = self.starts[self.node_count], stop = start, low, high, slot, root
        cdef int32_t link = end
        cdef Outer* member
        cdef Outer* merged
        # The slots hold union-find roots at first. The way down is listed upwards, then reversed.
        while True:
            self.children[stop], self.links[stop] = one, link
            stop += 1
            if one == base:
                break
            link, one = self.outer[one].entry ^ 1, self.parent(one)
        low, high = start, stop - 1
        while low < high:
            self.children[low], self.children[high] = self.children[high], self.children[low]
            self.links[low], self.links[high] = self.links[high], self.links[low]
            low, high = low + 1, high - 1
        while other != base:
            self.children[stop], self.links[stop] = other, self.outer[other].entry
            stop += 1
            other = self.parent(other)

        root = base
        for slot in range(start, stop):
            member = &self.outer[self.children[slot]]
            if member.state == DOWN:
                member.state = UP
                self.waiting[self.waiting_count] = self.children[slot]
                self.waiting_count += 1
            root = unite(self.sets, root, self.children[slot])
            self.children[slot] = member.node
        merged = &self.outer[root]
        merged.node = self.vertex_count + self.node_count
        merged.exit, merged.entry = self.outer[base].exit, self.outer[base].entry
        self.node_count += 1
        self.starts[self.node_count] = stop

    cdef tuple finish(self, reachable, int32_t source):
        """(starts, children, links, level edges), with a tree node on top if bridges remain."""
        cdef const unsigned char[::1] reached = reachable.view(np.uint8)
        cdef int32_t cycles = self.node_count, start = self.starts[cycles], stop = start + 1
        cdef int32_t vertex, first = find(self.sets, source)
        with nogil:
            self.children[start], self.links[start] = self.outer[first].node, NO_EXIT
            for vertex in range(self.vertex_count):
                if self.sets[vertex] < 0 and reached[vertex] and vertex != first:
                    self.children[stop] = self.outer[vertex].node
                    self.links[stop] = self.outer[vertex].exit
                    stop += 1
        if stop > start + 1:
            self.node_count += 1
            self.starts[self.node_count] = stop
        stop = self.starts[self.node_count]
        return (
            self.starts.base[: self.node_count + 1],
            self.children.base[:stop],
            self.links.base[:stop],
            self.level_edges.base[:cycles],
        )
