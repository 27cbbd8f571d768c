# Which trees grow when.
# Needs trees.pxi. Provides optimise and explore.

# Set with the delaunay, sparse, regular_knn and spin_glass benchmarks.
cdef enum:
    # A lone tree may scan about so many vertices in the first round, and four times as many in
    # each of the next. One that outgrows its neighbours unbalances the duals, at everybody's cost.
    FIRST_ALLOWANCE = 32
    ROUNDS = 7
    PATIENCE = 12
    TIE_PENALTY = 16
    # After so many passes the pace is judged, with so many trails as the benefit of the doubt.
    TRIAL_PASSES = 8
    DOUBTFUL_TRAILS = 4


cdef int handle(Search s, HeapEntry* event) except -1 nogil:
    """Acts on the event's move if it really is tight. Returns whether the owner was scanned."""
    cdef int32_t tail = event.tail, head = s.arcs[event.arc].head
    cdef move_t move = s.arcs[event.arc].move | event.down
    cdef Vertex* near = &s.vertices[tail]
    cdef Vertex* far = &s.vertices[head]
    cdef int rate, far_rate
    # Arcs change places, so this may be another move than was scheduled; any tight one will do.
    if (event.arc >= near.used_end if event.down else event.arc < near.full_end) or (
        near.leader == far.leader and near.blossom != ATOM
    ):
        return False
    cdef weight_t slack = (
        share_of(s.vertices, near, move, s.now, &rate)
        + share_of(s.vertices, far, move ^ 2, s.now, &far_rate)
        - sign_of(move) * s.arcs[event.arc].weight
    )
    if slack > 0 or rate + far_rate <= 0:
        return False
    if rate == 0:
        tail, head, move, far_rate = head, tail, move ^ 2, 0
    near, far = &s.vertices[s.vertices[tail].leader], &s.vertices[s.vertices[head].leader]

    if far_rate == 0 and not far.accepts >> event.down & 1:
        if s.absorbing and far.blossom == ATOM and near.blossom != ATOM and near.slope > 0:
            absorb(s, near.leader, head)
            return head == event.owner
        if tail == s.hub:
            s.roots += 1
        attach(s, head, move ^ 2, head if tail == s.hub else near.tree)
        scan_node(s, follow_mate(s, far.leader))
        return head == event.owner
    if near.tree == far.tree:
        shrink(s, near.leader, far.leader, move)
    else:
        augment(s, tail, head, move)
    return False


cdef inline bint is_growing(Search s) noexcept nogil:
    if s.hub != NONE and s.vertices[s.hub].slope:
        return s.need[s.hub] != 0
    return s.roots > 0


cdef inline int account(Search s) except -1 nogil:
    s.scanned += s.work
    s.monitor.done = max(0, s.monitor.total - s.missing)
    poll(s.monitor, s.work + 16)
    s.work = 0
    return 0


cdef inline double pass_cost(Search s) noexcept nogil:
    return 2.0 * s.m + s.n + 1


cdef double effort(Search s) noexcept nogil:
    """The passes over the graph that one trail for each missing unit takes at the roots alone."""
    cdef double arcs = 0
    cdef int32_t v
    for v in range(s.n):
        if s.need[v] and v != s.hub:
            arcs += abs(<double>s.need[v]) * (s.vertices[v].end - s.vertices[v].first + 1)
    return arcs / pass_cost(s)


cdef inline int advance(Search s, weight_t time) except -1 nogil:
    s.descent += <int128_t>(time - s.now) * s.roots
    s.now = time
    return check_range(time)


cdef int grow(Search s, int64_t limit) except -1 nogil:
    """Advances the clock until no tree is left, or `scanned` passes the limit."""
    cdef HeapEntry event
    cdef Vertex* owner
    cdef bint found
    while is_growing(s):
        account(s)
        found = s.finish.key > s.now and heap_pop(&s.heap, s.arena, &event)
        if not found or event.key >= s.finish.key:
            if s.finish.key == never():
                return BLOCKED
            if found and event.tail != NONE:
                s.vertices[event.owner].due = never()
            advance(s, s.finish.key)
            s.finish.arc = s.position[s.finish_move >> 1]
            handle(s, &s.finish)
            continue
        owner = &s.vertices[event.owner]
        if event.tail == NONE:
            if owner.slope < 0 and owner.blossom >= 0:
                if owner.radius - blossom_at(s, event.owner).floor == event.key:
                    advance(s, event.key)
                    expand(s, event.owner)
        elif owner.due == event.key:
            owner.due = never()
            advance(s, event.key)
            if s.scanned > limit:
                schedule(s, event)
                return PAUSED
            if not handle(s, &event) and is_growing(s):
                watch_vertex(s, event.owner)
    return SOLVED


cdef int grow_while_promising(Search s, const int64_t* lacking, int64_t limit) except -1 nogil:
    """Like grow, but pauses early if `lacking` falls too slowly to reach 0 within the limit."""
    cdef int64_t start = s.scanned, total = llabs(lacking[0])
    cdef int outcome = grow(s, min(limit, start + <int64_t>(TRIAL_PASSES * pass_cost(s))))
    if outcome != PAUSED:
        return outcome
    cdef double done = total - llabs(lacking[0]) + DOUBTFUL_TRAILS
    if limit != INT64_MAX and done * (limit - start) < <double>total * (s.scanned - start):
        return PAUSED
    return grow(s, limit)


cdef void reset_clock(Search s) noexcept nogil:
    """Forgets all events. No node may have a slope."""
    cdef HeapBucket* bucket = &s.heap.buckets[0]
    cdef Py_ssize_t i
    while bucket != NULL:
        for i in range(bucket.count):
            s.vertices[bucket.entries[i].owner].due = never()
        bucket.count = 0
        bucket = heap_take_bucket(&s.heap)
    heap_clear(&s.heap)
    s.now, s.finish.key = 0, never()


cdef int grow_singly(Search s, int64_t allowance, bint parking, int64_t most) except -1 nogil:
    """Grows a tree from each vertex in need in turn, giving up on one after `allowance` arcs.

    With `parking` the roots are the atoms, and otherwise the blossoms.
    A lone tree stays in the cache and needs no rescanning when it dissolves. But many may cross
    the same ground, so the round pauses once it has cost several passes over the graph.
    """
    cdef int32_t v
    cdef int outcome
    cdef double passes = s.patience * (1 + <double>s.missing / s.n)
    cdef double limit = min(s.scanned + passes * pass_cost(s), <double>most)
    s.alone, s.parking = True, parking
    for v in range(s.n):
        while s.need[v] and v != s.hub and (s.vertices[v].blossom == ATOM) == parking:
            if s.scanned >= limit:
                return PAUSED
            plant(s, v)
            outcome = grow(s, s.scanned + allowance)
            if outcome == BLOCKED:
                return BLOCKED
            if outcome == PAUSED:
                if s.now == 0:  # lost among ties, where trees do far better together
                    limit -= TIE_PENALTY * allowance
                if s.vertices[v].blossom != ATOM:
                    s.vertices[s.vertices[v].leader].accepts = 3
                dissolve(s, v)
            reset_clock(s)
            if outcome == PAUSED:
                break
    return SOLVED


cdef int grow_together(Search s, int64_t limit) except -1 nogil:
    """Grows a tree from every vertex in need at once."""
    cdef int32_t v, count = 0
    s.alone = s.parking = False
    for v in range(s.n):
        if s.need[v] and v != s.hub:
            attach(s, v, VIRTUAL | (s.need[v] > 0), v)
            s.path[count] = v
            count += 1
    s.roots = count
    for v in range(count):
        scan_node(s, s.vertices[s.path[v]].leader)
        account(s)
    cdef int outcome = grow_while_promising(s, &s.missing, limit)
    if outcome == SOLVED:
        reset_clock(s)
    return outcome


cdef int grow_from_hub(Search s, int64_t limit) except -1 nogil:
    """Moves the hub's dual until its degree is right, which changes by 2 a trail.

    Each branch at the hub is a tree of its own, so the hub is scanned once in all.
    """
    cdef Vertex* hub = &s.vertices[s.hub]
    hub.up = VIRTUAL
    set_slope(s, hub, 1 if s.need[s.hub] > 0 else -1)
    scan_node(s, s.hub)
    cdef int outcome = grow_while_promising(s, &s.need[s.hub], limit)
    if outcome == SOLVED:
        stop_trees(s)
    return outcome


cdef void stop_trees(Search s) noexcept nogil:
    """Fixes every dual at its present value."""
    cdef int32_t v
    for v in range(s.n):
        set_slope(s, &s.vertices[v], 0)


cdef int optimise(Search s, int64_t limit) except -1 nogil:
    """Meets every degree, from a start whose moves all have slack 0 or more.

    Short trails go first. In each round, trees from atoms park at their first odd cycle, as in the
    fractional relaxation, and then trees grow from blossoms. After `limit` arcs the search pauses
    for good.
    """
    cdef int64_t allowance = <int64_t>(FIRST_ALLOWANCE * pass_cost(s) / max(s.n, 1))
    cdef int step, outcome = SOLVED
    for step in range(2 * ROUNDS):
        if outcome == SOLVED and s.missing:
            outcome = grow_singly(s, allowance << 2 * (step // 2), step % 2 == 0, limit)
    if outcome != BLOCKED:
        outcome = grow_together(s, limit)
    if outcome == SOLVED and s.hub != NONE and not s.free_size and s.need[s.hub]:
        return grow_from_hub(s, limit)
    return outcome


cdef int explore(Search s, int32_t source) except -1 nogil:
    """Grows one tree as far as it goes, as if `source` lacked an edge. Nothing may be in need."""
    s.alone, s.roots = False, 1
    attach(s, source, VIRTUAL | 1, source)
    scan_node(s, s.vertices[source].leader)
    grow(s, INT64_MAX)
    return 0
