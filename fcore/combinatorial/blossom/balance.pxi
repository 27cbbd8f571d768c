# A good start for the duals: coordinate descent, one vertex at a time.
# Needs edges.pxi. Provides balance_prices.
#
# Any even prices will do, since the counts are chosen to suit them afterwards. A few sweeps leave
# most vertices with just their degree of edges that are worth using.

# Set with the regular_knn, two_factor and Degrees benchmarks.
cdef enum:
    MOST_SWEEPS = 16
    ARCS_A_UNIT = 30  # a sweep pays if one unit of degree is off for so many arcs
cdef double SLOWEST_FALL = 0.7  # of those units, from sweep to sweep


cdef int balance_prices(Search s) except -1 nogil:
    """Sweeps for as long as the units of degree that a sweep puts right pay for it.

    Returns False, having done nothing, if most degrees are 1: the greedy start is as good then.
    """
    cdef double off, before = 0
    cdef int32_t v, sweep
    cdef int64_t beyond_one = 0
    for v in range(s.n):
        if not s.pinned[v]:
            beyond_one += min(s.degree[v], s.vertices[v].end - s.vertices[v].first) - 1
    if 2 * beyond_one <= s.n:
        return False
    for sweep in range(MOST_SWEEPS):
        off = 0
        for v in range(s.n):
            if not s.pinned[v]:
                off += balance_price(s, v)
                poll(s.monitor, 4 * <int64_t>(s.vertices[v].end - s.vertices[v].first) + 1)
        if off * ARCS_A_UNIT < pass_cost(s) or (sweep > 1 and off > SLOWEST_FALL * before):
            break
        before = off
    return True


cdef int64_t balance_price(Search s, int32_t v) except -1 nogil:
    """Prices v midway between the last unit of its edges that it needs and the next best.

    Returns how many units too many or too few were worth using at the old price.
    """
    cdef Vertex* vertices = s.vertices
    cdef Bid* bids = s.bids
    cdef Bid* lower = s.bids + s.longest_list
    cdef Bid bid
    cdef const Arc* arcs = s.arcs + vertices[v].first
    cdef int32_t i, highs, lows, count = vertices[v].end - vertices[v].first
    cdef int64_t above, level, off = NONE, wanted = s.degree[v], plenty = wanted + 1
    cdef weight_t least, greatest, pivot = vertices[v].price, taken = never(), left = -never()
    cdef uint32_t random = v
    for i in range(count):
        bids[i].value = arcs[i].weight - vertices[arcs[i].head].price
        if arcs[i].head == v:
            bids[i].value = arcs[i].weight >> 1
        bids[i].units = min(capacity_of(s, arcs[i].move >> 2), plenty)
    # Quickselect. `taken` is the least bid that is needed, and `left` the greatest that is not.
    while count:
        highs = lows = above = level = 0
        least, greatest = taken, -never()
        for i in range(count):
            bid = bids[i]
            bids[highs] = lower[lows] = bid
            highs += bid.value > pivot
            lows += bid.value < pivot
            above = min(above + (bid.units & -<int64_t>(bid.value > pivot)), plenty)
            level = min(level + (bid.units & -<int64_t>(bid.value >= pivot)), plenty)
            least = min(least, bid.value + (never() & -<weight_t>(bid.value < pivot)))
            greatest = max(greatest, bid.value - (never() & -<weight_t>(bid.value >= pivot)))
        if off == NONE:
            off = max(above - wanted, wanted - level, 0)
        if above > wanted:
            count = highs
        elif level > wanted:
            left = pivot
            if above < wanted:
                taken = pivot
            for i in range(highs):
                taken = min(taken, bids[i].value)
            break
        else:
            taken, wanted, count = least if level else taken, wanted - level, lows
            bids, lower = lower, bids
            if lows and not wanted:
                left = greatest
                break
        random = random * 1664525U + 1013904223U
        pivot = bids[<uint64_t>random * count >> 32].value
    if taken < never() or left > -never():
        taken, left = taken if taken < never() else left, left if left > -never() else taken
        vertices[v].price = ((taken + left) >> 1) & -2
        check_range(vertices[v].price)
    return max(off, 0)
