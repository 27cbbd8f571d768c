# Which trees grow when.

cdef enum:
    UNLIMITED = -1
    FIRST = 1 << 14
    LAST = 1 << 14
    FACTOR = 16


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
        if tail == s.hub:
            s.roots += 1
        attach(s, head, move ^ 2, head if tail == s.hub else near.tree)
        scan_node(s, far.leader)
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


cdef int grow(Search s, int64_t allowance) except -1 nogil:
    """Advances the clock until no tree is left, or `allowance` arcs have been scanned."""
    cdef HeapEntry event
    cdef Vertex* owner
    cdef bint found
    cdef int64_t spent = 0
    while is_growing(s):
        spent += s.work
        poll(s.monitor, s.work + 16)
        s.work = 0
        found = s.finish.key > s.now and heap_pop(&s.heap, s.arena, &event)
        if not found or event.key >= s.finish.key:
            if s.finish.key == never():
                return BLOCKED
            if found and event.tail != NONE:
                s.vertices[event.owner].due = never()
            s.now = s.finish.key
            check_range(s.now)
            handle(s, &s.finish)
            continue
        owner = &s.vertices[event.owner]
        if event.tail == NONE:
            if owner.slope < 0 and owner.blossom >= 0:
                if owner.radius - blossom_at(s, event.owner).floor == event.key:
                    s.now = event.key
                    expand(s, event.owner)
        elif owner.due == event.key:
            owner.due, s.now = never(), event.key
            check_range(s.now)
            if 0 <= allowance < spent:
                return PAUSED
            if not handle(s, &event) and is_growing(s):
                watch_vertex(s, event.owner)
            if not s.alone:
                s.monitor.done = max(0, s.monitor.total - s.roots)
    return SOLVED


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


cdef int grow_singly(Search s, int64_t allowance) except -1 nogil:
    """Grows a tree from each atom in need in turn, giving up on those that get large.

    Each ends at an augmenting trail or its first odd cycle, so no blossom gains a dual. This
    solves most of the fractional relaxation, locally and without rescanning.
    """
    cdef int32_t v
    cdef int outcome
    s.alone = True
    for v in range(s.n):
        while s.need[v] and s.vertices[v].blossom == ATOM and v != s.hub:
            plant(s, v)
            outcome = grow(s, allowance)
            if outcome == BLOCKED:
                return BLOCKED
            if outcome == PAUSED:
                dissolve(s, v)
            reset_clock(s)
            if outcome == PAUSED:
                break
    return SOLVED


cdef int grow_together(Search s) except -1 nogil:
    """Grows a tree from every vertex in need at once."""
    cdef int32_t v, count = 0
    s.alone = False
    for v in range(s.n):
        if s.need[v] and v != s.hub:
            attach(s, v, VIRTUAL | (s.need[v] > 0), v)
            s.path[count] = v
            count += 1
    s.roots = count
    for v in range(count):
        scan_node(s, s.vertices[s.path[v]].leader)
        poll(s.monitor, s.work)
        s.work = 0
    if grow(s, UNLIMITED) == BLOCKED:
        return BLOCKED
    reset_clock(s)
    return SOLVED


cdef int grow_from_hub(Search s) except -1 nogil:
    """Moves the hub's dual until its degree is right, which changes by 2 a trail.

    Each branch at the hub is a tree of its own, so the hub is scanned once in all.
    """
    cdef Vertex* hub = &s.vertices[s.hub]
    hub.up = VIRTUAL
    set_slope(s, hub, 1 if s.need[s.hub] > 0 else -1)
    scan_node(s, s.hub)
    if grow(s, UNLIMITED) == BLOCKED:
        return BLOCKED
    stop_trees(s)
    return SOLVED


cdef void stop_trees(Search s) noexcept nogil:
    """Fixes every dual at its present value."""
    cdef int32_t v
    for v in range(s.n):
        set_slope(s, &s.vertices[v], 0)


cdef int optimise(Search s) except -1 nogil:
    """Meets every degree, from a start whose moves all have slack 0 or more."""
    cdef int64_t allowance = FIRST
    while allowance <= LAST:
        if grow_singly(s, allowance) == BLOCKED:
            return BLOCKED
        allowance = allowance * FACTOR
    if grow_together(s) == BLOCKED:
        return BLOCKED
    if s.hub != NONE and not s.free_size and s.need[s.hub]:
        return grow_from_hub(s)
    return SOLVED


cdef int explore(Search s, int32_t source) except -1 nogil:
    """Grows one tree as far as it goes, as if `source` lacked an edge. Nothing may be in need."""
    s.alone, s.roots = False, 1
    attach(s, source, VIRTUAL | 1, source)
    scan_node(s, s.vertices[source].leader)
    grow(s, UNLIMITED)
    return 0
