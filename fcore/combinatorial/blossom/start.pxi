# Allocating a search, and giving it counts and duals that satisfy complementary slackness.
# Needs balance.pxi and fit.pxi. Provides prepare, start_cold and start_warm.

cdef int prepare(
    Search s, int32_t n, int32_t m, const int32_t* ends, const int64_t* degree,
    const int64_t* capacity, Py_ssize_t capacity_step, int32_t hub, bint free_size,
) except -1 nogil:
    """Allocates for one graph, whose arrays must outlive the search. Any weights may follow."""
    s.n, s.m, s.hub, s.free_size = n, m - free_size, hub, free_size
    s.patience = PATIENCE
    s.ends, s.degree, s.capacity, s.capacity_step = ends, degree, capacity, capacity_step
    cdef size_t vertices = n, edges = m
    # Aligned, so that a vertex with 64-bit duals is exactly one cache line.
    s.vertices = <Vertex*>((<size_t>s.arena.take(vertices + 1, sizeof(Vertex)) + 63) >> 6 << 6)
    s.arcs = <Arc*>s.arena.take(2 * edges, sizeof(Arc))
    s.position = <int32_t*>s.arena.take(2 * edges, sizeof(int32_t))
    s.count = <int64_t*>s.arena.take(edges, sizeof(int64_t))
    s.need = <int64_t*>s.arena.take(vertices, sizeof(int64_t))
    s.pinned = <uint8_t*>s.arena.take(vertices, 1)
    # A blossom has two children or more, or is a loop at one atom.
    s.blossoms = <Blossom*>s.arena.take(2 * vertices, sizeof(Blossom))
    s.rings = <Ring*>s.arena.take(3 * vertices, sizeof(Ring))
    s.after = <int32_t*>s.arena.take(vertices, sizeof(int32_t))
    s.tree_start = <int32_t*>s.arena.take(vertices, sizeof(int32_t))
    s.listings_room = n + 1
    s.listings = <Listing*>s.arena.take(s.listings_room, sizeof(Listing))
    s.path = <int32_t*>s.arena.take(vertices + 1, sizeof(int32_t))
    s.stack = <int32_t*>s.arena.take(vertices + 1, sizeof(int32_t))
    s.pending = <int32_t*>s.arena.take(vertices + 1, sizeof(int32_t))
    s.formers = <Former*>s.arena.take(vertices + 1, sizeof(Former))
    size_lists(s)
    s.bids = <Bid*>s.arena.take(2 * <size_t>s.longest_list + 1, sizeof(Bid))
    return 0


cdef void forget_trees(Search s) noexcept nogil:
    cdef int32_t v
    for v in range(s.n):
        s.tree_start[v] = NONE
    heap_clear(&s.heap)
    s.now, s.finish.key = 0, never()
    s.listings_used, s.free_listing = 0, NONE
    s.roots = s.work = s.scanned = s.descent = 0
    s.absorbing = s.parking = False


cdef int load(Search s, const weight_t* weights) except -1 nogil:
    """Starts afresh with no edge used. The weights must be within never() / 64."""
    cdef int32_t v
    cdef Vertex* vertex
    fill_lists(s, weights)
    s.missing = 0
    for v in range(s.n):
        vertex = &s.vertices[v]
        vertex.price, vertex.radius, vertex.due = 0, 0, never()
        vertex.leader, vertex.blossom, vertex.gate, vertex.tree = v, ATOM, NO_GATE, NONE
        vertex.full_end = vertex.used_end = vertex.first
        vertex.slope, vertex.marked = 0, False
        s.need[v], vertex.accepts = 0, 3
        add_need(s, v, s.degree[v])
        s.after[v] = NONE
    s.blossoms_used, s.free_blossom = 0, NONE
    forget_trees(s)
    return 0


cdef inline void add_count(Search s, int32_t edge, int64_t change) noexcept nogil:
    if change:
        set_count(s, edge, s.count[edge] + change)
        add_need(s, s.ends[2 * edge], -change)
        add_need(s, s.ends[2 * edge + 1], -change)


cdef int32_t ample_loop(Search s, int32_t v) noexcept nogil:
    """The arc of a loop that can make up v's degree, parity aside, whatever its other edges do."""
    cdef int32_t at, loop = NONE
    cdef int64_t spare = s.degree[v]
    for at in range(s.vertices[v].first, s.vertices[v].end):
        if s.arcs[at].head == v and (loop == NONE or s.arcs[at].move ^ 2 == s.arcs[loop].move):
            loop = at
        else:
            spare -= capacity_of(s, s.arcs[at].move >> 2)
            if spare < 0:
                return NONE
    if loop == NONE or capacity_of(s, s.arcs[loop].move >> 2) < s.degree[v] // 2:
        return NONE
    return loop


cdef inline weight_t covering_price(Search s, int32_t v, const weight_t* guess) noexcept nogil:
    """The guess for v, if any, plus half of the most that the guesses lack on one of its edges."""
    cdef weight_t offered, price = -never()
    cdef const Arc* arc
    cdef int32_t at
    for at in range(s.vertices[v].first, s.vertices[v].end):
        arc = &s.arcs[at]
        if s.pinned[arc.head]:
            offered = arc.weight - s.vertices[arc.head].price
        elif guess == NULL:
            offered = arc.weight >> 1
        else:
            offered = (arc.weight + guess[v] - guess[arc.head] + 2) >> 1 & -2
        price = max(price, offered)
    return price


cdef int start_cold(Search s) except -1 nogil:
    """Guesses the prices, and uses the edges that are then worth using."""
    cdef int32_t v, at
    cdef Vertex* vertex
    for v in range(s.n):
        at = ample_loop(s, v) if s.has_loops and v != s.hub else NONE
        s.pinned[v] = v == s.hub or at != NONE
        s.path[v] = NONE if at == NONE else s.arcs[at].move >> 2
        if at != NONE:
            s.vertices[v].price = s.arcs[at].weight >> 1
    cdef const weight_t* guess = NULL
    if looks_additive(s) and fit_weights(s):
        guess = s.fitted
    for v in range(s.n):
        vertex = &s.vertices[v]
        poll(s.monitor, vertex.end - vertex.first + 1)
        if not s.pinned[v] and vertex.first < vertex.end:
            vertex.price = covering_price(s, v, guess)
    cdef bint balanced = balance_prices(s)
    for v in range(s.n):
        if v != s.hub and (balanced or s.pinned[v]):
            use_edges(s, v)
    for v in range(s.n):
        if s.path[v] != NONE:
            add_count(s, s.path[v], s.need[v] // 2)
    for v in range(s.n):
        if not s.pinned[v]:
            lower_price(s, v)
            poll(s.monitor, s.vertices[v].end - s.vertices[v].first + 1)
    return 0


cdef int use_edges(Search s, int32_t v) except -1 nogil:
    """Fills v's edges of negative slack, then uses tight ones as far as both ends are in need."""
    cdef Vertex* vertex = &s.vertices[v]
    cdef int32_t at, tight = 0
    cdef int64_t amount
    cdef weight_t gain
    cdef Arc arc
    # Using an edge moves its arc to the part of the list already passed.
    for at in range(vertex.full_end, vertex.end):
        arc = s.arcs[at]
        gain = arc.weight - vertex.price - s.vertices[arc.head].price
        tight += gain == 0
        if gain > 0:
            add_count(s, arc.move >> 2, room_for(s, arc.move))
    for at in range(vertex.end if s.pinned[v] or not tight else vertex.full_end, vertex.end):
        if s.need[v] <= 0:
            break
        arc = s.arcs[at]
        if arc.weight == vertex.price + s.vertices[arc.head].price:
            amount = s.need[v] if arc.head == s.hub else min(s.need[v], s.need[arc.head])
            amount = min(amount >> (arc.head == v), room_for(s, arc.move))
            if amount > 0 and s.path[arc.head] == NONE:
                add_count(s, arc.move >> 2, amount)
    return poll(s.monitor, 2 * <int64_t>(vertex.end - vertex.first) + 1)


cdef void lower_price(Search s, int32_t v) noexcept nogil:
    """Makes v's best move tight, and makes it if both ends are in need."""
    cdef Vertex* vertex = &s.vertices[v]
    cdef weight_t best = -never(), offered
    cdef int32_t at, chosen = NONE
    cdef Arc* arc
    cdef Vertex* far
    if s.need[v] <= 0:
        return
    for at in range(vertex.full_end, vertex.end):
        arc = &s.arcs[at]
        far = &s.vertices[arc.head]
        # The lowest bit breaks ties for a far end in need, and the comparison needs no branch.
        offered = 2 * (arc.weight - far.price) + (far.accepts & 1)
        if arc.head == v:
            offered = arc.weight
        chosen = at if offered > best else chosen
        best = max(best, offered)
    if chosen != NONE:
        vertex.price = best >> 1
        if best & 1:
            add_count(s, s.arcs[chosen].move >> 2, 1)


cdef int32_t half_edge_at(Search s, const int64_t* twice_counts, int32_t v) noexcept nogil:
    """The end at v of a half-integral edge not yet rounded, or NONE. `path` is the cursor."""
    cdef int32_t end
    while s.path[v] < s.vertices[v].end:
        end = s.arcs[s.path[v]].move >> 1
        if twice_counts[end >> 1] & 1 and s.count[end >> 1] < 0:
            return end
        s.path[v] += 1
    return NONE


cdef int start_warm(Search s, const int64_t* twice_counts, const weight_t* twice_y) except -1 nogil:
    """Rounds an optimal fractional solution up and down in turn along its trails of halves.

    Only a trail of odd length leaves its first vertex in need, by one.
    """
    cdef int32_t v, edge, end
    cdef int64_t count
    cdef bint upward
    for v in range(s.n):
        s.vertices[v].price = 0 if v == s.hub and s.free_size else SCALE // 2 * twice_y[v]
        s.path[v] = s.vertices[v].first
    for edge in range(s.m):
        s.count[edge] = -1 if twice_counts[edge] & 1 else twice_counts[edge] >> 1
    for v in range(s.n):
        end, upward = half_edge_at(s, twice_counts, v), False
        while end != NONE:
            s.count[end >> 1] = (twice_counts[end >> 1] >> 1) + upward
            end, upward = half_edge_at(s, twice_counts, s.ends[end ^ 1]), not upward
            poll(s.monitor, 16)
    for edge in range(s.m):
        count, s.count[edge] = s.count[edge], 0
        add_count(s, edge, count)
        poll(s.monitor, 8)
    return 0
