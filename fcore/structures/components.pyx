"""Connected components of a multigraph given by its (m, 2) ends."""

from libc.stdint cimport int32_t

from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

import numpy as np


def component_roots(Py_ssize_t vertex_count, const int32_t[:, :] ends, Monitor monitor=None):
    """For each vertex, one member of its component, the same for all its members."""
    result = np.empty(vertex_count, np.int32)
    cdef int32_t[::1] roots = result, sets = np.full(vertex_count, -1, np.int32)
    cdef bint monitored = monitor is not None
    cdef Py_ssize_t i
    with nogil:
        for i in range(ends.shape[0]):
            if monitored:
                poll(monitor, 4)
            unite(&sets[0], ends[i, 0], ends[i, 1])
        for i in range(vertex_count):
            roots[i] = find(&sets[0], <int32_t>i)
    return result
