"""Sorts the edges by level, d(u) + d(v) + |w|: the only step of the build that reads weights."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport as_integers, exact_t, narrow_values, wide_values
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

cdef enum:
    DIGIT_BITS = 11
    FEWEST_FOR_RADIX = 64


@cython.final
cdef class Levels:
    """The levels of a graph's edges under given distances, in 64 bits or in 128."""

    cdef Arena arena
    cdef object arrays  # keeps the narrow numbers alive
    cdef const int32_t[::1] ends
    cdef const void* weights
    cdef const void* distances
    cdef bint wide
    cdef object lowest, highest  # of the vertices' levels
    cdef int bits  # no level is 2**bits or more above the lowest

    def __init__(self, graph, distances):
        self.arena, self.ends = Arena(), graph.ends.ravel()
        self.lowest, self.highest = 2 * int(distances.min()), 2 * int(distances.max())
        self.bits = (self.highest - self.lowest + graph.heaviest).bit_length()
        self.wide = max(graph.heaviest, self.highest, -self.lowest) >= 2**61
        if self.wide:
            self.weights = wide_values(graph.weights, self.arena)
            self.distances = wide_values(distances, self.arena)
        else:
            self.arrays = [np.asarray(each, np.int64) for each in (graph.weights, distances)]
            self.weights = narrow_values(self.arrays[0])
            self.distances = narrow_values(self.arrays[1])

    def events(self, reachable, int32_t source, Monitor monitor):
        """The component's events by ascending level, and the exits that are known beforehand."""
        cdef const uint8_t[::1] reached = reachable.view(np.uint8)
        events = np.empty(self.ends.shape[0] // 2 + 1, np.uint64)
        exits = np.where(reachable, np.int32(UNDECIDED), np.int32(NO_EXIT))
        cdef uint64_t[::1] view = events
        if self.wide:
            count = list_events[int128_t](
                self.ends, <int128_t*>self.weights, <int128_t*>self.distances, reached,
                self.lowest, self.bits, &view[0], exits, Arena(), monitor,
            )
        else:
            count = list_events[int64_t](
                self.ends, <int64_t*>self.weights, <int64_t*>self.distances, reached,
                self.lowest, self.bits, &view[0], exits, Arena(), monitor,
            )
        exits[source] = NO_EXIT
        return events[:count], exits

    def of_nodes(self, const int32_t[::1] edges, bint tree_node):
        """The levels of cycle nodes, given by an edge each, and of the tree node above them."""
        cdef Arena arena = Arena()
        cdef Py_ssize_t i, count = edges.shape[0]
        cdef int128_t* levels = <int128_t*>arena.take(count + 1, sizeof(int128_t))
        levels[count] = self.highest
        with nogil:
            for i in range(count):
                if i + 16 < count:
                    prefetch(&self.ends[2 * edges[i + 16]])
                if self.wide:
                    levels[i] = level_of[int128_t](
                        self.ends, <int128_t*>self.weights, <int128_t*>self.distances, edges[i]
                    )
                else:
                    levels[i] = level_of[int64_t](
                        self.ends, <int64_t*>self.weights, <int64_t*>self.distances, edges[i]
                    )
        if count:  # a tree node has the level of its highest child
            levels[count] = max(levels[count], levels[count - 1])
        return as_integers(levels, count + tree_node)


cdef inline exact_t level_of(
    const int32_t[::1] ends, const exact_t* weights, const exact_t* distances, int32_t edge
) noexcept nogil:
    cdef exact_t size = -weights[edge] if weights[edge] < 0 else weights[edge]
    return distances[ends[2 * edge]] + distances[ends[2 * edge + 1]] + size


cdef Py_ssize_t list_events(
    const int32_t[::1] ends,
    const exact_t* weights,
    const exact_t* distances,
    const uint8_t[::1] reachable,
    exact_t lowest,
    int bits,
    uint64_t* events,
    int32_t[::1] exits,
    Arena arena,
    Monitor monitor,
) except -1:
    """Levels exceed `lowest` by less than 2**bits, and are sorted on their first 32 bits first."""
    cdef uint64_t* spare = <uint64_t*>arena.take(ends.shape[0] // 2, sizeof(uint64_t))
    cdef Py_ssize_t count = 0
    cdef int32_t edge, first, second
    cdef exact_t weight, rise, level
    cdef uint64_t kind
    cdef int shift = max(bits - 32, 0)
    with nogil:
        for edge in range(ends.shape[0] // 2):
            poll(monitor, 1)
            first, second = ends[2 * edge], ends[2 * edge + 1]
            if first == second or not (reachable[first] and reachable[second]):
                continue
            weight, rise = weights[edge], distances[second] - distances[first]
            if weight > 0:
                kind = OTHER - (OTHER - LEADS_TO_SECOND) * (rise == weight)
                kind -= (OTHER - LEADS_TO_FIRST) * (rise == -weight)
            elif weight == 0:
                kind = WEIGHTLESS
            else:
                # A vertex leaves by its negative edge, unless its neighbour's path runs through it.
                kind = OTHER
                if rise != weight:
                    exits[first] = 2 * edge
                if rise != -weight:
                    exits[second] = 2 * edge + 1
            level = level_of(ends, weights, distances, edge) - lowest
            events[count] = <uint64_t>(level >> shift) << 32 | <uint64_t>edge << 2 | kind
            count += 1
        sort_by_upper_half(events, spare, count, bits - shift, monitor)
        if shift:
            break_ties(ends, weights, distances, lowest, shift, events, spare, count, 0, monitor)
    return count


cdef int64_t break_ties(
    const int32_t[::1] ends,
    const exact_t* weights,
    const exact_t* distances,
    exact_t lowest,
    int unread,
    uint64_t* events,
    uint64_t* spare,
    Py_ssize_t count,
    int64_t rank,
    Monitor monitor,
) except -1 nogil:
    """Sorts on the last `unread` bits too, and numbers the levels from `rank` on.

    Returns the next rank. Each call reads 32 more bits, so calls nest at most four deep.
    """
    cdef Py_ssize_t i, start = 0, stop
    cdef int shift = max(unread - 32, 0)
    cdef exact_t level
    while start < count:
        stop = start + 1
        while stop < count and same_level(events[start], events[stop]):
            stop += 1
        poll(monitor, stop - start)
        if unread and stop > start + 1:
            for i in range(start, stop):
                level = level_of(ends, weights, distances, event_edge(events[i])) - lowest
                events[i] = <uint64_t>(level >> shift) << 32 | <uint32_t>events[i]
            sort_by_upper_half(events + start, spare, stop - start, unread - shift, monitor)
            rank = break_ties(
                ends, weights, distances, lowest, shift, events + start, spare, stop - start, rank,
                monitor,
            )
        else:
            for i in range(start, stop):
                events[i] = <uint64_t>rank << 32 | <uint32_t>events[i]
            rank += 1
        start = stop
    return rank


cdef void insertion_sort(uint64_t* items, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, at
    for i in range(1, count):
        at = i
        while at and items[at - 1] > items[at]:
            items[at - 1], items[at] = items[at], items[at - 1]
            at -= 1


cdef int sort_by_upper_half(
    uint64_t* items, uint64_t* spare, Py_ssize_t count, int bits, Monitor monitor
) except -1 nogil:
    """A stable radix sort on the lowest `bits` bits of the upper half, whose others are equal."""
    if bits == 0 or count < FEWEST_FOR_RADIX:
        insertion_sort(items, count)
        return 0
    cdef uint32_t[1 << DIGIT_BITS] places
    cdef int passes = (bits + DIGIT_BITS - 1) // DIGIT_BITS
    cdef int width = (bits + passes - 1) // passes
    cdef uint64_t digit, mask = (1 << width) - 1
    cdef uint32_t total
    cdef Py_ssize_t i
    cdef int step, shift
    for step in range(passes):
        poll(monitor, count)
        shift = 32 + step * width
        memset(places, 0, sizeof(uint32_t) << width)
        for i in range(count):
            places[items[i] >> shift & mask] += 1
        total = 0
        for digit in range(mask + 1):
            places[digit], total = total, total + places[digit]
        for i in range(count):
            digit = items[i] >> shift & mask
            spare[places[digit]] = items[i]
            places[digit] += 1
        items, spare = spare, items
    if passes % 2:
        memcpy(spare, items, count * sizeof(uint64_t))
    return 0
