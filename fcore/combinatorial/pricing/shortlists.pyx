"""For each vertex, the few edges of greatest gain: scaled weight minus cover."""

cimport cython

import numpy as np

cdef enum:
    TIE_BITS = 20

cdef int128_t BEYOND_ANY_GAIN = (<int128_t>1) << 126
cdef int128_t GREATEST_RANKED = (<int128_t>1) << 104  # greater gains count as equal


@cython.final
cdef class Shortlists:
    """Keeps up to quota[v] edges at vertex v, none with a gain below `least` unless it is None."""

    def __init__(self, const int64_t[::1] quota, least):
        cdef int128_t bar = -BEYOND_ANY_GAIN if least is None else <int128_t>least
        cdef Py_ssize_t v, total = 0
        for v in range(quota.shape[0]):
            total += quota[v]
        self.arena, self.count = Arena(), quota.shape[0]
        self.of = <Shortlist*>self.arena.zeros(self.count, sizeof(Shortlist))
        cdef Pick* picks = <Pick*>self.arena.take(total, sizeof(Pick))
        for v in range(self.count):
            self.of[v].bar = bar if quota[v] else BEYOND_ANY_GAIN
            self.of[v].picks, self.of[v].quota = picks, quota[v]
            picks += quota[v]

    def contents(self):
        """The vertex, edge and gain of each entry, by vertex. Rounding keeps a gain's sign."""
        cdef Py_ssize_t v, i, total = 0
        cdef int128_t gain
        for v in range(self.count):
            total += self.of[v].size
        result = np.empty(total, np.int32), np.empty(total, np.int64), np.empty(total)
        cdef int32_t[::1] vertices = result[0]
        cdef int64_t[::1] edges = result[1]
        cdef double[::1] gains = result[2]
        total = 0
        with nogil:
            for v in range(self.count):
                for i in range(self.of[v].size):
                    gain = self.of[v].picks[i].rank >> TIE_BITS
                    vertices[total], edges[total] = v, self.of[v].picks[i].edge
                    gains[total] = <double><int64_t>gain if <int64_t>gain == gain else <double>gain
                    total += 1
        return result


cdef inline void sink(Pick* heap, Py_ssize_t size, Py_ssize_t at, Pick pick) noexcept nogil:
    cdef Py_ssize_t child = 2 * at + 1
    while child < size:
        if child + 1 < size:
            child += heap[child + 1].rank < heap[child].rank
        if heap[child].rank >= pick.rank:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = pick


cdef void offer(Shortlist* shortlist, int64_t edge, int128_t gain) noexcept nogil:
    """Considers an edge whose gain reaches the bar."""
    cdef Pick* picks = shortlist.picks
    cdef Pick pick
    cdef Py_ssize_t at
    gain = max(-GREATEST_RANKED, min(gain, GREATEST_RANKED))
    pick.rank = gain * (1 << TIE_BITS) + <int64_t>(scrambled(edge) >> (64 - TIE_BITS))
    pick.edge = edge
    if shortlist.size < shortlist.quota:
        picks[shortlist.size] = pick
        shortlist.size += 1
        if shortlist.size < shortlist.quota:
            return
        for at in range(shortlist.size // 2 - 1, -1, -1):
            sink(picks, shortlist.size, at, picks[at])
    elif pick.rank > picks[0].rank:
        sink(picks, shortlist.size, 0, pick)
    shortlist.bar = picks[0].rank >> TIE_BITS
