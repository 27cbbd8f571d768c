"""Passes over the edges that prepare a flow problem."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

import numpy as np


cdef struct Sampler:  # of one vertex
    float capacity, degree
    float share  # of its arcs that it asks for
    float credit  # it asks for one whenever this reaches 1


def directed_edges(form, side, Monitor monitor):
    """The tails and heads of the form's edges, none leaving a vertex marked in `side`."""
    cdef const int32_t[:, ::1] ends = form.ends
    cdef Py_ssize_t e, m = ends.shape[0]
    cdef const uint8_t[::1] marked = side.view(np.uint8)
    arrays = np.empty(m, np.int32), np.empty(m, np.int32)
    cdef int32_t[::1] tails = arrays[0], heads = arrays[1]
    cdef bint turned
    with nogil:
        for e in range(m):
            if e % 4096 == 0:
                poll(monitor, 4096)
            turned = marked[ends[e, 0]] != 0
            tails[e], heads[e] = ends[e, turned], ends[e, 1 - turned]
    return arrays


def sample_arcs(
    const int32_t[::1] tails,
    const int32_t[::1] heads,
    const int64_t[::1] capacity,
    const int64_t[::1] supply,
    double surplus,
    Monitor monitor,
):
    """The ids of scattered arcs, about `surplus` times as many at each vertex as it needs."""
    cdef Arena arena = Arena()
    cdef Sampler* at = <Sampler*>arena.zeros(supply.shape[0], sizeof(Sampler))
    cdef Sampler* tail
    cdef Sampler* head
    ids = np.empty(tails.shape[0], np.int64)
    cdef int64_t[::1] taken = ids
    cdef Py_ssize_t v, e, count = 0
    cdef uint32_t random = 1
    cdef int paired = capacity.shape[0] < tails.shape[0]
    with nogil:
        for e in range(tails.shape[0]):
            if e % 4096 == 0:
                poll(monitor, 4096)
            tail, head = at + tails[e], at + heads[e]
            tail.degree += 1
            head.degree += 1
            tail.capacity += capacity[e >> paired]
            head.capacity += capacity[e >> paired]
        for v in range(supply.shape[0]):
            if at[v].capacity > 0:
                at[v].share = surplus * (1 / at[v].degree + fabs(supply[v]) / at[v].capacity)
                random = random * 1664525U + 1013904223U
                at[v].credit = random / 4294967296.0
        for e in range(tails.shape[0]):
            if e % 4096 == 0:
                poll(monitor, 4096)
            tail, head = at + tails[e], at + heads[e]
            tail.credit += tail.share
            head.credit += head.share
            if max(tail.credit, head.credit) >= 1:
                tail.credit -= 1
                head.credit -= 1
                taken[count] = e
                count += 1
    return ids[:count]


def two_sides(int32_t count, const int32_t[:, ::1] ends, Monitor monitor):
    """A side for each of the first vertices, such that every edge among them crosses; or None.

    Set 2v + s holds what follows from putting v on side s.
    """
    cdef int32_t[::1] sets = np.full(2 * count + 1, -1, np.int32)
    result = np.empty(count, bool)
    cdef uint8_t[::1] side = result.view(np.uint8)
    cdef Py_ssize_t e
    cdef int32_t u, v
    with nogil:
        for e in range(ends.shape[0]):
            if e % 4096 == 0:
                poll(monitor, 4096)
            u, v = ends[e, 0], ends[e, 1]
            if u < count and v < count and find(&sets[0], 2 * u) != find(&sets[0], 2 * v + 1):
                if find(&sets[0], 2 * u) == find(&sets[0], 2 * v):
                    with gil:
                        return None
                unite(&sets[0], 2 * u, 2 * v + 1)
                unite(&sets[0], 2 * u + 1, 2 * v)
        for v in range(count):
            side[v] = find(&sets[0], 2 * v) > find(&sets[0], 2 * v + 1)
    return result
