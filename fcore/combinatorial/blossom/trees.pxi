# The four steps of the search: grow, shrink, expand and augment.
# Needs scanning.pxi. Provides plant, attach, follow_mate, shrink, expand and augment.

cdef inline int enlist(Search s, int32_t leader, int32_t tree) except -1 nogil:
    cdef int32_t index = s.free_listing
    if index != NONE:
        s.free_listing = s.listings[index].next
    else:
        if s.listings_used == s.listings_room:
            if s.listings_room >= 1 << 30:
                with gil:
                    raise MemoryError("the search trees outgrow their 32-bit indices")
            s.listings = <Listing*>s.arena.resize(s.listings, 2 * s.listings_room, sizeof(Listing))
            s.listings_room *= 2
        index = s.listings_used
        s.listings_used += 1
    s.listings[index] = Listing(leader, s.tree_start[tree])
    s.tree_start[tree] = index
    s.vertices[leader].tree = tree
    return 0


cdef inline void make_outer(Search s, int32_t leader) noexcept nogil:
    cdef Vertex* node = &s.vertices[leader]
    set_slope(s, node, 1)
    # A second unit of the base move counts as a parallel edge, which pulls the parent in.
    if is_real(node.up) and is_spent(s, leader) and room_for(s, node.up) > 1:
        node.gate = NO_GATE


cdef inline int attach(Search s, int32_t v, move_t up, int32_t tree) except -1 nogil:
    """Labels the free node around v so that it cancels its parent's tightening of `up`."""
    cdef int32_t leader = s.vertices[v].leader
    cdef Vertex* node = &s.vertices[leader]
    node.up = up
    if node.blossom == ATOM:
        set_slope(s, node, -sign_of(up))
    elif up == blossom_at(s, leader).base:
        make_outer(s, leader)
    else:
        blossom_at(s, leader).entry = v
        set_slope(s, node, -1)
    return enlist(s, leader, tree)


cdef inline int32_t follow_mate(Search s, int32_t leader) except -1 nogil:
    """Returns the node to scan after this one has joined a tree.

    Mostly that is the mate of an inner atom, which then joins at once and spares an event.
    """
    cdef Vertex* node = &s.vertices[leader]
    if node.slope > 0 or node.blossom != ATOM or node.used_end != node.first + 1:
        return leader
    cdef Arc* arc = &s.arcs[node.first]
    cdef Vertex* mate = &s.vertices[arc.head]
    cdef Vertex* far = &s.vertices[mate.leader]
    cdef int rate
    cdef weight_t price = node.price + s.now
    if far.slope or far.accepts & 2:
        return leader
    if arc.weight - price + share_of(s.vertices, mate, arc.move ^ 3, s.now, &rate):
        return leader
    check_range(price)
    node.due = never()
    s.work += 2
    prefetch(s.arcs + mate.first)
    prefetch(s.arcs + mate.end - 1)
    attach(s, arc.head, arc.move ^ 3, node.tree)
    return mate.leader


cdef int plant(Search s, int32_t v) except -1 nogil:
    """Starts a tree at a vertex in need."""
    s.roots += 1
    attach(s, v, VIRTUAL | (s.need[v] > 0), v)
    return scan_node(s, s.vertices[v].leader)


cdef inline int absorb(Search s, int32_t leader, int32_t v) except -1 nogil:
    """Puts a free atom straight into the outer blossom that reached it.

    Its loop would make it an outer blossom anyway, and merging adjacent outer blossoms changes no
    vertex's radius. It spares every cycle without an inner node, but the blossom cannot be opened.
    """
    cdef Blossom* blossom = blossom_at(s, leader)
    cdef Vertex* vertex = &s.vertices[v]
    vertex.leader, vertex.blossom, vertex.radius = leader, MEMBER, -radius_of(s, leader)
    s.after[blossom.last_member], blossom.last_member = v, v
    blossom.size += 1
    return offer_members(s, Former(v, 1, 0, True))


cdef int expand(Search s, int32_t leader) except -1 nogil:
    """Replaces a spent inner blossom by the children on the trail from its entry to its base."""
    cdef int32_t tree = s.vertices[leader].tree, waiting = 1, child, following, base_child, entry
    cdef Blossom* blossom
    cdef move_t up
    cdef bint forward
    s.pending[0] = leader
    while waiting:
        waiting -= 1
        leader = s.pending[waiting]
        blossom = blossom_at(s, leader)
        up, entry = s.vertices[leader].up, blossom.entry
        if entry == blossom.base_vertex and not (up ^ blossom.base) & 1 and not radius_of(s, entry):
            # The trail would go all the way round, and close the same cycle as an outer blossom.
            set_base(s, leader, up, entry)
            make_outer(s, leader)
            scan_node(s, leader)
            continue
        set_slope(s, &s.vertices[leader], 0)
        base_child = open_blossom(s, leader)
        child = child_led_by(s, s.vertices[entry].leader)
        forward = leaves_forward(s, child, up)
        attach(s, entry, up, tree)
        while child != base_child:
            following = s.rings[child].next if forward else s.rings[child].previous
            up = s.rings[child].link ^ 2 if forward else s.rings[following].link
            attach(s, tail_of(s, up), up, tree)
            child = following
        while True:
            leader = leader_of(s, child)
            if s.vertices[leader].slope == 0:
                s.formers[0] = describe(s, leader)
                open_while_spent(s, leader)
                watch_members(s, s.formers[0])
            elif s.vertices[leader].slope < 0 and is_spent(s, leader):
                s.pending[waiting] = leader
                waiting += 1
            else:
                scan_node(s, leader)
            child = s.rings[child].next
            if child == base_child:
                break
    return 0


cdef void retrace(Search s, int32_t v, move_t undo) noexcept nogil:
    """Augments from v to its root. The trail has just left v by the move that `undo` undoes."""
    cdef int32_t leader
    cdef Vertex* node
    cdef move_t up
    while True:
        leader = s.vertices[v].leader
        node = &s.vertices[leader]
        up = node.up if node.slope else VIRTUAL
        if node.blossom == ATOM:
            if not is_real(up):
                add_need(s, v, sign_of(undo))
        elif node.slope < 0:
            set_base(s, leader, up ^ 1, blossom_at(s, leader).entry)
        else:
            if not is_real(up):
                add_need(s, blossom_at(s, leader).base_vertex, sign_of(blossom_at(s, leader).base))
                node.accepts = 0
            set_base(s, leader, undo, v)
        if not is_real(up):
            return
        make_move(s, up)
        v, undo = head_of(s, up), up ^ 3


cdef int dissolve(Search s, int32_t tree) except -1 nogil:
    """Frees the nodes of a tree. Among other trees, a root still in need starts again."""
    cdef int32_t index = s.tree_start[tree], following, leader, i, count = 0
    cdef Vertex* node
    while index != NONE:
        leader, following = s.listings[index].leader, s.listings[index].next
        s.listings[index].next, s.free_listing = s.free_listing, index
        index = following
        node = &s.vertices[leader]
        if node.tree != tree:
            continue
        if not s.alone and (node.blossom == ATOM or node.slope < 0):
            s.formers[count] = describe(s, leader)
            count += 1
        set_slope(s, node, 0)
        node.tree = NONE
        if node.blossom != ATOM and not node.accepts:
            node.gate = blossom_at(s, leader).base
            open_while_spent(s, leader)
    s.tree_start[tree] = NONE
    s.roots -= 1
    for i in range(count):
        if s.formers[i].is_atom:
            watch(s, s.formers[i].first_member, s.formers[i].slope > 0)
        else:
            watch_members(s, s.formers[i])
    if not s.alone and s.need[tree]:
        plant(s, tree)
    return 0


cdef int augment(Search s, int32_t tail, int32_t head, move_t move) except -1 nogil:
    cdef int32_t tree = s.vertices[s.vertices[tail].leader].tree
    cdef int32_t other = s.vertices[s.vertices[head].leader].tree
    make_move(s, move)
    retrace(s, tail, move ^ 1)
    retrace(s, head, move ^ 3)
    if other == NONE:
        open_while_spent(s, s.vertices[head].leader)
    else:
        dissolve(s, other)
    return dissolve(s, tree) if tree != NONE else 0


cdef inline int32_t parent_of(Search s, int32_t leader) noexcept nogil:
    cdef move_t up = s.vertices[leader].up
    if not is_real(up) or head_of(s, up) == s.hub:
        return NONE
    return s.vertices[head_of(s, up)].leader


cdef int32_t trace_cycle(Search s, int32_t near, int32_t far, move_t move) noexcept nogil:
    """Lists in `path`, from the top, the cycle that `move` closes, and sets its links."""
    cdef int32_t* trails[2]
    cdef int32_t lengths[2]
    cdef int32_t tips[2]
    cdef int32_t side = 0, i, top, length
    trails[0], trails[1], lengths[0], lengths[1] = s.stack, s.pending, 0, 0
    tips[0], tips[1] = near, far
    # Climbing in turns costs at most twice the length of the cycle.
    while tips[side] == NONE or not s.vertices[tips[side]].marked:
        if tips[side] != NONE:
            s.vertices[tips[side]].marked = True
            trails[side][lengths[side]] = tips[side]
            lengths[side] += 1
            tips[side] = parent_of(s, tips[side])
        side ^= 1
    top = tips[side]
    for side in range(2):
        length = lengths[side]
        for i in range(length):
            s.vertices[trails[side][i]].marked = False
            if trails[side][i] == top:
                lengths[side] = i
    s.path[0], length = top, 1
    for i in range(lengths[0] - 1, -1, -1):
        s.rings[child_led_by(s, s.path[length - 1])].link = s.vertices[trails[0][i]].up ^ 2
        s.path[length] = trails[0][i]
        length += 1
    s.rings[child_led_by(s, near)].link = move
    for i in range(lengths[1]):
        s.rings[child_led_by(s, trails[1][i])].link = s.vertices[trails[1][i]].up
        s.path[length] = trails[1][i]
        length += 1
    return length


cdef int shrink(Search s, int32_t near, int32_t far, move_t move) except -1 nogil:
    cdef int32_t length = trace_cycle(s, near, far, move), i, v, needy = NONE
    cdef int32_t top = s.path[0], tree = s.vertices[top].tree
    cdef move_t up = s.vertices[top].up
    cdef bint was_atom = s.vertices[top].blossom == ATOM
    cdef int32_t base_vertex = top if was_atom else blossom_at(s, top).base_vertex
    for i in range(length):
        v = s.path[i]
        if s.vertices[v].accepts and s.vertices[v].blossom == ATOM:
            if v != tree or not -1 <= s.need[v] <= 1:
                needy = v

    cdef int32_t leader = close_cycle(s, length)
    cdef Vertex* node = &s.vertices[leader]
    node.up, node.accepts = up, 0
    set_base(s, leader, up, base_vertex)
    make_outer(s, leader)
    for i in range(0 if s.parking else length):
        if s.formers[i].is_atom:
            offer(s, s.formers[i].first_member, s.formers[i].slope > 0)
        elif s.formers[i].slope < 0:
            offer_members(s, s.formers[i])

    if needy != NONE:
        # A blossom can reach each of its vertices by a move in either direction.
        up = VIRTUAL | (s.need[needy] < 0)
        retrace(s, needy, up)
        add_need(s, needy, -sign_of(up))
        return dissolve(s, tree)
    if s.parking:
        # Parks the root's need on the odd cycle, which is what the fractional optimum does.
        retrace(s, base_vertex, VIRTUAL | (up & 1))
        add_need(s, base_vertex, -sign_of(up))
        node.accepts = 3
        return dissolve(s, tree)
    return 0
