# One phase of cost scaling: Goldberg and Tarjan's push-relabel, along short paths.

cdef enum:
    PATH_LENGTH = 4  # arcs found before any flow moves
    RELABEL_WORK = 8  # what a relabelling costs beyond its arcs
    FEW_ARCS = 32  # a vertex with no more than this may be scanned again for each push
    BUCKETS = 1024  # a power of two; longer arcs count as one less than this
    FAR = 1 << 30


cdef struct Entry:
    int32_t vertex, next


@cython.final
cdef class Refiner:
    cdef Arena arena
    cdef Monitor monitor
    cdef Residual* graph
    cdef int bits
    cdef number epsilon  # 2**bits
    cdef int64_t work  # since the last price update
    cdef int32_t* current  # the arc at which each vertex resumes its search
    cdef int32_t* queue  # a ring that holds every vertex with excess
    cdef uint8_t* queued
    cdef int32_t front, waiting
    # The search of a price update.
    cdef int32_t* distance  # in epsilons
    cdef int32_t* order  # the vertices as they were settled
    cdef int32_t* via  # the arc by which each was reached, from the vertex settled before it
    cdef Entry* entries
    cdef int32_t buckets[BUCKETS]

    cdef int attach(self, Residual* graph, Py_ssize_t arc_count, Monitor monitor) except -1:
        self.arena, self.graph, self.monitor = Arena(), graph, monitor
        self.current = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        self.queue = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        self.queued = <uint8_t*>self.arena.take(graph.n, sizeof(uint8_t))
        self.distance = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        self.order = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        self.via = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        self.entries = <Entry*>self.arena.take(graph.n + arc_count, sizeof(Entry))
        return 0

    cdef int refine(self, int bits) except -1 nogil:
        """Turns a feasible flow into a feasible one that is 2**bits-optimal."""
        cdef Residual* graph = self.graph
        cdef int32_t v
        cdef int64_t updates = 0
        cdef int64_t patience = 2 * (RELABEL_WORK * <int64_t>graph.n + graph.first[graph.n])
        self.bits, self.epsilon = bits, (<number>1) << bits
        self.saturate()
        self.restart_queue()
        self.work = 0
        while self.waiting:
            if self.work >= patience:
                updates += 1
                # Searching from both kinds of end serves one source with many sinks as well as
                # the reverse. The bound on the running time is proved for the backward kind.
                self.update_prices(updates % 2 == 0 and updates < graph.n)
                self.restart_queue()
                self.work = 0
                continue
            v = self.queue[self.front]
            while graph.excess[v] > 0 and self.work < patience:
                self.advance(v)
            self.queued[v] = False
            self.front = self.front + 1 if self.front + 1 < graph.n else 0
            self.waiting -= 1
            if graph.excess[v] > 0:
                self.enqueue(v)
        return 0

    cdef int saturate(self) except -1 nogil:
        """Leaves no arc admissible. Admissible arcs then never form a cycle."""
        cdef Residual* graph = self.graph
        cdef int32_t v, a
        cdef Arc* arc
        for v in range(graph.n):
            poll(self.monitor, 1 + graph.first[v + 1] - graph.first[v])
            for a in range(graph.first[v], graph.first[v + 1]):
                arc = graph.arcs + a
                if (arc.room > 0) & (arc.cost + graph.price[v] < graph.price[arc.head]):
                    push(graph, v, arc, arc.room)
        return 0

    cdef void restart_queue(self) noexcept nogil:
        cdef int32_t v
        self.front = self.waiting = 0
        for v in range(self.graph.n):
            self.current[v] = self.graph.first[v]
            self.queued[v] = self.graph.excess[v] > 0
            self.queue[self.waiting] = v
            self.waiting += self.queued[v]

    cdef inline void enqueue(self, int32_t v) noexcept nogil:
        cdef int32_t slot = self.front - self.graph.n + self.waiting
        if not self.queued[v]:
            self.queued[v] = True
            self.queue[slot if slot >= 0 else slot + self.graph.n] = v
            self.waiting += 1

    cdef inline int advance(self, int32_t start) except -1 nogil:
        """Finds a short admissible path, relabelling its dead ends, and pushes along it."""
        cdef Residual* graph = self.graph
        cdef Arc* arcs = graph.arcs
        cdef number* price = graph.price
        cdef Arc* path[PATH_LENGTH]
        cdef int32_t a, end, step, length = 0, tip = start
        cdef int64_t before = self.work
        cdef number own
        while length < PATH_LENGTH and graph.excess[tip] >= 0:
            a, end, own = self.current[tip], graph.first[tip + 1], price[tip]
            while a < end and not ((arcs[a].room > 0) & (price[arcs[a].head] - arcs[a].cost > own)):
                a += 1
            self.work += 1
            if a < end:
                self.current[tip] = a
                path[length] = arcs + a
                tip = arcs[a].head
                length += 1
            elif length == 0:
                self.relabel(tip, -2 * PRICE_LIMIT)
            else:
                own = price[path[length - 2].head if length > 1 else start]
                if self.relabel(tip, own + path[length - 1].cost):
                    length -= 1
                    tip = path[length - 1].head if length else start
                if self.work - before > 1 << 16:
                    break
        tip = start
        for step in range(length):
            push(graph, tip, path[step], <int64_t>min(graph.excess[tip], <number>path[step].room))
            if graph.excess[tip] > 0:
                self.enqueue(tip)
            tip = path[step].head
        if graph.excess[tip] > 0:
            self.enqueue(tip)
        return poll(self.monitor, self.work - before)

    cdef inline int relabel(self, int32_t v, number floor) except -1 nogil:
        """Lowers the price until an arc is admissible, or to just below `floor`.

        Returns False, having changed no price, if an arc is admissible already.
        """
        cdef Residual* graph = self.graph
        cdef int32_t a, begin = graph.first[v], end = graph.first[v + 1], best = begin
        cdef number offer, highest = -2 * PRICE_LIMIT, closed = highest
        cdef Arc* arc
        for a in range(begin, end):
            arc = graph.arcs + a
            offer = graph.price[arc.head] - arc.cost
            offer = offer if arc.room > 0 else closed
            best = a if offer > highest else best
            highest = max(highest, offer)
        self.work += RELABEL_WORK + end - begin
        self.current[v] = best if end - begin <= FEW_ARCS else begin
        if highest > graph.price[v]:
            return False
        graph.price[v] = max(highest, floor) - self.epsilon
        check_price(graph.price[v])
        return True

    cdef int update_prices(self, bint forward) except -1 nogil:
        """Joins every excess to a deficit by admissible arcs, or if `forward` every deficit to an
        excess, and moves flow along those paths, the far ends first so that it merges."""
        cdef Residual* graph = self.graph
        cdef int32_t v, i, tail, radius = 0, settled = self.search(forward, &radius)
        cdef number step = self.epsilon if forward else -self.epsilon
        cdef number amount
        cdef Arc* arc
        for v in range(graph.n):
            graph.price[v] += step * (min(self.distance[v], radius) - (radius if forward else 0))
            check_price(graph.price[v])
        for i in range(settled - 1, -1, -1):
            poll(self.monitor, 4)
            v = self.order[i]
            amount = -graph.excess[v] if forward else graph.excess[v]
            if amount > 0 and self.via[v] != NONE:
                arc = graph.arcs + self.via[v]
                tail = opposite(graph, arc).head if forward else v
                if not forward:
                    arc = opposite(graph, arc)
                if arc.cost + graph.price[tail] < graph.price[arc.head]:
                    push(graph, tail, arc, <int64_t>min(amount, <number>arc.room))
        return 0

    cdef int32_t search(self, bint forward, int32_t* radius) except -1 nogil:
        """Dial's shortest paths from the excesses or back from the deficits, until all of the
        other kind are settled. Returns how many vertices were."""
        cdef Residual* graph = self.graph
        cdef int32_t* distance = self.distance
        cdef int32_t v, w, a, entry, reached
        cdef int32_t level = 0, settled = 0, made = 0, taken = 0, wanted = 0
        cdef int32_t last = <int32_t>min(<number>(FAR - BUCKETS), PRICE_LIMIT >> self.bits)
        cdef number reduced, sign = 1 if forward else -1
        cdef bint usable
        cdef Arc* arc
        memset(self.buckets, 0xFF, sizeof(self.buckets))
        for v in range(graph.n):
            distance[v] = FAR
            wanted += sign * graph.excess[v] < 0
            if sign * graph.excess[v] > 0:
                distance[v], self.via[v] = 0, NONE
                self.entries[made] = Entry(v, self.buckets[0])
                self.buckets[0] = made
                made += 1
        while wanted and taken < made and level < last:
            entry = self.buckets[level & (BUCKETS - 1)]
            if entry == NONE:
                level += 1
                continue
            self.buckets[level & (BUCKETS - 1)] = self.entries[entry].next
            taken += 1
            v = self.entries[entry].vertex
            if distance[v] != level:
                continue
            self.order[settled] = v
            settled += 1
            wanted -= sign * graph.excess[v] < 0
            poll(self.monitor, 8 + graph.first[v + 1] - graph.first[v])
            for a in range(graph.first[v], graph.first[v + 1]):
                arc = graph.arcs + a
                w = arc.head
                reduced = sign * (arc.cost + graph.price[v] - graph.price[w])
                reached = level + <int32_t>min((reduced >> self.bits) + 1, <number>(BUCKETS - 1))
                usable = arc.room > 0 if forward else <bint>(arc.link & 1)
                if usable & (reached < distance[w]):
                    distance[w], self.via[w] = reached, a
                    self.entries[made] = Entry(w, self.buckets[reached & (BUCKETS - 1)])
                    self.buckets[reached & (BUCKETS - 1)] = made
                    made += 1
        radius[0] = level
        return settled
