"""Moves as much excess as possible to the vertices that lack flow, whatever it costs.

Highest-label push-relabel along short paths, with gaps and periodic exact labels.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

cdef enum:
    NONE = -1
    PATH_LENGTH = 4  # arcs found before any flow moves
    RELABEL_WORK = 12  # what a relabelling costs beyond its arcs
    AHEAD = 8  # steps between asking for memory and reading it
    MOST_PULLS = 64  # they let labels fall, so the bound on the running time needs a limit


cdef struct Arc:
    int32_t head
    uint32_t link  # twice the index of the opposite arc, plus 1 if that arc has room
    int64_t room


cdef struct Level:
    int32_t members  # first of all vertices with this label
    int32_t active  # first of those that may hold excess


cdef struct Links:
    int32_t before, after  # among the members of the level
    int32_t next_active
    bint listed  # is on an active list


@cython.final
cdef class Preflow:
    """The residual graph of `flows`. Both `flows` and `excess` are changed in place.

    The excesses, and the deficits, must each sum to less than 2**63.
    """

    cdef Arena arena
    cdef Monitor monitor
    cdef const int64_t[::1] capacity
    cdef int paired  # 1 if arcs 2i and 2i + 1 share entry i of `capacity`, else 0
    cdef int64_t[::1] flows, excess
    cdef int32_t n
    cdef Arc* arcs
    cdef int32_t* first  # where the arcs of each vertex start
    cdef int32_t* current  # no earlier arc of the vertex leads one level down
    cdef int32_t* place  # of each given arc in `arcs`; NONE for one that can carry nothing
    cdef int32_t* label  # at most the distance to a deficit; n if none can be reached
    cdef int32_t* queue
    cdef Level* levels
    cdef Links* links
    cdef int32_t top, top_active  # no higher level has members, or active ones
    cdef int64_t work  # since the labels were last exact

    def __init__(
        self,
        const int32_t[::1] tails,
        const int32_t[::1] heads,
        const int64_t[::1] capacity,
        int64_t[::1] flows,
        int64_t[::1] excess,
        Monitor monitor,
    ):
        cdef Py_ssize_t n = excess.shape[0], m = tails.shape[0]
        self.arena, self.monitor, self.n = Arena(), monitor, n
        self.capacity, self.flows, self.excess = capacity, flows, excess
        self.paired = capacity.shape[0] < m
        self.arcs = <Arc*>self.arena.take(2 * m, sizeof(Arc))
        self.place = <int32_t*>self.arena.take(m, sizeof(int32_t))
        self.first = <int32_t*>self.arena.zeros(n + 1, sizeof(int32_t))
        self.current = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.label = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.queue = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.levels = <Level*>self.arena.take(n + 1, sizeof(Level))
        self.links = <Links*>self.arena.take(n, sizeof(Links))
        with nogil:
            self.build(tails, heads)

    def route(self, bint deficits_move=False):
        """Runs until no excess can reach a deficit. May be repeated after `excess` is changed.

        If deficits may move to other vertices, long graphs with many of them take far less time.
        """
        cdef Py_ssize_t e
        with nogil:
            self.discharge_all(MOST_PULLS if deficits_move else 0)
            for e in range(self.flows.shape[0]):
                poll(self.monitor, 1)
                if e + 4 * AHEAD < self.flows.shape[0]:
                    prefetch(self.arcs + max(self.place[e + 4 * AHEAD], 0))
                if self.place[e] != NONE:
                    self.flows[e] = self.capacity[e >> self.paired] - self.arcs[self.place[e]].room

    def reach(self, starts, bint backward=False):
        """Marks what the marked vertices reach along arcs with room, or what reaches them."""
        marks = np.array(starts, dtype=bool)
        cdef uint8_t[::1] seen = marks.view(np.uint8)
        cdef int32_t v, a, done = 0, count = 0
        cdef Arc* arc
        with nogil:
            for v in range(self.n):
                if seen[v]:
                    self.queue[count] = v
                    count += 1
            while done < count:
                v = self.visit(done, count)
                done += 1
                poll(self.monitor, 1 + self.first[v + 1] - self.first[v])
                for a in range(self.first[v], self.first[v + 1]):
                    arc = self.arcs + a
                    if ((arc.link & 1) != 0 if backward else arc.room > 0) and not seen[arc.head]:
                        seen[arc.head] = True
                        self.queue[count] = arc.head
                        count += 1
        return marks

    cdef inline int32_t visit(self, int32_t done, int32_t count) noexcept nogil:
        """The next vertex of a breadth-first search. Asks the cache for the following ones."""
        cdef int32_t v
        if done + 2 * AHEAD < count:
            v = self.queue[done + 2 * AHEAD]
            prefetch(self.first + v)
            prefetch(self.links + v)
            prefetch(&self.excess[v])
            v = self.queue[done + AHEAD]
            prefetch(self.arcs + self.first[v])
            prefetch(self.arcs + (self.first[v] + <int64_t>self.first[v + 1]) // 2)
            prefetch(self.arcs + self.first[v + 1])
        return self.queue[done]

    cdef int build(self, const int32_t[::1] tails, const int32_t[::1] heads) except -1 nogil:
        cdef Py_ssize_t e
        cdef int32_t v
        cdef uint32_t forward, back
        cdef int64_t flow, room
        for e in range(tails.shape[0]):
            poll(self.monitor, 1)
            if tails[e] != heads[e] and self.capacity[e >> self.paired] > 0:
                self.first[tails[e] + 1] += 1
                self.first[heads[e] + 1] += 1
        for v in range(self.n):
            self.current[v] = self.first[v]
            self.first[v + 1] += self.first[v]
        for e in range(tails.shape[0]):
            poll(self.monitor, 4)
            if e + 2 * AHEAD < tails.shape[0]:
                prefetch(self.arcs + self.current[tails[e + 2 * AHEAD]])
                prefetch(self.arcs + self.current[heads[e + 2 * AHEAD]])
            self.place[e] = NONE
            if tails[e] != heads[e] and self.capacity[e >> self.paired] > 0:
                forward, back = self.current[tails[e]], self.current[heads[e]]
                self.current[tails[e]] += 1
                self.current[heads[e]] += 1
                flow = self.flows[e]
                room = self.capacity[e >> self.paired] - flow
                self.arcs[forward] = Arc(heads[e], 2 * back + (flow > 0), room)
                self.arcs[back] = Arc(tails[e], 2 * forward + (room > 0), flow)
                self.place[e] = forward
        return 0

    cdef int discharge_all(self, int pulls) except -1 nogil:
        cdef int32_t v
        cdef int64_t patience = 6 * <int64_t>self.n + self.first[self.n]
        self.label_exactly()
        while self.top_active >= 0:
            v = self.levels[self.top_active].active
            if v == NONE:
                self.top_active -= 1
                continue
            self.levels[self.top_active].active = self.links[v].next_active
            self.links[v].listed = False
            while self.excess[v] > 0 and self.label[v] < self.n and self.work <= patience:
                self.advance(v)
            if self.work > patience:
                if pulls:
                    pulls -= 1
                    self.pull_deficits()
                self.label_exactly()
        return 0

    cdef int pull_deficits(self) except -1 nogil:
        """Moves the deficits up a breadth-first forest grown from the excesses, merging them."""
        cdef int32_t v, w, a, done = 0, count = 0
        cdef int32_t* via = self.current
        cdef int32_t* parent = self.label
        for v in range(self.n):
            parent[v] = NONE
            if self.excess[v] > 0:
                parent[v] = self.queue[count] = v
                count += 1
        while done < count:
            v = self.visit(done, count)
            done += 1
            poll(self.monitor, 4 + self.first[v + 1] - self.first[v])
            for a in range(self.first[v], self.first[v + 1]):
                w = self.arcs[a].head
                if self.arcs[a].room > 0 and parent[w] == NONE:
                    parent[w], via[w], self.queue[count] = v, a, w
                    count += 1
        for done in range(count - 1, -1, -1):
            v = self.queue[done]
            if self.excess[v] < 0 and parent[v] != v:
                self.push(parent[v], self.arcs + via[v], -self.excess[v])
        return 0

    cdef int label_exactly(self) except -1 nogil:
        """Breadth-first search back from the deficits."""
        cdef int32_t v, w, a, done = 0, count = 0, n = self.n
        cdef int32_t* label = self.label
        self.top = self.top_active = NONE
        self.work = 0
        for v in range(n):
            self.levels[v] = Level(NONE, NONE)
            self.links[v].listed = False
            label[v] = n
            if self.excess[v] < 0:
                label[v] = 0
                self.queue[count] = v
                count += 1
        while done < count:
            v = self.visit(done, count)
            done += 1
            poll(self.monitor, 4 + self.first[v + 1] - self.first[v])
            self.current[v] = self.first[v]
            self.enter_level(v)
            if self.excess[v] > 0:
                self.activate(v)
            for a in range(self.first[v], self.first[v + 1]):
                w = self.arcs[a].head
                if self.arcs[a].link & 1 and label[w] == n:
                    label[w] = label[v] + 1
                    self.queue[count] = w
                    count += 1
        return 0

    cdef inline int advance(self, int32_t start) except -1 nogil:
        """Finds a short path down the levels, relabelling its dead ends, and pushes along it."""
        cdef int32_t path[PATH_LENGTH]
        cdef int32_t a, end, below, step, length = 0, tip = start
        cdef Arc* arcs = self.arcs
        while length < PATH_LENGTH and self.excess[tip] >= 0:
            a, end, below = self.current[tip], self.first[tip + 1], self.label[tip] - 1
            while a < end and not (arcs[a].room > 0 and self.label[arcs[a].head] == below):
                a += 1
            poll(self.monitor, 4 + a - self.current[tip])
            if a < end:
                self.current[tip] = path[length] = a
                tip = arcs[a].head
                prefetch(arcs + (arcs[a].link >> 1))
                length += 1
                continue
            self.relabel(tip)
            if length == 0 or self.label[start] == self.n:
                return 0
            length -= 1
            tip = arcs[path[length - 1]].head if length else start
        tip = start
        for step in range(length):
            self.push(tip, arcs + path[step], self.excess[tip])
            if step and self.excess[tip] > 0:
                self.activate(tip)
            tip = arcs[path[step]].head
        if self.excess[tip] > 0:
            self.activate(tip)
        return 0

    cdef inline void push(self, int32_t tail, Arc* arc, int64_t most) noexcept nogil:
        cdef int64_t amount = min(most, arc.room)
        cdef Arc* opposite = self.arcs + (arc.link >> 1)
        arc.room -= amount
        arc.link |= 1
        opposite.room += amount
        opposite.link = (opposite.link & ~1U) | (arc.room > 0)
        self.excess[tail] -= amount
        self.excess[arc.head] += amount

    cdef inline void relabel(self, int32_t v) noexcept nogil:
        cdef int32_t a, seen, level, old = self.label[v], lowest = self.n, best = 0
        self.leave_level(v)
        if self.levels[old].members == NONE:
            # Nothing above an empty level reaches a deficit.
            self.label[v] = self.n
            for level in range(old + 1, self.top + 1):
                v = self.levels[level].members
                self.levels[level].members = NONE
                while v != NONE:
                    self.label[v] = self.n
                    v = self.links[v].after
            self.top = old - 1
            return
        for a in range(self.first[v], self.first[v + 1]):
            seen = self.label[self.arcs[a].head] if self.arcs[a].room > 0 else self.n
            if seen < lowest:
                lowest, best = seen, a
        self.work += RELABEL_WORK + self.first[v + 1] - self.first[v]
        self.label[v] = min(lowest + 1, self.n)
        if self.label[v] < self.n:
            self.current[v] = best
            self.enter_level(v)

    cdef inline void activate(self, int32_t v) noexcept nogil:
        """Lists v at its present level, where it stays even if it is relabelled meanwhile."""
        if not self.links[v].listed:
            self.links[v].listed = True
            self.links[v].next_active = self.levels[self.label[v]].active
            self.levels[self.label[v]].active = v
            self.top_active = max(self.top_active, self.label[v])

    cdef inline void enter_level(self, int32_t v) noexcept nogil:
        cdef Level* level = self.levels + self.label[v]
        self.links[v].before, self.links[v].after = NONE, level.members
        if level.members != NONE:
            self.links[level.members].before = v
        level.members = v
        self.top = max(self.top, self.label[v])

    cdef inline void leave_level(self, int32_t v) noexcept nogil:
        cdef int32_t before = self.links[v].before, after = self.links[v].after
        if before == NONE:
            self.levels[self.label[v]].members = after
        else:
            self.links[before].after = after
        if after != NONE:
            self.links[after].before = before
