# The primal network simplex: flows stay within their bounds, and prices become right.
# Needs start.pxi. Provides Primal.
#
# The tree is strongly feasible: every arc has room towards the root. So no basis comes twice.
# What the vertices cannot yet exchange crosses the root, at a toll that starts low and rises, so
# that near supplies and demands meet first and trees stay small for as long as they can.

# These were set with flow_core.FlowCore.
cdef enum:
    SHORTEST_BLOCK = 32
    DEALT_TOGETHER = 8  # arcs of a dense network, which share their cache lines; a power of two
    RENUMBERING = 12  # the tree gets so many times the work of a renumbering between two
    IDLE_BLOCKS = 4  # so many without a pivot raise the toll early,
    TOLL_PASSES = 6  # but only after the work of so many passes over the slots
cdef double PRICING_SHARE = 0.35  # slots in a block, for each step of a recent pivot
cdef double LONGEST_BLOCK = 0.7  # times the square root of the slots
cdef double GIANT_SHARE = 0.6  # of the vertices


cdef struct Slot:  # a direction with room that is not in the tree
    number cost
    int32_t tail, head


cdef struct Load:  # what only a pivot needs of a slot
    int64_t room
    int32_t direction


@cython.final
@cython.internal
cdef class Primal:
    cdef Arena arena
    cdef Monitor monitor
    cdef Network network
    cdef Tree tree  # a tag says which walk to the root last came by
    cdef number* price
    cdef int32_t* name  # of each vertex of the tree in the network
    # An arc that starts neither empty nor full has two slots, and acts as two parallel arcs.
    cdef Slot* slots
    cdef Load* loads
    cdef int32_t slot_count
    cdef int32_t* paths[2]  # towards the root from the entering arc's tail, and from its head
    cdef int32_t lengths[2]
    cdef uint32_t walks
    cdef int32_t giant  # a vertex of a subtree that lately held most vertices; else the root
    cdef int64_t patience  # the work that looking for it may still waste
    cdef number toll, enough  # at the second, only what has no other way crosses the root
    cdef int64_t work, tree_work  # in all; on the tree since it was last renumbered

    cdef int start(self, Network network, Planter planter) except -1 nogil:
        cdef int32_t v, n = network.n
        self.network, self.giant = network, n
        allocate_tree(&self.tree, n, self.arena)
        self.price = <number*>self.arena.zeros(n + 1, sizeof(number))
        self.name = <int32_t*>self.arena.take(n + 2, sizeof(int32_t))
        self.paths[0] = <int32_t*>self.arena.take(n + 2, sizeof(int32_t))
        self.paths[1] = <int32_t*>self.arena.take(n + 2, sizeof(int32_t))
        for v in range(n + 1):
            self.name[v] = v
        self.toll, self.enough = typical_slack(&network), highest_toll(&network)
        planter.plant(network, &self.tree, self.price, self.toll)
        return 0

    cdef int fill_slots(self) except -1 nogil:
        """Deals the arcs out so that a block has arcs of many vertices."""
        cdef Network network = self.network
        cdef uint8_t* basic = <uint8_t*>self.arena.zeros(network.m, sizeof(uint8_t))
        cdef int32_t v, e, offset, count = 0, stride = max(network.m // network.n, 3)
        cdef int32_t run = DEALT_TOGETHER if stride >= 8 * DEALT_TOGETHER else 1
        cdef int64_t flow, room
        cdef number cost
        stride -= stride % run
        self.slots = <Slot*>self.arena.take(2 * network.m, sizeof(Slot))
        self.loads = <Load*>self.arena.take(2 * network.m, sizeof(Load))
        for v in range(network.n):
            if self.tree.at[v].direction >= 0:
                basic[self.tree.at[v].direction >> 1] = True
        for offset in range(stride // run):
            poll(self.monitor, 4 * run * (network.m // stride))
            e = offset * run
            while e < network.m:
                if not basic[e]:
                    flow, cost = network.flows[e], cost_of(&network, e)
                    room = capacity_of(&network, e) - flow
                    if room:
                        self.slots[count] = Slot(cost, network.tails[e], network.heads[e])
                        self.loads[count] = Load(room, 2 * e)
                        count += 1
                    if flow:
                        self.slots[count] = Slot(-cost, network.heads[e], network.tails[e])
                        self.loads[count] = Load(flow, 2 * e + 1)
                        count += 1
                e += 1 if (e + 1) & (run - 1) else stride - run + 1
        self.slot_count = count
        self.arena.release(basic)
        return 0

    cdef int run(self, double budget) except -1 nogil:
        """Pivots on the best of each block of slots. Returns how it ended."""
        cdef int32_t count = self.slot_count, n = self.tree.root
        cdef int32_t best, stop, block = SHORTEST_BLOCK, position = 0, idle = 0
        cdef int64_t before, pivoted = 0, early = TOLL_PASSES * <int64_t>count
        cdef double lately = 0, longest = LONGEST_BLOCK * sqrt(count)
        cdef bint rising = True
        while self.work < budget:
            stop, before = min(position + block, count), self.work
            best = best_slot(self.slots, self.price, position, stop)
            self.work += stop - position
            idle += stop - position
            position = 0 if stop == count else stop
            if best != NONE:
                idle, pivoted = 0, self.work
                self.pivot(best)
                lately += (self.work - pivoted - lately) / (256 + n // 16)
                block = <int32_t>max(min(PRICING_SHARE * lately, longest), SHORTEST_BLOCK)
                if self.tree_work > RENUMBERING * (count + 8 * <int64_t>n):
                    self.renumber()
            elif rising and (idle >= count or (idle > IDLE_BLOCKS * block and self.work > early)):
                rising = self.toll <= self.enough and self.is_crossed()
                if rising:
                    self.raise_toll()
                    idle, early = 0, self.work + TOLL_PASSES * <int64_t>count
            elif idle >= count:
                return STUCK if self.is_crossed() else OPTIMAL
            poll(self.monitor, self.work - before)
        return OVERRUN

    cdef bint is_crossed(self) noexcept nogil:
        """Whether any flow crosses the root."""
        cdef const Node* at = self.tree.at
        cdef int32_t v = self.tree.after[self.tree.root]
        while v != self.tree.root and (at[v].direction == FREE or not at[v].down):
            v = self.tree.after[at[v].last]
        return v != self.tree.root

    cdef int raise_toll(self) except -1 nogil:
        cdef Tree* tree = &self.tree
        cdef int32_t v = tree.after[tree.root]
        cdef number rise = self.toll
        self.toll += rise
        while v != tree.root:
            if tree.at[v].direction != FREE:
                self.shift(v, tree.at[v].last, rise if tree.at[v].direction & 1 else -rise)
            v = tree.after[tree.at[v].last]
        return 0

    cdef inline int reprice(self, int32_t top, number change) except -1 nogil:
        """Changes the prices of a subtree, or those of all other vertices if it holds the giant.

        No sizes are kept, since that would take a walk round every cycle.
        """
        cdef Tree* tree = &self.tree
        cdef int32_t v = self.giant, last = tree.at[top].last
        cdef int64_t before = self.work
        if v != tree.root and top != last:
            while v != top and v != tree.root:
                v = tree.at[v].parent
                self.work += 2
        if v == top:
            self.shift(tree.after[last], tree.before[top], -change)
            if self.work - before > tree.root // 2:
                self.giant = tree.root
            self.patience = 4 * <int64_t>tree.root
        else:
            self.patience -= self.work - before
            if self.patience < 0:
                self.giant = tree.root
            v = self.shift(top, last, change)
            if self.work - before > GIANT_SHARE * tree.root:
                self.giant, self.patience = v, tree.root
        return 0

    cdef inline int32_t shift(self, int32_t front, int32_t back, number change) except -1 nogil:
        """Changes the prices along the thread, from both ends at once. Returns where they met."""
        cdef number* price = self.price
        cdef const int32_t* after = self.tree.after
        cdef const int32_t* before = self.tree.before
        cdef int32_t steps = 1
        cdef number first, second, limit = PRICE_LIMIT
        cdef number seen = 0  # stays from 0 to twice the limit while the prices are within it
        check_price(change)
        while True:
            first, second = price[front] + change, price[back] + change
            price[front], price[back] = first, second
            seen |= (first + limit) | (second + limit)
            if front == back or after[front] == back:
                break
            front, back = after[front], before[back]
            steps += 2
        self.work += steps
        self.tree_work += steps
        check_price(seen >> 1 if seen >= 0 else limit)
        return front

    cdef inline bint find_cycle(self, int32_t tail, int32_t head) noexcept nogil:
        """Fills `paths` up to where they meet, and returns True.

        Or returns False as soon as the last arc on the tail's path is known to be on the cycle
        and to block it. Most pivots move no flow, and their cycles are long.
        """
        cdef Node* at = self.tree.at
        cdef int32_t* left = self.paths[0]
        cdef int32_t* right = self.paths[1]
        cdef int32_t i, inner, meeting, a = tail, b = head, count = 0
        cdef uint32_t own = self.walks + 1, other = self.walks + 2
        cdef bint inside = False
        self.walks += 2
        while True:
            left[count], right[count], meeting = a, b, a
            count += 1
            if at[a].tag == other:
                break
            at[a].tag, meeting = own, b
            if at[b].tag == own:
                break
            if at[a].down == 0:
                # It is on the cycle unless the head is below it. Two searches race to tell.
                inner, i = a, count
                while at[b].tag != own:
                    inside |= inner == head
                    if b == self.tree.root or (inner == at[a].last and not inside):
                        self.lengths[0], self.lengths[1] = count, i
                        return False
                    inner, b = self.tree.after[inner] if not inside else inner, at[b].parent
                    right[i] = b
                    i += 1
                meeting = b
                break
            at[b].tag = other
            a, b = at[a].parent, at[b].parent
        for i in range(2):
            count = 0
            while self.paths[i][count] != meeting:
                count += 1
            self.lengths[i] = count
        return True

    cdef inline int pivot(self, int32_t entering) except -1 nogil:
        """Of the arcs that block, the last from the top of the cycle leaves."""
        cdef Node* at = self.tree.at
        cdef Slot slot = self.slots[entering]
        cdef Load load = self.loads[entering]
        cdef number reduced = slot.cost + self.price[slot.tail] - self.price[slot.head]
        cdef bint whole = self.find_cycle(slot.tail, slot.head)
        cdef const int32_t* left = self.paths[0]
        cdef const int32_t* right = self.paths[1]
        cdef int32_t i, v, lefts = self.lengths[0], rights = self.lengths[1]
        cdef int32_t left_stem = 0, right_stem = 0
        cdef int64_t room, steps = PIVOT_WORK + 2 * (lefts + rights), amount = load.room
        if whole:
            for i in range(lefts):
                room = at[left[i]].down
                left_stem = i + 1 if room < amount else left_stem
                amount = min(amount, room)
            for i in range(rights):
                room = at[right[i]].up
                right_stem = i + 1 if room <= amount else right_stem
                amount = min(amount, room)
            for i in range(lefts):
                at[left[i]].up += amount
                at[left[i]].down -= amount
            for i in range(rights):
                at[right[i]].up -= amount
                at[right[i]].down += amount
        else:
            amount, left_stem = 0, lefts
        room = load.room - amount
        if right_stem:
            v = right[right_stem - 1]
            self.fill(entering, at[v].parent, v, Load(at[v].down, at[v].direction ^ 1))
            steps += 4 * regraft(
                &self.tree, right, right_stem,
                Node(amount, room, slot.tail, load.direction ^ 1, 0, 0),
            )
            self.reprice(slot.head, reduced)
        elif left_stem:
            v = left[left_stem - 1]
            self.fill(entering, v, at[v].parent, Load(at[v].up, at[v].direction))
            steps += 4 * regraft(
                &self.tree, left, left_stem, Node(room, amount, slot.head, load.direction, 0, 0)
            )
            self.reprice(slot.tail, -reduced)
        else:
            self.slots[entering] = Slot(-slot.cost, slot.head, slot.tail)
            self.loads[entering].direction ^= 1
        self.work += steps
        self.tree_work += steps
        return 0

    cdef inline int fill(self, int32_t i, int32_t tail, int32_t head, Load load) except -1 nogil:
        """Gives slot i to an arc that leaves the tree. An artificial one never returns."""
        if load.direction < 0 and load.direction != ARTIFICIAL:  # it leaves full
            with gil:
                raise OverflowError("the imbalances have outgrown their type")
        self.slots[i], self.loads[i] = Slot(self.price[head] - self.price[tail], tail, head), load
        if load.direction < 0:
            self.slots[i] = Slot(0, tail, tail)
        return 0

    cdef int renumber(self) except -1 nogil:
        """Numbers the vertices in preorder, so that subtrees and paths lie together in memory."""
        cdef Tree* tree = &self.tree
        cdef int32_t i, n = tree.root, v = n
        cdef int32_t* old = self.paths[0]
        cdef int32_t* new = self.paths[1]
        cdef Node* at = <Node*>self.arena.take(n + 1, sizeof(Node))
        cdef number* price = <number*>self.arena.take(n + 1, sizeof(number))
        for i in range(n + 1):
            v = tree.after[v]
            old[i], new[v] = v, i
        for i in range(n + 1):
            at[i], price[i], old[i] = tree.at[old[i]], self.price[old[i]], self.name[old[i]]
            at[i].parent, at[i].last, at[i].tag = new[at[i].parent], new[at[i].last], 0
            link(tree, i - 1 if i else n, i)
        for i in range(self.slot_count):
            self.slots[i].tail = new[self.slots[i].tail]
            self.slots[i].head = new[self.slots[i].head]
        self.arena.release(tree.at)
        self.arena.release(self.price)
        tree.at, self.price, self.name, self.paths[0] = at, price, old, self.name
        self.walks = self.tree_work = 0
        self.giant = new[self.giant]
        self.work += self.slot_count + 8 * <int64_t>n
        return 0

    cdef void store(self) noexcept nogil:
        """An arc's flow is the room against it, in all its parts."""
        cdef int64_t* flows = self.network.flows
        cdef int32_t i
        cdef Node node
        memset(flows, 0, self.network.m * sizeof(int64_t))
        for i in range(self.slot_count):
            if self.loads[i].direction & 1:
                flows[self.loads[i].direction >> 1] += self.loads[i].room
        for i in range(self.tree.root):
            node = self.tree.at[i]
            self.network.prices[self.name[i]] = self.price[i]
            if node.direction >= 0:
                flows[node.direction >> 1] += node.up if node.direction & 1 else node.down


cdef inline int32_t best_slot(
    const Slot* slots, const number* price, int32_t start, int32_t stop
) noexcept nogil:
    """The one whose reduced cost is most negative, if any is."""
    cdef int32_t i, best = NONE
    cdef number reduced, least = 0
    for i in range(start, stop):
        reduced = slots[i].cost + price[slots[i].tail] - price[slots[i].head]
        best = i if reduced < least else best
        least = min(least, reduced)
    return best


cdef number highest_toll(const Network* network) noexcept nogil:
    """More than any path costs, if the type has room for that."""
    cdef Py_ssize_t e
    cdef number sizes = 0
    for e in range(network.m >> network.paired):
        sizes |= max(network.cost[e], -network.cost[e])
    cdef int bits = bit_length(sizes) + bit_length(network.n)
    return (<number>1) << min(bits, bit_length(PRICE_LIMIT) - 3)


cdef number typical_slack(const Network* network) noexcept nogil:
    """A power of two that about as many reduced costs stay below as there are vertices."""
    cdef int32_t histogram[130]
    cdef Py_ssize_t i, counted = 0, samples = min(network.m, 1024)
    cdef int bits = 0
    cdef number reduced
    memset(histogram, 0, sizeof(histogram))
    for i in range(samples):
        reduced = reduced_cost(network, i * 2654435761LL % network.m)
        histogram[bit_length(max(reduced, -reduced))] += 1
    samples -= histogram[0]
    while counted < min(samples * network.n // network.m + 1, samples // 2):
        bits += 1
        counted += histogram[bits]
    return (<number>1) << min(bits, bit_length(PRICE_LIMIT) - 4)
