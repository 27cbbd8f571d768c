"""Finds the pairs of greatest gain in a point set without looking at most pairs."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from fcore.combinatorial.pricing.cover cimport Cover, common_node, shared_z
from fcore.combinatorial.pricing.shortlists cimport Shortlist, Shortlists, offer, scrambled
from fcore.model.metric cimport GLOBE, Metric, metric_of, pair_id, weight
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.structures.threads import run_spans

cdef enum:
    LEAF_SIZE = 10  # at least; boxes prune less as the dimension grows


cdef struct Node:
    int128_t least_y  # of its points, under the cover being priced
    int32_t blossom  # the lowest node of the blossom forest that holds all its points
    int32_t start, stop  # its points, as places in the tree's order
    int32_t child  # the first of two neighbouring nodes, which come later; 0 in a leaf

cdef struct Visit:
    int128_t bound  # on the gain of the pairs between the searching point and the node
    int32_t node

cdef struct Scratch:  # of one thread
    int32_t* barred_for  # per point: the last searching point that may not pick it
    Visit* stack
    double* corner


@cython.final
cdef class KdTree:
    """Splits the points' box across its longest side, in the middle, which parts clusters early.

    It is built on `PointPairs`, and serves one search at a time.
    """

    cdef Arena arena
    cdef Metric metric
    cdef int64_t heaviest  # no weight is greater
    cdef readonly object order  # the points, leaf by leaf
    cdef int32_t[::1] point_at  # the same array
    cdef double[:, ::1] coordinates  # in that order
    cdef Node* nodes
    cdef double* boxes  # per node: its lowest corner, then its highest
    cdef Py_ssize_t node_count, room

    def __init__(self, pairs, Monitor monitor not None):
        points = pairs.points
        self.arena = Arena()
        self.metric = metric_of(points, pairs.factor, pairs.offset)
        self.heaviest = pairs.offset + max(0, int(points.longest * pairs.factor))
        self.coordinates = np.array(points.coordinates)
        self.point_at = self.order = np.arange(len(points.coordinates), dtype=np.int32)
        cdef Py_ssize_t node = 0, leaf_size = max(LEAF_SIZE, 2 * self.metric.dimension)
        cdef int32_t start, middle, stop
        with nogil:
            if self.point_at.shape[0]:
                self.add_node(0, self.point_at.shape[0])
            while node < self.node_count:
                start, stop = self.nodes[node].start, self.nodes[node].stop
                if stop - start > leaf_size:
                    middle = self.split(node)
                    self.nodes[node].child = self.node_count
                    self.add_node(start, middle)
                    self.add_node(middle, stop)
                    poll(monitor, (stop - start) * self.metric.dimension)
                node += 1

    cdef int add_node(self, int32_t start, int32_t stop) except -1 nogil:
        cdef Py_ssize_t place, axis, dimension = self.metric.dimension
        if self.node_count == self.room:
            self.room = 2 * self.room + 16
            self.nodes = <Node*>self.arena.resize(self.nodes, self.room, sizeof(Node))
            self.boxes = <double*>self.arena.resize(
                self.boxes, self.room, 2 * dimension * sizeof(double)
            )
        cdef Node* node = self.nodes + self.node_count
        cdef double* low = self.boxes + 2 * dimension * self.node_count
        cdef double* high = low + dimension
        node.start, node.stop, node.child = start, stop, 0
        memcpy(low, &self.coordinates[start, 0], dimension * sizeof(double))
        memcpy(high, low, dimension * sizeof(double))
        for place in range(start + 1, stop):
            for axis in range(dimension):
                low[axis] = min(low[axis], self.coordinates[place, axis])
                high[axis] = max(high[axis], self.coordinates[place, axis])
        self.node_count += 1
        return 0

    cdef int32_t split(self, Py_ssize_t node) noexcept nogil:
        """Reorders a node's points, and returns where the second part starts. Neither is empty."""
        cdef Py_ssize_t axis, widest = 0, dimension = self.metric.dimension
        cdef const double* low = self.boxes + 2 * dimension * node
        cdef const double* high = low + dimension
        cdef int32_t place, middle = self.nodes[node].start, stop = self.nodes[node].stop
        for axis in range(dimension):
            if high[axis] - low[axis] > high[widest] - low[widest]:
                widest = axis
        if low[widest] == high[widest]:
            return middle + (stop - middle) // 2
        cdef double cut = 0.5 * low[widest] + 0.5 * high[widest]
        if not low[widest] < cut <= high[widest]:
            cut = high[widest]
        for place in range(self.nodes[node].start, stop):
            if self.coordinates[place, widest] < cut:
                self.point_at[place], self.point_at[middle] = (
                    self.point_at[middle], self.point_at[place]
                )
                for axis in range(dimension):
                    self.coordinates[place, axis], self.coordinates[middle, axis] = (
                        self.coordinates[middle, axis], self.coordinates[place, axis]
                    )
                middle += 1
        return middle

    def search(
        self,
        const int32_t[:, ::1] held,
        Cover cover not None,
        Shortlists shortlists not None,
        Monitor monitor not None,
    ):
        """Fills each point's shortlist from the pairs whose ends are not a row of `held`."""
        cdef Py_ssize_t place, count = self.point_at.shape[0]
        cdef Arena arena = Arena()
        cdef int64_t* starts = <int64_t*>arena.zeros(count + 2, sizeof(int64_t))
        cdef int32_t* partners = <int32_t*>arena.take(2 * held.shape[0], sizeof(int32_t))
        cdef int128_t* y = <int128_t*>arena.take(count, sizeof(int128_t))
        with nogil:
            group_partners(held, count, starts, partners)
            for place in range(count):
                y[place] = cover.y[self.point_at[place]]
            self.summarise(cover, y)

        def search_span(Py_ssize_t start, Py_ssize_t stop, Monitor own):
            cdef Arena space = Arena()
            cdef Scratch scratch = Scratch(
                <int32_t*>space.take(count, sizeof(int32_t)),
                <Visit*>space.take(self.node_count + 1, sizeof(Visit)),
                <double*>space.take(self.metric.dimension, sizeof(double)),
            )
            cdef Py_ssize_t place, i
            cdef int32_t point
            with nogil:
                memset(scratch.barred_for, 0xFF, count * sizeof(int32_t))
                for place in range(start, stop):
                    point = self.point_at[place]
                    scratch.barred_for[point] = point
                    for i in range(starts[point], starts[point + 1]):
                        scratch.barred_for[partners[i]] = point
                    self.search_from(place, cover, y, shortlists.of + point, scratch, own)

        run_spans(count, search_span, monitor)

    cdef void summarise(self, Cover cover, const int128_t* y) noexcept nogil:
        cdef Py_ssize_t i, place
        cdef Node* node
        cdef Node* child
        for i in range(self.node_count - 1, -1, -1):
            node = self.nodes + i
            if node.child:
                child = self.nodes + node.child
                node.least_y = min(child[0].least_y, child[1].least_y)
                node.blossom = common_node(cover, child[0].blossom, child[1].blossom)
                continue
            node.least_y, node.blossom = y[node.start], self.point_at[node.start]
            for place in range(node.start + 1, node.stop):
                node.least_y = min(node.least_y, y[place])
                node.blossom = common_node(cover, node.blossom, self.point_at[place])

    cdef inline int64_t heaviest_to(
        self, const double* at, Py_ssize_t node, double* corner
    ) noexcept nogil:
        """A bound on the weights between a place and a node's points."""
        cdef Py_ssize_t axis, dimension = self.metric.dimension
        cdef const double* low = self.boxes + 2 * dimension * node
        cdef const double* high = low + dimension
        if self.metric.fold == GLOBE:
            return self.heaviest
        if self.metric.factor <= 0:
            for axis in range(dimension):
                corner[axis] = min(max(at[axis], low[axis]), high[axis])
        else:
            for axis in range(dimension):
                corner[axis] = (
                    low[axis] if at[axis] - low[axis] > high[axis] - at[axis] else high[axis]
                )
        return weight(&self.metric, at, corner)

    cdef int search_from(
        self,
        Py_ssize_t place,
        Cover cover,
        const int128_t* y,
        Shortlist* shortlist,
        Scratch scratch,
        Monitor monitor,
    ) except -1 nogil:
        """Depth first, best bound first.

        A tie never displaces a pick, or equal points would cost quadratic time. Ties are spread
        by the order of the visit instead, which a hash of the point decides between equals.
        """
        cdef const double* at = &self.coordinates[place, 0]
        cdef int32_t other, point = self.point_at[place]
        cdef Py_ssize_t i, there, size, depth = 1, count = self.point_at.shape[0]
        cdef uint64_t coins = scrambled(point)
        cdef int128_t gain, bar = shortlist.bar
        cdef const Node* node
        cdef Visit* stack = scratch.stack
        cdef Visit children[2]
        cdef int first
        stack[0].node, stack[0].bound = 0, bar
        while depth and shortlist.quota:
            depth -= 1
            if stack[depth].bound < bar:
                continue
            node = self.nodes + stack[depth].node
            if node.child:
                for i in range(2):
                    children[i].node = node.child + i
                    gain = self.heaviest_to(at, node.child + i, scratch.corner)
                    gain *= cover.scale
                    gain -= y[place] + self.nodes[node.child + i].least_y
                    if gain >= bar:
                        gain -= shared_z(cover, point, self.nodes[node.child + i].blossom)
                    children[i].bound = gain
                first = children[1].bound > children[0].bound
                if children[1].bound == children[0].bound:
                    coins = scrambled(coins)
                    first = coins & 1
                stack[depth], stack[depth + 1] = children[1 - first], children[first]
                depth += 2
                poll(monitor, 4 * self.metric.dimension)
                continue
            size = node.stop - node.start
            there = node.start + <Py_ssize_t>((coins >> 32) * size >> 32)
            for _ in range(size):
                there = node.start if there + 1 == node.stop else there + 1
                gain = <int128_t>weight(&self.metric, at, &self.coordinates[there, 0]) * cover.scale
                gain -= y[place] + y[there]
                other = self.point_at[there]
                if gain >= bar and scratch.barred_for[other] != point:
                    gain -= shared_z(cover, point, other)
                    if gain >= bar:
                        offer(shortlist, pair_id(count, point, other), gain)
                        bar = shortlist.bar + (shortlist.size == shortlist.quota)
            poll(monitor, size * self.metric.dimension)
        return 0


cdef void group_partners(
    const int32_t[:, ::1] pairs, Py_ssize_t count, int64_t* starts, int32_t* partners
) noexcept nogil:
    """Lists the partners of point v from starts[v] to starts[v + 1]. `starts` is given zeroed."""
    cdef Py_ssize_t i, side
    for i in range(pairs.shape[0]):
        for side in range(2):
            starts[pairs[i, side] + 2] += 1
    for i in range(count):
        starts[i + 2] += starts[i + 1]
    for i in range(pairs.shape[0]):
        for side in range(2):
            partners[starts[pairs[i, side] + 1]] = pairs[i, 1 - side]
            starts[pairs[i, side] + 1] += 1
