"""A largest matching, with no weights and no duals. See docs/internals/combinatorial.md."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

import numpy as np

cdef enum:
    NONE = -1
    # A label is one of these, or for an outer vertex the next one on the way to its blossom's base.
    FREE = -1
    INNER = -2  # also the vertices of a tree that has augmented, until the phase ends
    LONE = -3  # in the answer only
    # The greedy start tells degrees apart up to this one (field.Field, unit_mesh).
    LOW_DEGREES = 3
    BLOCK = 1 << 16  # edges between polls

EVEN, BARRIER, SINGLE = FREE, INNER, LONE

cdef struct Outer:
    # A vertex that was outer from the first has its grandparent as `near`, and no `far`. One that
    # was inner has the ends of the edge that closed its blossom, and none of the other fields.
    int32_t near, far
    int32_t root, depth
    int32_t next  # in the tree's list, which starts at the root


@cython.final
@cython.internal
cdef class Forest:
    cdef Arena arena
    cdef Monitor monitor
    cdef int32_t n, m
    cdef const int32_t* ends
    cdef int32_t* first  # of each vertex in `heads`, and the end of the last
    cdef int32_t* heads
    cdef int32_t* mate
    cdef int32_t* label
    cdef Outer* outer
    cdef int32_t* queue  # the outer vertices to scan in this phase
    cdef int32_t* spent  # the vertices of the trees that augmented in it
    cdef int32_t* roots  # the unmatched vertices, and some that no longer are
    cdef int32_t* stack
    cdef int32_t queued, spent_count, root_count
    cdef int32_t labelled  # vertices in trees, spent or not

    def __init__(self, int32_t n, const int32_t[:, ::1] ends, Monitor monitor):
        cdef size_t vertices = n + 1
        self.arena, self.monitor, self.n, self.m = Arena(), monitor, n, ends.shape[0]
        self.ends = &ends[0, 0] if self.m else NULL
        self.first = <int32_t*>self.arena.zeros(vertices, sizeof(int32_t))
        self.heads = <int32_t*>self.arena.take(2 * <size_t>self.m, sizeof(int32_t))
        self.mate = <int32_t*>self.arena.take(vertices, sizeof(int32_t))
        self.label = <int32_t*>self.arena.take(vertices, sizeof(int32_t))
        self.outer = <Outer*>self.arena.take(vertices, sizeof(Outer))
        self.queue = <int32_t*>self.arena.take(vertices, sizeof(int32_t))
        self.spent = <int32_t*>self.arena.take(vertices, sizeof(int32_t))
        self.roots = <int32_t*>self.arena.take(vertices, sizeof(int32_t))
        self.stack = <int32_t*>self.arena.take(2 * vertices, sizeof(int32_t))


cdef int list_neighbours(Forest f) except -1 nogil:
    """Leaves out loops."""
    cdef const int32_t* ends = f.ends
    cdef int32_t* first = f.first
    cdef int32_t* heads = f.heads
    cdef int32_t u, v, edge
    for edge in range(f.m):
        u, v = ends[2 * edge], ends[2 * edge + 1]
        first[u] += u != v
        first[v] += u != v
        if edge % BLOCK == 0:
            poll(f.monitor, min(BLOCK, f.m))
    for v in range(f.n):
        first[v + 1] += first[v]
    for edge in range(f.m - 1, -1, -1):
        u, v = ends[2 * edge], ends[2 * edge + 1]
        if u != v:
            first[u] -= 1
            first[v] -= 1
            heads[first[u]], heads[first[v]] = v, u
        if edge % BLOCK == 0:
            poll(f.monitor, min(BLOCK, f.m))
    return 0


cdef int match_greedily(Forest f) except -1 nogil:
    """Matches a vertex with the fewest unmatched neighbours to its neighbour with the fewest.

    With one neighbour that is never wrong (Karp and Sipser). Among equals the vertex touched last
    goes first, so that on a mesh the matched region spreads from one place and leaves few holes.
    """
    cdef const int32_t* first = f.first
    cdef const int32_t* heads = f.heads
    cdef int32_t* left = f.label  # unmatched neighbours; not positive once matched
    # Stack d has the vertices that had d neighbours left at some time. Stack 0 keeps nothing.
    cdef int32_t* tops[LOW_DEGREES + 1]
    cdef int32_t* bottoms[LOW_DEGREES + 1]
    cdef int32_t u, v, w, at, cursor = 0
    cdef uint32_t d, fewest
    for d in range(LOW_DEGREES + 1):
        tops[d] = bottoms[d] = <int32_t*>f.outer + <size_t>d * f.n
    for v in range(f.n - 1, -1, -1):
        f.mate[v], left[v] = NONE, first[v + 1] - first[v]
        stack_up(tops, v, left[v])
    while cursor < f.n:
        for d in range(1, LOW_DEGREES + 1):
            if tops[d] != bottoms[d]:
                tops[d] -= 1
                u = tops[d][0]
                break
        else:
            u = cursor
            cursor += 1
        if left[u] <= 0:
            continue
        v, fewest = NONE, <uint32_t>-1
        for at in range(first[u], first[u + 1]):
            w = heads[at]
            d = left[w] - 1
            v, fewest = w if d < fewest else v, min(d, fewest)
            left[w] = d
            stack_up(tops, w, d)
        f.mate[u], f.mate[v], left[u], left[v] = v, u, 0, 0
        for at in range(first[v], first[v + 1]):
            w = heads[at]
            left[w] -= 1
            stack_up(tops, w, left[w])
        poll(f.monitor, <int64_t>first[u + 1] - first[u] + first[v + 1] - first[v])
    return 0


cdef inline void stack_up(int32_t** tops, int32_t v, uint32_t degree) noexcept nogil:
    degree &= -<uint32_t>(degree <= LOW_DEGREES)
    tops[degree][0] = v
    tops[degree] += degree != 0


cdef inline int32_t base_of(int32_t* label, int32_t v) noexcept nogil:
    while label[v] != v:
        label[v] = label[label[v]]
        v = label[v]
    return v


cdef inline void enqueue(Forest f, int32_t v, int32_t label) noexcept nogil:
    f.label[v], f.queue[f.queued] = label, v
    f.queued += 1


cdef inline void grow(Forest f, int32_t v, int32_t base, int32_t free) noexcept nogil:
    """Hangs a free vertex and its mate below the outer vertex v, whose blossom has this base."""
    cdef int32_t mate = f.mate[free], root = f.outer[base].root
    f.outer[mate] = Outer(v, NONE, root, f.outer[base].depth + 1, f.outer[root].next)
    f.outer[root].next, f.label[free] = mate, INNER
    f.labelled += 2
    enqueue(f, mate, mate)


cdef inline int32_t shrink(Forest f, int32_t v, int32_t w, int32_t a, int32_t b) noexcept nogil:
    """Merges the cycle that the edge vw closes between the bases a and b. Returns its base."""
    cdef int32_t inner
    while a != b:
        if f.outer[a].depth < f.outer[b].depth:
            a, b = b, a
        inner = f.mate[a]
        f.label[a] = base_of(f.label, f.outer[a].near)
        a = f.label[a]
        f.outer[inner].near, f.outer[inner].far = v, w
        enqueue(f, inner, a)
    return a


cdef void retire(Forest f, int32_t root) noexcept nogil:
    """Moves a tree's vertices to `spent`, before its matching changes."""
    cdef int32_t v = root
    while v != NONE:
        f.label[v], f.spent[f.spent_count] = INNER, v
        f.spent_count += 1
        if v != root:
            f.label[f.mate[v]], f.spent[f.spent_count] = INNER, f.mate[v]
            f.spent_count += 1
        v = f.outer[v].next


cdef void rematch(Forest f, int32_t v, int32_t w) noexcept nogil:
    """Gives the outer vertex v the mate w, and flips its even path to the root, as Gabow does."""
    cdef int32_t* stack = f.stack
    cdef int32_t former
    while True:
        former, f.mate[v] = f.mate[v], w
        if former == NONE or f.mate[former] != v:  # at the root, or at a part already flipped
            if stack == f.stack:
                return
            stack -= 2
            v, w = stack[0], stack[1]
        elif f.outer[v].far == NONE:
            v, w = f.outer[v].near, former
            f.mate[former] = v
        else:
            v, w = f.outer[v].near, f.outer[v].far
            stack[0], stack[1] = w, v
            stack += 2


cdef int run_phase(Forest f) except -1 nogil:
    """Grows all trees breadth first. Two that meet augment, and stand still from then on."""
    cdef const int32_t* first = f.first
    cdef const int32_t* heads = f.heads
    cdef const int32_t* queue = f.queue
    cdef int32_t* label = f.label
    cdef int32_t v, w, at, base, other, served = 0
    while served < f.queued:
        v = queue[served]
        served += 1
        if served + 8 < f.queued:
            prefetch(first + queue[served + 8])
            prefetch(heads + first[queue[served + 4]])
            prefetch(f.outer + queue[served + 4])
        if label[v] < 0:
            continue
        base = base_of(label, v)
        for at in range(first[v], first[v + 1]):
            w = heads[at]
            if label[w] == FREE:
                grow(f, v, base, w)
            elif label[w] != INNER and label[w] != base:
                other = base_of(label, w)
                if f.outer[other].root == f.outer[base].root:
                    base = shrink(f, v, w, base, other)
                    continue
                retire(f, f.outer[base].root)
                retire(f, f.outer[other].root)
                rematch(f, v, w)
                rematch(f, w, v)
                f.monitor.done += 2
                break
        poll(f.monitor, 4 + 2 * <int64_t>(first[v + 1] - first[v]))
    return 0


cdef void plant(Forest f) noexcept nogil:
    """Starts a tree at each unmatched vertex. All labels must be FREE."""
    cdef int32_t i, v
    f.queued = 0
    for i in range(f.root_count):
        v = f.roots[i]
        if f.mate[v] == NONE:
            f.roots[f.queued], f.outer[v] = v, Outer(NONE, NONE, v, 0, NONE)
            enqueue(f, v, v)
    f.root_count = f.labelled = f.queued


cdef int release_spent(Forest f) except -1 nogil:
    """Frees the spent vertices for the other trees, at a cost in proportion to their edges."""
    cdef const int32_t* first = f.first
    cdef int32_t* label = f.label
    cdef int32_t i, v, at, found = 0
    f.labelled -= f.spent_count
    cdef bint afresh = f.labelled < f.spent_count
    for i in range(f.root_count if afresh else 0):
        if f.mate[f.roots[i]] == NONE:
            retire(f, f.roots[i])
    for i in range(f.spent_count):
        label[f.spent[i]] = FREE
    if afresh:
        plant(f)
        return 0
    # Parents are chosen first, or one tree would run through all the freed ground at once.
    for i in range(f.spent_count):
        v = f.spent[i]
        for at in range(first[v], first[v + 1]):
            if label[f.heads[at]] >= 0:
                f.spent[found], f.stack[found] = v, f.heads[at]
                found += 1
                break
        poll(f.monitor, 4 + <int64_t>(first[v + 1] - first[v]))
    f.queued = 0
    for i in range(found):
        if label[f.spent[i]] == FREE:
            grow(f, f.stack[i], base_of(label, f.stack[i]), f.spent[i])
    return 0


cdef int search(Forest f) except -1 nogil:
    cdef int32_t v
    for v in range(f.n):
        f.label[v], f.roots[f.root_count] = FREE, v
        f.root_count += f.mate[v] == NONE
    with gil:
        f.monitor.begin("unweighted search", f.root_count)
    plant(f)
    while f.queued:
        f.spent_count = 0
        run_phase(f)
        release_spent(f)
    return 0


cdef void name_parts(Forest f, int32_t* parts) noexcept nogil:
    """Numbers the blossoms, among which a lone outer vertex counts if it has a loop."""
    cdef int32_t v, base, edge, count = 0
    for v in range(f.n):
        parts[v] = LONE if f.label[v] >= 0 else f.label[v]
    for v in range(f.n):
        if 0 <= f.label[v] != v:
            base = base_of(f.label, v)
            if parts[base] == LONE:
                parts[base] = count
                count += 1
            parts[v] = parts[base]
    for edge in range(f.m if f.first[f.n] < 2 * f.m else 0):
        v = f.ends[2 * edge]
        if v == f.ends[2 * edge + 1] and parts[v] == LONE:
            parts[v] = count
            count += 1


cdef void find_edges(Forest f, int64_t* edge_ids) noexcept nogil:
    """Writes the first edge between each pair of mates, and one entry more. Ends the search."""
    cdef const int32_t* ends = f.ends
    cdef int32_t* mate = f.mate
    cdef int32_t u, v, edge
    cdef bint chosen
    for edge in range(f.m):
        u, v = ends[2 * edge], ends[2 * edge + 1]
        chosen = mate[u] == v
        edge_ids[0] = edge
        edge_ids += chosen
        mate[u if chosen else f.n] = mate[v if chosen else f.n] = NONE


def largest_matching(int32_t n, ends, Monitor monitor not None):
    """The edges of a largest matching, the vertices that it misses, and each vertex's part.

    The parts are Gallai and Edmonds'. Without the BARRIER vertices, the graph falls into EVEN
    components and odd ones. An odd component has its number as its part, or is a SINGLE vertex
    with no loop. A phase costs O(m log n) at worst, and there are seldom more than a few dozen.
    """
    cdef Forest f = Forest(n, ends, monitor)
    edge_ids, parts = np.empty(n // 2 + 1, np.int64), np.empty(n + 1, np.int32)
    cdef int64_t[::1] edge_view = edge_ids
    cdef int32_t[::1] part_view = parts
    with nogil:
        list_neighbours(f)
        match_greedily(f)
        search(f)
        name_parts(f, &part_view[0])
    missed = np.flatnonzero(np.asarray(<int32_t[:n + 1]>f.mate)[:n] == NONE).astype(np.int32)
    with nogil:
        find_edges(f, &edge_view[0])
    return edge_ids[:(n - len(missed)) // 2], missed, parts[:n]
