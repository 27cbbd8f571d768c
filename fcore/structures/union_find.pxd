"""Disjoint sets in one int32 array: a root holds minus its set's size, so fill it with -1."""

from libc.stdint cimport int32_t


cdef inline int32_t find(int32_t* sets, int32_t item) noexcept nogil:
    while sets[item] >= 0:
        if sets[sets[item]] >= 0:
            sets[item] = sets[sets[item]]
        item = sets[item]
    return item


cdef inline int32_t unite(int32_t* sets, int32_t first, int32_t second) noexcept nogil:
    """Merges the sets of two items and returns the root."""
    first, second = find(sets, first), find(sets, second)
    if first != second:
        if sets[first] > sets[second]:
            first, second = second, first
        sets[first] += sets[second]
        sets[second] = first
    return first
