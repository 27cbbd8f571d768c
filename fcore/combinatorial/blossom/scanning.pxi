# Working out when moves become tight.
# Needs nesting.pxi and the radix heap. Provides scan_node, watch_vertex and schedule.
#
# A move's slack is share(tail) + share(head) - sign * weight, and each end tightens it at a rate
# of 1, 0 or -1. When an end's rate rises its moves are scanned; when it falls, the events already
# queued come too early, and the owner is scanned when they do.

cdef enum:
    CACHED_VERTICES = 1 << 12  # no more than this stay in the cache without prefetching


cdef inline weight_t never() noexcept nogil:
    return (<weight_t>1) << (8 * sizeof(weight_t) - 2)


cdef inline int check_range(weight_t value) except -1 nogil:
    """Duals and the clock stay within never() / 16, so that no slack or time overflows."""
    if not -(never() >> 4) <= value <= never() >> 4:
        with gil:
            raise OverflowError("the duals outgrow their integer type")
    return 0


cdef inline weight_t share_of(
    Vertex* vertices, Vertex* vertex, move_t move, weight_t now, int* rate
) noexcept nogil:
    cdef int sign = sign_of(move)
    if vertex.blossom == ATOM:
        rate[0] = sign * vertex.slope
        return sign * vertex.price - rate[0] * now
    cdef Vertex* node = &vertices[vertex.leader]
    cdef weight_t radius = node.radius + node.slope * now
    if vertex.blossom == MEMBER:
        radius += vertex.radius
    if move == node.gate:
        rate[0] = -node.slope
        return sign * vertex.price + radius
    rate[0] = node.slope
    return sign * vertex.price - radius


cdef inline int schedule(Search s, HeapEntry event) except -1 nogil:
    cdef Vertex* owner = &s.vertices[event.owner]
    if event.key < owner.due:
        owner.due = event.key
        if s.n > CACHED_VERTICES:
            prefetch(s.arcs + owner.first)
            prefetch(s.arcs + owner.end - 1)
        heap_push(&s.heap, s.arena, event)
    return 0


cdef inline void bound_finish(
    Search s, int32_t v, int32_t first, int32_t end, weight_t share, int rate
) noexcept nogil:
    """Finds an outer atom's best move up to a free atom in need, which spares most scheduling."""
    cdef const Vertex* vertices = s.vertices
    cdef const Arc* arcs = s.arcs
    cdef const Vertex* far
    cdef weight_t slack, least = never()
    cdef int32_t at, best = NONE
    for at in range(first, end if rate == 1 else first):
        far = &vertices[arcs[at].head]
        slack = share + far.price - arcs[at].weight
        slack |= never() * (1 ^ (far.accepts & (far.slope == 0) & (far.blossom == ATOM)))
        slack = slack if slack >= 0 else never()
        best = at if slack < least else best
        least = min(least, slack)
    if best != NONE:
        s.finish, s.finish_move = HeapEntry(s.now + least, v, v, best, 0), arcs[best].move


cdef inline int scan_arcs(
    Search s, int32_t v, int32_t first, int32_t end, int down, bint keep
) except -1 nogil:
    """Schedules some moves of v at their far ends, or with `keep` only the soonest, at v.

    An owner that is in a tree is scanned again after each event. So a crowded one leaves its
    moves to their other ends in any case, and so does the hub.
    """
    cdef Vertex* vertices = s.vertices
    cdef Vertex* near = &vertices[v]
    cdef Vertex* far
    cdef Arc* arcs = s.arcs
    cdef Arc* arc
    cdef int32_t at, inside = NONE if near.blossom == ATOM else near.leader
    cdef move_t gate = NO_GATE if near.blossom == ATOM else vertices[near.leader].gate
    cdef int usual_rate, rate, far_rate
    cdef weight_t now = s.now, slack
    cdef weight_t usual_share = share_of(vertices, near, ANY_MOVE | down, now, &usual_rate)
    cdef int crowd = near.crowd if usual_rate else 0
    cdef HeapEntry event = HeapEntry(0, v, v, 0, down), soonest = HeapEntry(never(), v, v, 0, down)
    if s.parking and s.finish.key == never() and near.blossom == ATOM and not down:
        bound_finish(s, v, first, end, usual_share, usual_rate)
    elif s.n > CACHED_VERTICES:
        for at in range(first, end):
            prefetch(&vertices[arcs[at].head])
    for at in range(first, end):
        arc = &arcs[at]
        far = &vertices[arc.head]
        if far.leader == inside:
            continue
        slack, rate = usual_share, usual_rate
        if arc.move | down == gate:
            slack = share_of(vertices, near, gate, now, &rate)
        slack += share_of(vertices, far, (arc.move | down) ^ 2, now, &far_rate)
        if rate + far_rate <= 0:
            continue
        slack += arc.weight if down else -arc.weight
        event.key = now + (slack >> (rate + far_rate - 1))
        if event.key >= s.finish.key:
            continue
        event.arc = at
        if s.alone and far_rate == 0 and vertices[far.leader].accepts >> down & 1:
            s.finish, s.finish_move = event, arc.move
        elif arc.head == s.hub or (far.crowd if far_rate else 0) + keep > crowd:
            if event.key < soonest.key:
                soonest.key, soonest.arc = event.key, at
        else:
            event.owner = arc.head
            schedule(s, event)
    s.work += end - first + 1
    return schedule(s, soonest)


cdef int offer(Search s, int32_t v, int down) except -1 nogil:
    """Schedules the moves in one direction that v has begun to tighten."""
    cdef Vertex* vertex = &s.vertices[v]
    if down:
        return scan_arcs(s, v, vertex.first, vertex.used_end, 1, False)
    return scan_arcs(s, v, vertex.full_end, vertex.end, 0, False)


cdef int watch(Search s, int32_t v, int down) except -1 nogil:
    """Makes v due by the time any of its moves in one direction is tight."""
    cdef Vertex* vertex = &s.vertices[v]
    if down:
        return scan_arcs(s, v, vertex.first, vertex.used_end, 1, True)
    return scan_arcs(s, v, vertex.full_end, vertex.end, 0, True)


cdef int watch_gate(Search s, int32_t leader) except -1 nogil:
    cdef move_t gate = s.vertices[leader].gate
    cdef int32_t at = s.position[gate >> 1]
    return scan_arcs(s, blossom_at(s, leader).base_vertex, at, at + 1, gate & 1, True)


cdef int watch_vertex(Search s, int32_t v) except -1 nogil:
    """Skips the moves that v itself loosens, as the far end can only cancel that."""
    cdef Vertex* node = &s.vertices[s.vertices[v].leader]
    if node.blossom == ATOM and node.slope:
        return watch(s, v, node.slope < 0)
    if node.slope < 0:
        return watch_gate(s, node.leader) if blossom_at(s, node.leader).base_vertex == v else 0
    watch(s, v, 0)
    return watch(s, v, 1)


cdef int watch_members(Search s, Former node) except -1 nogil:
    cdef int32_t v = node.first_member
    for _ in range(node.size):
        watch(s, v, 0)
        watch(s, v, 1)
        v = s.after[v]
    return 0


cdef int offer_members(Search s, Former node) except -1 nogil:
    cdef int32_t v = node.first_member
    for _ in range(node.size):
        check_range(radius_of(s, v))
        s.vertices[v].due = never()
        if s.after[v] != NONE:
            prefetch(&s.vertices[s.after[v]])
        offer(s, v, 0)
        offer(s, v, 1)
        v = s.after[v]
    return 0


cdef int scan_node(Search s, int32_t leader) except -1 nogil:
    """Schedules everything that follows from a node's new label."""
    cdef Vertex* node = &s.vertices[leader]
    if node.slope == 0:
        return watch_members(s, describe(s, leader))
    if node.blossom == ATOM:
        check_range(node.price - node.slope * s.now)
        node.due = never()
        return offer(s, leader, node.slope < 0)
    if node.slope > 0:
        return offer_members(s, describe(s, leader))
    heap_push(
        &s.heap, s.arena, HeapEntry(node.radius - blossom_at(s, leader).floor, leader, NONE, 0, 0)
    )
    return watch_gate(s, leader)
