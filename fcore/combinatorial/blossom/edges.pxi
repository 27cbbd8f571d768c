# Moves, and the adjacency lists that stay sorted by how much of each edge is used.
# Needs state.pxi. Provides the ends and room of a move, set_count, make_move and fill_lists.

# A vertex is crowded with more than a few arcs, and so many times the average (shapes.Shapes).
cdef enum:
    FEW_ARCS = 32
    CROWDED = 4


cdef inline int sign_of(move_t move) noexcept nogil:
    return 1 - 2 * <int>(move & 1)


cdef inline bint is_real(move_t move) noexcept nogil:
    return move < VIRTUAL


cdef inline int32_t tail_of(Search s, move_t move) noexcept nogil:
    return s.ends[move >> 1]


cdef inline int32_t head_of(Search s, move_t move) noexcept nogil:
    return s.ends[(move >> 1) ^ 1]


cdef inline int64_t capacity_of(Search s, int32_t edge) noexcept nogil:
    return s.capacity[edge * s.capacity_step]


cdef inline int64_t room_for(Search s, move_t move) noexcept nogil:
    """How many times the move can be made."""
    cdef int32_t edge = move >> 2
    return s.count[edge] if move & 1 else capacity_of(s, edge) - s.count[edge]


cdef inline int32_t swap_arcs(Search s, int32_t source, int32_t target) noexcept nogil:
    cdef Arc arc = s.arcs[source]
    if source != target:
        s.arcs[source] = s.arcs[target]
        s.position[s.arcs[source].move >> 1] = source
        s.arcs[target] = arc
        s.position[arc.move >> 1] = target
    return target


cdef void set_count(Search s, int32_t edge, int64_t count) noexcept nogil:
    cdef bint full = count == capacity_of(s, edge)
    cdef Vertex* vertex
    cdef int32_t end, at
    s.count[edge] = count
    for end in range(2 * edge, 2 * edge + 2):
        vertex, at = &s.vertices[s.ends[end]], s.position[end]
        if at >= vertex.used_end and count > 0:
            at = swap_arcs(s, at, vertex.used_end)
            vertex.used_end += 1
        if at >= vertex.full_end and full:
            swap_arcs(s, at, vertex.full_end)
            vertex.full_end += 1
        elif at < vertex.full_end and not full:
            vertex.full_end -= 1
            at = swap_arcs(s, at, vertex.full_end)
        if at < vertex.used_end and count == 0:
            vertex.used_end -= 1
            swap_arcs(s, at, vertex.used_end)


cdef inline void make_move(Search s, move_t move) noexcept nogil:
    set_count(s, move >> 2, s.count[move >> 2] + sign_of(move))


cdef inline uint8_t accepted_moves(int64_t need) noexcept nogil:
    return (need > 0) | (need < 0) << 1


cdef inline void add_need(Search s, int32_t v, int64_t change) noexcept nogil:
    s.need[v] += change
    if v != s.hub:
        s.missing += llabs(s.need[v]) - llabs(s.need[v] - change)
        if s.vertices[v].blossom == ATOM:
            s.vertices[v].accepts = accepted_moves(s.need[v])


cdef int size_lists(Search s) except -1 nogil:
    cdef int32_t* ends_at = s.stack
    cdef int32_t v, edge, total = 0
    cdef int64_t usual = max(FEW_ARCS, CROWDED * 2 * <int64_t>s.m // max(s.n, 1))
    cdef bint loops = False
    memset(ends_at, 0, s.n * sizeof(int32_t))
    for edge in range(s.m):
        if capacity_of(s, edge):
            ends_at[s.ends[2 * edge]] += 1
            ends_at[s.ends[2 * edge + 1]] += 1
            loops |= s.ends[2 * edge] == s.ends[2 * edge + 1]
    s.has_loops = loops
    for v in range(s.n):
        s.vertices[v].first = total
        total += ends_at[v]
        s.longest_list = max(s.longest_list, 0 if v == s.hub else ends_at[v])
        s.vertices[v].end = total
        s.vertices[v].crowd = 64 - leading_zeros(ends_at[v]) if ends_at[v] > usual else 0
    if s.hub != NONE:
        s.vertices[s.hub].crowd = 64
    return poll(s.monitor, s.m)


cdef int fill_lists(Search s, const weight_t* weights) except -1 nogil:
    """Writes the arcs, with all counts 0. Late edges come first, so a scan meets the hub early."""
    cdef int32_t* cursor = s.stack
    cdef int32_t* position = s.position
    cdef const int32_t* ends = s.ends
    cdef Arc* arcs = s.arcs
    cdef const int64_t* capacity = s.capacity
    cdef Py_ssize_t step = s.capacity_step
    cdef int32_t u, v, edge, at
    cdef weight_t weight
    for v in range(s.n):
        cursor[v] = s.vertices[v].end
    memset(s.count, 0, s.m * sizeof(int64_t))
    for edge in range(s.m):
        if capacity[edge * step]:
            u, v, weight = ends[2 * edge], ends[2 * edge + 1], SCALE * weights[edge]
            at = cursor[u] = position[2 * edge] = cursor[u] - 1
            arcs[at] = Arc(weight, v, 4u * edge)
            at = cursor[v] = position[2 * edge + 1] = cursor[v] - 1
            arcs[at] = Arc(weight, u, 4u * edge + 2)
        if edge & 0xFFFF == 0xFFFF:
            poll(s.monitor, 1 << 18)
    return 0
