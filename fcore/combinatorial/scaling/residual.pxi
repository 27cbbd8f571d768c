# The residual graph of the arcs that a phase works on.
#
# An arc's reduced cost is cost + price[tail] - price[head]. A flow is epsilon-optimal if no arc
# with room has a reduced cost below -epsilon, and an arc is admissible if it has room and a
# negative reduced cost.

cdef enum:
    NONE = -1

# Scaled costs stay below an eighth of this and prices below all of it, so no sum overflows.
cdef number PRICE_LIMIT = (<number>1) << (8 * sizeof(number) - 3)


cdef struct Arc:
    number cost
    int64_t room
    int32_t head
    uint32_t link  # twice the index of the opposite arc, plus 1 if that arc has room


cdef struct Residual:
    int32_t n
    int32_t* first  # where the arcs of each vertex start
    Arc* arcs
    number* price
    number* excess


cdef inline Arc* opposite(Residual* graph, Arc* arc) noexcept nogil:
    return graph.arcs + (arc.link >> 1)


cdef inline void push(Residual* graph, int32_t tail, Arc* arc, int64_t amount) noexcept nogil:
    """Sends a positive amount along an arc."""
    cdef Arc* back = opposite(graph, arc)
    arc.room -= amount
    arc.link |= 1
    back.room += amount
    back.link = (back.link & ~1U) | (arc.room > 0)
    graph.excess[tail] -= amount
    graph.excess[arc.head] += amount


cdef inline int check_price(number price) except -1 nogil:
    if not -PRICE_LIMIT < price < PRICE_LIMIT:
        with gil:
            raise OverflowError("a price has outgrown its type")
    return 0
