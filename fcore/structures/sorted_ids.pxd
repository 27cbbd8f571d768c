"""Looks up an id in an ascending array."""

from libc.stdint cimport int64_t


cdef inline bint is_among(const int64_t[::1] ids, int64_t value) noexcept nogil:
    cdef Py_ssize_t middle, low = 0, high = ids.shape[0]
    while low < high:
        middle = (low + high) // 2
        if ids[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low < ids.shape[0] and ids[low] == value
