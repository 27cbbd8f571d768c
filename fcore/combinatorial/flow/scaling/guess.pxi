# A first guess at the prices.
# Needs network.pxi. Provides guess_prices.

cdef struct Cheapest:
    number first, second


cdef int guess_prices(Network network, Arena arena, Monitor monitor) except -1 nogil:
    """Row and column reduction, the side that varies more going first.

    Makes tight the second cheapest arc of each sender and receiver: the cheapest may well be one
    to a hub.
    """
    cdef Cheapest* outward = <Cheapest*>arena.take(2 * <int64_t>network.n, sizeof(Cheapest))
    cdef Cheapest* inward = outward + network.n
    cdef int sign = -1
    find_cheapest(network, 1, outward, monitor)
    find_cheapest(network, -1, inward, monitor)
    if spread(network, 1, outward) > spread(network, -1, inward):
        sign = 1
    tighten(network, sign, outward if sign > 0 else inward)
    find_cheapest(network, -sign, outward, monitor)
    tighten(network, -sign, outward)
    arena.release(outward)
    return 0


cdef int find_cheapest(Network network, int sign, Cheapest* found, Monitor monitor) except -1 nogil:
    """The least reduced costs out of each vertex, or if `sign` is negative into it."""
    cdef const int32_t* ends = network.tails if sign > 0 else network.heads
    cdef Py_ssize_t e, v
    cdef number reduced
    cdef Cheapest* own
    for v in range(network.n):
        found[v] = Cheapest(ENDLESS, ENDLESS)
    for e in range(network.m):
        if e % BLOCK == 0:
            poll(monitor, BLOCK)
        reduced, own = reduced_cost(&network, e), found + ends[e]
        own.second = min(own.second, max(own.first, reduced))
        own.first = min(own.first, reduced)
    for v in range(network.n):
        if found[v].second == ENDLESS:
            found[v].second = found[v].first
    return 0


cdef double spread(Network network, int sign, const Cheapest* found) noexcept nogil:
    """How much successive senders, or receivers, differ on average."""
    cdef int32_t v, last = NONE, count = 1
    cdef double total = 0
    for v in range(network.n):
        if sign * network.supply[v] > 0:
            if last != NONE:
                total += fabs(<double>(found[v].second - found[last].second))
                count += 1
            last = v
    return total / count


cdef void tighten(Network network, int sign, const Cheapest* found) noexcept nogil:
    cdef int32_t v
    for v in range(network.n):
        if sign * network.supply[v] > 0:
            network.prices[v] = -sign * found[v].second
