"""Checks an optimum of the standard form by complementary slackness.

A feasible choice attains the bound of its duals exactly when every chosen edge has cover <= weight,
every edge with room left has cover >= weight, and every blossom with z > 0 is full. No products
are formed, so 128 bits are exact. Time is O(m log n) at worst and one short step for most edges.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.buffers cimport data_of
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

from operator import index

import numpy as np

cdef extern from *:
    bint add_overflows "__builtin_add_overflow"(...) noexcept nogil

ctypedef fused value_t:
    int64_t
    int128_t

cdef enum:
    EDGES_PER_BLOCK = 512
    AHEAD = 16  # chosen edges between asking for their data and reading it
    # Weights, y and the sum of all z stay below 2**VALUE_BITS, so that a cover cannot overflow.
    VALUE_BITS = 120

cdef dict MESSAGES = {
    SCALE: "the scale of the duals is {}, not 1, 2 or 4",
    EDGE_END: "edge {} has an end that is not a vertex",
    EDGE_ORDER: "entry {} of the chosen edges is not an edge, or is not in ascending order",
    COUNT: "the count of edge {} is not between 1 and its capacity",
    DEGREE_ABOVE: "the chosen edges exceed the degree of vertex {}",
    DEGREE_BELOW: "the chosen edges fall short of the degree of vertex {}",
    PARENT: "the parent of node {} is not a later blossom",
    NEGATIVE_Z: "z of blossom {} is negative",
    HUGE_Z: "z of blossom {} is too large",
    FLAG_ORDER: "entry {} of the flagged ends is not an edge end, or is not in ascending order",
    COVER_ABOVE: "edge {} is chosen, but its cover exceeds its weight",
    COVER_BELOW: "edge {} has room left, but its weight exceeds its cover",
    BLOSSOM_SLACK: "blossom {} has a positive z but is not full",
}


@cython.final
cdef class Checker:
    def __init__(self, Monitor monitor=None):
        self.arena = Arena()
        self.monitor = Monitor() if monitor is None else monitor
        self.vertex_room = self.blossom_room = -1

    cdef int check(self, const Claim* claim) except -1 nogil:
        cdef int fault
        if claim.scale != 1 and claim.scale != 2 and claim.scale != 4:
            return self.fail(SCALE, claim.scale)
        self.reserve(claim)
        fault = check_choice(self, claim)
        if fault:
            return fault
        if claim.wide:
            return check_duals[int128_t](
                self, claim, <int128_t*>claim.weights, <int128_t*>claim.y, <int128_t*>claim.z
            )
        return check_duals[int64_t](
            self, claim, <int64_t*>claim.weights, <int64_t*>claim.y, <int64_t*>claim.z
        )

    cdef int reserve(self, const Claim* claim) except -1 nogil:
        cdef int64_t vertices = claim.vertex_count, blossoms = claim.blossom_count + 1
        if vertices > self.vertex_room:
            self.missing = <int64_t*>self.arena.resize(self.missing, vertices, sizeof(int64_t))
            self.home = <int32_t*>self.arena.resize(self.home, vertices, sizeof(int32_t))
            self.vertex_room = vertices
        if blossoms > self.blossom_room:
            self.blossoms = <Blossom*>self.arena.resize(self.blossoms, blossoms, sizeof(Blossom))
            self.blossom_room = blossoms
        return 0

    cdef int fail(self, Fault fault, int64_t where) noexcept nogil:
        self.where = where
        return fault

    def failure(
        self, ends, weights, capacity, degree, edge_ids, counts, y, parent, z, flagged_ends,
        int64_t scale, edge_names=None,
    ):
        """The first condition that fails, in words, or None.

        The arrays must already have the lengths and dtypes of `Claim`, and be contiguous, except
        that `capacity` may be one repeated number. Weights, y and z may hold Python integers.
        `edge_names` gives the number that the words use for each edge, if that is not its own.
        """
        cdef Claim claim
        cdef Arena copies
        cdef int fault
        claim.vertex_count, claim.edge_count = len(degree), len(ends)
        claim.chosen_count, claim.flag_count = len(edge_ids), len(flagged_ends)
        claim.blossom_count, claim.scale = len(z), scale
        claim.ends, claim.parent = <int32_t*>data_of(ends), <int32_t*>data_of(parent)
        claim.capacity_step = capacity.strides[0] != 0
        claim.capacity = <int64_t*>data_of(capacity if claim.capacity_step else capacity[:1])
        claim.degree = <int64_t*>data_of(degree)
        claim.flagged_ends = <int64_t*>data_of(flagged_ends)
        claim.edge_ids, claim.counts = <int64_t*>data_of(edge_ids), <int64_t*>data_of(counts)
        claim.wide = weights.dtype.hasobject or y.dtype.hasobject or z.dtype.hasobject
        if claim.wide:
            copies = Arena()
            try:
                claim.weights = widened(weights, copies, self.monitor)
                claim.y = widened(y, copies, self.monitor)
                claim.z = widened(z, copies, self.monitor)
            except (TypeError, OverflowError):
                return f"weights, y and z must be integers below 2**{VALUE_BITS} in size"
        else:
            claim.weights, claim.y, claim.z = data_of(weights), data_of(y), data_of(z)
        with nogil:
            fault = self.check(&claim)
        if edge_names is not None and fault in (EDGE_END, COUNT, COVER_ABOVE, COVER_BELOW):
            return MESSAGES[fault].format(edge_names[self.where])
        return MESSAGES[fault].format(self.where) if fault else None

    def common_blossoms(self, const int32_t[:, ::1] ends):
        """The smallest blossom around each of these edges, in the claim that was last accepted."""
        found = np.empty(ends.shape[0], np.int32)
        cdef int32_t[::1] view = found
        cdef Py_ssize_t i
        with nogil:
            for i in range(ends.shape[0]):
                view[i] = common_blossom(
                    self.blossoms, self.home[ends[i, 0]], self.home[ends[i, 1]]
                )
                poll(self.monitor, 4)
        return found


cdef const int128_t* widened(values, Arena arena, Monitor monitor) except NULL:
    cdef int128_t* wide = <int128_t*>arena.take(len(values), sizeof(int128_t))
    cdef int128_t limit = <int128_t>1 << VALUE_BITS
    cdef const int64_t[::1] narrow
    cdef Py_ssize_t i
    if not values.dtype.hasobject:
        narrow = values
        for i in range(narrow.shape[0]):
            wide[i] = narrow[i]
        return wide
    for i, value in enumerate(values.tolist()):
        wide[i] = value if type(value) is int else index(value)
        if not -limit < wide[i] < limit:
            raise OverflowError
        poll(monitor, 16)
    return wide


cdef inline bint joins_vertices(const Claim* claim, int64_t edge) noexcept nogil:
    return (
        <uint32_t>claim.ends[2 * edge] < <uint32_t>claim.vertex_count
        and <uint32_t>claim.ends[2 * edge + 1] < <uint32_t>claim.vertex_count
    )


cdef inline int64_t edge_ahead(const Claim* claim, int64_t i) noexcept nogil:
    """A chosen edge that comes soon, or 0 if what the claim has there is no edge."""
    cdef int64_t edge = claim.edge_ids[min(i + AHEAD, claim.chosen_count - 1)]
    return edge if 0 <= edge < claim.edge_count else 0


cdef int check_choice(Checker self, const Claim* claim) except -1 nogil:
    """The chosen edges respect the capacities and meet the degrees."""
    cdef int64_t i, edge, count, end, vertex, previous = -1
    cdef int64_t* missing = self.missing
    for vertex in range(claim.vertex_count):
        missing[vertex] = claim.degree[vertex]
    for i in range(claim.chosen_count):
        edge = edge_ahead(claim, i)
        prefetch(claim.ends + 2 * edge)
        prefetch(claim.capacity + edge * claim.capacity_step)
        edge, count = claim.edge_ids[i], claim.counts[i]
        if not previous < edge < claim.edge_count:
            return self.fail(EDGE_ORDER, i)
        if not joins_vertices(claim, edge):
            return self.fail(EDGE_END, edge)
        if not 0 < count <= claim.capacity[edge * claim.capacity_step]:
            return self.fail(COUNT, edge)
        for end in range(2 * edge, 2 * edge + 2):
            vertex = claim.ends[end]
            if count > missing[vertex]:
                return self.fail(DEGREE_ABOVE, vertex)
            missing[vertex] -= count
        previous = edge
    for vertex in range(claim.vertex_count):
        if missing[vertex]:
            return self.fail(DEGREE_BELOW, vertex)
    return poll(self.monitor, claim.chosen_count + claim.vertex_count)


cdef int check_duals(
    Checker self, const Claim* claim, value_t* weights, value_t* y, value_t* z
) except -1 nogil:
    cdef int fault = build_forest(self, claim, z)
    if not fault:
        fault = count_flagged_capacity(self, claim)
    if not fault:
        fault = check_chosen_edges(self, claim, weights, y)
    if not fault:
        fault = check_blossoms(self, claim, z)
    if not fault:
        fault = check_edges_with_room(self, claim, weights, y)
    return fault


cdef int build_forest(Checker self, const Claim* claim, value_t* z) noexcept nogil:
    """Validates the parents, and splits the forest into heavy paths."""
    cdef int64_t n = claim.vertex_count, root = claim.blossom_count, node, above
    cdef int128_t limit = <int128_t>1 << VALUE_BITS
    cdef Blossom* blossoms = self.blossoms
    cdef int32_t heavy
    for node in range(root + 1):
        blossoms[node] = Blossom(enclosing=0, gap=0, parent=root, head=root, size=1, heavy=-1)
    for node in range(n + root):
        above = claim.parent[node] if root else -1
        if above != -1 and not max(node, n - 1) < above < n + root:
            return self.fail(PARENT, node)
        above = root if above == -1 else above - n
        if node < n:
            self.home[node] = above
            blossoms[above].gap += claim.degree[node]
        else:
            blossoms[node - n].parent = above
            blossoms[above].size += blossoms[node - n].size
            heavy = blossoms[above].heavy
            if heavy < 0 or blossoms[node - n].size > blossoms[heavy].size:
                blossoms[above].heavy = node - n
    for node in range(root - 1, -1, -1):
        if z[node] < 0:
            return self.fail(NEGATIVE_Z, node)
        above = blossoms[node].parent
        blossoms[node].head = blossoms[above].head if blossoms[above].heavy == node else node
        blossoms[node].enclosing = blossoms[above].enclosing + z[node]
        if blossoms[node].enclosing >= limit:
            return self.fail(HUGE_Z, node)
    return NONE


cdef inline int32_t blossom_around(Checker self, const Claim* claim, int64_t edge) noexcept nogil:
    return common_blossom(
        self.blossoms, self.home[claim.ends[2 * edge]], self.home[claim.ends[2 * edge + 1]]
    )


cdef int count_flagged_capacity(Checker self, const Claim* claim) except -1 nogil:
    """A flagged end puts its edge into I of each blossom that holds that end and not the other.

    These form a path in the forest, so the gap is added at its foot and taken back above its top.
    """
    cdef int64_t i, end, capacity, previous = -1
    for i in range(claim.flag_count):
        end = claim.flagged_ends[i]
        if not previous < end < 2 * claim.edge_count:
            return self.fail(FLAG_ORDER, i)
        if not joins_vertices(claim, end >> 1):
            return self.fail(EDGE_END, end >> 1)
        capacity = claim.capacity[(end >> 1) * claim.capacity_step]
        self.blossoms[self.home[claim.ends[end]]].gap += capacity
        self.blossoms[blossom_around(self, claim, end >> 1)].gap -= capacity
        previous = end
        poll(self.monitor, 4)
    return NONE


cdef inline int128_t blossom_cover(
    Checker self, const Claim* claim, int64_t edge, int64_t count, int64_t* next_flag
) noexcept nogil:
    """The z that cover an edge; also takes `count` chosen copies out of the gaps.

    Calls that share `next_flag` must come in ascending order of `edge`.
    """
    cdef Blossom* around = self.blossoms + blossom_around(self, claim, edge)
    cdef Blossom* foot
    cdef int128_t cover = around.enclosing, ends_used = 2 * <int128_t>count
    cdef int64_t end
    around.gap -= ends_used
    while next_flag[0] < claim.flag_count and claim.flagged_ends[next_flag[0]] < 2 * edge + 2:
        end = claim.flagged_ends[next_flag[0]]
        next_flag[0] += 1
        if end >= 2 * edge:
            foot = self.blossoms + self.home[claim.ends[end]]
            cover += foot.enclosing - around.enclosing
            foot.gap -= ends_used
            around.gap += ends_used
    return cover


cdef int check_chosen_edges(
    Checker self, const Claim* claim, value_t* weights, value_t* y
) except -1 nogil:
    cdef int64_t i, edge, next_flag = 0
    cdef int128_t cover
    for i in range(claim.chosen_count):
        edge = edge_ahead(claim, i)
        prefetch(claim.ends + 2 * edge)
        prefetch(weights + edge)
        edge = claim.edge_ids[i]
        cover = <int128_t>y[claim.ends[2 * edge]] + y[claim.ends[2 * edge + 1]]
        cover += blossom_cover(self, claim, edge, claim.counts[i], &next_flag)
        if cover > <int128_t>weights[edge] * claim.scale:
            return self.fail(COVER_ABOVE, edge)
        poll(self.monitor, 4)
    return NONE


cdef int check_blossoms(Checker self, const Claim* claim, value_t* z) noexcept nogil:
    cdef Blossom* blossoms = self.blossoms
    cdef int64_t node
    for node in range(claim.blossom_count):
        if z[node] > 0 and not 0 <= blossoms[node].gap <= 1:
            return self.fail(BLOSSOM_SLACK, node)
        blossoms[blossoms[node].parent].gap += blossoms[node].gap
    return NONE


cdef int64_t select_doubtful(
    const Claim* claim, value_t* weights, value_t* y, int64_t start, int64_t stop, int64_t* found
) noexcept nogil:
    """Lists the edges in a range that y alone may not cover, and returns how many they are.

    As z is never negative, these are few, and a loop that only looks for them stays short.
    """
    cdef const int32_t* ends = claim.ends
    cdef uint32_t first, second, n = claim.vertex_count
    cdef int64_t edge, count = 0
    cdef int shift = claim.scale >> 1
    cdef value_t cover
    for edge in range(start, stop):
        first, second = ends[2 * edge], ends[2 * edge + 1]
        if (
            first >= n
            or second >= n
            or add_overflows(y[first], y[second], &cover)
            or cover >> shift < weights[edge]
        ):
            found[count] = edge
            count += 1
    return count


cdef int check_edges_with_room(
    Checker self, const Claim* claim, value_t* weights, value_t* y
) except -1 nogil:
    """The one pass over all edges."""
    cdef int64_t doubtful[EDGES_PER_BLOCK]
    cdef int64_t i, edge, room, start = 0, stop, next_chosen = 0, next_flag = 0
    cdef int128_t cover
    while start < claim.edge_count:
        stop = min(start + EDGES_PER_BLOCK, claim.edge_count)
        for i in range(select_doubtful(claim, weights, y, start, stop, doubtful)):
            edge = doubtful[i]
            if not joins_vertices(claim, edge):
                return self.fail(EDGE_END, edge)
            room = claim.capacity[edge * claim.capacity_step]
            while next_chosen < claim.chosen_count and claim.edge_ids[next_chosen] < edge:
                next_chosen += 1
            if next_chosen < claim.chosen_count and claim.edge_ids[next_chosen] == edge:
                room -= claim.counts[next_chosen]
            if room > 0:
                cover = <int128_t>y[claim.ends[2 * edge]] + y[claim.ends[2 * edge + 1]]
                cover += blossom_cover(self, claim, edge, 0, &next_flag)
                if cover < <int128_t>weights[edge] * claim.scale:
                    return self.fail(COVER_BELOW, edge)
        poll(self.monitor, stop - start)
        start = stop
    return NONE
