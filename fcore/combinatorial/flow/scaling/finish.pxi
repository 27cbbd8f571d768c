# From nearly right prices to exact ones: Bellman-Ford with Tarjan's subtree disassembly, which
# meets a negative cycle as soon as it closes, and cancels it.
# Needs residual.pxi. Provides Finisher.

cdef struct TreeNode:
    int32_t before, after  # neighbours in preorder, a ring through the root n
    int32_t depth  # NONE while outside the tree, waiting for a lower price from above
    int32_t via  # the arc from the parent, whose reduced cost is 0


@cython.final
@cython.internal
cdef class Finisher:
    cdef Arena arena
    cdef Monitor monitor
    cdef Residual* graph
    cdef TreeNode* tree
    cdef uint8_t* stale  # the vertex has not been scanned at its present price
    cdef Queue queue
    cdef int64_t work

    cdef int attach(self, Residual* graph, Monitor monitor) except -1:
        self.arena, self.graph, self.monitor = Arena(), graph, monitor
        self.tree = <TreeNode*>self.arena.take(graph.n + 1, sizeof(TreeNode))
        self.stale = <uint8_t*>self.arena.take(graph.n, sizeof(uint8_t))
        allocate_queue(&self.queue, graph.n, self.arena)
        return 0

    cdef int finish(self, int unit_bits, double sweeps) except -1 nogil:
        """Tries to make the flow 0-optimal under prices that are whole units.

        Returns False, with the flow still feasible, once the work equals so many sweeps.
        """
        cdef Residual* graph = self.graph
        cdef int32_t v, n = graph.n
        cdef double budget = sweeps * sweep_work(graph)
        self.tree[n] = TreeNode(n, n, 0, NONE)
        self.work = 0
        clear(&self.queue)
        for v in range(n):
            graph.at[v].price &= -((<number>1) << unit_bits)
            self.tree[v].depth, self.stale[v] = NONE, True
        while self.replant():
            while self.queue.count:
                v = dequeue(&self.queue, graph)
                if self.tree[v].depth != NONE:
                    self.scan(v)
                if self.work > budget:
                    return False
        return True

    cdef int replant(self) except -1 nogil:
        """Starts a round with the stale vertices, and says whether there are any.

        Those that a cycle took out of the tree have waited until now. Resumed at once, they would
        send waves down a long chain that no later wave could overtake.
        """
        cdef int32_t v
        self.work += self.graph.n // 4
        poll(self.monitor, self.graph.n)
        for v in range(self.graph.n):
            if self.stale[v]:
                self.hang(v, self.graph.n, NONE)
        return self.queue.count > 0

    cdef inline void hang(self, int32_t v, int32_t parent, int32_t via) noexcept nogil:
        """Puts v, which is outside the tree, under `parent` and in the queue."""
        cdef TreeNode* tree = self.tree
        tree[v] = TreeNode(parent, tree[parent].after, tree[parent].depth + 1, via)
        tree[tree[parent].after].before = v
        tree[parent].after = v
        self.stale[v] = True
        enqueue(&self.queue, v)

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
        cdef int32_t a, w, work = VISIT_WORK + degree(graph, v)
        self.work += work
        for a in range(graph.at[v].first, graph.at[v].end):
            if admissible(graph, v, a):
                w = graph.arcs[a].head
                self.uproot(w)
                if self.tree[v].depth == NONE:
                    self.cancel_cycle(v, a)
                    return poll(self.monitor, work)
                graph.at[w].price = graph.at[v].price + graph.arcs[a].cost
                check_price(graph.at[w].price)
                self.hang(w, v, a)
        self.stale[v] = False
        return poll(self.monitor, work)

    cdef int cancel_cycle(self, int32_t tail, int32_t closing) except -1 nogil:
        """Fills the cycle that an arc closes with the tree path from its head to its tail."""
        cdef Residual* graph = self.graph
        cdef int64_t amount = graph.room[closing]
        cdef int32_t a, v = tail, top = graph.arcs[closing].head
        while v != top:
            poll(self.monitor, 8)
            self.work += 4
            a = self.tree[v].via
            amount = min(amount, graph.room[a])
            v = tail_of(graph, a)
        push(graph, tail, closing, amount)
        v = tail
        while v != top:
            a = self.tree[v].via
            v = tail_of(graph, a)
            push(graph, v, a, amount)
        return 0
