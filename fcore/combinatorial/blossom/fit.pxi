# Finding the part of the weights that belongs to the vertices.
# Needs scanning.pxi. Provides looks_additive and fit_weights.
#
# Adding a[u] + a[v] to each weight changes no optimum with exact degrees, but it hides the best
# edges from a greedy start. A least-squares fit of that shape takes it off again. The fit is only
# a guess of the prices, so floating point does no harm.

# Set with the shapes.VertexWeights benchmark.
cdef enum:
    FEWEST_FITTED_EDGES = 2000
    WALKS = 24
    WALK_TRIES = 32
    FITTING_SWEEPS = 6
# The share of the weights' variance that may belong to the edges alone. A hub keeps the prices
# from falling below 0, which the fit knows nothing of.
cdef double MOST_UNEXPLAINED = 0.25, MOST_UNEXPLAINED_WITH_HUB = 0.07
cdef double OVERSHOOT = 1.3  # speeds the sweeps up on grids and strips


cdef inline bint is_fitted(Search s, int32_t v, const Arc* arc) noexcept nogil:
    return arc.head != v and not s.pinned[arc.head]


cdef inline uint32_t random_below(uint64_t* state, uint32_t bound) noexcept nogil:
    state[0] = state[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return (state[0] >> 32) * bound >> 32


cdef inline weight_t nearest_even(double value) noexcept nogil:
    return 2 * <weight_t>rint(value / 2)


cdef bint looks_additive(Search s) noexcept nogil:
    """Whether the vertices seem to account for nearly all that the weights vary by.

    Along a walk, weights added and subtracted in turn leave only the parts of its two ends, and
    whatever belongs to each edge alone. So a few short walks tell the two apart.
    """
    cdef uint64_t state = 0
    cdef int32_t v, length, size, walks = 0, steps = 0
    cdef const Arc* arc
    cdef move_t back
    cdef double mean = 0, spread = 0, drift = 0, previous = 0, total, change
    for _ in range(WALKS if s.m >= FEWEST_FITTED_EDGES else 0):
        v, back, total, length = s.ends[random_below(&state, 2 * s.m)], NO_GATE, 0, 0
        for _ in range(0 if s.pinned[v] else WALK_TRIES):
            size = s.vertices[v].end - s.vertices[v].first
            arc = &s.arcs[s.vertices[v].first + random_below(&state, size)]
            if not size or arc.move == back or not is_fitted(s, v, arc):
                continue
            v, back = arc.head, arc.move ^ 2
            if length & 1:
                total += previous - <double>arc.weight
            previous, length, steps = <double>arc.weight, length + 1, steps + 1
            change = previous - mean
            mean += change / steps
            spread += change * (previous - mean)
        walks += length > 1
        drift += total * total
    cdef double allowed = MOST_UNEXPLAINED if s.hub == NONE else MOST_UNEXPLAINED_WITH_HUB
    # Its two ends make a walk drift by as much as one weight varies.
    return steps > 4 * walks and drift < spread * (allowed + <double>walks / steps)


cdef int fit_component(Search s, int32_t root) except -1 nogil:
    """Fits each vertex to the level before it, breadth first. False if the values grow too large.

    That leaves one number open, which the levels gain and lose in turn. Edges within a level
    settle it. If there are none, odd and even levels get the same least value.
    """
    cdef int32_t* side = s.stack  # 1 and -1 in turn, doubled once the vertex has its value
    cdef int32_t* order = s.pending
    cdef weight_t* fitted = s.fitted
    cdef const Arc* arc
    cdef int32_t v, at, served = 0, count = 1
    cdef int32_t[2] arcs  # to fitted vertices of the level before, and of the same level
    cdef double[2] totals
    cdef double[2] least = [INFINITY, 0]
    cdef double error = 0, within = 0
    cdef bint same
    order[0], side[root] = root, 1
    while served < count:
        v = order[served]
        served += 1
        arcs[0] = arcs[1] = 0
        totals[0] = totals[1] = 0
        for at in range(s.vertices[v].first, s.vertices[v].end):
            arc = &s.arcs[at]
            if not is_fitted(s, v, arc) or side[arc.head] & 1:
                continue
            if side[arc.head]:
                same = side[arc.head] == 2 * side[v]
                arcs[same] += 1
                totals[same] += <double>(arc.weight - fitted[arc.head])
            else:
                side[arc.head], order[count] = -side[v], arc.head
                count += 1
        totals[0] /= max(arcs[0], 1)
        if not fabs(totals[0]) < <double>(never() >> 6):
            return False
        fitted[v] = nearest_even(totals[0])
        error += side[v] * (totals[1] - arcs[1] * totals[0])
        within += arcs[1]
        least[side[v] > 0] = min(least[side[v] > 0], totals[0])
        side[v] *= 2
        poll(s.monitor, 4 * <int64_t>(s.vertices[v].end - s.vertices[v].first) + 1)
    if count > 1:
        error = error / within if within else least[0] - least[1]
        for at in range(count):
            fitted[order[at]] += side[order[at]] // 2 * nearest_even(error / 2)
    return True


cdef int refine_fit(Search s) except -1 nogil:
    """One sweep of over-relaxation. Returns whether it moved a value."""
    cdef weight_t* fitted = s.fitted
    cdef int32_t v, at, arcs
    cdef double error
    cdef bint moved = False
    for v in range(s.n):
        if s.pinned[v]:
            continue
        error, arcs = 0, 0
        for at in range(s.vertices[v].first, s.vertices[v].end):
            if is_fitted(s, v, &s.arcs[at]):
                error += <double>(s.arcs[at].weight - fitted[v] - fitted[s.arcs[at].head])
                arcs += 1
        error *= OVERSHOOT / max(arcs, 1)
        fitted[v] = min(max(fitted[v] + nearest_even(error), -(never() >> 5)), never() >> 5)
        moved |= fabs(error) > 1
        poll(s.monitor, 2 * <int64_t>(s.vertices[v].end - s.vertices[v].first) + 1)
    return moved


cdef int fit_weights(Search s) except -1 nogil:
    """Sets `fitted` for the vertices that are not pinned. False if the values grow too large."""
    cdef int32_t v
    if s.fitted == NULL:
        s.fitted = <weight_t*>s.arena.take(s.n, sizeof(weight_t))
    memset(s.stack, 0, s.n * sizeof(int32_t))
    for v in range(s.n):
        if not (s.pinned[v] or s.stack[v] or fit_component(s, v)):
            return False
    for _ in range(FITTING_SWEEPS):
        if not refine_fit(s):
            break
    return True
