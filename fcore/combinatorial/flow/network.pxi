# The problem as it was given, for every method that works over the integer type `number`.
# Needs that type. Provides Network, reduced_cost and check_price.
#
# An arc's reduced cost is cost + price[tail] - price[head].

cdef enum:
    NONE = -1
    BLOCK = 4096  # arcs between polls in the lightest loops

cdef enum:  # how a method ends, as in methods.py
    OPTIMAL
    STUCK  # it cannot meet the supplies
    OVERRUN

# Costs stay below half of this and prices below all of it, so no sum overflows.
cdef number PRICE_LIMIT = (<number>1) << (8 * sizeof(number) - 3)
cdef number ENDLESS = 3 * PRICE_LIMIT  # more than any reduced cost


cdef struct Network:  # loops take a copy, which then stays in registers
    int32_t n
    Py_ssize_t m
    const int32_t* tails
    const int32_t* heads
    const int64_t* capacity
    const number* cost
    int paired  # 1 if arcs 2i and 2i + 1 share entry i of `capacity` and `cost`, else 0
    const int64_t* supply
    int32_t hub  # or NONE
    number unit  # a whole unit of cost
    number factor  # by which costs are multiplied: `unit`, or its negative
    int64_t* flows
    number* prices


cdef Network read_network(problem, int64_t[::1] flows, prices, int unit_bits, Arena arena) except *:
    """A `Problem` with at least one arc, which must outlive the result. Prices are copied."""
    cdef const int32_t[::1] tails = problem.tails, heads = problem.heads
    cdef const int64_t[::1] capacity = problem.capacity, supply = problem.supply
    cdef const number* given = NULL if prices is None else read_numbers(prices, arena)
    cdef Network network
    cdef int32_t v
    cdef number low = 0, high = 0, reach = PRICE_LIMIT >> unit_bits
    network.n, network.m, network.unit = supply.shape[0], tails.shape[0], (<number>1) << unit_bits
    network.tails, network.heads, network.capacity = &tails[0], &heads[0], &capacity[0]
    network.cost, network.supply = read_numbers(problem.cost, arena), &supply[0]
    network.paired, network.flows = capacity.shape[0] < network.m, &flows[0]
    network.hub, network.factor = problem.hub, <int>problem.sign * network.unit
    network.prices = <number*>arena.zeros(network.n, sizeof(number))
    if given:
        low = high = given[0]
        for v in range(network.n):
            low, high = min(low, given[v]), max(high, given[v])
        if (high >> 1) - (low >> 1) >= reach - 2:
            raise OverflowError("the starting prices are too far apart for their type")
        for v in range(network.n):
            network.prices[v] = (given[v] - (high >> 1) - (low >> 1)) * network.unit
    return network


cdef const number* read_numbers(values, Arena arena) except NULL:
    """The array's own memory if it holds them so, and else a copy."""
    cdef const int64_t[::1] words
    if sizeof(number) > sizeof(int64_t):
        return <const number*>wide_values(values, arena)
    if values.dtype == object:
        raise OverflowError("a value needs more than 64 bits")
    words = values
    return <const number*>&words[0]


cdef write_potentials(number* price, int32_t n, int unit_bits):
    """The prices in whole units, the highest 0."""
    cdef number highest = -PRICE_LIMIT
    cdef int32_t v
    for v in range(n):
        highest = max(highest, price[v] >> unit_bits)
    for v in range(n):
        price[v] = (price[v] >> unit_bits) - highest
    if sizeof(number) > sizeof(int64_t):
        return as_integers[int128_t](<int128_t*>price, n)
    return as_integers[int64_t](<int64_t*>price, n)


cdef inline int64_t capacity_of(const Network* network, Py_ssize_t e) noexcept nogil:
    return network.capacity[e >> network.paired]


cdef inline number cost_of(const Network* network, Py_ssize_t e) noexcept nogil:
    return network.cost[e >> network.paired] * network.factor


cdef inline number reduced_cost(const Network* network, Py_ssize_t e) noexcept nogil:
    cdef number* prices = network.prices
    return cost_of(network, e) + prices[network.tails[e]] - prices[network.heads[e]]


cdef inline bint is_idle(const Network* network, Py_ssize_t e) noexcept nogil:
    """Whether an arc can move nothing between vertices."""
    return network.tails[e] == network.heads[e] or capacity_of(network, e) == 0


cdef inline int check_price(number price) except -1 nogil:
    if not -PRICE_LIMIT < price < PRICE_LIMIT:
        with gil:
            raise OverflowError("a price has outgrown its type")
    return 0


cdef inline int bit_length(number value) noexcept nogil:
    """Of a value that is not negative."""
    if value >> 32 >> 31:
        return 127 - leading_zeros(<unsigned long long>(value >> 32 >> 31))
    return 63 - leading_zeros(2 * <unsigned long long>value + 1)
