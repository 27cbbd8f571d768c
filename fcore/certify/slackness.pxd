cimport cython
from libc.stdint cimport int32_t, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor


# A standard form and an optimum, with the meanings of model/standard.py. Only the lengths are
# trusted. A pointer to an empty array may be NULL.
cdef struct Claim:
    int64_t vertex_count, edge_count, chosen_count, blossom_count, flag_count
    const int32_t* ends  # 2 * edge_count
    const int64_t* capacity  # edge e has capacity[e * capacity_step]
    int64_t capacity_step  # 1, or 0 for one repeated number
    const int64_t* degree
    const int64_t* edge_ids  # chosen_count, ascending
    const int64_t* counts  # chosen_count
    const int32_t* parent  # vertex_count + blossom_count; not read if there are no blossoms
    const int64_t* flagged_ends  # flag_count, ascending
    int64_t scale
    bint wide  # the next three point to int128_t, below 2**120 in size, rather than to int64_t
    const void* weights
    const void* y
    const void* z


# The first condition that fails. `Checker.where` is the position that goes with it.
cdef enum Fault:
    NONE = 0
    SCALE
    EDGE_END
    EDGE_ORDER
    COUNT
    DEGREE_ABOVE
    DEGREE_BELOW
    PARENT
    NEGATIVE_Z
    HUGE_Z
    FLAG_ORDER
    COVER_ABOVE
    COVER_BELOW
    BLOSSOM_SLACK


cdef struct Blossom:
    int128_t enclosing  # the sum of z over this blossom and those around it
    int128_t gap  # degree(S) + capacity(I) - 2 * (copies chosen inside S or in I)
    int32_t parent
    int32_t head  # the top of its heavy path
    int32_t size  # blossoms in its subtree
    int32_t heavy  # the child with the largest subtree, or -1


# Workspace that is reused from claim to claim, by one thread at a time. Blossoms are numbered
# from 0, and one more, whose z is 0, encloses everything.
@cython.final
cdef class Checker:
    cdef Arena arena
    cdef Monitor monitor
    cdef int64_t vertex_room, blossom_room
    cdef int64_t* missing  # per vertex, the degree not yet met
    cdef int32_t* home  # per vertex, its smallest blossom
    cdef Blossom* blossoms
    cdef readonly int64_t where

    cdef int check(self, const Claim* claim) except -1 nogil  # a Fault: 0 if the claim holds
    cdef int reserve(self, const Claim* claim) except -1 nogil
    cdef int fail(self, Fault fault, int64_t where) noexcept nogil


cdef const int128_t* widened(values, Arena arena, Monitor monitor) except NULL


cdef inline int32_t common_blossom(
    const Blossom* blossoms, int32_t first, int32_t second
) noexcept nogil:
    """The smallest blossom around both, in O(log n) steps. Parents have larger numbers."""
    while blossoms[first].head != blossoms[second].head:
        if blossoms[first].head < blossoms[second].head:
            first = blossoms[blossoms[first].head].parent
        else:
            second = blossoms[blossoms[second].head].parent
    return first if first > second else second
