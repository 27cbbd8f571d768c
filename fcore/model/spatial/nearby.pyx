"""Which points are joined by an edge, in memory that is linear in the points."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fcore.model.metric cimport distance
from fcore.model.spatial.boxes cimport Box, BoxTree, farthest, nearest
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport trailing_zeros
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

import numpy as np

cdef enum:
    LEAF_SIZE = 16


cdef struct Span:  # places in the tree's order
    int32_t start, stop


@cython.final
cdef class Neighbours:
    """Finds each point's neighbours, a whole box at a time where it can. Serves one thread."""

    cdef Arena arena
    cdef Monitor monitor
    cdef BoxTree tree
    cdef const double[:, ::1] at
    cdef Py_ssize_t count
    cdef Py_ssize_t firsts  # the points below this number are the first ends of all edges
    cdef bint one_set
    cdef Span* spans
    cdef int32_t* stack
    cdef double* corner
    cdef uint64_t* bits  # a set of points, empty between calls
    cdef uint64_t* words  # the words of `bits` that are not 0
    cdef int32_t* later

    def __init__(self, points, Monitor monitor not None):
        self.arena, self.monitor, self.at = Arena(), monitor, points.coordinates
        self.count, self.one_set = self.at.shape[0], points.left is None
        self.firsts = self.count if self.one_set else points.left
        leaf_size = self.count if points.reach == INFINITY else LEAF_SIZE + 2 * self.at.shape[1]
        self.tree = BoxTree(points, leaf_size, monitor)
        self.spans = <Span*>self.arena.take(self.count, sizeof(Span))
        self.stack = <int32_t*>self.arena.take(self.tree.count + 1, sizeof(int32_t))
        self.corner = <double*>self.arena.take(self.at.shape[1], sizeof(double))
        self.bits = <uint64_t*>self.arena.zeros(self.count // 64 + 1, sizeof(uint64_t))
        self.words = <uint64_t*>self.arena.zeros(self.count // 4096 + 1, sizeof(uint64_t))
        self.later = <int32_t*>self.arena.take(self.count, sizeof(int32_t))

    cdef Py_ssize_t find_spans(self, int32_t point, int32_t after) except -1 nogil:
        """Fills `spans` with the points within reach, which in one set include the point itself.

        Those whose number is at most `after` may be left out.
        """
        cdef const double* at = &self.at[point, 0]
        cdef double reach = self.tree.metric.reach
        cdef Py_ssize_t node, found = 0, depth = 1
        cdef int32_t place
        cdef Box box
        self.stack[0] = self.tree.facing[point]
        while depth:
            depth -= 1
            node = self.stack[depth]
            box = self.tree.boxes[node]
            poll(self.monitor, 4 * self.at.shape[1])
            if box.start == box.stop or nearest(self.tree, at, node, self.corner) > reach:
                continue
            if farthest(self.tree, at, node, self.corner) <= reach:
                self.spans[found] = Span(box.start, box.stop)
                found += 1
            elif box.child:
                self.stack[depth], self.stack[depth + 1] = box.child, box.child + 1
                depth += 2
            else:
                for place in range(box.start, box.stop):
                    if self.tree.point_at[place] > after:
                        self.spans[found] = Span(place, place + 1)
                        found += (
                            distance(&self.tree.metric, at, &self.tree.coordinates[place, 0])
                            <= reach
                        )
                poll(self.monitor, (box.stop - box.start) * self.at.shape[1])
        return found

    cdef Py_ssize_t list_later(self, int32_t point) except -1 nogil:
        """Fills `later` with the neighbours of a greater number, ascending."""
        cdef Py_ssize_t i, place, word, found = 0
        cdef int32_t other
        cdef uint64_t bits, words
        for i in range(self.find_spans(point, point)):
            for place in range(self.spans[i].start, self.spans[i].stop):
                other = self.tree.point_at[place]
                if other > point:
                    self.bits[other >> 6] |= <uint64_t>1 << (other & 63)
                    self.words[other >> 12] |= <uint64_t>1 << ((other >> 6) & 63)
        for i in range(point >> 12, self.count // 4096 + 1):
            words, self.words[i] = self.words[i], 0
            while words:
                word = 64 * i + trailing_zeros(words)
                bits, self.bits[word] = self.bits[word], 0
                words &= words - 1
                while bits:
                    self.later[found] = 64 * word + trailing_zeros(bits)
                    found += 1
                    bits &= bits - 1
        poll(self.monitor, found + self.count // 4096)
        return found

    def later_counts(self):
        """Per point, the number of its neighbours that come after it."""
        result = np.zeros(self.count, np.int64)
        cdef int64_t[::1] counts = result
        cdef Py_ssize_t i, place
        cdef int32_t point, total
        with nogil:
            for point in range(self.firsts):
                total = 0
                for i in range(self.find_spans(point, point)):
                    if self.one_set:
                        for place in range(self.spans[i].start, self.spans[i].stop):
                            total += self.tree.point_at[place] > point
                    else:
                        total += self.spans[i].stop - self.spans[i].start
                counts[point] = total
                poll(self.monitor, total if self.one_set else 1)
        return result

    def later_at(self, const int32_t[::1] points, const int64_t[::1] ranks):
        """Of the neighbours after each point, the one of this rank. Equal points should adjoin."""
        result = np.empty(points.shape[0], np.int32)
        cdef int32_t[::1] partners = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                if i == 0 or points[i] != points[i - 1]:
                    self.list_later(points[i])
                partners[i] = self.later[ranks[i]]
        return result

    def ranks_of(self, const int32_t[:, ::1] ends):
        """The inverse of `later_at`, for edges with the smaller end first."""
        result = np.empty(ends.shape[0], np.int64)
        cdef int64_t[::1] ranks = result
        cdef Py_ssize_t i, low, middle, high, found = 0
        with nogil:
            for i in range(ends.shape[0]):
                if i == 0 or ends[i, 0] != ends[i - 1, 0]:
                    found = self.list_later(ends[i, 0])
                low, high = 0, found
                while low < high:
                    middle = (low + high) // 2
                    if self.later[middle] < ends[i, 1]:
                        low = middle + 1
                    else:
                        high = middle
                ranks[i] = low
        return result

    def counts_among(self, marked):
        """Per point, how many of its neighbours are marked."""
        changes = np.zeros(self.count + 1, np.int64)
        cdef int64_t[::1] change = changes
        cdef const uint8_t[::1] is_marked = marked.view(np.uint8)
        cdef Py_ssize_t i, point
        with nogil:
            for point in range(self.count):
                if is_marked[point]:
                    for i in range(self.find_spans(point, -1)):
                        change[self.spans[i].start] += 1
                        change[self.spans[i].stop] -= 1
        counts = np.empty(self.count, np.int64)
        counts[self.tree.order] = changes.cumsum()[:self.count]
        return counts - marked if self.one_set else counts

    def components(self):
        """Per point, the one that stands for all that edges connect it to."""
        result = np.empty(self.count, np.int32)
        cdef int32_t[::1] roots = result
        cdef int32_t[::1] sets = np.full(self.count, -1, np.int32)
        cdef int32_t[::1] span_stop = np.zeros(self.count, np.int32)  # the last, per start
        cdef int32_t point, start, stop = 0
        cdef Py_ssize_t i
        with nogil:
            for point in range(self.firsts):
                for i in range(self.find_spans(point, point)):
                    start = self.spans[i].start
                    span_stop[start] = max(span_stop[start], self.spans[i].stop)
                    unite(&sets[0], point, self.tree.point_at[start])
            for i in range(self.count):
                if i < stop:
                    unite(&sets[0], self.tree.point_at[i - 1], self.tree.point_at[i])
                stop = max(stop, span_stop[i])
            for point in range(self.count):
                roots[point] = find(&sets[0], point)
        return result
