"""The shrinking procedure on union-find, and the walks over a forest that go with it.

A forest is a `parent` array in which a parent has a larger index than its children, and the one
root comes last.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

import numpy as np

from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.tightening import incidence


cdef spanning_tree(const int32_t[:, ::1] ends, Py_ssize_t n, Monitor monitor):
    """Kruskal's tree for edges in this order: (is a tree edge, parent vertex, depth)."""
    chosen = np.zeros(ends.shape[0], np.bool_)
    cdef uint8_t[::1] in_tree = chosen.view(np.uint8)
    cdef int32_t[::1] sets = np.full(n, -1, np.int32)
    cdef Py_ssize_t i, head = 0, tail = 1
    with nogil:
        for i in range(ends.shape[0]):
            in_tree[i] = find(&sets[0], ends[i, 0]) != find(&sets[0], ends[i, 1])
            unite(&sets[0], ends[i, 0], ends[i, 1])
            poll(monitor, 1)
    cdef const int32_t[:, ::1] tree = np.asarray(ends)[chosen]
    if tree.shape[0] != n - 1:
        raise UnluckyDraw("the graph is not connected")
    cdef int64_t[::1] start
    cdef int32_t[::1] listed
    start, listed = incidence(tree, n)
    cdef int32_t[::1] above = np.full(n, -1, np.int32), depth = np.zeros(n, np.int32)
    cdef int32_t[::1] queue = np.zeros(n, np.int32)
    cdef int32_t vertex, other
    with nogil:
        while head < tail:
            vertex = queue[head]
            head += 1
            for i in range(start[vertex], start[vertex + 1]):
                other = tree[listed[i] >> 1, 1 - (listed[i] & 1)]
                if other != above[vertex]:
                    above[other], depth[other], queue[tail] = vertex, depth[vertex] + 1, other
                    tail += 1
    return in_tree, above, depth


def shrink(
    const int32_t[:, ::1] ends,
    const uint8_t[::1] multiple,
    const int64_t[::1] stops,
    Py_ssize_t n,
    Monitor monitor,
):
    """Adds edges in batches that end at `stops`, and contracts the 2-edge-connected components.

    A `multiple` edge is never a bridge, and a loop makes a blossom of a vertex that is in none.
    Returns the parent of each vertex and blossom, -1 at the tops, and each blossom's batch.
    """
    cdef uint8_t[::1] in_tree
    cdef int32_t[::1] above, depth
    in_tree, above, depth = spanning_tree(ends, n, monitor)
    parents, batches = np.full(3 * n, -1, np.int32), np.empty(2 * n, np.int64)
    cdef int32_t[::1] parent = parents
    cdef int64_t[::1] formed = batches
    cdef int32_t[::1] sets = np.full(n, -1, np.int32)
    # At the root of each set: its vertex nearest the top of the tree, and its node of the forest.
    # The node is -1 from the time the set changes until the end of that batch.
    cdef int32_t[::1] top = np.arange(n, dtype=np.int32), node = np.arange(n, dtype=np.int32)
    cdef int32_t[:, ::1] absorbed = np.empty((n, 2), np.int32)  # (node, one vertex of it)
    cdef Py_ssize_t batch, edge = 0, i, count, nodes = n
    cdef int32_t first, second, higher, root
    with nogil:
        for batch in range(stops.shape[0]):
            count = 0
            while edge < stops[batch]:
                first, second = find(&sets[0], ends[edge, 0]), find(&sets[0], ends[edge, 1])
                if ends[edge, 0] == ends[edge, 1] and node[first] < n:
                    count = absorb(first, node, absorbed, count)
                # The edge closes a cycle with its path in the tree, all of which is present.
                while first != second and (multiple[edge] or not in_tree[edge]):
                    if depth[top[first]] < depth[top[second]]:
                        first, second = second, first
                    higher = find(&sets[0], above[top[first]])
                    count = absorb(first, node, absorbed, count)
                    count = absorb(higher, node, absorbed, count)
                    first = unite(&sets[0], first, higher)
                    top[first], second = top[higher], find(&sets[0], second)
                edge += 1
                poll(monitor, 1)
            for i in range(count):
                root = find(&sets[0], absorbed[i, 1])
                if node[root] < 0:
                    node[root], formed[nodes - n] = <int32_t>nodes, batch
                    nodes += 1
                parent[absorbed[i, 0]] = node[root]
    return parents[:nodes], batches[:nodes - n]


cdef inline Py_ssize_t absorb(
    int32_t root, int32_t[::1] node, int32_t[:, ::1] absorbed, Py_ssize_t count
) noexcept nogil:
    if node[root] < 0:
        return count
    absorbed[count, 0], absorbed[count, 1], node[root] = node[root], root, -1
    return count + 1


def sums_above(const int32_t[::1] parent, values):
    """For each node, the sum of `values` over itself and its ancestors, modulo 2**64."""
    result = np.array(values, np.int64)
    cdef uint64_t[::1] total = result.view(np.uint64)
    cdef Py_ssize_t node
    with nogil:
        for node in range(parent.shape[0] - 2, -1, -1):
            total[node] += total[parent[node]]
    return result


def sums_below(const int32_t[::1] parent, values):
    """For each node, the sum of `values` over itself and its descendants, modulo 2**64."""
    result = np.array(values, np.int64)
    cdef uint64_t[::1] total = result.view(np.uint64)
    cdef Py_ssize_t node
    with nogil:
        for node in range(parent.shape[0] - 1):
            total[parent[node]] += total[node]
    return result


def depths(parent):
    return sums_above(parent, np.ones(len(parent), np.int64)) - 1


def branches(const int32_t[::1] parent, const int32_t[:, ::1] ends, Monitor monitor):
    """For each end, the child that holds it of the smallest blossom that holds the whole edge."""
    result = np.empty((ends.shape[0], 2), np.int32)
    cdef int32_t[:, ::1] branch = result
    cdef int64_t[::1] depth = depths(parent)
    # Skew-binary jumps: the length of a jump depends only on depth, and any climb takes few.
    cdef int32_t[::1] jump = np.full(parent.shape[0], parent.shape[0] - 1, np.int32)
    cdef Py_ssize_t i
    cdef int32_t up, deep, other
    cdef int side
    with nogil:
        for i in range(parent.shape[0] - 2, -1, -1):
            up = parent[i]
            if depth[up] - depth[jump[up]] == depth[jump[up]] - depth[jump[jump[up]]]:
                up = jump[jump[up]]
            jump[i] = up
        for i in range(ends.shape[0]):
            side = depth[ends[i, 1]] > depth[ends[i, 0]]
            deep, other = ends[i, side], ends[i, 1 - side]
            while depth[deep] > depth[other]:
                deep = jump[deep] if depth[jump[deep]] >= depth[other] else parent[deep]
            while parent[deep] != parent[other]:
                if jump[deep] != jump[other]:
                    deep, other = jump[deep], jump[other]
                else:
                    deep, other = parent[deep], parent[other]
            branch[i, side], branch[i, 1 - side] = deep, other
            poll(monitor, 8)
    return result


def orient(const int32_t[:, ::1] links, uint8_t[::1] odd):
    """Gives each link of a forest to one of its ends, leaves first, so as to make that leaf odd.

    Returns the side that each link goes to, and flips `odd` there.
    """
    result = np.zeros(links.shape[0], np.int64)
    cdef int64_t[::1] owner = result
    cdef int64_t[::1] count = np.zeros(odd.shape[0], np.int64)
    cdef int64_t[::1] last = np.zeros(odd.shape[0], np.int64)  # xor of the link ends left here
    cdef Py_ssize_t node, leaf, end, done = 0
    with nogil:
        for end in range(2 * links.shape[0]):
            count[links[end >> 1, end & 1]] += 1
            last[links[end >> 1, end & 1]] ^= end
        for node in range(odd.shape[0]):
            leaf = node
            while count[leaf] == 1:
                end, count[leaf] = last[leaf], 0
                owner[end >> 1] = (end & 1) ^ odd[leaf]
                odd[links[end >> 1, owner[end >> 1]]] ^= 1
                leaf = links[end >> 1, 1 - (end & 1)]
                count[leaf] -= 1
                last[leaf] ^= end ^ 1
                done += 1
    if done != links.shape[0]:
        raise UnluckyDraw("the undecided edges hold a cycle")
    return result
