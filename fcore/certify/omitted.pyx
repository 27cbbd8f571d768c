"""Checks that duals cover the pairs which a certificate does not list.

Such a pair is not chosen and has no flagged end, so its scaled weight must be at most the y of its
ends plus the z of the blossoms around both. Each function takes a `Checker` that has just accepted
the duals, whose blossom forest it reads, and returns the two ends of an uncovered pair or None.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fcore.certify.slackness cimport Blossom, Checker, common_blossom, widened
from fcore.model.metric cimport GLOBE, Metric, metric_of, pair_id, weight
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.model.implicit import NO_EDGE
from fcore.structures.threads import run_spans

cdef enum:
    SMALL_GROUP = 8


cdef bint is_listed(const int64_t[::1] listed, int64_t value) noexcept nogil:
    cdef Py_ssize_t middle, low = 0, high = listed.shape[0]
    while low < high:
        middle = (low + high) // 2
        if listed[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low < listed.shape[0] and listed[low] == value


cdef inline int128_t z_around(const Blossom* forest, int32_t one, int32_t other) noexcept nogil:
    return forest[common_blossom(forest, one, other)].enclosing


cdef inline bint y_covers_row(
    const int64_t* row, int64_t sign, int64_t row_y, const int64_t* column_y, Py_ssize_t columns
) noexcept nogil:
    """At scale 1, with each y below 2**61 in size. The sign bits of the slacks are gathered."""
    cdef int64_t signs = 0
    cdef Py_ssize_t column
    if sign > 0:
        for column in range(columns):
            signs |= row_y + column_y[column] - row[column]
    else:
        for column in range(columns):
            signs |= row_y + column_y[column] + row[column]
    return signs >= 0


def uncovered_entry(
    pairs, const int64_t[::1] listed, duals_y, int64_t scale, Checker checker not None
):
    """For `MatrixPairs`, of which `listed` holds ascending flat positions."""
    cdef const int64_t[:, ::1] entries = pairs.entries
    cdef Py_ssize_t row, column, rows = entries.shape[0], columns = entries.shape[1]
    cdef Arena arena = Arena()
    cdef const int128_t* y = widened(duals_y, arena, checker.monitor)
    cdef int64_t* short_y = <int64_t*>arena.take(rows + columns, sizeof(int64_t))
    cdef int64_t entry_weight, sign = pairs.sign, no_edge = NO_EDGE, limit = <int64_t>1 << 61
    cdef bint fits = scale == 1 and columns > 0
    cdef int128_t excess
    with nogil:
        for row in range(rows + columns):
            fits = fits and -limit < y[row] < limit
            short_y[row] = <int64_t>y[row]
        for row in range(rows):
            poll(checker.monitor, columns)
            if fits and y_covers_row(&entries[row, 0], sign, short_y[row], short_y + rows, columns):
                continue
            for column in range(columns):
                entry_weight = sign * entries[row, column]
                excess = <int128_t>entry_weight * scale - y[row] - y[rows + column]
                if excess <= 0 or entry_weight == no_edge:
                    continue
                excess -= z_around(checker.blossoms, checker.home[row], checker.home[rows + column])
                if excess > 0 and not is_listed(listed, row * columns + column):
                    with gil:
                        return row, rows + column
    return None


def uncovered_pair(
    pairs, const int64_t[::1] listed, duals_y, int64_t scale, Checker checker not None
):
    """For `PointPairs`, of which `listed` holds ascending ids."""
    cdef Groups groups = Groups(pairs, listed, duals_y, scale, checker)
    if groups.count < 2:
        return None
    checker.monitor.begin("checking the other pairs")
    with nogil:
        groups.build()
    found = []

    def check_span(Py_ssize_t start, Py_ssize_t stop, Monitor monitor):
        cdef Arena arena = Arena()
        cdef int32_t culprits[2]
        cdef bint covered
        with nogil:
            covered = groups.all_covered(start, stop, culprits, arena, monitor)
        if not covered:
            found.append(tuple(sorted(culprits)))

    run_spans(groups.count, check_span, checker.monitor)
    return min(found, default=None)


cdef struct Group:
    int128_t lowest_y
    int32_t around  # the smallest blossom around all its members
    int32_t first, size  # within `members`
    int32_t halves  # the first of its two halves, 0 if it is small


@cython.final
cdef class Groups:
    """Nested groups of nearby points. Their boxes and duals settle two groups' pairs at once."""

    cdef Arena arena
    cdef Checker checker
    cdef Metric metric
    cdef int64_t scale, any_weight
    cdef const int64_t[::1] listed
    cdef const double[:, ::1] at
    cdef const int128_t* y
    cdef Py_ssize_t count, group_count, room
    cdef int32_t[::1] members
    cdef Group* groups
    cdef double* ranges  # per group and axis: the least and the greatest coordinate

    def __init__(self, pairs, listed, duals_y, scale, Checker checker):
        self.arena, self.checker, self.listed, self.scale = Arena(), checker, listed, scale
        self.metric = metric_of(pairs.points, pairs.factor, pairs.offset)
        self.any_weight = pairs.offset + int(max(0, pairs.factor * pairs.points.longest))
        self.at = pairs.points.coordinates
        self.count = self.at.shape[0]
        self.y = widened(duals_y, self.arena, checker.monitor)
        self.members = np.arange(self.count, dtype=np.int32)

    cdef inline double* range_of(self, Py_ssize_t group, Py_ssize_t axis) noexcept nogil:
        return self.ranges + 2 * (group * self.metric.dimension + axis)

    cdef int build(self) except -1 nogil:
        cdef Py_ssize_t i = 0, lower
        self.new_group(0, self.count)
        while i < self.group_count:
            if self.groups[i].size > SMALL_GROUP + self.metric.dimension:
                lower = self.halve(i)
                self.groups[i].halves = self.group_count
                self.new_group(self.groups[i].first, lower)
                self.new_group(self.groups[i].first + lower, self.groups[i].size - lower)
            i += 1
        return 0

    cdef int new_group(self, int32_t first, int32_t size) except -1 nogil:
        cdef Py_ssize_t i, axis, dimension = self.metric.dimension
        cdef int32_t point = self.members[first]
        cdef Group group = Group(self.y[point], self.checker.home[point], first, size, 0)
        if self.group_count == self.room:
            self.room += self.room + 8
            self.groups = <Group*>self.arena.resize(self.groups, self.room, sizeof(Group))
            self.ranges = <double*>self.arena.resize(
                self.ranges, 2 * self.room * dimension, sizeof(double)
            )
        cdef double* ranges = self.range_of(self.group_count, 0)
        for axis in range(dimension):
            ranges[2 * axis], ranges[2 * axis + 1] = INFINITY, -INFINITY
        for i in range(first, first + size):
            point = self.members[i]
            group.lowest_y = min(group.lowest_y, self.y[point])
            group.around = common_blossom(
                self.checker.blossoms, group.around, self.checker.home[point]
            )
            for axis in range(dimension):
                ranges[2 * axis] = min(ranges[2 * axis], self.at[point, axis])
                ranges[2 * axis + 1] = max(ranges[2 * axis + 1], self.at[point, axis])
        self.groups[self.group_count] = group
        self.group_count += 1
        return poll(self.checker.monitor, size * dimension)

    cdef Py_ssize_t halve(self, Py_ssize_t group) noexcept nogil:
        """Moves the lower members to the front, and returns how many. Any split is sound."""
        cdef Py_ssize_t axis, chosen = 0, size = self.groups[group].size, low = 0, high = size - 1
        cdef int32_t* members = &self.members[self.groups[group].first]
        cdef double centre = 0, width = -1
        cdef const double* span
        for axis in range(self.metric.dimension):
            span = self.range_of(group, axis)
            if span[1] - span[0] > width:
                chosen, width, centre = axis, span[1] - span[0], span[0] / 2 + span[1] / 2
        while low <= high:
            if self.at[members[low], chosen] <= centre:
                low += 1
            else:
                members[low], members[high] = members[high], members[low]
                high -= 1
        return low if 0 < low < size else size // 2

    cdef bint settled(self, Py_ssize_t one, Py_ssize_t other, double* gaps) noexcept nogil:
        """Whether the heaviest weight that the two boxes allow is within the least cover.

        `gaps` has room for a number on each axis, followed by as many zeros.
        """
        cdef Py_ssize_t axis, dimension = self.metric.dimension
        cdef int64_t heaviest = self.any_weight
        cdef const double* a
        cdef const double* b
        if self.metric.fold != GLOBE:
            for axis in range(dimension):
                a, b = self.range_of(one, axis), self.range_of(other, axis)
                if self.metric.factor > 0:
                    gaps[axis] = max(a[1] - b[0], b[1] - a[0])
                else:
                    gaps[axis] = max(a[0] - b[1], b[0] - a[1], 0.0)
            heaviest = weight(&self.metric, gaps, gaps + dimension)
        return <int128_t>heaviest * self.scale <= (
            self.groups[one].lowest_y
            + self.groups[other].lowest_y
            + z_around(self.checker.blossoms, self.groups[one].around, self.groups[other].around)
        )

    cdef int all_covered(
        self, Py_ssize_t start, Py_ssize_t stop, int32_t* culprits, Arena arena, Monitor monitor
    ) except -1 nogil:
        """Splits couples of groups until they are settled or small. A group meets itself too.

        Answers for the small couples whose earlier group begins in members[start:stop].
        """
        # A step deepens one group and stacks one more couple, or deepens both and stacks two.
        cdef int32_t* stack = <int32_t*>arena.take(4 * self.group_count + 8, sizeof(int32_t))
        cdef double* gaps = <double*>arena.zeros(2 * self.metric.dimension, sizeof(double))
        cdef const Group* earlier
        cdef Py_ssize_t top = 2
        cdef int32_t one, other, halves
        stack[0] = stack[1] = 0
        while top:
            top -= 2
            one, other = stack[top], stack[top + 1]
            poll(monitor, 4 * self.metric.dimension)
            earlier = self.groups + one
            if self.groups[other].first < earlier.first:
                earlier = self.groups + other
            if not start - earlier.size < earlier.first < stop or self.settled(one, other, gaps):
                continue
            if self.groups[one].size < self.groups[other].size:
                one, other = other, one
            halves = self.groups[one].halves
            if not halves:
                if earlier.first >= start and not self.each_covered(one, other, culprits, monitor):
                    return False
            elif one == other:
                stack[top] = stack[top + 1] = stack[top + 2] = halves
                stack[top + 3] = stack[top + 4] = stack[top + 5] = halves + 1
                top += 6
            else:
                stack[top], stack[top + 1] = halves, other
                stack[top + 2], stack[top + 3] = halves + 1, other
                top += 4
        return True

    cdef int each_covered(
        self, Py_ssize_t one, Py_ssize_t other, int32_t* culprits, Monitor monitor
    ) except -1 nogil:
        cdef Group a = self.groups[one], b = self.groups[other]
        cdef const int32_t* home = self.checker.home
        cdef Py_ssize_t i, j
        cdef int32_t u, v
        cdef int128_t excess
        for i in range(a.first, a.first + a.size):
            for j in range(i + 1 if one == other else b.first, b.first + b.size):
                u, v = self.members[i], self.members[j]
                excess = weight(&self.metric, &self.at[u, 0], &self.at[v, 0])
                excess = excess * self.scale - self.y[u] - self.y[v]
                if excess <= 0 or excess <= z_around(self.checker.blossoms, home[u], home[v]):
                    continue
                if not is_listed(self.listed, pair_id(self.count, u, v)):
                    culprits[0], culprits[1] = u, v
                    return False
            poll(monitor, b.size * self.metric.dimension)
        return True
