cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t


cdef struct Pick:
    int128_t rank  # the gain, then a hash of the edge, which spreads ties evenly
    int64_t edge

cdef struct Shortlist:
    int128_t bar  # no smaller gain can enter
    Pick* picks  # once full, a heap with the worst on top
    int32_t size, quota


@cython.final
cdef class Shortlists:
    cdef Arena arena
    cdef Py_ssize_t count
    cdef Shortlist* of  # per vertex


cdef void offer(Shortlist* shortlist, int64_t edge, int128_t gain) noexcept nogil


cdef inline uint64_t scrambled(uint64_t value) noexcept nogil:
    value = (value + 1) * 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 32)) * 0xD6E8FEB86659FD93ULL
    return value ^ (value >> 32)
