"""An event is one uint64: 32 bits that are equal on equal levels, the edge, and its kind."""

from libc.stdint cimport int32_t, uint64_t

cdef enum:
    # A positive edge that is the last of a shortest path to its end on side 0, or on side 1.
    LEADS_TO_FIRST = 0
    LEADS_TO_SECOND = 1
    WEIGHTLESS = 2
    OTHER = 3

cdef enum:
    # Exits that are not edge ends.
    NO_EXIT = -1
    UNDECIDED = -2


cdef inline int32_t event_edge(uint64_t event) noexcept nogil:
    return (event & 0xFFFFFFFFU) >> 2


cdef inline int event_kind(uint64_t event) noexcept nogil:
    return event & 3


cdef inline bint same_level(uint64_t first, uint64_t second) noexcept nogil:
    return first >> 32 == second >> 32
