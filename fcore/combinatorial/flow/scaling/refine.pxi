# One phase of cost scaling: Goldberg and Tarjan's push-relabel, along short paths.
# Needs residual.pxi. Provides Refiner.

cdef enum:
    PATH_LENGTH = 4  # arcs found before any flow moves
    FEW_ARCS = 48  # a vertex with no more than this may be scanned again for each push
    BUCKETS = 1024  # a power of two; longer arcs count as one less than this
    FAR = 1 << 30


cdef struct Entry:  # of a bucket
    int32_t vertex, next, via


cdef struct Settled:
    int32_t vertex
    int32_t via  # the arc that reached it, from a vertex settled earlier


@cython.final
@cython.internal
cdef class Refiner:
    cdef Arena arena
    cdef Monitor monitor
    cdef Residual* graph
    cdef int bits
    cdef number epsilon  # 2**bits
    cdef int64_t work  # since the last price update began
    cdef double budget  # the work that is left for this phase
    cdef Queue active  # holds every vertex with excess
    # The search of a price update.
    cdef Settled* order
    cdef Entry* entries
    cdef int32_t buckets[BUCKETS]

    cdef int attach(self, Residual* graph, Py_ssize_t arc_count, Monitor monitor) except -1:
        self.arena, self.graph, self.monitor = Arena(), graph, monitor
        allocate_queue(&self.active, graph.n, self.arena)
        self.order = <Settled*>self.arena.take(graph.n, sizeof(Settled))
        self.entries = <Entry*>self.arena.take(graph.n + arc_count, sizeof(Entry))
        return 0

    cdef int refine(self, int bits, int ceiling) except -1 nogil:
        """Turns a feasible flow into a feasible one that is 2**bits-optimal, and returns `bits`.

        While progress is slow it raises `bits`, as far as `ceiling`. If the budget runs out it
        stops, with excesses left.
        """
        cdef Residual* graph = self.graph
        cdef int32_t v
        cdef int64_t updates = 0, most_patience = 3 * sweep_work(graph) // 2
        cdef int64_t patience = most_patience
        self.bits, self.epsilon = bits, (<number>1) << bits
        self.saturate()
        self.restart()
        while self.active.count and self.budget > 0:
            v = dequeue(&self.active, graph)
            while graph.at[v].excess > 0 and self.work < patience:
                self.advance(v)
            if self.work >= patience:
                updates += 1
                self.budget -= self.work
                self.work = graph.n
                # Searching from either end in turn serves one source with many sinks as well as
                # the reverse. The bound on the running time needs backward searches in the end.
                self.update_prices(updates % 2 == 0 and updates < graph.n)
                # Pushing gets as much work as the update took, which may be far below a sweep.
                patience = min(self.work, most_patience)
                self.budget -= self.work
                self.restart()
                if updates % 4 == 0 and self.bits < ceiling:
                    self.bits += 1
                    self.epsilon *= 2
        return self.bits

    cdef int centre(self, int bits) except -1 nogil:
        """Moves each price until its arcs have a slack of 2**bits, or as much as they all can.

        No violation grows beyond the worst, and a phase has fewer arcs to saturate in vain.
        """
        cdef Residual* graph = self.graph
        cdef int32_t v, a
        cdef number offer, low, high
        cdef number margin = (<number>1) << min(bits, bit_length(PRICE_LIMIT) - 5)
        cdef Arc* arc
        for v in range(graph.n):
            poll(self.monitor, 1 + degree(graph, v))
            low, high = -ENDLESS // 2, ENDLESS // 2
            for a in range(graph.at[v].first, graph.at[v].end):
                arc = graph.arcs + a
                offer = graph.at[arc.head].price - arc.cost
                low = max(low, offer if arc.link & OPEN else low)
                high = min(high, offer if arc.link & OPEN_BACK else high)
            if high - low < 2 * margin:
                graph.at[v].price = (low + high) >> 1
            else:
                graph.at[v].price = min(max(graph.at[v].price, low + margin), high - margin)
            check_price(graph.at[v].price)
        return 0

    cdef int saturate(self) except -1 nogil:
        """Leaves no arc admissible. Admissible arcs then never form a cycle."""
        cdef Residual* graph = self.graph
        cdef int32_t v, a
        for v in range(graph.n):
            poll(self.monitor, 1 + degree(graph, v))
            for a in range(graph.at[v].first, graph.at[v].end):
                if admissible(graph, v, a):
                    push(graph, v, a, graph.room[a])
        return 0

    cdef void restart(self) noexcept nogil:
        cdef int32_t v
        self.work = 0
        clear(&self.active)
        for v in range(self.graph.n):
            self.graph.at[v].current = self.graph.at[v].first
            if self.graph.at[v].excess > 0:
                enqueue(&self.active, v)

    cdef inline int advance(self, int32_t start) except -1 nogil:
        """Finds a short admissible path, relabelling its dead ends, and pushes along it."""
        cdef Residual* graph = self.graph
        cdef int32_t path[PATH_LENGTH]
        cdef int32_t vertices[PATH_LENGTH + 1]
        cdef int32_t step, length = 0, tip = start
        cdef int64_t before = self.work, pause = before + (1 << 16)
        cdef number offer, amount
        vertices[0] = start
        while length < PATH_LENGTH and graph.at[tip].excess >= 0 and self.work < pause:
            offer = self.find_arc(tip)
            if offer <= graph.at[tip].price:
                step = max(length - 1, 0)
                self.relabel(tip, offer, vertices[step], path[step] if length else NONE)
                if length and not admissible(graph, vertices[step], path[step]):
                    length, tip = step, vertices[step]
                continue
            path[length] = graph.at[tip].current
            tip = graph.arcs[path[length]].head
            prepare_push(graph, path[length])
            length += 1
            vertices[length] = tip
        for step in range(length):
            tip = vertices[step]
            amount = min(graph.at[tip].excess, graph.room[path[step]])
            push(graph, tip, path[step], <int64_t>amount)
            if step and graph.at[tip].excess > 0:
                enqueue(&self.active, tip)
        if graph.at[vertices[length]].excess > 0:
            enqueue(&self.active, vertices[length])
        self.work += length
        return poll(self.monitor, self.work - before)

    cdef inline int relabel(
        self, int32_t v, number offer, int32_t behind, int32_t entry
    ) except -1 nogil:
        """Lowers v's price to just below the best offer. The way back along the arc by which the
        path entered makes an offer too, for v may have no other."""
        cdef Residual* graph = self.graph
        if entry != NONE:
            offer = max(offer, graph.at[behind].price + graph.arcs[entry].cost)
        graph.at[v].price = offer - self.epsilon
        return check_price(graph.at[v].price)

    cdef inline number find_arc(self, int32_t v) noexcept nogil:
        """Returns more than v's price if its current arc is now admissible, and otherwise the
        price below which one would be."""
        cdef Residual* graph = self.graph
        cdef int32_t a = graph.at[v].current, begin = graph.at[v].first, end = graph.at[v].end
        cdef int32_t best = begin
        cdef number offer, closed = -2 * PRICE_LIMIT, highest = closed
        cdef Arc* arc
        if end - begin > FEW_ARCS:
            while a < end and not admissible(graph, v, a):
                a += 1
            if a < end:
                graph.at[v].current = a
                return PRICE_LIMIT
        elif admissible(graph, v, a):
            return PRICE_LIMIT
        for a in range(begin, end):
            arc = graph.arcs + a
            offer = graph.at[arc.head].price - arc.cost
            offer = closed + ((offer - closed) & -<number>(arc.link & OPEN))  # no branch
            best = a if offer > highest else best
            highest = max(highest, offer)
        if begin < end:
            fetch_arcs(graph, graph.arcs[best].head)
        self.work += VISIT_WORK + end - begin
        graph.at[v].current = best if end - begin <= FEW_ARCS else begin
        return highest

    cdef int update_prices(self, bint forward) except -1 nogil:
        """Joins the excesses to deficits by admissible arcs, or if `forward` the deficits to
        excesses, and moves flow along those paths, the far ends first so that it merges."""
        cdef Residual* graph = self.graph
        cdef int32_t v, i, a, steps, radius = 0, settled = self.search(forward, &radius)
        cdef number amount
        cdef Settled ahead
        for v in range(graph.n):
            steps = min(graph.at[v].distance, radius)
            graph.at[v].price -= self.epsilon * (radius - steps if forward else steps)
            check_price(graph.at[v].price)
        for i in range(settled - 1, -1, -1):
            poll(self.monitor, 4)
            prefetch(graph.at + self.order[max(i - 16, 0)].vertex)
            ahead = self.order[max(i - 8, 0)]
            if graph.at[ahead.vertex].excess and ahead.via != NONE:
                prefetch(graph.arcs + ahead.via)
            v, a = self.order[i].vertex, self.order[i].via
            amount = -graph.at[v].excess if forward else graph.at[v].excess
            if amount > 0 and a != NONE:
                a = a if forward else opposite(graph, a)
                if admissible(graph, tail_of(graph, a), a):
                    push(graph, tail_of(graph, a), a, <int64_t>min(amount, graph.room[a]))
        return 0

    cdef int32_t search(self, bint forward, int32_t* radius) except -1 nogil:
        """Dial's shortest paths from the excesses or back from the deficits, until most of the
        other kind are settled. Returns how many vertices were."""
        cdef Residual* graph = self.graph
        cdef int32_t* buckets = self.buckets
        cdef Entry* entries = self.entries
        cdef int32_t v, w, a, entry, reached, bits = self.bits
        cdef Settled* order = self.order
        cdef int32_t level = 0, scanned = 0, settled = 0, made = 0, taken = 0, wanted = 0
        cdef int32_t last = <int32_t>min(<number>(FAR - BUCKETS), PRICE_LIMIT >> bits)
        cdef number reduced, own, sign = 1 if forward else -1
        cdef uint32_t usable = OPEN if forward else OPEN_BACK
        cdef Arc* arc
        cdef Settled* ahead
        memset(buckets, 0xFF, sizeof(self.buckets))
        for v in range(graph.n):
            graph.at[v].distance = FAR
            wanted += sign * graph.at[v].excess < 0
            if sign * graph.at[v].excess > 0:
                graph.at[v].distance = 0
                order[settled] = Settled(v, NONE)
                settled += 1
        wanted -= wanted // 100  # the farthest would make the search, and the prices, go far
        while wanted and level < last:
            if scanned == settled:
                if taken == made:
                    break
                level += 1
                entry, buckets[level & (BUCKETS - 1)] = buckets[level & (BUCKETS - 1)], NONE
                while entry != NONE:
                    v = entries[entry].vertex
                    if graph.at[v].distance == level:
                        order[settled] = Settled(v, entries[entry].via)
                        settled += 1
                    entry = entries[entry].next
                    taken += 1
                continue
            if scanned + 3 * AHEAD < settled:
                ahead = order + scanned
                fetch_ahead(
                    graph, ahead[AHEAD].vertex, ahead[2 * AHEAD].vertex, ahead[3 * AHEAD].vertex
                )
            v = order[scanned].vertex
            scanned += 1
            wanted -= sign * graph.at[v].excess < 0
            self.work += VISIT_WORK + degree(graph, v)
            poll(self.monitor, VISIT_WORK + degree(graph, v))
            own = graph.at[v].price
            for a in range(graph.at[v].first, graph.at[v].end):
                arc = graph.arcs + a
                w = arc.head
                reduced = sign * (arc.cost + own - graph.at[w].price)
                reduced = min(max((reduced >> bits) + 1, 0), BUCKETS - 1)
                reached = (level + <int32_t>reduced) | FAR * ((arc.link & usable) == 0)
                if reached < graph.at[w].distance:
                    graph.at[w].distance = reached
                    if reached == level:
                        order[settled] = Settled(w, a)
                        settled += 1
                    else:
                        entries[made] = Entry(w, buckets[reached & (BUCKETS - 1)], a)
                        buckets[reached & (BUCKETS - 1)] = made
                        made += 1
        radius[0] = level
        return settled
