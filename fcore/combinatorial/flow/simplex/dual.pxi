# The dual network simplex: prices stay right, and the tree's flows come within their bounds.
# Needs tree.pxi. Provides Dual.
#
# A tree arc may have negative room, and an artificial one has no capacity. The arc that leaves is
# the most overloaded for the size of its subtree, whose arcs must be scanned for the one to enter.

cdef enum:
    RANKS = 128
    AHEAD = 4  # vertices between asking for their arcs and scanning them
    VISIT_WORK = 4  # what the scan of a vertex costs beyond its arcs
# Past its budget the method goes on in stretches of half its work so far, for as long as each
# leaves at most this share of the overloads (flow_core.FlowCore).
cdef double SHRINKING = 0.85


cdef struct Entry:  # of an arc, at one of its ends
    number cost  # from this end to the other
    int32_t other
    int32_t direction  # the same way


cdef struct Vertex:
    number price
    uint32_t pivot  # the last at which it was on the side that was scanned
    int32_t rank  # the queue that holds it, or 0


cdef struct Lists:  # a vertex's entries: first those with room out of it, then those with room in
    int32_t first, split


cdef struct Neighbours:  # in the ring of a queue
    int32_t before, after


cdef struct Offer:
    number slack
    int32_t direction, end  # away from the side that is scanned, and its end there


@cython.final
@cython.internal
cdef class Dual:
    cdef Arena arena
    cdef Monitor monitor
    cdef Network network
    cdef Tree tree  # a tag is the size of the subtree: its vertices, and their ends of arcs
    cdef Vertex* vertices
    cdef Lists* lists  # a tree arc stays where it was, since no scan can take it
    cdef Entry* entries
    cdef int32_t* place  # of each direction's entry
    cdef Neighbours* queues  # of the vertices, and then the head of each rank's ring
    cdef int32_t top, waiting  # no higher rank has a vertex; how many are queued
    cdef int32_t* side  # the vertices that are scanned
    cdef int32_t* stem
    cdef Offer* offers  # a heap
    cdef uint32_t pivots
    cdef int64_t work

    cdef int start(self, Network network) except -1 nogil:
        """Hangs every vertex from the root, with its imbalance once every arc is full or empty."""
        cdef int32_t v, n = network.n
        cdef Node* at
        self.network = network
        allocate_tree(&self.tree, n, self.arena)
        self.vertices = <Vertex*>self.arena.zeros(n + 1, sizeof(Vertex))
        self.queues = <Neighbours*>self.arena.take(n + RANKS, sizeof(Neighbours))
        self.side = <int32_t*>self.arena.take(n + 2, sizeof(int32_t))
        self.stem = <int32_t*>self.arena.take(n, sizeof(int32_t))
        self.offers = <Offer*>self.arena.take(network.m + 1, sizeof(Offer))
        at = self.tree.at
        for v in range(n):
            at[v] = Node(0, network.supply[v], n, ARTIFICIAL, v, 0)
        self.list_arcs()
        for v in range(n, n + RANKS):
            self.queues[v] = Neighbours(v, v)
        at[n].tag = 1
        for v in range(n):
            poll(self.monitor, 8)
            at[v].up = -at[v].down
            at[v].tag = 1 + self.lists[v + 1].first - self.lists[v].first
            at[n].tag += at[v].tag
            self.vertices[v].price = network.prices[v]
            add_leaf(&self.tree, v)
            self.promote(v)
        find_lasts(&self.tree)
        return 0

    cdef int list_arcs(self) except -1 nogil:
        cdef Network network = self.network
        cdef Lists* lists = <Lists*>self.arena.zeros(network.n + 2, sizeof(Lists))
        cdef int32_t* back = self.side
        cdef int32_t e, v, tail, head, direction
        cdef int64_t room
        cdef number cost, reduced
        self.lists, self.place = lists, <int32_t*>self.arena.take(2 * network.m, sizeof(int32_t))
        self.entries = <Entry*>self.arena.take(2 * network.m, sizeof(Entry))
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, BLOCK)
            if not is_idle(&network, e):
                lists[network.tails[e] + 1].first += 1
                lists[network.heads[e] + 1].first += 1
        for v in range(network.n + 1):
            lists[v + 1].first += lists[v].first
            lists[v].split, back[v] = lists[v].first, lists[v + 1].first
        for e in range(network.m):
            if e % BLOCK == 0:
                poll(self.monitor, 4 * BLOCK)
            reduced, room = reduced_cost(&network, e), capacity_of(&network, e)
            if reduced == 0:
                reduced = room // 2 - network.flows[e]
            network.flows[e] = room if reduced < 0 else 0
            if is_idle(&network, e):
                continue
            tail, head, cost = network.tails[e], network.heads[e], cost_of(&network, e)
            direction = 2 * e
            if reduced < 0:
                self.tree.at[tail].down -= room
                self.tree.at[head].down += room
                tail, head, cost, direction = head, tail, -cost, direction + 1
            back[head] -= 1
            self.put(lists[tail].split, Entry(cost, head, direction))
            self.put(back[head], Entry(-cost, tail, direction ^ 1))
            lists[tail].split += 1
        return 0

    cdef inline void put(self, int32_t position, Entry entry) noexcept nogil:
        self.entries[position], self.place[entry.direction] = entry, position

    cdef inline void swap(self, int32_t first, int32_t second) noexcept nogil:
        cdef Entry entry = self.entries[first]
        self.put(first, self.entries[second])
        self.put(second, entry)

    cdef inline void close(self, int32_t direction, int32_t tail, int32_t head) noexcept nogil:
        """Lists an arc as having no room in this direction, and all of it in the other."""
        if self.place[direction] < self.lists[tail].split:
            self.lists[tail].split -= 1
            self.swap(self.place[direction], self.lists[tail].split)
            self.swap(self.place[direction ^ 1], self.lists[head].split)
            self.lists[head].split += 1

    cdef inline int32_t rank_of(self, int32_t v) noexcept nogil:
        """Grows with the logarithm of the overload for the size; 0 if there is no overload."""
        cdef Node* node = self.tree.at + v
        cdef int64_t overload = -min(node.up, node.down)
        cdef int32_t rank = 33 + exponent(overload) - exponent(node.tag)
        return rank & -(overload > 0)

    cdef inline void promote(self, int32_t v) noexcept nogil:
        """Queues v at its rank, unless it already waits at a higher one."""
        cdef int32_t head, rank = self.rank_of(v)
        if rank > self.vertices[v].rank:
            if self.vertices[v].rank:
                self.unqueue(v)
            head = self.tree.root + rank
            self.queues[v] = Neighbours(self.queues[head].before, head)
            self.queues[self.queues[head].before].after = v
            self.queues[head].before = v
            self.vertices[v].rank, self.top = rank, max(self.top, rank)
            self.waiting += 1

    cdef inline void unqueue(self, int32_t v) noexcept nogil:
        cdef Neighbours own = self.queues[v]
        self.queues[own.before].after, self.queues[own.after].before = own.after, own.before
        self.vertices[v].rank = 0
        self.waiting -= 1

    cdef int run(self, double budget) except -1 nogil:
        """Returns how it ended."""
        cdef int32_t v, waited = 0, were_waiting = INT32_MAX
        cdef int64_t before
        cdef double idle = 0, patience = budget / 20
        while self.waiting:
            v = self.queues[self.tree.root + self.top].after
            if v >= self.tree.root:
                self.top -= 1
                continue
            self.unqueue(v)
            if self.rank_of(v) < self.top:
                self.promote(v)
                continue
            before = self.work
            if not self.pivot(v):
                return STUCK
            poll(self.monitor, self.work - before)
            # A lone tree that grows a vertex at a time is scanned again for each.
            idle = idle + min(self.work - before, patience / 64) if self.waiting == waited else 0
            waited = self.waiting
            if self.pivots == UINT32_MAX or idle > patience:
                return OVERRUN
            if self.work > budget:
                if self.waiting > SHRINKING * were_waiting:
                    return OVERRUN
                were_waiting, budget = self.waiting, budget * 1.5
        return OPTIMAL

    cdef inline int32_t gather(self, int32_t front, int32_t back) noexcept nogil:
        """Marks a stretch of the thread, from both ends at once, and copies it to `side`.

        Returns its length.
        """
        cdef int32_t count = 0
        self.pivots += 1
        while True:
            self.side[count], self.side[count + 1] = front, back
            self.vertices[front].pivot = self.vertices[back].pivot = self.pivots
            prefetch(self.lists + front)
            prefetch(self.lists + back)
            count += 2
            if front == back or self.tree.after[front] == back:
                return count - (front == back)
            front, back = self.tree.after[front], self.tree.before[back]

    cdef inline int32_t scan(self, int32_t size, bint outward, int64_t wanted) noexcept nogil:
        """Makes a heap of the arcs with room out of the side, or into it, and returns its size.

        Leaves out those that are no cheaper than one that has room for all that is wanted.
        """
        cdef const Vertex* vertices = self.vertices
        cdef const Entry* entry
        cdef const Entry* stop
        cdef const int32_t* bounds
        cdef int32_t i, v, count = 0, enough = 0
        cdef Offer last
        cdef uint32_t pivot = self.pivots
        cdef number own, slack, bar = ENDLESS, flip = 0 if outward else -1
        cdef int64_t work = 0
        cdef Offer* offers = self.offers
        for i in range(size):
            bounds = <int32_t*>(self.lists + self.side[min(i + AHEAD, size - 1)]) + (not outward)
            prefetch(self.entries + bounds[0])
            prefetch(self.entries + bounds[1])
            v = self.side[i]
            bounds = <int32_t*>(self.lists + v) + (not outward)
            entry, stop, own = self.entries + bounds[0], self.entries + bounds[1], vertices[v].price
            work += VISIT_WORK + stop - entry
            while entry < stop:
                slack = (entry.cost + own - vertices[entry.other].price ^ flip) - flip
                offers[count] = Offer(slack, entry.direction, v)
                count += vertices[entry.other].pivot != pivot
                entry += 1
        for i in range(count):
            if offers[i].slack < bar:
                work += 2
                if capacity_of(&self.network, offers[i].direction >> 1) >= wanted:
                    bar, enough = offers[i].slack, i
        self.work += 2 * work
        size, count, last = count, 0, offers[enough]
        for i in range(size):
            offers[count] = offers[i]
            count += offers[i].slack < bar
        offers[count] = last
        count += bar < ENDLESS
        for i in range(count // 2 - 1, -1, -1):
            sift_down(self.offers, count, i, self.offers[i])
        return count

    cdef inline int pivot(self, int32_t top) except -1 nogil:
        """Sends the overload of the arc above `top` across the cheapest other arcs of its cut.

        Those that fill on the way stay outside the tree. Returns False if all of them do.
        """
        cdef Node* at = self.tree.at
        cdef bint leaving = at[top].up < 0  # flow must leave the subtree
        cdef bint below = at[top].tag <= at[self.tree.root].tag // 2  # which side is scanned
        cdef int64_t room, wanted = -min(at[top].up, at[top].down)
        cdef int32_t i, size, count, inner, outer, direction, parent = at[top].parent
        cdef number change
        cdef Offer offer
        if at[top].direction >= 0:
            if leaving:
                self.close(at[top].direction, top, parent)
            else:
                self.close(at[top].direction ^ 1, parent, top)
        if below:
            size = self.gather(top, at[top].last)
        else:
            size = self.gather(self.tree.after[at[top].last], self.tree.before[top])
        count = self.scan(size, leaving == below, wanted)
        while True:
            if count == 0:
                return False
            offer, count = self.offers[0], count - 1
            sift_down(self.offers, count, 0, self.offers[count])
            inner, direction = offer.end, offer.direction
            outer = self.entries[self.place[direction]].other
            if not below:
                inner, outer, direction = outer, inner, direction ^ 1
            room = capacity_of(&self.network, direction >> 1)
            if room >= wanted:
                break
            wanted -= room
            if leaving:
                self.close(direction, inner, outer)
            else:
                self.close(direction ^ 1, outer, inner)
            self.send(inner, outer, room if leaving else -room, 0)
        self.exchange(
            top, inner,
            Node(room - wanted, wanted, outer, direction, 0, 0) if leaving
            else Node(wanted, room - wanted, outer, direction, 0, 0),
            wanted if leaving else -wanted,
        )
        change = -offer.slack if leaving == below else offer.slack
        for i in range(size if change else 0):
            self.vertices[self.side[i]].price += change
            check_price(self.vertices[self.side[i]].price)
        return True

    cdef inline int32_t send(
        self, int32_t inner, int32_t outer, int64_t amount, uint32_t moved
    ) noexcept nogil:
        """Takes an amount that crosses from `inner` to `outer` back through the tree, and adds
        `moved` to the sizes on the outer path. Returns the top of the cycle."""
        cdef Node* at = self.tree.at
        cdef int64_t signed_amount, steps = 0
        cdef int32_t v, swap, own = inner, other = outer
        cdef int32_t side = 0  # all ones while `own` is on the outer path
        while own != other:  # without branches, which would often be guessed wrongly
            steps += 1
            swap = -(at[own].tag >= at[other].tag)
            v = own ^ (own ^ other) & swap
            other, side = own ^ other ^ v, side ^ swap
            signed_amount = (amount ^ side) - side
            own = at[v].parent
            prefetch(at + own)
            at[v].up += signed_amount
            at[v].down -= signed_amount
            at[v].tag += moved & side
            self.promote(v)
        self.work += PIVOT_WORK + 6 * steps
        return own

    cdef inline void exchange(
        self, int32_t top, int32_t foot, Node entering, int64_t amount
    ) noexcept nogil:
        """Hangs the subtree of `top` from `foot` by the entering arc, which takes this amount."""
        cdef Node* at = self.tree.at
        cdef uint32_t moved = at[top].tag
        cdef int32_t i, length = 1, v = at[top].parent
        cdef int32_t meeting = self.send(foot, entering.parent, amount, moved)
        while v != meeting:
            at[v].tag -= moved
            self.promote(v)
            v = at[v].parent
        self.stem[0] = foot
        while self.stem[length - 1] != top:
            self.stem[length] = at[self.stem[length - 1]].parent
            length += 1
        self.work += 4 * regraft(&self.tree, self.stem, length, entering)
        for i in range(length - 1, 0, -1):
            at[self.stem[i]].tag = moved - at[self.stem[i - 1]].tag
            self.promote(self.stem[i])
        at[foot].tag = moved

    cdef void store(self) noexcept nogil:
        """Flows that are out of their bounds are cut back to them."""
        cdef Network network = self.network
        cdef int32_t v, a, e
        cdef Node node
        for v in range(network.n):
            network.prices[v] = self.vertices[v].price
            for a in range(self.lists[v].first, self.lists[v].split):
                e = self.entries[a].direction >> 1
                network.flows[e] = capacity_of(&network, e) if self.entries[a].direction & 1 else 0
        for v in range(network.n):
            node = self.tree.at[v]
            if node.direction >= 0:
                e = node.direction >> 1
                network.flows[e] = min(
                    max(node.up if node.direction & 1 else node.down, 0), capacity_of(&network, e)
                )


cdef inline int32_t exponent(int64_t value) noexcept nogil:
    """Of a positive value as a float, which some processors find sooner than its bit length."""
    cdef float rough = value
    cdef uint32_t bits
    memcpy(&bits, &rough, sizeof(bits))
    return bits >> 23


cdef inline void sift_down(Offer* heap, int32_t size, int32_t hole, Offer offer) noexcept nogil:
    cdef int32_t child = 2 * hole + 1
    while child < size:
        child += heap[min(child + 1, size - 1)].slack < heap[child].slack
        if offer.slack <= heap[child].slack:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = offer
