"""Reads paths off a checked gsp-structure, each in time proportional to its length."""

cimport cython
from libc.stdint cimport int32_t

from fcore.structures.arena cimport Arena

import numpy as np

# A piece of a path that is still to be written out: one edge, or the path between two vertices.
cdef struct Piece:
    int32_t start  # a vertex, or the edge end that the path leaves by
    int32_t stop  # a vertex on the path of `start`, or -1 for an edge
    bint backwards


cdef struct Pieces:
    Piece* items
    Py_ssize_t count, room


@cython.final
cdef class Walker:
    """The upward links of a structure, found in one linear pass. Safe to share among threads."""

    cdef const int32_t[::1] ends, starts, children, links
    cdef int32_t vertex_count, source
    cdef readonly object parents, exits  # per node, -1 for none
    cdef int32_t[::1] parent, exit
    cdef int32_t[::1] slot  # per vertex: the slot of the largest node that has the vertex's exit

    def __init__(self, ends, structure):
        cdef int32_t i, at, child, n = len(structure.exits), count = len(structure.levels)
        self.ends, self.vertex_count, self.source = ends.ravel(), n, structure.source
        self.starts, self.children = structure.starts, structure.children
        self.links = structure.links
        self.parent = self.parents = np.full(n + count, -1, np.int32)
        self.exit = self.exits = np.concatenate([structure.exits, np.empty(count, np.int32)])
        self.slot = np.empty(n, np.int32)
        with nogil:
            for i in range(count):
                self.exit[n + i] = self.exit[self.children[self.starts[i]]]
                for at in range(self.starts[i], self.starts[i + 1]):
                    child = self.children[at]
                    self.parent[child] = n + i
                    if at > self.starts[i]:
                        self.slot[self.ends[self.exit[child]]] = at

    def path_ends(self, int32_t vertex):
        """The edge ends by which the path from the source to a vertex leaves each stop."""
        cdef Arena arena = Arena()
        cdef Pieces stack = Pieces(NULL, 0, 0), path = Pieces(NULL, 0, 0)
        cdef Piece piece
        cdef Py_ssize_t i, low, high
        with nogil:
            push(&stack, arena, vertex, self.source, True)
            while stack.count:
                stack.count -= 1
                piece = stack.items[stack.count]
                if piece.stop < 0:
                    push(&path, arena, piece.start ^ piece.backwards, -1, False)
                    continue
                low = stack.count
                self.split(piece, &stack, arena)
                high = stack.count - 1
                while low < high and not piece.backwards:
                    stack.items[low], stack.items[high] = stack.items[high], stack.items[low]
                    low, high = low + 1, high - 1
        ends = np.empty(path.count, np.int32)
        cdef int32_t[::1] end_view = ends
        for i in range(path.count):
            end_view[i] = path.items[i].start
        return ends

    def leaves(self, int32_t node):
        """The vertices below a node, ascending."""
        cdef list found = [], stack = [node]
        cdef int32_t at
        while stack:
            node = stack.pop()
            if node < self.vertex_count:
                found.append(node)
                continue
            node -= self.vertex_count
            for at in range(self.starts[node], self.starts[node + 1]):
                stack.append(self.children[at])
        return np.sort(np.array(found, np.int32))

    cdef int split(self, Piece piece, Pieces* stack, Arena arena) except -1 nogil:
        """Pushes the parts of a piece in order from its start."""
        cdef int32_t vertex = piece.start, end, at, owner, first, last, arrival
        cdef bint onwards
        while vertex != piece.stop:
            end, at = self.exit[vertex], self.slot[vertex]
            owner = self.parent[self.children[at]] - self.vertex_count
            first, last = self.starts[owner], self.starts[owner + 1] - 1
            onwards = self.links[at] == end
            while True:
                push(stack, arena, end, -1, piece.backwards)
                arrival = end ^ 1
                vertex = self.ends[arrival]
                at += 1 if onwards else -1
                # In a tree node, in the first child, and in a child whose exit lies ahead, the
                # path goes on as the vertex's own does.
                if self.links[first] < 0 or not first < at <= last:
                    break
                if self.exit[self.children[at]] != arrival:
                    break
                # It came in by the child's exit, so it crosses the child on a path in reverse.
                end = self.links[at] if onwards else self.links[at - 1] ^ 1
                push(stack, arena, self.ends[end], vertex, not piece.backwards)
        return 0


cdef inline int push(
    Pieces* pieces, Arena arena, int32_t start, int32_t stop, bint backwards
) except -1 nogil:
    if pieces.count == pieces.room:
        pieces.room = 2 * pieces.room + 64
        pieces.items = <Piece*>arena.resize(pieces.items, pieces.room, sizeof(Piece))
    pieces.items[pieces.count] = Piece(start, stop, backwards)
    pieces.count += 1
    return 0
