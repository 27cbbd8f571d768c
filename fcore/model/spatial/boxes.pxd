cimport cython
from libc.stdint cimport int32_t

from fcore.model.metric cimport Metric, distance
from fcore.structures.arena cimport Arena


cdef struct Box:
    int32_t start, stop  # its points, as places in the tree's order
    int32_t child  # the first of two neighbouring boxes, which come later; 0 in a leaf


@cython.final
cdef class BoxTree:
    cdef Arena arena
    cdef Metric metric
    cdef readonly object order  # the points, leaf by leaf
    cdef int32_t[::1] point_at  # the same array
    cdef double[:, ::1] coordinates  # in that order
    cdef const int32_t[::1] facing  # per point: the root that holds its possible partners
    cdef Box* boxes  # first a root for each stratum, which alone may be empty
    cdef double* corners  # per box: its lowest corner, then its highest
    cdef Py_ssize_t leaf_size  # no leaf has more points
    cdef Py_ssize_t count, room  # of boxes

    cdef int add_box(self, int32_t start, int32_t stop) except -1 nogil
    cdef void enclose_children(self, Py_ssize_t box) noexcept nogil
    cdef int32_t split(self, Py_ssize_t box) noexcept nogil


# Exact bounds on the distances from a place to the points of a box, unless the fold is GLOBE.
# `corner` is scratch space for one point.

cdef inline double nearest(
    BoxTree tree, const double* at, Py_ssize_t box, double* corner
) noexcept nogil:
    cdef Py_ssize_t axis, dimension = tree.metric.dimension
    cdef const double* low = tree.corners + 2 * dimension * box
    cdef const double* high = low + dimension
    for axis in range(dimension):
        corner[axis] = min(max(at[axis], low[axis]), high[axis])
    return distance(&tree.metric, at, corner)


cdef inline double farthest(
    BoxTree tree, const double* at, Py_ssize_t box, double* corner
) noexcept nogil:
    cdef Py_ssize_t axis, dimension = tree.metric.dimension
    cdef const double* low = tree.corners + 2 * dimension * box
    cdef const double* high = low + dimension
    for axis in range(dimension):
        corner[axis] = low[axis] if at[axis] - low[axis] > high[axis] - at[axis] else high[axis]
    return distance(&tree.metric, at, corner)
