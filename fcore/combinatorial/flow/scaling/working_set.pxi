# The arcs that the phases work on. All others keep their flow, at one of its bounds, so a phase
# that starts from a feasible flow has a feasible problem.
# Needs network.pxi and admission.pxi. Provides WorkingSet.
#
# An arc's slack is the least reduced cost among its directions that have room.

cdef enum:  # the states of an arc
    EMPTY = 0  # left out
    FULL = 1  # left out
    WORKING = 2
    KEPT = 3  # working for good, since leaving it out proved wrong
    IDLE = 4  # a loop, or of no capacity


@cython.final
@cython.internal
cdef class WorkingSet:
    cdef Arena arena
    cdef Monitor monitor
    cdef Network network
    cdef Residual graph
    cdef uint8_t* state
    cdef bint changed  # the states are ahead of the residual graph
    cdef int32_t usable  # how many arcs are not idle
    cdef int32_t count  # of arcs in the residual graph
    cdef int32_t* working  # their ids, ascending
    cdef int32_t* seat  # each vertex's number in the residual graph
    cdef int32_t* place  # the indices of their backward directions
    cdef int32_t candidates
    cdef int32_t* listed  # their ids, in the memory of `place`: any candidate means a new graph
    cdef number worst  # their least slack, or 0
    cdef int32_t* used  # how many arcs of each vertex carried the first flow
    cdef int64_t total_used

    cdef int attach(self, Network network, Monitor monitor) except -1:
        cdef Py_ssize_t v, n = network.n, m = network.m
        self.arena, self.network, self.monitor = Arena(), network, monitor
        self.graph.n = n
        # Aligned, so that no vertex straddles two cache lines.
        self.graph.at = <Vertex*>((<size_t>self.arena.zeros(n + 2, sizeof(Vertex)) + 63) >> 6 << 6)
        self.graph.arcs = <Arc*>self.arena.take(2 * m, sizeof(Arc))
        self.graph.room = <int64_t*>self.arena.take(2 * m, sizeof(int64_t))
        self.state = <uint8_t*>self.arena.take(m, sizeof(uint8_t))
        self.working = <int32_t*>self.arena.take(m, sizeof(int32_t))
        self.listed = self.place = <int32_t*>self.arena.take(m, sizeof(int32_t))
        self.used = <int32_t*>self.arena.zeros(n, sizeof(int32_t))
        self.seat = <int32_t*>self.arena.take(n, sizeof(int32_t))
        for v in range(n):
            self.seat[v] = v
        return 0

    cdef int start(self) except -1 nogil:
        """Takes the arcs with flow, and settles the idle ones."""
        cdef Network network = self.network
        cdef uint8_t* state = self.state
        cdef Py_ssize_t e
        self.usable, self.changed = network.m, True
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, BLOCK)
            state[e] = EMPTY
            if is_idle(&network, e):
                state[e] = IDLE
                self.usable -= 1
                network.flows[e] = capacity_of(&network, e) if cost_of(&network, e) < 0 else 0
            elif network.flows[e]:
                state[e] = WORKING
                self.used[network.tails[e]] += 1
                self.used[network.heads[e]] += 1
                self.total_used += 2
        return 0

    cdef int price(self, number window) except -1 nogil:
        """Lists as candidates the arcs left out whose slack is below `window`."""
        cdef Network network = self.network
        cdef const uint8_t* state = self.state
        cdef int32_t* listed = self.listed
        cdef Py_ssize_t e, found = 0
        cdef number slack, least = 0
        if self.changed or self.count < self.usable:
            for e in range(network.m):
                if e % BLOCK == 0:
                    poll(self.monitor, BLOCK)
                slack = reduced_cost(&network, e) * (1 - 2 * (state[e] & FULL))
                if (slack < window) & (state[e] <= FULL):
                    listed[found] = e
                    found += 1
                    least = min(least, slack)
        self.candidates, self.worst = found, least
        return 0

    cdef int32_t extend(self, double generosity, number tolerance) except -1 nogil:
        """Admits the candidates, or if they are many the best at each vertex.

        Keeps for good, and counts, those admitted whose slack is below `tolerance`.
        """
        cdef int32_t i, e, missed = 0
        cdef double wanted = generosity * (2 * <int64_t>self.graph.n + self.total_used)
        cdef bint many = self.candidates > 2 * wanted, wrong = False
        cdef number reduced
        self.changed |= self.candidates > 0
        if many:
            admit_best(self, generosity, <int64_t>wanted + self.graph.n)
            if tolerance == -ENDLESS:
                return 0
        for i in range(self.candidates):
            poll(self.monitor, 1)
            e = self.listed[i]
            if not many or self.state[e] == WORKING:
                reduced = reduced_cost(&self.network, e)
                wrong = (-reduced if self.network.flows[e] else reduced) < tolerance
                missed += wrong
                self.state[e] = KEPT if wrong else WORKING
        return missed

    cdef void keep_all(self) noexcept nogil:
        cdef Py_ssize_t e
        for e in range(self.network.m):
            if self.state[e] < KEPT:
                self.changed |= self.state[e] != WORKING
                self.state[e] = KEPT

    cdef int drop(self, int bits, int64_t spared) except -1 nogil:
        """Leaves out arcs whose slack reaches 2**bits, but spares that many of the least slack.

        Returns whether it left any out.
        """
        cdef int32_t histogram[128]
        cdef int32_t i, staying = 0
        cdef int length = NONE
        if self.count <= spared:
            return False
        cdef uint8_t* lengths = <uint8_t*>self.arena.take(self.count, sizeof(uint8_t))
        memset(histogram, 0, sizeof(histogram))
        for i in range(self.count):
            poll(self.monitor, 2)
            self.expect(i)
            lengths[i] = bit_length(max(self.working_slack(i), 0))
            histogram[lengths[i]] += 1
        while length < min(bits, 127) or staying < spared:
            length += 1
            staying += histogram[length]
        cdef bint worth_a_new_graph = staying <= self.count - self.count // 4
        self.changed |= worth_a_new_graph
        for i in range(self.count if worth_a_new_graph else 0):
            if (lengths[i] > length) & (self.state[self.working[i]] == WORKING):
                self.state[self.working[i]] = FULL if self.network.flows[self.working[i]] else EMPTY
        self.arena.release(lengths)
        return worth_a_new_graph

    cdef int survey(self, int* typical, int* largest) except -1 nogil:
        """The bit lengths of a typical slack, and of the worst violation."""
        cdef int32_t i
        cdef int64_t total = 0, counted = 0
        cdef number slack, least = self.worst
        for i in range(self.count):
            poll(self.monitor, 2)
            slack = self.working_slack(i)
            least = min(least, slack)
            total += bit_length(max(slack, -slack))
            counted += slack != 0
        typical[0], largest[0] = total // max(counted, 1), bit_length(-least)
        return 0

    cdef inline void expect(self, int32_t i) noexcept nogil:
        """Asks the cache for a working arc some way after the i-th, as they may lie far apart."""
        cdef int32_t e = self.working[min(i + 32, self.count - 1)]
        prefetch(self.network.tails + e)
        prefetch(self.network.heads + e)
        prefetch(self.network.flows + e)
        prefetch(self.network.cost + (e >> self.network.paired))
        prefetch(self.network.capacity + (e >> self.network.paired))

    cdef inline number working_slack(self, int32_t i) noexcept nogil:
        cdef int32_t e = self.working[i]
        cdef int64_t flow = self.network.flows[e]
        cdef number reduced = reduced_cost(&self.network, e)
        return min(
            reduced if flow < capacity_of(&self.network, e) else ENDLESS,
            -reduced if flow else ENDLESS,
        )

    cdef int reseat(self, int bits) except -1 nogil:
        """Numbers the vertices depth first along arcs that are within 2**bits of tight.

        Later phases move flow along those arcs, and so find their neighbours in the cache.
        """
        cdef Residual* graph = &self.graph
        cdef int32_t* stack = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        cdef int32_t* fresh = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        cdef int32_t root, v, w, a, depth, seated = 0
        cdef number reduced, tight = (<number>1) << bits
        memset(fresh, 0xFF, graph.n * sizeof(int32_t))
        for root in range(graph.n):
            depth = fresh[root] == NONE
            stack[0] = root
            while depth:
                depth -= 1
                v = stack[depth]
                fresh[v] = seated
                seated += 1
                poll(self.monitor, VISIT_WORK + degree(graph, v))
                for a in range(graph.at[v].first, graph.at[v].end):
                    w = graph.arcs[a].head
                    reduced = graph.arcs[a].cost + graph.at[v].price - graph.at[w].price
                    if -tight <= reduced <= tight and fresh[w] == NONE:
                        fresh[w], stack[depth] = 0, w  # marked now, seated later
                        depth += 1
                        fetch_arcs(graph, w)
        for v in range(graph.n):
            self.seat[v] = fresh[self.seat[v]]
        self.arena.release(stack)
        self.arena.release(fresh)
        self.changed = True
        return 0

    cdef int load(self) except -1 nogil:
        """Brings the residual graph up to date with the states and the prices."""
        cdef int32_t v
        for v in range(self.graph.n):
            self.graph.at[self.seat[v]].price = self.network.prices[v]
        if self.changed:
            self.changed = False
            self.list_working()
            self.build()
        return 0

    cdef void list_working(self) noexcept nogil:
        cdef const uint8_t* state = self.state
        cdef int32_t* working = self.working
        cdef Py_ssize_t e, count = 0
        for e in range(self.network.m):
            working[count] = e
            count += state[e] >> 1 & 1
        self.count = count

    cdef int build(self) except -1 nogil:
        cdef Network network = self.network
        cdef Residual* graph = &self.graph
        cdef int32_t* cursor = <int32_t*>self.arena.zeros(graph.n, sizeof(int32_t))
        cdef const int32_t* seat = self.seat
        cdef int32_t i, e, v, tail, head
        cdef uint32_t forward, back
        cdef int64_t flow, room
        cdef number cost
        for i in range(self.count):
            poll(self.monitor, 1)
            cursor[network.tails[self.working[i]]] += 1
            cursor[network.heads[self.working[i]]] += 1
        for v in range(graph.n):
            graph.at[seat[v]].end = cursor[v]
        graph.arc_count = 0
        for v in range(graph.n):
            graph.at[v].first = graph.arc_count
            graph.arc_count += graph.at[v].end
            graph.at[v].end = graph.arc_count
        for v in range(graph.n):
            cursor[v] = graph.at[seat[v]].first
        for i in range(self.count):
            poll(self.monitor, 4)
            self.expect(i)
            if i + 16 < self.count:
                e = self.working[i + 16]
                prefetch(graph.arcs + cursor[network.heads[e]])
                prefetch(graph.room + cursor[network.heads[e]])
                prefetch(graph.arcs + cursor[network.tails[e]])
                prefetch(graph.room + cursor[network.tails[e]])
            e = self.working[i]
            tail, head = network.tails[e], network.heads[e]
            forward, back = cursor[tail], cursor[head]
            cursor[tail] += 1
            cursor[head] += 1
            cost, flow = cost_of(&network, e), network.flows[e]
            room = capacity_of(&network, e) - flow
            graph.arcs[forward] = Arc(cost, seat[head], 4 * back + openings(room, flow))
            graph.arcs[back] = Arc(-cost, seat[tail], 4 * forward + openings(flow, room))
            graph.room[forward], graph.room[back] = room, flow
            self.place[i] = back
        self.arena.release(cursor)
        return 0

    cdef int32_t store_flows(self) except -1 nogil:
        """Reads the flows back from the residual graph, and returns how many have changed."""
        cdef int32_t i, moved = 0
        cdef int64_t* flow
        for i in range(self.count):
            poll(self.monitor, 1)
            if i + 32 < self.count:
                prefetch(self.network.flows + self.working[i + 32])
                prefetch(self.graph.room + self.place[i + 32])
            flow = self.network.flows + self.working[i]
            moved += flow[0] != self.graph.room[self.place[i]]
            flow[0] = self.graph.room[self.place[i]]
        return moved

    cdef void store_prices(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.graph.n):
            self.network.prices[v] = self.graph.at[self.seat[v]].price


cdef inline uint32_t openings(int64_t room, int64_t room_back) noexcept nogil:
    return OPEN * (room > 0) + OPEN_BACK * (room_back > 0)
