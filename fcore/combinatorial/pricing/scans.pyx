"""Streaming passes over stored weights: an edge list or a dense matrix."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t

from fcore.combinatorial.pricing.cover cimport Cover, shared_z
from fcore.combinatorial.pricing.shortlists cimport Shortlist, Shortlists, offer
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.implicit import NO_EDGE

cdef enum:
    BLOCK = 256  # edges that are sifted against the same bars

cdef double ROUNDING = 2.0**-48  # more than a few operations on floats can lose, in proportion


cdef struct Rough:  # a vertex's numbers as floats that are surely no greater
    double y, bar


cdef inline double below(int128_t value) noexcept nogil:
    cdef double rough = <double><int64_t>value if <int64_t>value == value else <double>value
    return rough - fabs(rough) * ROUNDING


cdef Py_ssize_t sift(
    const int32_t* ends, const int64_t* weights, Py_ssize_t count, double scale,
    const Rough* rough, int32_t* passed,
) noexcept nogil:
    """Lists the edges whose gain may reach a bar, and returns how many they are."""
    cdef Py_ssize_t edge, found = 0
    cdef Rough first, second
    cdef double gain
    for edge in range(count):
        first, second = rough[ends[2 * edge]], rough[ends[2 * edge + 1]]
        gain = weights[edge] * scale
        gain += fabs(gain) * ROUNDING - first.y - second.y
        passed[found] = edge
        found += gain >= min(first.bar, second.bar)
    return found


cdef inline bint is_held(const int64_t[::1] held, Py_ssize_t* at, int64_t edge) noexcept nogil:
    """Looks up ascending edges in the ascending `held`; `at` remembers the place."""
    while at[0] < held.shape[0] and held[at[0]] < edge:
        at[0] += 1
    return at[0] < held.shape[0] and held[at[0]] == edge


cdef inline void offer_to_ends(
    Cover cover, Shortlist* lists, int32_t u, int32_t v, int64_t edge, int128_t gain
) noexcept nogil:
    gain -= shared_z(cover, u, v)
    if gain >= lists[u].bar:
        offer(lists + u, edge, gain)
    if gain >= lists[v].bar and u != v:
        offer(lists + v, edge, gain)


def scan_edges(
    const int32_t[:, ::1] ends,
    const int64_t[::1] weights,
    int64_t unit,
    const int64_t[:] capacity,
    const int64_t[::1] held,
    Cover cover not None,
    Shortlists shortlists not None,
    Monitor monitor not None,
):
    """Offers each usable edge that is not `held` to the shortlists of its ends.

    An edge weighs `weights * unit`.
    """
    cdef Shortlist* lists = shortlists.of
    cdef const int128_t* y = cover.y
    cdef int64_t scale = cover.scale * unit
    cdef Py_ssize_t i, edge, size, start = 0, place = 0, count = ends.shape[0]
    cdef int32_t u, v
    cdef int32_t passed[BLOCK]
    cdef int128_t gain
    cdef Arena arena = Arena()
    cdef Rough* rough = <Rough*>arena.take(shortlists.count, sizeof(Rough))
    with nogil:
        for v in range(shortlists.count):
            rough[v] = Rough(below(y[v]), below(lists[v].bar))
        while start < count:
            size = min(count - start, BLOCK)
            for i in range(sift(&ends[start, 0], &weights[start], size, scale, rough, passed)):
                edge = start + passed[i]
                u, v = ends[edge, 0], ends[edge, 1]
                gain = <int128_t>weights[edge] * scale - y[u] - y[v]
                if gain >= lists[u].bar or gain >= lists[v].bar:
                    if capacity[edge] and not is_held(held, &place, edge):
                        offer_to_ends(cover, lists, u, v, edge, gain)
                        rough[u].bar, rough[v].bar = below(lists[u].bar), below(lists[v].bar)
            start += size
            poll(monitor, size)


def scan_matrix(
    pairs,
    const int64_t[::1] held,
    Cover cover not None,
    Shortlists shortlists not None,
    Monitor monitor not None,
):
    """The same for `MatrixPairs`, whose edges are named by their flat positions."""
    cdef const int64_t[:, ::1] entries = pairs.entries
    cdef Shortlist* lists = shortlists.of
    cdef const int128_t* y = cover.y
    cdef int64_t scale = cover.scale * pairs.sign
    cdef Py_ssize_t row, column, place = 0, rows = entries.shape[0], columns = entries.shape[1]
    cdef int128_t gain, row_y
    cdef int64_t no_edge = NO_EDGE * pairs.sign
    with nogil:
        for row in range(rows):
            row_y = y[row]
            for column in range(columns):
                gain = <int128_t>entries[row, column] * scale - row_y - y[rows + column]
                if gain >= lists[row].bar or gain >= lists[rows + column].bar:
                    if entries[row, column] == no_edge:
                        continue
                    if not is_held(held, &place, row * columns + column):
                        offer_to_ends(
                            cover, lists, row, rows + column, row * columns + column, gain
                        )
            poll(monitor, columns)


def residual_sums(
    const int32_t[:, ::1] ends,
    const int64_t[::1] weights,
    const double[::1] y,
    Monitor monitor not None,
):
    """Per vertex: the sum over its edges of weight minus the y of both ends, and their number."""
    result = np.zeros((y.shape[0], 2))
    cdef double[:, ::1] sums = result
    cdef Py_ssize_t edge, side
    cdef double residual
    with nogil:
        for edge in range(ends.shape[0]):
            residual = weights[edge] - y[ends[edge, 0]] - y[ends[edge, 1]]
            for side in range(2):
                sums[ends[edge, side], 0] += residual
                sums[ends[edge, side], 1] += 1
            poll(monitor, 2)
    return result[:, 0], result[:, 1]
