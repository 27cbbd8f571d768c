# The primal method's first tree, from any flows within their bounds and any prices.
# Needs tree.pxi. Provides Planter.
#
# It is a forest of shortest paths to the deficits, in which arcs that are neither empty nor full
# come first. Imbalances move up it as far as there is room, and the rest cross artificial arcs.
#
# The balance of one vertex follows from the others'. So a hub's artificial arc is free and stays in
# the tree, or else the hub would carry most vertices with it from one imbalance to the next.

ctypedef number heap_key_t


cdef struct HeapEntry:
    heap_key_t key
    int32_t vertex


include "../../../structures/radix_heap_types.pxi"
include "../../../structures/radix_heap.pxi"


cdef struct Way:  # a direction with room, listed where it ends
    number slack  # its reduced cost but at least 0; negative if the opposite one has room too
    int32_t start, direction


@cython.final
@cython.internal
cdef class Planter:
    cdef Arena arena
    cdef Monitor monitor
    cdef Network network
    cdef Tree* tree
    cdef int64_t* excess
    cdef int32_t* first  # where the ways into each vertex start
    cdef Way* ways
    cdef number* distance  # negative once the vertex is settled
    cdef int32_t* order  # of settling
    cdef int32_t settled
    cdef RadixHeap heap

    cdef int plant(self, Network network, Tree* tree, number* price, number toll) except -1 nogil:
        """Fills the tree and its prices. An artificial arc costs `toll` more than the network's
        prices make up for. The flows change."""
        cdef int32_t i, v, n = network.n
        cdef Node* node
        self.network, self.tree = network, tree
        self.distance = <number*>self.arena.take(n, sizeof(number))
        self.order = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.find_excesses()
        self.list_ways()
        if network.hub != NONE:  # first, so that it is below no other
            heap_push(&self.heap, self.arena, HeapEntry(0, network.hub))
        for v in range(n):
            self.distance[v], tree.at[v].parent, tree.at[v].tag = ENDLESS, n, 0
            if self.excess[v] < 0 or v == network.hub:
                self.distance[v] = 0
                heap_push(&self.heap, self.arena, HeapEntry(0, v))
        self.grow()
        for v in range(n):
            if self.distance[v] >= 0:
                self.distance[v] = self.heap.last
                heap_push(&self.heap, self.arena, HeapEntry(self.heap.last, v))
                self.grow()
        for i in range(n - 1, -1, -1):
            poll(self.monitor, 8)
            self.pass_up(self.order[i])
        for i in range(n):
            poll(self.monitor, 8)
            v = self.order[i]
            node = tree.at + v
            if node.parent == n:
                price[v] = network.prices[v] - ~self.distance[v]
                check_price(price[v])
                if v != network.hub:
                    price[v] += toll if self.excess[v] < 0 else -toll
            else:
                price[v] = price[node.parent] - cost_along(&network, node.direction)
            check_price(price[v])
            add_leaf(tree, v)
        find_lasts(tree)
        return 0

    cdef int find_excesses(self) except -1 nogil:
        cdef Network network = self.network
        cdef int128_t* exact = <int128_t*>self.arena.zeros(network.n, sizeof(int128_t))
        cdef int128_t total = 0
        cdef Py_ssize_t e, v
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, BLOCK)
            if network.flows[e]:
                exact[network.tails[e]] -= network.flows[e]
                exact[network.heads[e]] += network.flows[e]
        self.excess = <int64_t*>self.arena.take(network.n, sizeof(int64_t))
        for v in range(network.n):
            exact[v] += network.supply[v]
            total += max(exact[v], -exact[v])
            self.excess[v] = <int64_t>exact[v]
        if total >= INT64_MAX // 2:
            with gil:
                raise OverflowError("the imbalances have outgrown their type")
        self.arena.release(exact)
        return 0

    cdef int list_ways(self) except -1 nogil:
        cdef Network network = self.network
        cdef int32_t* first = <int32_t*>self.arena.zeros(network.n + 2, sizeof(int32_t))
        cdef int32_t e, v, tail, head
        cdef bint along, against
        cdef number reduced
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, BLOCK)
            first[network.heads[e] + 2] += network.flows[e] < capacity_of(&network, e)
            first[network.tails[e] + 2] += network.flows[e] > 0
        for v in range(network.n):
            first[v + 2] += first[v + 1]
        self.first, self.ways = first, <Way*>self.arena.take(first[network.n + 1], sizeof(Way))
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, 4 * BLOCK)
            tail, head, reduced = network.tails[e], network.heads[e], reduced_cost(&network, e)
            along, against = network.flows[e] < capacity_of(&network, e), network.flows[e] > 0
            if along:
                self.ways[first[head + 1]] = Way(-1 if against else max(reduced, 0), tail, 2 * e)
                first[head + 1] += 1
            if against:
                self.ways[first[tail + 1]] = Way(-1 if along else max(-reduced, 0), head, 2 * e + 1)
                first[tail + 1] += 1
        return 0

    cdef int grow(self) except -1 nogil:
        """Dijkstra's search, backwards from what is in the heap."""
        cdef number* distance = self.distance
        cdef int32_t a, v, scanned = self.settled
        cdef number reached
        cdef HeapEntry entry
        cdef Way way
        while heap_pop(&self.heap, self.arena, &entry):
            if distance[entry.vertex] == entry.key:
                self.settle(entry.vertex, entry.key)
            while scanned < self.settled:
                v = self.order[scanned]
                scanned += 1
                poll(self.monitor, 8 + self.first[v + 1] - self.first[v])
                for a in range(self.first[v], self.first[v + 1]):
                    way = self.ways[a]
                    reached = entry.key + way.slack
                    if reached < distance[way.start] and distance[way.start] >= 0:
                        self.tree.at[way.start].parent = v
                        self.tree.at[way.start].direction = way.direction
                        if way.slack < 0:
                            self.settle(way.start, entry.key)
                        else:
                            check_price(reached)
                            distance[way.start] = reached
                            heap_push(&self.heap, self.arena, HeapEntry(reached, way.start))
        return 0

    cdef inline void settle(self, int32_t v, number distance) noexcept nogil:
        self.distance[v], self.order[self.settled] = ~distance, v
        self.settled += 1

    cdef inline void pass_up(self, int32_t v) noexcept nogil:
        """Moves v's imbalance to its parent, or hangs v from the root if that leaves no room up."""
        cdef Node* node = self.tree.at + v
        cdef int64_t amount
        cdef int32_t e
        if node.parent != self.tree.root:
            e = node.direction >> 1
            node.down = self.network.flows[e]
            node.up = capacity_of(&self.network, e) - node.down
            if node.direction & 1:
                node.up, node.down = node.down, node.up
            amount = min(max(self.excess[v], -node.down), node.up)
            node.up -= amount
            node.down += amount
            self.network.flows[e] = node.up if node.direction & 1 else node.down
            self.excess[v] -= amount
            self.excess[node.parent] += amount
            if node.up and not self.excess[v]:
                return
        if v == self.network.hub:
            node.direction, node.up, node.down = FREE, INT64_MAX // 2, INT64_MAX // 2
            return
        amount = self.excess[v]
        node.parent, node.direction = self.tree.root, ARTIFICIAL + (amount < 0)
        node.up = -amount if amount < 0 else INT64_MAX - amount
        node.down = INT64_MAX - node.up


cdef inline number cost_along(const Network* network, int32_t direction) noexcept nogil:
    cdef number cost = cost_of(network, direction >> 1)
    return -cost if direction & 1 else cost
