"""Finds the pairs whose gain reaches a bar by blocked matrix products, where boxes do not help.

A pair's gain is its scaled weight, less the y of its ends and the z that they share. So it reaches
a bar only if the distance is within a length that is a sum of one term for each of those. The terms
are rounded up, the products are rounded down (products.py), and what passes is computed exactly.
"""

from libc.math cimport INFINITY, fabs, fabsf, ldexp
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from fcore.model.metric cimport HALF, ROOT, distance, metric_of, weight_at
from fcore.structures.monitor cimport poll

import numpy as np

from fcore.structures.blas_threads import single_threaded_blas
from fcore.structures.threads import run_tasks

cdef enum:
    TILE = 384  # points a side, so that the products stay in the cache
    BLOCKS = 16  # at most, into which a stratum is cut for the threads

# Covers the rounding of a term to float32, and that of the three additions it goes through.
cdef double ROUNDING = 2.0**-20
cdef double TINY = 2.0**-100, HUGE = 2.0**100


cdef inline float squared(float length, bint rooted) noexcept nogil:
    """The product that belongs to a length. It keeps the sign, and so never falls."""
    return length * fabsf(length) if rooted else length


cdef inline void sift_row(
    const float* products, const float* own, const float* ease, const float* shared,
    Py_ssize_t count, float row_own, float row_ease, float row_shared, float ceiling, bint rooted,
    uint8_t* passed,
) noexcept nogil:
    cdef Py_ssize_t j
    cdef float length
    for j in range(count):
        length = (row_own + own[j]) + (max(row_ease, ease[j]) + max(row_shared, shared[j]))
        passed[j] = min(products[j], ceiling) <= squared(length, rooted)


cdef class Sieve:
    """Calls `meet` on each edge of `PointPairs` whose gain reaches the bar of one of its ends.

    A subclass sets `y` and `scale`, and may raise the two bars there. No point is in the hands
    of two threads at once, and its edges come in an order that does not depend on their number.
    """

    cdef int128_t shared(self, int32_t one, int32_t other) noexcept nogil:
        """The z of the blossoms around both."""
        return 0

    cdef int128_t bar(self, int32_t point) noexcept nogil:
        return 1

    cdef bint meet(self, int32_t one, int32_t other, int128_t gain) noexcept nogil:
        """Returns whether a bar may have risen."""
        return False

    def run(self, pairs, products, parent, Monitor monitor not None):
        """`parent` is the forest of the blossoms, which only suggests an order."""
        points = pairs.points
        self.points, self.at = points, points.coordinates
        self.metric = metric_of(points, pairs.factor, pairs.offset)
        self.rooted = self.metric.finish == ROOT
        cdef double stretch = ldexp(
            1, products.exponent * (2 - self.rooted) + (self.metric.finish == HALF)
        )
        cdef bint shortest = self.metric.factor < 0
        self.length = stretch / fabs(self.metric.factor) / self.scale
        self.ceiling = self.beyond = INFINITY
        if shortest:
            self.ceiling = squared(points.longest * stretch * (1 - ROUNDING), self.rooted) - TINY
            self.beyond = squared(points.reach * stretch * (1 + ROUNDING) + TINY, self.rooted)
        members, starts, _ = points.strata()
        stratum = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        self.point_at = order = members[np.lexsort((leaf_ranks(parent)[members], stratum))]
        self.rows, self.columns = products.rows[order], products.columns[order]
        self.own, self.ease = np.empty((2, len(order)), np.float32)
        # Cutting off the fraction of a distance adds less than 1 to a negative weight.
        cdef int128_t most = self.metric.offset + (shortest and not points.whole)
        cdef Py_ssize_t place
        for place in range(self.point_at.shape[0]):
            self.own[place] = 0.5 * self.allowance(
                most * self.scale - 2 * self.y[self.point_at[place]]
            )
            self.ease[place] = self.allowance(-self.bar(self.point_at[place]))
        with single_threaded_blas:
            for blocks in rounds(starts.tolist(), points.left is not None):
                self.run_round(blocks, monitor)

    def run_round(self, blocks, Monitor monitor not None):
        def new_worker(own):
            return lambda task: self.sift_block(*blocks[task], own)

        run_tasks(monitor.stage, len(blocks), monitor.threads, new_worker, monitor)

    def sift_block(self, rows, columns, Monitor monitor not None):
        cdef Py_ssize_t row, column
        cdef const float[:, ::1] view
        room = np.empty(TILE * TILE, np.float32)
        for row in rows[::TILE]:
            left = self.rows[row:min(row + TILE, rows.stop)]
            for column in range(row if rows == columns else columns.start, columns.stop, TILE):
                if self.stopped:
                    return
                right = self.columns[column:min(column + TILE, columns.stop)]
                tile = room[:len(left) * len(right)].reshape(len(left), -1)
                # Rounding a double product to float32 keeps its order with any other number.
                with np.errstate(all="ignore"):
                    view = np.matmul(left, right.T, out=tile)
                with nogil:
                    self.sift_tile(view, row, column, monitor)

    cdef float allowance(self, int128_t gain) noexcept nogil:
        """A float that is surely more than the length which this gain stands for."""
        cdef double length = self.length * (
            <double><int64_t>gain if <int64_t>gain == gain else <double>gain
        )
        if not length < HUGE:
            return INFINITY
        length = max(length, -HUGE)
        return length + fabs(length) * ROUNDING + TINY

    cdef int sift_tile(
        self, const float[:, ::1] tile, Py_ssize_t row, Py_ssize_t column, Monitor monitor
    ) except -1 nogil:
        """Two points share at least the lesser z that each shares with any third point.

        With the tile's first column as the third, that is exact in the order of the forest.
        """
        cdef Py_ssize_t i, j, k, first, width = tile.shape[1]
        cdef int32_t third = self.point_at[column]
        cdef float shared[TILE]
        cdef uint8_t passed[TILE + 8]
        cdef uint64_t eight
        for j in range(width):
            shared[j] = self.allowance(-self.shared(third, self.point_at[column + j]))
        memset(passed, 0, sizeof(passed))
        for i in range(tile.shape[0]):
            first = i + 1 if row == column else 0
            if first == width:
                break
            sift_row(
                &tile[i, first], &self.own[column + first], &self.ease[column + first],
                shared + first, width - first, self.own[row + i], self.ease[row + i],
                self.allowance(-self.shared(third, self.point_at[row + i])), self.ceiling,
                self.rooted, passed + first,
            )
            for j in range(first, width, 8):
                memcpy(&eight, passed + j, 8)
                if eight:
                    for k in range(j, min(j + 8, width)):
                        if passed[k] and not tile[i, k] > self.beyond:
                            self.judge(row + i, column + k, min(tile[i, k], self.ceiling))
            poll(monitor, width * (1 + self.metric.dimension // 16))
        return 0

    cdef void judge(self, Py_ssize_t row, Py_ssize_t column, float product) noexcept nogil:
        """Sifts one pair again with its own z and the latest bars, and then computes it."""
        cdef int32_t one = self.point_at[row], other = self.point_at[column]
        cdef int128_t gain = -self.shared(one, other)
        cdef float length = (self.own[row] + self.own[column]) + (
            max(self.ease[row], self.ease[column]) + self.allowance(gain)
        )
        if product > squared(length, self.rooted):
            return
        cdef double apart = distance(&self.metric, &self.at[one, 0], &self.at[other, 0])
        gain += <int128_t>weight_at(&self.metric, apart) * self.scale - self.y[one] - self.y[other]
        if apart <= self.metric.reach and self.meet(one, other, gain):
            self.ease[row] = self.allowance(-self.bar(one))
            self.ease[column] = self.allowance(-self.bar(other))


cdef leaf_ranks(forest):
    """Per node, a number such that the nodes below any node have consecutive ones."""
    cdef const int32_t[::1] parent = np.ascontiguousarray(forest, np.int32)
    cdef Py_ssize_t node, above, root = parent.shape[0]
    result = np.zeros(root + 1, np.int64)
    cdef int64_t[::1] rank = result, size = np.ones(root + 1, np.int64)
    for node in range(root):
        above = root if parent[node] < 0 else parent[node]
        rank[node] = size[above]
        size[above] += size[node]
    for node in range(root - 1, -1, -1):
        rank[node] += rank[parent[node] if parent[node] >= 0 else root]
    return result


def rounds(starts, bint two_sets):
    """Lists of couples of ranges of places. Together they hold each pair that faces each other
    once, and no place is in two couples of one list."""
    couples = [[] for _ in range(BLOCKS)]
    for stratum in range(0, len(starts) - 1, 1 + two_sets):
        rows, columns = (blocks_of(starts[s], starts[s + 1]) for s in (stratum, stratum + two_sets))
        turns = max(len(rows), len(columns))
        for i, one in enumerate(rows):
            for j in range(0 if two_sets else i, len(columns)):
                couples[(i + j) % turns].append((one, columns[j]))
    return [each for each in couples if each]


cdef list blocks_of(Py_ssize_t start, Py_ssize_t stop):
    size = TILE * ((stop - start) // (TILE * BLOCKS) + 1)
    return [range(first, min(first + size, stop)) for first in range(start, stop, size)]
