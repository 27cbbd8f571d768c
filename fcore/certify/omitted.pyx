"""Checks that duals cover the pairs which a certificate does not list.

Such a pair is not chosen and has no flagged end, so its scaled weight must be at most the y of its
ends plus the z of the blossoms around both. Each function takes a `Checker` that has just accepted
the duals, whose blossom forest it reads, and returns the two ends of an uncovered pair or None.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fcore.certify.slackness cimport Blossom, Checker, common_blossom, widened
from fcore.model.metric cimport (
    GLOBE,
    Metric,
    Near,
    distance,
    has_position,
    is_line,
    is_unrounded,
    may_exceed,
    metric_of,
    pair_id,
    weight_at,
)
from fcore.model.spatial.sieve cimport Sieve
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.sorted_ids cimport is_among

import numpy as np

from fcore.model.implicit import NO_EDGE
from fcore.model.spatial.products import Products, worth_in_distances
from fcore.structures.threads import run_spans

cdef enum:
    SMALL_GROUP = 64  # points at most, and fewer in few dimensions
    TRIALS = 32  # points whose work stands for that of all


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
                if excess > 0 and not is_among(listed, row * columns + column):
                    with gil:
                        return row, rows + column
    return None


def uncovered_pair(pairs, const int64_t[::1] listed, duals, Checker checker not None):
    """For `PointPairs`, of which `listed` holds ascending ids among all pairs of the points."""
    checker.monitor.begin("checking the other pairs")
    cdef Groups groups = Groups(pairs, listed, duals.y, duals.scale, checker)
    if groups.costs_more(worth_in_distances(pairs.points, pairs.factor)):
        products = Products(pairs.points, 1 if pairs.factor < 0 else -1)
        SieveCheck(groups).run(pairs, products, duals.parent, checker.monitor)
    else:
        run_spans(groups.askers.shape[0], groups.check_span, checker.monitor)
    culprits = np.asarray(groups.culprits)
    found = np.flatnonzero(culprits >= 0)[:1].tolist()
    return tuple(sorted([found[0], int(culprits[found[0]])])) if found else None


cdef struct Group:
    int128_t lowest_y
    # On a line: the lowest of y less, and of y plus, the scaled position, if all have one.
    int128_t lowest_less, lowest_plus
    bint on_line
    int32_t around  # the smallest blossom around all its members
    int32_t first, size  # within `members`
    int32_t halves  # the first of its two halves, 0 if it is small


@cython.final
cdef class Groups:
    """Nested groups of nearby points. A group's box and duals settle all its pairs with a point."""

    cdef Arena arena
    cdef Checker checker
    cdef Metric metric
    cdef int64_t scale, any_weight
    cdef const int64_t[::1] listed
    cdef const int128_t* y  # per point
    cdef int32_t[::1] members  # the points, group by group
    cdef double[:, ::1] at  # their coordinates, in that order
    cdef const int32_t[::1] facing  # per point: the outermost group of its partners
    cdef const int64_t[::1] askers  # positions in `members` that have an end of every edge
    cdef bint one_set  # each point then answers only for the members after it
    cdef int32_t[::1] culprits  # per point: a partner whose edge is uncovered, or -1
    cdef Py_ssize_t group_count, room
    cdef Group* groups
    cdef double* ranges  # per group and axis: the least and the greatest coordinate

    def __init__(self, pairs, listed, duals_y, scale, Checker checker):
        points = pairs.points
        members, starts, self.facing = points.strata()
        self.arena, self.checker, self.listed, self.scale = Arena(), checker, listed, scale
        self.metric = metric_of(points, pairs.factor, pairs.offset)
        self.any_weight = pairs.offset + int(max(0, pairs.factor * points.longest))
        self.y = widened(duals_y, self.arena, checker.monitor)
        self.members, self.at = members, points.coordinates.take(members, axis=0)
        self.culprits, self.one_set = np.full(len(points), -1, np.int32), points.left is None
        self.build(starts)
        self.askers = np.flatnonzero(points.searching()[members])

    cdef int build(self, const int32_t[::1] starts) except -1:
        cdef Py_ssize_t i, lower
        with nogil:
            for i in range(starts.shape[0] - 1):
                self.new_group(starts[i], starts[i + 1] - starts[i])
            i = 0
            while i < self.group_count:
                if self.groups[i].size > min(12 * self.metric.dimension, SMALL_GROUP):
                    lower = self.halve(i)
                    self.groups[i].halves = self.group_count
                    self.new_group(self.groups[i].first, lower)
                    self.new_group(self.groups[i].first + lower, self.groups[i].size - lower)
                i += 1
            for i in range(self.group_count - 1, -1, -1):
                self.gather_duals(self.groups + i)
                if self.groups[i].halves:
                    self.join_boxes(i, self.groups[i].halves)
        return 0

    cdef int new_group(self, int32_t first, int32_t size) except -1 nogil:
        """The box of a group that will be halved holds only a sample, until `join_boxes`."""
        cdef Py_ssize_t i, axis, dimension = self.metric.dimension
        if self.group_count == self.room:
            self.room += self.room + 8
            self.groups = <Group*>self.arena.resize(self.groups, self.room, sizeof(Group))
            self.ranges = <double*>self.arena.resize(
                self.ranges, 2 * self.room * dimension, sizeof(double)
            )
        cdef double* ranges = self.ranges + 2 * dimension * self.group_count
        cdef const double* at
        cdef Py_ssize_t step = 1 + size // (SMALL_GROUP + 1)
        for axis in range(dimension):
            ranges[2 * axis], ranges[2 * axis + 1] = INFINITY, -INFINITY
        for i in range(size // step):
            at = &self.at[first + i * step, 0]
            for axis in range(dimension):
                ranges[2 * axis] = min(ranges[2 * axis], at[axis])
                ranges[2 * axis + 1] = max(ranges[2 * axis + 1], at[axis])
        self.groups[self.group_count] = Group(0, 0, 0, False, 0, first, size, 0)
        self.group_count += 1
        return poll(self.checker.monitor, size * dimension)

    cdef void join_boxes(self, Py_ssize_t group, Py_ssize_t halves) noexcept nogil:
        cdef Py_ssize_t i, numbers = 2 * self.metric.dimension
        cdef double* whole = self.ranges + group * numbers
        cdef const double* parts = self.ranges + halves * numbers
        for i in range(0, numbers, 2):
            whole[i] = min(parts[i], parts[numbers + i])
            whole[i + 1] = max(parts[i + 1], parts[numbers + i + 1])

    cdef void gather_duals(self, Group* group) noexcept nogil:
        cdef const Blossom* forest = self.checker.blossoms
        cdef const Group* halves = self.groups + group.halves
        cdef Py_ssize_t i
        cdef int32_t point
        if is_line(&self.metric):
            self.gather_positions(group)
        if group.halves:
            group.lowest_y = min(halves[0].lowest_y, halves[1].lowest_y)
            group.around = common_blossom(forest, halves[0].around, halves[1].around)
            return
        for i in range(group.size):
            point = self.members[group.first + i]
            if i == 0:
                group.lowest_y, group.around = self.y[point], self.checker.home[point]
            group.lowest_y = min(group.lowest_y, self.y[point])
            group.around = common_blossom(forest, group.around, self.checker.home[point])

    cdef void gather_positions(self, Group* group) noexcept nogil:
        cdef const Group* halves = self.groups + group.halves
        cdef Py_ssize_t i
        cdef int128_t position, less, plus
        if group.halves:
            group.on_line = halves[0].on_line and halves[1].on_line
            group.lowest_less = min(halves[0].lowest_less, halves[1].lowest_less)
            group.lowest_plus = min(halves[0].lowest_plus, halves[1].lowest_plus)
            return
        for i in range(group.first, group.first + group.size):
            group.on_line = has_position(&self.metric, self.at[i, 0], &position)
            if not group.on_line:
                return
            less = self.y[self.members[i]] - position * self.scale
            plus = self.y[self.members[i]] + position * self.scale
            group.lowest_less = less if i == group.first else min(group.lowest_less, less)
            group.lowest_plus = plus if i == group.first else min(group.lowest_plus, plus)

    cdef Py_ssize_t halve(self, Py_ssize_t group) noexcept nogil:
        """Moves the lower members to the front, and returns how many. Any split is sound."""
        cdef Py_ssize_t i, axis, chosen = 0, lower = 0, dimension = self.metric.dimension
        cdef Py_ssize_t size = self.groups[group].size
        cdef int32_t* members = &self.members[self.groups[group].first]
        cdef double* at = &self.at[self.groups[group].first, 0]
        cdef double centre = 0, width = -1
        cdef const double* span
        cdef bint is_lower
        for axis in range(dimension):
            span = self.ranges + 2 * (group * dimension + axis)
            if span[1] - span[0] > width:
                chosen, width, centre = axis, span[1] - span[0], span[0] / 2 + span[1] / 2
        for i in range(size):
            is_lower = at[i * dimension + chosen] <= centre
            members[i], members[lower] = members[lower], members[i]
            for axis in range(dimension):
                at[i * dimension + axis], at[lower * dimension + axis] = (
                    at[lower * dimension + axis], at[i * dimension + axis]
                )
            lower += is_lower
        return lower if 0 < lower < size else size // 2

    cdef inline bint settled(self, Py_ssize_t asker, Py_ssize_t group, double* gaps) noexcept nogil:
        """Whether the box is out of reach, or its heaviest weight is within the least cover.

        `gaps` has room for a number on each axis, followed by as many zeros.
        """
        cdef Py_ssize_t axis, dimension = self.metric.dimension
        cdef const double* at = &self.at[asker, 0]
        cdef const double* span = self.ranges + 2 * group * dimension
        cdef int32_t point = self.members[asker]
        cdef const Group* own = self.groups + group
        cdef int128_t position, excess = self.any_weight
        cdef double apart = 0
        if self.metric.fold != GLOBE:
            for axis in range(dimension):
                gaps[axis] = at[axis] - min(max(at[axis], span[2 * axis]), span[2 * axis + 1])
            apart = distance(&self.metric, gaps, gaps + dimension)
            if apart > self.metric.reach:
                return True
            if self.metric.factor > 0:
                for axis in range(dimension):
                    gaps[axis] = max(at[axis] - span[2 * axis], span[2 * axis + 1] - at[axis])
                apart = distance(&self.metric, gaps, gaps + dimension)
            excess = weight_at(&self.metric, apart)
        excess = excess * self.scale - own.lowest_y
        if (
            own.on_line
            and has_position(&self.metric, at[0], &position)
            and is_unrounded(&self.metric, max(span[1] - at[0], at[0] - span[0]))
        ):
            if at[0] <= span[0]:
                excess = (self.metric.offset - position) * self.scale - own.lowest_less
            elif at[0] >= span[1]:
                excess = (self.metric.offset + position) * self.scale - own.lowest_plus
        excess -= self.y[point]
        return excess <= 0 or excess <= z_around(
            self.checker.blossoms, self.checker.home[point], own.around
        )

    cdef bint costs_more(self, double budget) except -1:
        """Whether, going by a few points, the groups need more than so many distances."""
        cdef Py_ssize_t i, count = self.askers.shape[0], trials = min(TRIALS, count)
        cdef double work = 0
        for i in range(trials if budget < INFINITY else 0):
            start = (2 * i + 1) * count // (2 * trials)
            work += self.check_span(start, start + 1, self.checker.monitor) * count / <double>trials
            if work > budget:
                return True
        return False

    def check_span(self, Py_ssize_t start, Py_ssize_t stop, Monitor monitor not None):
        """Finds the first culprit of these askers, and returns the work in distances."""
        cdef Arena arena = Arena()
        cdef int32_t* stack = <int32_t*>arena.take(self.group_count + 1, sizeof(int32_t))
        cdef double* gaps = <double*>arena.zeros(2 * self.metric.dimension, sizeof(double))
        cdef int64_t work, total = 0
        cdef Py_ssize_t i
        with nogil:
            for i in range(start, stop):
                work = self.check_point(self.askers[i], stack, gaps)
                total += work
                poll(monitor, (work + 1) * self.metric.dimension)
                if self.culprits[self.members[self.askers[i]]] >= 0:
                    break
        return total

    cdef int64_t check_point(self, Py_ssize_t asker, int32_t* stack, double* gaps) noexcept nogil:
        """Splits groups until they are settled or small."""
        cdef const int32_t* home = self.checker.home
        cdef int32_t v, u = self.members[asker]
        cdef Py_ssize_t i, start, size, found, top = 1, first = asker + 1 if self.one_set else 0
        cdef const Group* group
        cdef int64_t work = 0
        cdef int128_t excess
        cdef Near near[SMALL_GROUP]
        stack[0] = self.facing[u]
        while top:
            top -= 1
            group = self.groups + stack[top]
            if not group.size or group.first + group.size <= first:
                continue
            work += 5
            if self.settled(asker, stack[top], gaps):
                continue
            if group.halves:
                stack[top], stack[top + 1] = group.halves, group.halves + 1
                top += 2
                continue
            start = max(first, group.first)
            size = group.first + group.size - start
            work += size
            found = may_exceed(
                &self.metric, &self.at[asker, 0], &self.at[start, 0], size, self.scale,
                self.y[u] + group.lowest_y, near,
            )
            for i in range(found):
                v = self.members[start + near[i].index]
                excess = <int128_t>weight_at(&self.metric, near[i].apart) * self.scale - self.y[u]
                if excess > self.y[v] and near[i].apart <= self.metric.reach:
                    excess -= self.y[v] + z_around(self.checker.blossoms, home[u], home[v])
                    self.accuse(u, v, excess)
        return work

    cdef inline void accuse(self, int32_t u, int32_t v, int128_t excess) noexcept nogil:
        if excess > 0 and not is_among(self.listed, pair_id(self.members.shape[0], u, v)):
            self.culprits[u] = v


@cython.final
cdef class SieveCheck(Sieve):
    """Finds the culprits of `Groups` by matrix products instead."""

    cdef Groups groups

    def __init__(self, Groups groups not None):
        self.groups, self.y, self.scale = groups, groups.y, groups.scale

    cdef int128_t shared(self, int32_t one, int32_t other) noexcept nogil:
        cdef const int32_t* home = self.groups.checker.home
        return z_around(self.groups.checker.blossoms, home[one], home[other])

    cdef bint meet(self, int32_t one, int32_t other, int128_t gain) noexcept nogil:
        self.groups.accuse(one, other, gain)
        if self.groups.culprits[one] >= 0:
            self.stopped = True
        return False
