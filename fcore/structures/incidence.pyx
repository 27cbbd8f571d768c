"""Passes over the edges for degree bounds. INT64_MAX stands for no limit."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

import numpy as np


cdef inline int64_t saturating_sum(int64_t first, int64_t second) noexcept nogil:
    return min(<uint64_t>first + <uint64_t>second, <uint64_t>INT64_MAX)


def saturating_total(const int64_t[:] values):
    """The sum of values that are not negative, or INT64_MAX if it is more."""
    cdef int64_t total = 0
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        total = saturating_sum(total, values[i])
    return total


def degrees_of(Py_ssize_t vertex_count, const int32_t[:, :] ends, const int64_t[:] counts):
    """The degree of each vertex when each edge is chosen its count of times."""
    result = np.zeros(vertex_count, np.int64)
    cdef int64_t[::1] degree = result
    cdef Py_ssize_t edge, side
    with nogil:
        for edge in range(ends.shape[0]):
            for side in range(2):
                degree[ends[edge, side]] = saturating_sum(degree[ends[edge, side]], counts[edge])
    return result


def offered_degrees(const int32_t[:, ::1] ends, const int64_t[:] capacity, const int64_t[:] high):
    """The upper bounds, cut to what each vertex's edges and its neighbours' bounds offer."""
    result = np.array(high)
    cdef int64_t[::1] lacking = result
    cdef Py_ssize_t edge
    cdef int32_t first, second
    with nogil:
        for edge in range(ends.shape[0]):
            first, second = ends[edge, 0], ends[edge, 1]
            if lacking[first] | lacking[second]:
                lacking[first] -= min(capacity[edge], high[second], lacking[first])
                lacking[second] -= min(capacity[edge], high[first], lacking[second])
    return np.subtract(high, result, out=result)


def cut_capacities(const int32_t[:, ::1] ends, capacity, const int64_t[:] high):
    """The capacities, cut to one more than finite upper bounds allow; not a copy if none is.

    No choice fills an edge that was cut, so proofs hold for the true capacities too.
    """
    cdef const int64_t[:] given = capacity
    cdef Py_ssize_t edge, first = 0, m = ends.shape[0]
    with nogil:
        while first < m and given[first] <= most_copies(ends, high, first) + 1:
            first += 1
    if first == m:
        return capacity
    result = np.array(capacity)
    cdef int64_t[::1] cut = result
    with nogil:
        for edge in range(first, m):
            cut[edge] = min(given[edge], most_copies(ends, high, edge) + 1)
    return result


cdef inline int64_t most_copies(
    const int32_t[:, ::1] ends, const int64_t[:] high, Py_ssize_t edge
) noexcept nogil:
    return min(high[ends[edge, 0]], high[ends[edge, 1]]) >> (ends[edge, 0] == ends[edge, 1])
