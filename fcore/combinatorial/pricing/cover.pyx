"""Duals in the shape that pricing reads them."""

cimport cython

from fcore.structures.exact cimport wide_values

import numpy as np


@cython.final
cdef class Cover:
    """Gives the cover of any edge with no flagged end: two y and the z of the shared blossoms.

    Every cover must be below 2**125 in size.
    """

    def __init__(self, duals):
        cdef const int32_t[::1] parent = np.ascontiguousarray(duals.parent, np.int32)
        cdef int32_t node, above, root = parent.shape[0]
        cdef Arena arena = Arena()
        cdef int32_t* size = <int32_t*>arena.zeros(root + 1, sizeof(int32_t))
        cdef int32_t* heavy = <int32_t*>arena.zeros(root + 1, sizeof(int32_t))  # child + 1
        self.arena, self.scale, self.root = arena, duals.scale, root
        self.vertex_count, self.parent = len(duals.y), parent
        self.y = wide_values(duals.y, arena)
        no_z = np.zeros(self.vertex_count, np.int64)
        self.z_above = wide_values(np.concatenate([no_z, duals.z, [0]]), arena)
        self.chains = <Chain*>arena.take(root + 1, sizeof(Chain))
        with nogil:
            for node in range(root):
                above = root if parent[node] < 0 else parent[node]
                size[node] += 1
                size[above] += size[node]
                if heavy[above] == 0 or size[node] > size[heavy[above] - 1]:
                    heavy[above] = node + 1
            self.chains[root].head = self.chains[root].above = root
            for node in range(root - 1, -1, -1):
                above = root if parent[node] < 0 else parent[node]
                self.z_above[node] += self.z_above[above]
                if heavy[above] == node + 1:
                    self.chains[node] = self.chains[above]
                else:
                    self.chains[node].head, self.chains[node].above = node, above
        arena.release(size)
        arena.release(heavy)

    def common_blossoms(self, const int32_t[:, ::1] ends):
        """The smallest blossom around each edge; the number of blossoms if there is none."""
        result = np.empty(ends.shape[0], np.int32)
        cdef int32_t[::1] common = result
        cdef Py_ssize_t i
        cdef int32_t node
        with nogil:
            for i in range(ends.shape[0]):
                node = common_node(self, ends[i, 0], ends[i, 1])
                if node < self.vertex_count:  # a loop
                    node = self.parent[node]
                common[i] = (self.root if node < 0 else node) - self.vertex_count
        return result

    def shares(self):
        """Per vertex, in weights: its y and half the z around it, which add up to about a cover."""
        result = np.empty(self.vertex_count)
        cdef double[::1] share = result
        cdef Py_ssize_t v
        for v in range(self.vertex_count):
            share[v] = <double>(self.y[v] + self.z_above[v] // 2) / self.scale
        return result
