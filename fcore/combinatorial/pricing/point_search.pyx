"""Finds the pairs of greatest gain in a point set without computing most distances."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from fcore.combinatorial.pricing.cover cimport Cover, common_node, shared_z
from fcore.combinatorial.pricing.shortlists cimport Shortlist, Shortlists, offer, scrambled
from fcore.model.metric cimport (
    GLOBE,
    Metric,
    Near,
    has_position,
    is_line,
    is_unrounded,
    may_exceed,
    metric_of,
    pair_id,
    weight_at,
)
from fcore.model.spatial.boxes cimport Box, BoxTree, farthest, nearest
from fcore.model.spatial.sieve cimport Sieve
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.sorted_ids cimport is_among

import numpy as np

from fcore.structures.threads import run_spans

cdef enum:
    TRIALS = 32  # searches whose work stands for that of all

cdef int128_t OUT_OF_REACH = -((<int128_t>1) << 126) - 1  # below every bar


cdef struct Summary:  # of a box, under the cover being priced
    int128_t least_y
    int32_t blossom  # the lowest node of the blossom forest that holds all its points

cdef struct Slopes:  # of a box on a line: the most that its points add to a gain
    int128_t from_below, from_above

cdef struct Visit:
    int128_t bound  # on the gain of the pairs between the searching point and the box
    int32_t box

cdef struct Scratch:  # of one thread
    int32_t* barred_for  # per point: the last searching point that may not pick it
    Visit* stack
    double* corner
    Near* near  # per point of a leaf


@cython.final
cdef class TreeSearch:
    """Fills the shortlists from the edges of `PointPairs` whose ends are not a row of `held`."""

    cdef Arena arena
    cdef BoxTree tree
    cdef Cover cover
    cdef Shortlists shortlists
    cdef Metric metric
    cdef int64_t heaviest  # no weight is greater
    cdef int128_t* y  # per place
    cdef Summary* summaries  # per box
    cdef Slopes* slopes  # per box, or NULL
    cdef int64_t* starts  # per point: where its held partners begin
    cdef int32_t* partners
    cdef const int64_t[::1] searchers  # the places with a quota

    def __init__(
        self,
        pairs,
        BoxTree tree not None,
        const int32_t[:, ::1] held,
        Cover cover not None,
        Shortlists shortlists not None,
    ):
        cdef Py_ssize_t place, searching = 0, count = tree.point_at.shape[0]
        cdef int64_t[::1] searchers = np.empty(count, np.int64)
        self.arena, self.tree, self.cover, self.shortlists = Arena(), tree, cover, shortlists
        self.metric = metric_of(pairs.points, pairs.factor, pairs.offset)
        self.heaviest = pairs.offset + max(0, int(pairs.points.longest * pairs.factor))
        self.y = <int128_t*>self.arena.take(count, sizeof(int128_t))
        self.summaries = <Summary*>self.arena.take(tree.count, sizeof(Summary))
        self.starts = <int64_t*>self.arena.zeros(count + 2, sizeof(int64_t))
        self.partners = <int32_t*>self.arena.take(2 * held.shape[0], sizeof(int32_t))
        if is_line(&self.metric):
            self.slopes = <Slopes*>self.arena.take(tree.count, sizeof(Slopes))
        with nogil:
            group_partners(held, count, self.starts, self.partners)
            for place in range(count):
                self.y[place] = cover.y[tree.point_at[place]]
                searchers[searching] = place
                searching += shortlists.of[tree.point_at[place]].quota > 0
            self.summarise()
        self.searchers = searchers[:searching]

    def costs_more(self, double budget, Monitor monitor not None):
        """Whether, going by a few points, `run` would compute more than so many distances."""
        cdef Py_ssize_t i, place, count = self.searchers.shape[0], trials = min(TRIALS, count)
        cdef Arena space = Arena()
        cdef Scratch scratch = self.new_scratch(space)
        cdef Shortlist copy  # it writes only to picks that the original does not count
        cdef double work = 0
        with nogil:
            for i in range(trials):
                place = self.searchers[(2 * i + 1) * count // (2 * trials)]
                copy = self.shortlists.of[self.tree.point_at[place]]
                work += <double>self.search_from(place, &copy, scratch, monitor) * count / trials
                if work > budget:
                    break
        return work > budget

    def run(self, Monitor monitor not None):
        def search_span(Py_ssize_t start, Py_ssize_t stop, Monitor own):
            cdef Arena space = Arena()
            cdef Scratch scratch = self.new_scratch(space)
            cdef Py_ssize_t i, place
            with nogil:
                for i in range(start, stop):
                    place = self.searchers[i]
                    self.search_from(
                        place, self.shortlists.of + self.tree.point_at[place], scratch, own
                    )

        run_spans(self.searchers.shape[0], search_span, monitor)

    cdef Scratch new_scratch(self, Arena space) except *:
        cdef Py_ssize_t count = self.tree.point_at.shape[0]
        cdef Scratch scratch = Scratch(
            <int32_t*>space.take(count, sizeof(int32_t)),
            <Visit*>space.take(self.tree.count + 1, sizeof(Visit)),
            <double*>space.take(self.metric.dimension, sizeof(double)),
            <Near*>space.take(self.tree.leaf_size, sizeof(Near)),
        )
        memset(scratch.barred_for, 0xFF, count * sizeof(int32_t))
        return scratch

    cdef void summarise(self) noexcept nogil:
        cdef Py_ssize_t i, place
        cdef Box box
        cdef Summary* own
        cdef const Summary* child
        for i in range(self.tree.count - 1, -1, -1):
            box, own = self.tree.boxes[i], self.summaries + i
            if self.slopes:
                self.summarise_line(box, self.slopes + i)
            if box.child:
                child = self.summaries + box.child
                own.least_y = min(child[0].least_y, child[1].least_y)
                own.blossom = common_node(self.cover, child[0].blossom, child[1].blossom)
            elif box.start < box.stop:
                own.least_y, own.blossom = self.y[box.start], self.tree.point_at[box.start]
                for place in range(box.start + 1, box.stop):
                    own.least_y = min(own.least_y, self.y[place])
                    own.blossom = common_node(self.cover, own.blossom, self.tree.point_at[place])

    cdef void summarise_line(self, Box box, Slopes* own) noexcept nogil:
        cdef const Slopes* child = self.slopes + box.child
        cdef Py_ssize_t place
        cdef int128_t position
        if box.child:
            own.from_below = max(child[0].from_below, child[1].from_below)
            own.from_above = max(child[0].from_above, child[1].from_above)
            return
        own.from_below = own.from_above = OUT_OF_REACH
        for place in range(box.start, box.stop):
            if not has_position(&self.metric, self.tree.coordinates[place, 0], &position):
                own.from_below = own.from_above = -OUT_OF_REACH
            own.from_below = max(own.from_below, position * self.cover.scale - self.y[place])
            own.from_above = max(own.from_above, -position * self.cover.scale - self.y[place])

    cdef int128_t best_on_line(self, double at, Py_ssize_t box) noexcept nogil:
        """A bound on a scaled weight to the box, less the y there. It is huge if unknown."""
        cdef double low = self.tree.corners[2 * box], high = self.tree.corners[2 * box + 1]
        cdef int128_t position
        if low < at < high or not (
            has_position(&self.metric, at, &position)
            and is_unrounded(&self.metric, max(high - at, at - low))
        ):
            return -OUT_OF_REACH
        if at <= low:
            return self.slopes[box].from_below + (self.metric.offset - position) * self.cover.scale
        return self.slopes[box].from_above + (self.metric.offset + position) * self.cover.scale

    cdef inline int128_t best_gain(
        self, Py_ssize_t place, Py_ssize_t box, int128_t bar, double* corner
    ) noexcept nogil:
        """A bound on the gains between a place and a box's points, if it reaches the bar."""
        cdef const double* at = &self.tree.coordinates[place, 0]
        cdef int128_t gain = self.heaviest
        cdef double apart = 0
        if self.metric.fold != GLOBE:
            if self.metric.factor <= 0 or self.metric.reach < INFINITY:
                apart = nearest(self.tree, at, box, corner)
            if apart > self.metric.reach:
                return OUT_OF_REACH
            if self.metric.factor > 0:
                apart = farthest(self.tree, at, box, corner)
            gain = weight_at(&self.metric, apart)
        gain = gain * self.cover.scale - self.summaries[box].least_y
        if self.slopes:
            gain = min(gain, self.best_on_line(at[0], box))
        gain -= self.y[place]
        if gain >= bar:
            gain -= shared_z(self.cover, self.tree.point_at[place], self.summaries[box].blossom)
        return gain

    cdef int64_t search_from(
        self, Py_ssize_t place, Shortlist* shortlist, Scratch scratch, Monitor monitor
    ) except -1 nogil:
        """Depth first, best bound first. Returns its work, in distances.

        A tie never displaces a pick, or equal points would cost quadratic time. Ties are spread
        by the order of the visit instead, which a hash of the point decides between equals.
        """
        cdef const double* at = &self.tree.coordinates[place, 0]
        cdef const int32_t* point_at = &self.tree.point_at[0]
        cdef int32_t other, point = point_at[place]
        cdef Py_ssize_t i, there, size, depth = 1, count = self.tree.point_at.shape[0]
        cdef uint64_t coins = scrambled(point)
        cdef int128_t gain, bar = shortlist.bar, own_y = self.y[place]
        cdef const int128_t* y = self.y
        cdef Metric metric = self.metric
        cdef int64_t work = 0, scale = self.cover.scale
        cdef Near* near = scratch.near
        cdef const Summary* leaf
        cdef Box box
        cdef Visit* stack = scratch.stack
        cdef Visit children[2]
        cdef int first
        scratch.barred_for[point] = point
        for i in range(self.starts[point], self.starts[point + 1]):
            scratch.barred_for[self.partners[i]] = point
        stack[0].box, stack[0].bound = self.tree.facing[point], bar
        while depth:
            depth -= 1
            if stack[depth].bound < bar:
                continue
            box = self.tree.boxes[stack[depth].box]
            if box.child:
                for i in range(2):
                    children[i].box = box.child + i
                    children[i].bound = self.best_gain(place, box.child + i, bar, scratch.corner)
                first = children[1].bound > children[0].bound
                if children[1].bound == children[0].bound:
                    coins = scrambled(coins)
                    first = coins & 1
                stack[depth], stack[depth + 1] = children[1 - first], children[first]
                depth += 2
                work += 10
                continue
            if box.start == box.stop:
                continue
            leaf = self.summaries + stack[depth].box
            size = may_exceed(
                &metric, at, &self.tree.coordinates[box.start, 0], box.stop - box.start, scale,
                bar - 1 + own_y + leaf.least_y + shared_z(self.cover, point, leaf.blossom), near,
            )
            i = <Py_ssize_t>((coins >> 32) * size >> 32)
            for _ in range(size):
                i = 0 if i + 1 == size else i + 1
                there = box.start + near[i].index
                gain = <int128_t>weight_at(&metric, near[i].apart) * scale - own_y - y[there]
                if gain < bar or near[i].apart > metric.reach:
                    continue
                other = point_at[there]
                gain -= shared_z(self.cover, point, other)
                if gain >= bar and scratch.barred_for[other] != point:
                    offer(shortlist, pair_id(count, point, other), gain)
                    bar = shortlist.bar + (shortlist.size == shortlist.quota)
            work += box.stop - box.start
        poll(monitor, (work + 1) * self.metric.dimension)
        return work


@cython.final
cdef class SieveSearch(Sieve):
    """The same by matrix products, with `held` as ascending ids among all pairs."""

    cdef Cover cover
    cdef Shortlists shortlists
    cdef const int64_t[::1] held

    def __init__(self, held, Cover cover not None, Shortlists shortlists not None):
        self.held, self.cover, self.shortlists = held, cover, shortlists
        self.y, self.scale = cover.y, cover.scale

    cdef int128_t shared(self, int32_t one, int32_t other) noexcept nogil:
        return shared_z(self.cover, one, other)

    cdef int128_t bar(self, int32_t point) noexcept nogil:
        return self.shortlists.of[point].bar

    cdef bint meet(self, int32_t one, int32_t other, int128_t gain) noexcept nogil:
        cdef Shortlist* lists = self.shortlists.of
        cdef int64_t pair = pair_id(self.at.shape[0], one, other)
        if gain < min(lists[one].bar, lists[other].bar) or is_among(self.held, pair):
            return False
        if gain >= lists[one].bar:
            offer(lists + one, pair, gain)
        if gain >= lists[other].bar:
            offer(lists + other, pair, gain)
        return True


cdef void group_partners(
    const int32_t[:, ::1] pairs, Py_ssize_t count, int64_t* starts, int32_t* partners
) noexcept nogil:
    """Lists the partners of point v from starts[v] to starts[v + 1]. `starts` is given zeroed."""
    cdef Py_ssize_t i, side
    for i in range(pairs.shape[0]):
        for side in range(2):
            starts[pairs[i, side] + 2] += 1
    for i in range(count):
        starts[i + 2] += starts[i + 1]
    for i in range(pairs.shape[0]):
        for side in range(2):
            partners[starts[pairs[i, side] + 1]] = pairs[i, 1 - side]
            starts[pairs[i, side] + 1] += 1
