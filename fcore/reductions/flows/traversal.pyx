"""Searches along the arcs of a directed graph."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

cdef enum:
    NONE = -1
    OFF_PATH = -1
    FINISHED = -2


@cython.final
cdef class OutArcs:
    """The arcs out of each node, as linked lists in order of arc."""

    cdef Arena arena
    cdef int32_t* first
    cdef int32_t* following

    def __init__(self, Py_ssize_t node_count, const int32_t[::1] tails):
        cdef Py_ssize_t node, arc
        self.arena = Arena()
        self.first = <int32_t*>self.arena.take(node_count, sizeof(int32_t))
        self.following = <int32_t*>self.arena.take(len(tails), sizeof(int32_t))
        with nogil:
            for node in range(node_count):
                self.first[node] = NONE
            for arc in range(tails.shape[0] - 1, -1, -1):
                self.following[arc] = self.first[tails[arc]]
                self.first[tails[arc]] = arc


def search(const int32_t[::1] tails, const int32_t[::1] heads, start, Monitor monitor):
    """Which nodes the nodes marked in `start` reach, and the last arc of a shortest way to each.

    That arc is -1 for the nodes of `start` and for those not reached.
    """
    reached_array = np.array(start, np.bool_)
    arrival_array = np.full(len(start), NONE, np.int32)
    cdef uint8_t[::1] reached = reached_array.view(np.uint8)
    cdef int32_t[::1] arrival = arrival_array
    cdef OutArcs out = OutArcs(reached.shape[0], tails)
    cdef int32_t* queue = <int32_t*>out.arena.take(reached.shape[0], sizeof(int32_t))
    cdef Py_ssize_t node, front = 0, back = 0
    cdef int32_t arc
    with nogil:
        for node in range(reached.shape[0]):
            if reached[node]:
                queue[back] = node
                back += 1
        while front < back:
            arc = out.first[queue[front]]
            front += 1
            while arc != NONE:
                poll(monitor, 4)
                node = heads[arc]
                if not reached[node]:
                    reached[node], arrival[node] = True, arc
                    queue[back] = node
                    back += 1
                arc = out.following[arc]
    return reached_array, arrival_array


def cancel_cycles(
    Py_ssize_t node_count,
    const int32_t[::1] tails,
    const int32_t[::1] heads,
    int64_t[::1] flows,
    Monitor monitor,
):
    """Lowers `flows` in place around cycles, until the arcs that carry flow have none."""
    cdef OutArcs out = OutArcs(node_count, tails)
    # The search keeps a path, on which each node leaves by the first arc still on its list.
    cdef int32_t* path = <int32_t*>out.arena.take(node_count, sizeof(int32_t))
    cdef int32_t* depth_of = <int32_t*>out.arena.take(node_count, sizeof(int32_t))
    cdef Py_ssize_t root, depth
    cdef int32_t node, arc
    with nogil:
        for root in range(node_count):
            depth_of[root] = OFF_PATH
        for root in range(node_count):
            if depth_of[root] == FINISHED:
                continue
            depth = 0
            path[0], depth_of[root] = root, 0
            while depth >= 0:
                poll(monitor, 4)
                node = path[depth]
                arc = out.first[node]
                if arc == NONE:
                    depth_of[node] = FINISHED
                    depth -= 1
                elif flows[arc] == 0 or depth_of[heads[arc]] == FINISHED:
                    out.first[node] = out.following[arc]
                elif depth_of[heads[arc]] == OFF_PATH:
                    depth += 1
                    path[depth], depth_of[heads[arc]] = heads[arc], depth
                else:
                    poll(monitor, 4 * (depth - depth_of[heads[arc]]))
                    depth = _cancel(
                        path, depth_of, depth_of[heads[arc]], depth, out.first, &flows[0]
                    )


cdef Py_ssize_t _cancel(
    const int32_t* path,
    int32_t* depth_of,
    Py_ssize_t start,
    Py_ssize_t end,
    const int32_t* leaving,
    int64_t* flows,
) noexcept nogil:
    """Cancels the cycle through path[start..end], and cuts the path at its first emptied arc."""
    cdef Py_ssize_t depth, narrowest = start
    cdef int64_t amount
    for depth in range(start, end + 1):
        if flows[leaving[path[depth]]] < flows[leaving[path[narrowest]]]:
            narrowest = depth
    amount = flows[leaving[path[narrowest]]]
    for depth in range(start, end + 1):
        flows[leaving[path[depth]]] -= amount
        if depth > narrowest:
            depth_of[path[depth]] = OFF_PATH
    return narrowest
