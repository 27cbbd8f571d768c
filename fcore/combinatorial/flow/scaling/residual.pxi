# The residual graph of the arcs that a phase works on.
# Needs network.pxi. Provides Residual, push and Queue.
#
# A flow is epsilon-optimal if no arc with room has a reduced cost below -epsilon, and an arc is
# admissible if it has room and a negative reduced cost.

cdef enum:
    OPEN = 1  # the arc has room
    OPEN_BACK = 2  # its opposite has
    AHEAD = 3  # places in a queue between the stages of prefetching
    CACHED_VERTICES = 1 << 16  # the records of no more than this stay in the cache anyway
    VISIT_WORK = 8  # what the scan of a vertex costs beyond its arcs


cdef struct Arc:  # all that a scan reads
    number cost
    int32_t head
    uint32_t link  # four times the index of the opposite arc, plus OPEN and OPEN_BACK


cdef struct Vertex:
    number price
    number excess
    int32_t first, end  # its arcs
    int32_t current  # the arc at which it resumes its search
    int32_t distance  # during a search


cdef struct Residual:
    int32_t n
    int32_t arc_count  # both directions
    Vertex* at
    Arc* arcs
    int64_t* room


cdef struct Queue:  # of distinct vertices, in a ring
    int32_t* ring
    uint8_t* holds
    int32_t size, front, count


cdef inline int32_t opposite(Residual* graph, int32_t a) noexcept nogil:
    return graph.arcs[a].link >> 2


cdef inline int32_t tail_of(Residual* graph, int32_t a) noexcept nogil:
    return graph.arcs[opposite(graph, a)].head


cdef inline int32_t degree(Residual* graph, int32_t v) noexcept nogil:
    return graph.at[v].end - graph.at[v].first


cdef inline int64_t sweep_work(Residual* graph) noexcept nogil:
    """The work of scanning every vertex once."""
    return VISIT_WORK * <int64_t>graph.n + graph.arc_count


cdef inline bint admissible(Residual* graph, int32_t tail, int32_t a) noexcept nogil:
    cdef Arc* arc = graph.arcs + a
    cdef uint32_t negative = arc.cost + graph.at[tail].price < graph.at[arc.head].price
    return arc.link & OPEN & negative


cdef inline void push(Residual* graph, int32_t tail, int32_t a, int64_t amount) noexcept nogil:
    """Sends a positive amount along an arc."""
    cdef int32_t back = opposite(graph, a)
    cdef bint still_open = graph.room[a] > amount
    graph.room[a] -= amount
    graph.room[back] += amount
    graph.arcs[a].link = 4 * <uint32_t>back + OPEN * still_open + OPEN_BACK
    graph.arcs[back].link = 4 * <uint32_t>a + OPEN + OPEN_BACK * still_open
    graph.at[tail].excess -= amount
    graph.at[graph.arcs[a].head].excess += amount


cdef inline void fetch_arcs(Residual* graph, int32_t v) noexcept nogil:
    cdef int32_t first = graph.at[v].first, length = min(degree(graph, v), 16)
    prefetch(graph.arcs + first)
    prefetch(graph.arcs + first + length // 2)
    prefetch(graph.arcs + first + length)


cdef inline void fetch_ahead(
    Residual* graph, int32_t soon, int32_t later, int32_t last
) noexcept nogil:
    """One step of a pipeline: each vertex in turn has its record, arcs and neighbours fetched."""
    cdef int32_t a, first = graph.at[soon].first
    prefetch(graph.at + last)
    fetch_arcs(graph, later)
    if graph.n > CACHED_VERTICES:
        for a in range(first, first + min(degree(graph, soon), 16)):
            prefetch(graph.at + graph.arcs[a].head)


cdef inline void prepare_push(Residual* graph, int32_t a) noexcept nogil:
    prefetch(graph.room + a)
    prefetch(graph.room + opposite(graph, a))
    prefetch(graph.arcs + opposite(graph, a))


cdef int32_t depth(Residual* graph, Queue* queue, Monitor monitor) except -1 nogil:
    """The height of a breadth-first forest, directions ignored."""
    cdef int32_t root, v, w, a, height = 0
    clear(queue)
    for v in range(graph.n):
        graph.at[v].distance = NONE
    for root in range(graph.n):
        if graph.at[root].distance == NONE:
            graph.at[root].distance = 0
            enqueue(queue, root)
        while queue.count:
            v = dequeue(queue, graph)
            poll(monitor, 4 + degree(graph, v))
            height = max(height, graph.at[v].distance)
            for a in range(graph.at[v].first, graph.at[v].end):
                w = graph.arcs[a].head
                if graph.at[w].distance == NONE:
                    graph.at[w].distance = graph.at[v].distance + 1
                    enqueue(queue, w)
    return height


cdef int allocate_queue(Queue* queue, int32_t size, Arena arena) except -1:
    queue.ring = <int32_t*>arena.take(size, sizeof(int32_t))
    queue.holds = <uint8_t*>arena.take(size, sizeof(uint8_t))
    queue.size = size
    return 0


cdef inline void clear(Queue* queue) noexcept nogil:
    memset(queue.holds, 0, queue.size)
    queue.front = queue.count = 0


cdef inline int32_t* slot(Queue* queue, int32_t position) noexcept nogil:
    position += queue.front - queue.size
    return queue.ring + (position if position >= 0 else position + queue.size)


cdef inline void enqueue(Queue* queue, int32_t v) noexcept nogil:
    if not queue.holds[v]:
        queue.holds[v] = True
        slot(queue, queue.count)[0] = v
        queue.count += 1


cdef inline int32_t dequeue(Queue* queue, Residual* graph) noexcept nogil:
    """The next vertex. Asks the cache for what the following ones will need."""
    cdef int32_t v = queue.ring[queue.front]
    queue.holds[v] = False
    queue.front = queue.front + 1 if queue.front + 1 < queue.size else 0
    queue.count -= 1
    if queue.count > 3 * AHEAD:
        fetch_ahead(
            graph, slot(queue, AHEAD)[0], slot(queue, 2 * AHEAD)[0], slot(queue, 3 * AHEAD)[0]
        )
    return v
