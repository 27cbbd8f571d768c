"""Distances and ends of the pairs of a point set, for Python callers."""

from libc.stdint cimport int32_t

import numpy as np

from fcore.structures.monitor cimport Monitor, poll


def pair_ends(int64_t count, const int64_t[::1] ids):
    """The two points of each pair id, which must be valid, the smaller first."""
    result = np.empty((ids.shape[0], 2), np.int32)
    cdef int32_t[:, ::1] ends = result
    cdef int64_t first, later_pairs, total = count * (count - 1) // 2
    cdef Py_ssize_t i
    with nogil:
        for i in range(ids.shape[0]):
            later_pairs = total - 1 - ids[i]
            first = count - 2 - <int64_t>((sqrt(8.0 * later_pairs + 1) - 1) / 2)
            # The root is rounded, so it can miss by one.
            first = max(0, min(first + 1, count - 2))
            while pair_id(count, first, first + 1) > ids[i]:
                first -= 1
            ends[i, 0] = first
            ends[i, 1] = first + 1 + ids[i] - pair_id(count, first, first + 1)
    return result


def pair_distances(points, const int32_t[:, ::1] ends, Monitor monitor not None):
    """The distance between the two points of each row of `ends`."""
    cdef Metric metric = metric_of(points, 1, 0)
    cdef const double[:, ::1] at = points.coordinates
    result = np.empty(ends.shape[0])
    cdef double[::1] distances = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(ends.shape[0]):
            distances[i] = distance(&metric, &at[ends[i, 0], 0], &at[ends[i, 1], 0])
            poll(monitor, metric.dimension)
    return result
