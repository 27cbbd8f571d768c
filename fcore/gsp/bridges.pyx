"""The 2-edge-connected components of a growing graph, which are the blossoms of each level."""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memset

from fcore.structures.arena cimport Arena
from fcore.structures.union_find cimport find, unite


@cython.final
cdef class BridgeForest:
    """A forest whose nodes are the blossoms and whose edges are the bridges.

    Adding all the edges takes O(n log n) finds beyond a few for each edge.
    """

    def __init__(self, Py_ssize_t vertex_count, const int32_t[::1] ends):
        self.arena, self.ends = Arena(), ends
        self.trees = <int32_t*>self.arena.take(4 * vertex_count, sizeof(int32_t))
        memset(self.trees, -1, 4 * vertex_count * sizeof(int32_t))
        self.blossoms, self.upward, self.seen_by = self.trees + 1, self.trees + 2, self.trees + 3
        self.absorbed = <int32_t*>self.arena.take(vertex_count, sizeof(int32_t))

    cdef int32_t add(self, int32_t edge) noexcept nogil:
        """Returns -1 if the edge is a bridge, or else how many bridges it absorbs."""
        cdef int32_t one = self.blossom_at(2 * edge), other = self.blossom_at(2 * edge + 1)
        if one == other:
            return 0
        cdef int32_t one_tree = find(self.trees, one), other_tree = find(self.trees, other)
        if one_tree == other_tree:
            return self.close_cycle(edge, one, other)
        if self.trees[one_tree] > self.trees[other_tree]:  # the smaller tree is turned round
            self.hang(one, 2 * edge)
        else:
            self.hang(other, 2 * edge + 1)
        unite(self.trees, one_tree, other_tree)
        return -1

    cdef bint is_bridge(self, int32_t edge) noexcept nogil:
        return self.blossom_at(2 * edge) != self.blossom_at(2 * edge + 1)

    cdef inline int32_t blossom_at(self, int32_t end) noexcept nogil:
        return find(self.blossoms, 4 * self.ends[end])

    cdef inline int32_t parent(self, int32_t blossom) noexcept nogil:
        cdef int32_t end = self.upward[blossom]
        return -1 if end < 0 else self.blossom_at(end ^ 1)

    cdef inline void hang(self, int32_t blossom, int32_t end) noexcept nogil:
        """Makes the blossom the root of its tree, and hangs it on the edge end."""
        cdef int32_t above
        while blossom >= 0:
            above = self.parent(blossom)
            self.upward[blossom], end = end, self.upward[blossom] ^ 1
            blossom = above

    cdef inline int32_t close_cycle(self, int32_t edge, int32_t one, int32_t other) noexcept nogil:
        cdef int32_t top = one, waiting = other, above, count = 0, i, side, blossom
        # Climbing from both ends in turn overshoots by no more than the length of the cycle.
        while self.seen_by[top] != edge:
            self.seen_by[top] = edge
            above = self.parent(top)
            if above < 0:
                top, waiting = waiting, -1
            elif waiting < 0:
                top = above
            else:
                top, waiting = waiting, above
        for side in range(2):
            blossom = other if side else one
            while blossom != top:
                self.absorbed[count] = blossom
                count += 1
                blossom = self.parent(blossom)
        above = self.upward[top]
        for i in range(count):
            blossom = self.absorbed[i]
            self.absorbed[i] = self.upward[blossom]
            top = unite(self.blossoms, top, blossom)
        self.upward[top] = above
        return count
