"""Bound propagation, which keeps the matrix small, and the incidence lists that it walks."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fcore.structures.integers cimport int128_t
from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

# Bounds can creep one unit at a time, so propagation stops after this many sweeps' worth of work.
cdef int64_t MAX_SWEEPS = 64
# A vertex with more edges than this waits until the others have settled.
cdef int64_t CROWDED = 64


def incidence(const int32_t[:, ::1] ends, Py_ssize_t vertex_count):
    """(start, listed): the ends 2 * edge + side at vertex v are listed[start[v]:start[v + 1]]."""
    offsets = np.zeros(vertex_count + 2, np.int64)
    items = np.empty(2 * ends.shape[0], np.int32)
    cdef int64_t[::1] start = offsets
    cdef int32_t[::1] listed = items
    cdef Py_ssize_t end, vertex
    with nogil:
        for end in range(2 * ends.shape[0]):
            start[ends[end >> 1, end & 1] + 2] += 1
        for vertex in range(vertex_count):
            start[vertex + 2] += start[vertex + 1]
        for end in range(2 * ends.shape[0]):
            vertex = ends[end >> 1, end & 1]
            listed[start[vertex + 1]] = <int32_t>end
            start[vertex + 1] += 1
    return offsets[:vertex_count + 1], items


@cython.final
@cython.internal
cdef class Propagation:
    cdef const int32_t[:, ::1] ends
    cdef int64_t[::1] capacity, degree, fixed, start
    cdef int32_t[::1] listed
    cdef Arena arena
    cdef int128_t* supply  # what the edges at a vertex can still give it
    cdef int32_t* waiting  # a stack from the front, and one of crowded vertices from the back
    cdef uint8_t* is_waiting
    cdef Py_ssize_t plain_count, crowded_count
    cdef int64_t margin

    cdef void wake(self, int32_t vertex) noexcept nogil:
        if self.is_waiting[vertex]:
            return
        self.is_waiting[vertex] = True
        if self.start[vertex + 1] - self.start[vertex] > CROWDED:
            self.crowded_count += 1
            self.waiting[self.degree.shape[0] - self.crowded_count] = vertex
        else:
            self.waiting[self.plain_count] = vertex
            self.plain_count += 1

    cdef void remove(self, Py_ssize_t edge, int64_t copies, bint used) noexcept nogil:
        cdef int side
        cdef int32_t vertex
        self.capacity[edge] -= copies
        self.fixed[edge] += copies * used
        for side in range(2):
            vertex = self.ends[edge, side]
            self.supply[vertex] -= copies
            self.degree[vertex] -= copies * used
            self.wake(vertex)

    cdef void examine(self, int32_t vertex) noexcept nogil:
        cdef Py_ssize_t i, edge
        cdef int32_t other
        cdef int64_t margin, usable
        cdef int128_t spare, needed
        cdef int loop
        if self.degree[vertex] > self.supply[vertex] + 3:
            # Short by 2 or 3 is as hopeless as short by more, and has the same witnesses.
            needed = self.degree[vertex] - self.supply[vertex]
            self.degree[vertex] = <int64_t>(self.supply[vertex] + 2 + (needed & 1))
        for i in range(self.start[vertex], self.start[vertex + 1]):
            edge = self.listed[i] >> 1
            other = self.ends[edge, 1 - (self.listed[i] & 1)]
            loop = other == vertex
            margin = self.margin >> loop
            usable = self.degree[vertex] >> loop
            if self.capacity[edge] > usable + margin:
                self.remove(edge, self.capacity[edge] - usable - margin, False)
            spare = max(self.supply[vertex] - self.degree[vertex], <int128_t>0)
            needed = self.capacity[edge] - (spare >> loop) - margin
            if needed > 0:
                usable = min(<int64_t>needed, self.degree[other] >> loop)
                if usable:
                    self.remove(edge, usable, True)

    cdef bint survey(self) noexcept nogil:
        """Adds up the supplies, and tells whether any bound might move."""
        cdef Py_ssize_t i
        cdef int side, loop
        cdef int32_t vertex
        for i in range(self.ends.shape[0]):
            self.supply[self.ends[i, 0]] += self.capacity[i]
            self.supply[self.ends[i, 1]] += self.capacity[i]
        for i in range(self.degree.shape[0]):
            if self.supply[i] < self.degree[i]:
                return True
        for i in range(self.ends.shape[0]):
            loop = self.ends[i, 0] == self.ends[i, 1]
            for side in range(2):
                vertex = self.ends[i, side]
                if self.capacity[i] - (self.margin >> loop) > (
                    min(self.degree[vertex], self.supply[vertex] - self.degree[vertex]) >> loop
                ):
                    return True
        return False

    cdef int run(self, Monitor monitor) except -1 nogil:
        cdef Py_ssize_t n = self.degree.shape[0], i
        cdef int64_t budget = MAX_SWEEPS * (n + self.listed.shape[0]), work
        cdef int32_t vertex
        for i in range(n):
            self.wake(<int32_t>i)
        while budget > 0 and (self.plain_count or self.crowded_count):
            if self.plain_count:
                self.plain_count -= 1
                vertex = self.waiting[self.plain_count]
            else:
                vertex = self.waiting[n - self.crowded_count]
                self.crowded_count -= 1
            self.is_waiting[vertex] = False
            self.examine(vertex)
            work = 1 + self.start[vertex + 1] - self.start[vertex]
            budget -= work
            poll(monitor, work)
        return 0


def propagate(ends, capacity, degree, int64_t margin, Monitor monitor):
    """(fixed, capacity, degree): the copies that every factor uses, and the problem left.

    An edge can give no more than either end wants, and must give what the other edges at an end
    cannot. Each new bound stays `margin` copies short of that, half as many on a loop.
    """
    cdef Propagation state = Propagation()
    cdef Py_ssize_t n = len(degree)
    cdef bint loose
    result = np.zeros(len(ends), np.int64), np.array(capacity, np.int64), np.array(degree, np.int64)
    state.fixed, state.capacity, state.degree = result
    state.ends, state.margin, state.arena = ends, margin, Arena()
    state.supply = <int128_t*>state.arena.zeros(n, sizeof(int128_t))
    with nogil:
        loose = state.survey()
    if not loose:
        return result
    state.start, state.listed = incidence(ends, n)
    state.waiting = <int32_t*>state.arena.take(n, sizeof(int32_t))
    state.is_waiting = <uint8_t*>state.arena.zeros(n, sizeof(uint8_t))
    with nogil:
        state.run(monitor)
    return result
