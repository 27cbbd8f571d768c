# From nearly right prices to exact ones: Bellman-Ford with Tarjan's subtree disassembly, which
# meets a negative cycle as soon as it closes, and cancels it.

cdef struct TreeNode:
    int32_t before, after  # neighbours in preorder, a ring through the root n
    int32_t depth  # NONE while outside the tree, waiting for a lower price from above
    int32_t via  # the arc from the parent, whose reduced cost is 0
    bint queued
    bint stale  # its arcs have not been scanned at its present price


@cython.final
cdef class Finisher:
    cdef Arena arena
    cdef Monitor monitor
    cdef Residual* graph
    cdef number* price  # replaces the graph's on success
    cdef TreeNode* tree
    cdef int32_t* queue
    cdef int32_t front, waiting
    cdef int64_t work, cycles

    cdef int attach(self, Residual* graph, Monitor monitor) except -1:
        self.arena, self.graph, self.monitor = Arena(), graph, monitor
        self.price = <number*>self.arena.take(graph.n, sizeof(number))
        self.tree = <TreeNode*>self.arena.take(graph.n + 1, sizeof(TreeNode))
        self.queue = <int32_t*>self.arena.take(graph.n, sizeof(int32_t))
        return 0

    cdef int finish(self, int unit_bits, bint persist) except -1 nogil:
        """Tries to make the flow 0-optimal under prices that are whole units.

        Unless told to persist it gives up, with the prices unchanged and the flow still
        feasible, once another phase looks cheaper.
        """
        cdef Residual* graph = self.graph
        cdef int32_t v, n = graph.n
        cdef int64_t size = 8 * <int64_t>n + graph.first[n]
        self.tree[n] = TreeNode(n, n, 0, NONE, False, False)
        self.front = self.waiting = self.work = self.cycles = 0
        for v in range(n):
            self.price[v] = graph.price[v] & -((<number>1) << unit_bits)
            self.tree[v] = TreeNode(NONE, NONE, NONE, NONE, False, True)
        while self.replant():
            while self.waiting:
                v = self.queue[self.front]
                self.front = self.front + 1 if self.front + 1 < n else 0
                self.waiting -= 1
                self.tree[v].queued = False
                if self.tree[v].depth != NONE:
                    self.scan(v)
                if not persist and (self.cycles or self.work > 4 * size):
                    return False
        memcpy(graph.price, self.price, n * sizeof(number))
        return True

    cdef bint replant(self) noexcept nogil:
        """Queues the stale vertices, under the root, and says whether there are any."""
        cdef int32_t v
        self.work += self.graph.n
        for v in range(self.graph.n):
            if self.tree[v].stale:
                self.hang(v, self.graph.n, NONE)
        return self.waiting > 0

    cdef inline void hang(self, int32_t v, int32_t parent, int32_t via) noexcept nogil:
        """Puts v, which is outside the tree, under `parent` and in the queue."""
        cdef TreeNode* tree = self.tree
        cdef int32_t slot = self.front - self.graph.n + self.waiting
        tree[v].before, tree[v].after = parent, tree[parent].after
        tree[tree[parent].after].before = v
        tree[parent].after = v
        tree[v].depth, tree[v].via, tree[v].stale = tree[parent].depth + 1, via, True
        if not tree[v].queued:
            tree[v].queued = True
            self.queue[slot if slot >= 0 else slot + self.graph.n] = v
            self.waiting += 1

    cdef inline void uproot(self, int32_t v) noexcept nogil:
        """Takes v and everything below it out of the tree."""
        cdef TreeNode* tree = self.tree
        cdef int32_t following = tree[v].after
        if tree[v].depth == NONE:
            return
        while tree[following].depth > tree[v].depth:
            tree[following].depth = NONE
            following = tree[following].after
        tree[tree[v].before].after = following
        tree[following].before = tree[v].before
        tree[v].depth = NONE

    cdef inline int scan(self, int32_t v) except -1 nogil:
        cdef Residual* graph = self.graph
        cdef int32_t a, work = 8 + graph.first[v + 1] - graph.first[v]
        cdef Arc* arc
        self.work += work
        for a in range(graph.first[v], graph.first[v + 1]):
            arc = graph.arcs + a
            if (arc.room > 0) & (self.price[v] + arc.cost < self.price[arc.head]):
                self.uproot(arc.head)
                if self.tree[v].depth == NONE:
                    self.cancel_cycle(v, arc)
                    self.hang(v, graph.n, NONE)
                    return poll(self.monitor, work)
                self.price[arc.head] = self.price[v] + arc.cost
                check_price(self.price[arc.head])
                self.hang(arc.head, v, a)
        self.tree[v].stale = False
        return poll(self.monitor, work)

    cdef int cancel_cycle(self, int32_t tail, Arc* closing) except -1 nogil:
        """Fills the cycle that `closing` makes with the tree path from its head to its tail."""
        cdef Residual* graph = self.graph
        cdef int64_t amount = closing.room
        cdef int32_t v = tail
        cdef Arc* arc
        while v != closing.head:
            poll(self.monitor, 8)
            self.work += 4
            arc = graph.arcs + self.tree[v].via
            amount = min(amount, arc.room)
            v = opposite(graph, arc).head
        push(graph, tail, closing, amount)
        v = tail
        while v != closing.head:
            arc = graph.arcs + self.tree[v].via
            v = opposite(graph, arc).head
            push(graph, v, arc, amount)
        if self.tree[v].stale:
            self.hang(v, graph.n, NONE)
        self.cycles += 1
        return 0
