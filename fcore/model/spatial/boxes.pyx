"""A k-d tree on each stratum of a point set."""

cimport cython
from libc.math cimport INFINITY

from fcore.model.metric cimport metric_of
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

cdef enum:
    SAMPLE_SIZE = 128


@cython.final
cdef class BoxTree:
    """Splits a box across its longest side, in the middle, which parts clusters early.

    No leaf has more than `leaf_size` points. It never changes, so threads may share it.
    """

    def __init__(self, points, Py_ssize_t leaf_size, Monitor monitor not None):
        strata = points.strata()
        cdef const int32_t[::1] starts = strata.starts
        cdef Py_ssize_t box
        cdef int32_t start, middle, stop
        self.arena, self.metric, self.facing = Arena(), metric_of(points, 1, 0), strata.facing
        self.leaf_size = leaf_size
        self.point_at = self.order = strata.members
        self.coordinates = points.coordinates.take(self.order, axis=0)
        with nogil:
            for box in range(starts.shape[0] - 1):
                self.add_box(starts[box], starts[box + 1])
            box = 0
            while box < self.count:
                start, stop = self.boxes[box].start, self.boxes[box].stop
                if stop - start > leaf_size:
                    middle = self.split(box)
                    self.boxes[box].child = self.count
                    self.add_box(start, middle)
                    self.add_box(middle, stop)
                    poll(monitor, (stop - start) * self.metric.dimension)
                box += 1
            for box in range(self.count - 1, -1, -1):
                if self.boxes[box].child:
                    self.enclose_children(box)

    def leaf_starts(self):
        """The ascending places at which a leaf begins."""
        is_start = np.zeros(self.point_at.shape[0], np.uint8)
        cdef unsigned char[::1] marks = is_start
        cdef Py_ssize_t box
        for box in range(self.count):
            if self.boxes[box].start < self.boxes[box].stop:
                marks[self.boxes[box].start] = True
        return np.flatnonzero(is_start)

    cdef int add_box(self, int32_t start, int32_t stop) except -1 nogil:
        """The corners of a box that will be split come from a sample, until its children's do."""
        cdef Py_ssize_t i, axis, dimension = self.metric.dimension
        cdef Py_ssize_t step = 1 + (stop - start) // (max(self.leaf_size, SAMPLE_SIZE) + 1)
        if self.count == self.room:
            self.room = 2 * self.room + 16
            self.boxes = <Box*>self.arena.resize(self.boxes, self.room, sizeof(Box))
            self.corners = <double*>self.arena.resize(
                self.corners, self.room, 2 * dimension * sizeof(double)
            )
        cdef double* low = self.corners + 2 * dimension * self.count
        cdef double* high = low + dimension
        cdef const double* at
        self.boxes[self.count] = Box(start, stop, 0)
        for axis in range(dimension):
            low[axis], high[axis] = INFINITY, -INFINITY
        for i in range((stop - start) // step):
            at = &self.coordinates[start + i * step, 0]
            for axis in range(dimension):
                low[axis], high[axis] = min(low[axis], at[axis]), max(high[axis], at[axis])
        self.count += 1
        return 0

    cdef void enclose_children(self, Py_ssize_t box) noexcept nogil:
        cdef Py_ssize_t axis, dimension = self.metric.dimension
        cdef double* own = self.corners + 2 * dimension * box
        cdef const double* first = self.corners + 2 * dimension * self.boxes[box].child
        cdef const double* second = first + 2 * dimension
        for axis in range(dimension):
            own[axis] = min(first[axis], second[axis])
        for axis in range(dimension, 2 * dimension):
            own[axis] = max(first[axis], second[axis])

    cdef int32_t split(self, Py_ssize_t box) noexcept nogil:
        """Reorders a box's points, and returns where the second part starts. Neither is empty."""
        cdef Py_ssize_t axis, widest = 0, dimension = self.metric.dimension
        cdef const double* low = self.corners + 2 * dimension * box
        cdef const double* high = low + dimension
        cdef int32_t place, middle = self.boxes[box].start, stop = self.boxes[box].stop
        cdef double* one
        cdef double* other
        cdef bint lower
        for axis in range(dimension):
            if high[axis] - low[axis] > high[widest] - low[widest]:
                widest = axis
        if low[widest] == high[widest]:
            return middle + (stop - middle) // 2
        cdef double cut = 0.5 * low[widest] + 0.5 * high[widest]
        if not low[widest] < cut <= high[widest]:
            cut = high[widest]
        for place in range(self.boxes[box].start, stop):  # swapping always beats a branch
            one, other = &self.coordinates[place, 0], &self.coordinates[middle, 0]
            lower = one[widest] < cut
            self.point_at[place], self.point_at[middle] = (
                self.point_at[middle], self.point_at[place]
            )
            for axis in range(dimension):
                one[axis], other[axis] = other[axis], one[axis]
            middle += lower
        return middle
