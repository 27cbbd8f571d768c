# Turning the finished search into counts and duals.
# Needs nesting.pxi. Provides write_answer.

cdef int compare_ends(const void* first, const void* second) noexcept nogil:
    cdef int64_t difference = (<const int64_t*>first)[0] - (<const int64_t*>second)[0]
    return (difference > 0) - (difference < 0)


cdef int reserve_answer(Search s) except -1 nogil:
    cdef size_t vertices = s.n, edges = s.m + 1
    if s.y == NULL:
        s.edge_ids = <int64_t*>s.arena.take(edges, sizeof(int64_t))
        s.counts = <int64_t*>s.arena.take(edges, sizeof(int64_t))
        s.flagged_ends = <int64_t*>s.arena.take(2 * edges, sizeof(int64_t))
        s.z = <weight_t*>s.arena.take(2 * vertices, sizeof(weight_t))
        s.parent = <int32_t*>s.arena.take(3 * vertices, sizeof(int32_t))
        s.y = <weight_t*>s.arena.take(vertices, sizeof(weight_t))
    return 0


cdef int open_everything(Search s) except -1 nogil:
    """Opens all blossoms from the outside in, numbering those with z > 0 in that order.

    Leaves in `path` the base move of each vertex that is the base of such a blossom.
    """
    cdef int32_t v, depth, leader, child, base_child, around
    cdef Blossom* blossom
    cdef move_t* bases = <move_t*>s.path
    s.blossom_count = 0
    for v in range(s.n):
        s.y[v] = s.vertices[v].price - radius_of(s, v)
        s.parent[v], bases[v] = NONE, NO_GATE
    for v in range(s.n):
        depth = s.vertices[v].blossom >= 0
        s.stack[0], s.pending[0] = v, NONE
        while depth:
            depth -= 1
            leader, around = s.stack[depth], s.pending[depth]
            blossom = blossom_at(s, leader)
            if s.vertices[leader].radius > blossom.floor:
                s.z[s.blossom_count] = 2 * (s.vertices[leader].radius - blossom.floor)
                s.parent[s.n + s.blossom_count], around = around, s.blossom_count
                s.blossom_count += 1
                s.vertices[leader].radius = blossom.floor
                bases[blossom.base_vertex] = blossom.base
            child = base_child = open_blossom(s, leader)
            while True:
                if child < s.n:
                    s.parent[child] = around
                else:
                    s.stack[depth], s.pending[depth] = leader_of(s, child), around
                    depth += 1
                child = s.rings[child].next
                if child == base_child:
                    break
            account(s)
    return 0


cdef void flag_ends(Search s) noexcept nogil:
    """A blossom's edge set holds the full edges of its cut, as they are after its base move."""
    cdef int32_t v, at
    cdef Vertex* vertex
    cdef Arc* arc
    cdef move_t base
    s.flagged_count = 0
    for v in range(s.n):
        vertex, base = &s.vertices[v], <move_t>s.path[v]
        if s.parent[v] == NONE:
            continue
        for at in range(vertex.first, vertex.full_end):
            arc = &s.arcs[at]
            if arc.move | 1 != base and s.parent[arc.head] != s.parent[v]:
                s.flagged_ends[s.flagged_count] = arc.move >> 1
                s.flagged_count += 1
        if is_real(base) and not base & 1:
            s.flagged_ends[s.flagged_count] = base >> 1
            s.flagged_count += 1
    qsort(s.flagged_ends, s.flagged_count, sizeof(int64_t), compare_ends)


cdef int write_answer(Search s) except -1 nogil:
    """Fills the answer's arrays. This takes the blossoms apart."""
    cdef int32_t edge, node
    cdef Py_ssize_t i, j
    reserve_answer(s)
    open_everything(s)
    flag_ends(s)
    # Reverses the blossoms, so that each comes before its parent.
    cdef int32_t last = s.n + s.blossom_count - 1
    for node in range(last + 1):
        if s.parent[node] != NONE:
            s.parent[node] = last - s.parent[node]
    for i in range(s.blossom_count // 2):
        j = s.blossom_count - 1 - i
        s.z[i], s.z[j] = s.z[j], s.z[i]
        s.parent[s.n + i], s.parent[s.n + j] = s.parent[s.n + j], s.parent[s.n + i]

    if s.free_size:
        s.count[s.m] = s.need[s.hub] // 2
    cdef const int64_t* count = s.count
    cdef int64_t* edge_ids = s.edge_ids
    cdef Py_ssize_t chosen = 0
    for edge in range(s.m + s.free_size):
        edge_ids[chosen] = edge
        chosen += count[edge] != 0
    for i in range(chosen):
        s.counts[i] = count[edge_ids[i]]
    s.chosen_count = chosen
    return 0
