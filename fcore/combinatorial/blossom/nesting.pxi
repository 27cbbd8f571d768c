# Closing a cycle of nodes into a blossom, and opening it again.
# Needs edges.pxi. Provides leader_of, radius_of, close_cycle and open_blossom.
#
# A blossom keeps the leader of its largest child, so both steps touch only the smaller children's
# vertices, and a vertex finds its node and radius in constant time at any depth.

cdef inline int32_t child_led_by(Search s, int32_t leader) noexcept nogil:
    cdef int32_t blossom = s.vertices[leader].blossom
    return leader if blossom == ATOM else s.n + blossom


cdef inline int32_t leader_of(Search s, int32_t child) noexcept nogil:
    return child if child < s.n else s.blossoms[child - s.n].leader


cdef inline Blossom* blossom_at(Search s, int32_t leader) noexcept nogil:
    return &s.blossoms[s.vertices[leader].blossom]


cdef inline weight_t radius_of(Search s, int32_t v) noexcept nogil:
    cdef Vertex* vertex = &s.vertices[v]
    cdef Vertex* node = &s.vertices[vertex.leader]
    if vertex.blossom == ATOM:
        return 0
    return node.radius + node.slope * s.now + (vertex.radius if vertex.blossom == MEMBER else 0)


cdef inline bint is_spent(Search s, int32_t leader) noexcept nogil:
    """Whether the node is a blossom with z = 0."""
    return s.vertices[leader].blossom >= 0 and radius_of(s, leader) == blossom_at(s, leader).floor


cdef inline void set_slope(Search s, Vertex* node, int slope) noexcept nogil:
    if node.blossom == ATOM:
        node.price += (slope - node.slope) * s.now
    else:
        node.radius -= (slope - node.slope) * s.now
    node.slope = slope


cdef inline Former describe(Search s, int32_t leader) noexcept nogil:
    cdef Vertex* node = &s.vertices[leader]
    if node.blossom == ATOM:
        return Former(leader, 1, node.slope, True)
    cdef Blossom* blossom = &s.blossoms[node.blossom]
    return Former(blossom.first_member, blossom.size, node.slope, False)


cdef inline void set_base(Search s, int32_t leader, move_t base, int32_t vertex) noexcept nogil:
    cdef Blossom* blossom = blossom_at(s, leader)
    blossom.base = s.vertices[leader].gate = base
    blossom.base_vertex = vertex


cdef int32_t close_cycle(Search s, int32_t length) noexcept nogil:
    """Makes a blossom of the nodes path[:length], whose links are set, and returns its leader.

    path[0] becomes the base child. Leaves the children's descriptions in `formers`.
    """
    cdef int32_t i, v, child, following, index, largest = 0, size = 0, last = NONE
    cdef Vertex* node
    cdef weight_t shift
    for i in range(length):
        s.formers[i] = describe(s, s.path[i])
        set_slope(s, &s.vertices[s.path[i]], 0)
        if s.formers[i].size > s.formers[largest].size:
            largest = i
        child = child_led_by(s, s.path[i])
        following = child_led_by(s, s.path[i + 1 if i + 1 < length else 0])
        s.rings[child].next, s.rings[following].previous = following, child
        if i:
            s.after[last] = s.formers[i].first_member
        last = child if child < s.n else s.blossoms[child - s.n].last_member
        size += s.formers[i].size

    if s.free_blossom == NONE:
        index = s.blossoms_used
        s.blossoms_used += 1
    else:
        index = s.free_blossom
        s.free_blossom = s.blossoms[index].child
    cdef int32_t leader = s.path[largest]
    cdef Blossom* blossom = &s.blossoms[index]
    blossom.floor, blossom.leader, blossom.size = s.vertices[leader].radius, leader, size
    blossom.first_member, blossom.last_member = s.formers[0].first_member, last
    blossom.child = child_led_by(s, s.path[0])

    for i in range(length):
        if i != largest:
            node = &s.vertices[s.path[i]]
            shift, node.radius = node.radius - blossom.floor, 0
            node.blossom, node.tree = MEMBER, NONE
            v = s.formers[i].first_member
            for _ in range(s.formers[i].size):
                s.vertices[v].leader = leader
                s.vertices[v].radius += shift
                v = s.after[v]
            s.work += s.formers[i].size
    s.vertices[leader].blossom = index
    return leader


cdef inline bint leaves_forward(Search s, int32_t child, move_t entering) noexcept nogil:
    """Whether the trail that enters `child` by that move and heads for the base takes its link."""
    if child < s.n:
        return (s.rings[child].link ^ entering) & 1
    return s.blossoms[child - s.n].base == s.rings[child].link


cdef void turn_cycle(Search s, Blossom* blossom) noexcept nogil:
    """Augments along the cycle of an opened blossom, from its present base to its old one."""
    cdef int32_t start = child_led_by(s, s.vertices[blossom.base_vertex].leader)
    cdef int32_t child = start, following
    cdef bint forward = leaves_forward(s, start, blossom.base ^ 1), came_by_base = False
    cdef move_t move
    # At the old base child a trail either ends at once or, for an atom, goes all the way round.
    if start != blossom.child or (start < s.n and forward):
        while True:
            following = s.rings[child].next if forward else s.rings[child].previous
            move = s.rings[child].link if forward else s.rings[following].link ^ 2
            make_move(s, move)
            s.rings[child if forward else following].link ^= 1
            if came_by_base:
                set_base(s, leader_of(s, child), move ^ 1, tail_of(s, move))
            came_by_base = following >= s.n and s.blossoms[following - s.n].base == move ^ 2
            if following >= s.n and not came_by_base:
                set_base(s, leader_of(s, following), move ^ 3, head_of(s, move))
            child = following
            if child == blossom.child:
                break
    if start >= s.n:
        set_base(s, leader_of(s, start), blossom.base, blossom.base_vertex)


cdef int32_t open_blossom(Search s, int32_t leader) noexcept nogil:
    """Makes the children of a spent blossom of slope 0 free nodes, and returns the base child.

    Their ring stays readable until the next blossom is closed.
    """
    cdef int32_t index = s.vertices[leader].blossom, own, v
    cdef Blossom* blossom = &s.blossoms[index]
    cdef int32_t child = blossom.child
    cdef Vertex* node
    cdef weight_t shift
    while True:
        own = leader_of(s, child)
        node = &s.vertices[own]
        node.blossom = ATOM if child < s.n else child - s.n
        node.gate = NO_GATE if child < s.n else s.blossoms[child - s.n].base
        node.tree, node.accepts = NONE, accepted_moves(s.need[own]) if child < s.n else 0
        if own != leader:
            shift, node.leader = node.radius, own
            if child >= s.n:
                v = s.blossoms[child - s.n].first_member
                for _ in range(s.blossoms[child - s.n].size):
                    s.vertices[v].leader = own
                    s.vertices[v].radius -= shift
                    v = s.after[v]
                s.work += s.blossoms[child - s.n].size
            node.radius = shift + blossom.floor
        child = s.rings[child].next
        if child == blossom.child:
            break
    turn_cycle(s, blossom)
    blossom.child, s.free_blossom = s.free_blossom, index
    return child_led_by(s, s.vertices[blossom.base_vertex].leader)


cdef void open_while_spent(Search s, int32_t leader) noexcept nogil:
    """Opens a free node down to atoms and blossoms with z > 0.

    A spent blossom may have partly used edges in its cut, so none is left outside the trees.
    """
    cdef int32_t child, base_child, depth = is_spent(s, leader)
    s.stack[0] = leader
    while depth:
        depth -= 1
        child = base_child = open_blossom(s, s.stack[depth])
        while True:
            if child >= s.n and is_spent(s, leader_of(s, child)):
                s.stack[depth] = leader_of(s, child)
                depth += 1
            child = s.rings[child].next
            if child == base_child:
                break
