"""Streaming passes over stored weights: an edge list or a dense matrix."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint64_t

from fcore.combinatorial.pricing.cover cimport Cover, shared_z
from fcore.combinatorial.pricing.shortlists cimport Shortlist, Shortlists, offer
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

from fcore.model.implicit import NO_EDGE

cdef enum:
    SAMPLED_RUNS = 4  # of each row of a square matrix, in which ties count
    RUN = 8  # entries of a row that are sifted together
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


cdef struct Coarse:  # a matrix's numbers without their last `bits`, so that sums fit in 64 bits
    int bits, dual_bits  # the second also undoes the scale
    uint64_t flip, lift  # a weight plus 2**62 is (entry ^ flip) + lift
    int64_t* y
    int64_t* raised  # y plus the bar


cdef inline void note_bar(
    Coarse* coarse, const Shortlist* lists, Py_ssize_t v, bint strict
) noexcept nogil:
    """If `strict`, a full list needs no more ties."""
    cdef int128_t reach = (<int128_t>1) << 60
    cdef int128_t bar = lists[v].bar + (strict & (lists[v].size == lists[v].quota))
    coarse.raised[v] = coarse.y[v] + <int64_t>max(min(bar >> coarse.dual_bits, reach), -reach)


cdef inline bint may_reach(
    Coarse coarse, const int64_t* entries, Py_ssize_t row, Py_ssize_t column, Py_ssize_t count
) noexcept nogil:
    """False only if none of these entries reaches a bar. Gathers the signs of their margins."""
    cdef uint64_t weight, signs = ~(<uint64_t>0), zero = (<uint64_t>1) << 62 >> coarse.bits
    cdef uint64_t own = zero + coarse.y[row], raised = zero + coarse.raised[row]
    cdef Py_ssize_t i
    for i in range(count):
        weight = (entries[i] ^ coarse.flip) + coarse.lift >> coarse.bits
        signs &= weight - own - coarse.raised[column + i]
        signs &= weight - raised - coarse.y[column + i]
    return signs >> 63 == 0


cdef Py_ssize_t scattering_step(Py_ssize_t count) noexcept nogil:
    """Steps of this size visit each of so many places once, and no stretch early or late."""
    cdef Py_ssize_t a, b, step = <Py_ssize_t>(0.618 * count)
    while True:
        a, b = count, step
        while b:
            a, b = b, a % b
        if a <= 1:
            return step
        step += 1


def scan_matrix(
    pairs,
    const int64_t[::1] held,
    Cover cover not None,
    Shortlists shortlists not None,
    Monitor monitor not None,
):
    """The same for `MatrixPairs`, whose edges are named by their flat positions.

    Rows, and the runs of a row, come in a scattered order. In their own order, the ever better
    entries of a sorted matrix would each enter a shortlist. A first pass over a few runs of each
    row spreads the ties, so that the second can skip them.
    """
    cdef const int64_t[:, ::1] entries = pairs.entries
    cdef Shortlist* lists = shortlists.of
    cdef const int128_t* y = cover.y
    cdef int64_t scale = cover.scale * pairs.sign, no_edge = NO_EDGE * pairs.sign
    cdef Py_ssize_t rows = entries.shape[0], columns = entries.shape[1]
    cdef Py_ssize_t turn, i, v, column, start, size, run, row, runs = (columns + RUN - 1) // RUN
    cdef Py_ssize_t sampled = min(SAMPLED_RUNS * max(columns // max(rows, 1), 1), runs)
    cdef int rest
    cdef Py_ssize_t row_step = scattering_step(rows), run_step = scattering_step(runs)
    cdef const int64_t* line
    cdef const int64_t* following
    cdef int128_t gain, largest = pairs.magnitude
    cdef Arena arena = Arena()
    cdef const int64_t[::1] firsts = np.searchsorted(held, np.arange(rows + 1) * columns)
    cdef int64_t* held_in = <int64_t*>arena.zeros(columns, sizeof(int64_t))  # 1 + the last such row
    cdef Coarse coarse
    coarse.y = <int64_t*>arena.take(rows + columns, sizeof(int64_t))
    coarse.raised = <int64_t*>arena.take(rows + columns, sizeof(int64_t))
    for v in range(rows + columns):
        largest = max(largest, y[v], -y[v])
    coarse.bits = max(int(largest).bit_length() - 58, 0)
    coarse.dual_bits = coarse.bits + int(cover.scale).bit_length() - 1
    coarse.flip, coarse.lift = -(scale < 0), ((<uint64_t>1) << 62) + (scale < 0)
    with nogil:
        for v in range(rows + columns):
            coarse.y[v] = <int64_t>(y[v] >> coarse.dual_bits)
        for rest in range(2 if columns else 0):
            for v in range(rows + columns):
                note_bar(&coarse, lists, v, rest)
            for turn in range(rows):
                row = turn * row_step % rows
                line, following = &entries[row, 0], &entries[(row + row_step) % rows, 0]
                for i in range(firsts[row], firsts[row + 1]):
                    held_in[held[i] - row * columns] = row + 1
                run = (turn + rest) * sampled % runs * run_step % runs
                for i in range(runs - sampled if rest else sampled):
                    prefetch(following + i * RUN)
                    start, size = run * RUN, min(columns - run * RUN, RUN)
                    run += run_step - (runs if run + run_step >= runs else 0)
                    if size == RUN and not may_reach(coarse, line + start, row, rows + start, RUN):
                        continue
                    for column in range(start, start + size):
                        v = rows + column
                        if not may_reach(coarse, line + column, row, v, 1):
                            continue
                        if line[column] != no_edge and held_in[column] != row + 1:
                            gain = <int128_t>line[column] * scale - y[row] - y[v]
                            offer_to_ends(cover, lists, row, v, row * columns + column, gain)
                            note_bar(&coarse, lists, row, rest)
                            note_bar(&coarse, lists, v, rest)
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


def nearest_leaders(const double[:, ::1] features, const int64_t[::1] leaders, Monitor monitor):
    """For each row, which of the leading rows is nearest. Ties go to different ones."""
    cdef const double[:, ::1] leading = np.asarray(features)[leaders].T.copy()
    cdef Py_ssize_t row, k, i, best, count = leaders.shape[0]
    cdef double[::1] distance = np.empty(count)
    result = np.empty(features.shape[0], np.int64)
    cdef int64_t[::1] nearest = result
    cdef double own, least
    with nogil:
        for row in range(features.shape[0]):
            distance[:] = 0
            for k in range(features.shape[1]):
                own = features[row, k]
                for i in range(count):
                    distance[i] += (leading[k, i] - own) * (leading[k, i] - own)
            best = row % count
            least = distance[best]
            for i in range(count):
                if distance[i] < least:
                    best, least = i, distance[i]
            nearest[row] = best
            poll(monitor, 4 * count)
    return result


def best_responses(
    const int64_t[:, ::1] entries,
    int sign,
    const int64_t[::1] rows,
    const double[::1] row_y,
    Monitor monitor,
):
    """The least y of the columns that cover these rows, and before them of all rows that cover the
    columns. Entries count times `sign`."""
    result = np.full(entries.shape[0] + entries.shape[1], -np.inf)
    cdef double[::1] y = result[: entries.shape[0]], column_y = result[entries.shape[0] :]
    cdef Py_ssize_t i, row, column
    cdef double gain
    with nogil:
        for i in range(rows.shape[0]):
            for column in range(entries.shape[1]):
                gain = <double>(sign * entries[rows[i], column]) - row_y[i]
                column_y[column] = max(column_y[column], gain)
            poll(monitor, entries.shape[1])
        for row in range(entries.shape[0]):
            for column in range(entries.shape[1]):
                gain = <double>(sign * entries[row, column]) - column_y[column]
                if gain > y[row]:
                    y[row] = gain
            poll(monitor, entries.shape[1])
    return result
