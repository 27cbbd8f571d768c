# Choosing among many candidates for the working set: the few of least slack at each vertex.
# Needs the integer type `number`. Provides admit_best.

cdef enum:
    OFFERS = 32  # that may wait at once


cdef struct Candidate:
    number slack
    int32_t arc


cdef struct Heap:  # the best candidates of one vertex
    number bar  # the slack of the worst of them
    Candidate* entries
    int64_t size


cdef struct Offer:  # waits while the cache fetches its heap
    Heap* heap
    Candidate candidate


cdef int admit_best(WorkingSet arcs, double generosity, int64_t room) except -1 nogil:
    """A vertex that uses more arcs, such as a hub, may admit more."""
    cdef Network network = arcs.network
    cdef Candidate* entries = <Candidate*>arcs.arena.take(room, sizeof(Candidate))
    cdef Heap* heaps = <Heap*>arcs.arena.take(network.n, sizeof(Heap))
    cdef int64_t i, size = 0
    cdef int32_t e, v, side, turn, waiting = 0
    cdef Offer offers[OFFERS]
    cdef number slack
    for v in range(network.n):
        heaps[v] = Heap(ENDLESS, entries + size, <int64_t>(generosity * (2 + arcs.used[v])))
        size += heaps[v].size
    for i in range(size):
        entries[i] = Candidate(ENDLESS, NONE)
    for i in range(arcs.candidates):
        if i % BLOCK == 0:
            poll(arcs.monitor, 4 * BLOCK)
        e = arcs.listed[i]
        slack = reduced_cost(&network, e) * (1 - 2 * (arcs.state[e] & FULL))
        # Ties are broken at random, or all vertices would pick the same neighbours.
        slack += scramble(e) & (network.unit - 1)
        for side in range(2):
            v = network.heads[e] if side else network.tails[e]
            if slack < heaps[v].bar:
                prefetch(heaps[v].entries)
                prefetch(heaps[v].entries + heaps[v].size - 1)
                offers[waiting] = Offer(heaps + v, Candidate(slack, e))
                waiting += 1
        if waiting >= OFFERS - 1 or i == arcs.candidates - 1:
            for turn in range(waiting):
                if offers[turn].candidate.slack < offers[turn].heap.bar:
                    replace_worst(offers[turn].heap, offers[turn].candidate)
            waiting = 0
    for i in range(size):
        if entries[i].arc != NONE:
            arcs.state[entries[i].arc] = WORKING
    arcs.arena.release(entries)
    arcs.arena.release(heaps)
    return 0


cdef inline uint32_t scramble(uint32_t value) noexcept nogil:
    value *= 0x9E3779B1U
    value = (value ^ value >> 15) * 0x85EBCA6BU
    return value ^ value >> 13


cdef inline void replace_worst(Heap* heap, Candidate entry) noexcept nogil:
    cdef Candidate* entries = heap.entries
    cdef int64_t hole = 0, child = 1
    while child < heap.size:
        child += entries[min(child + 1, heap.size - 1)].slack > entries[child].slack
        if entries[child].slack <= entry.slack:
            break
        entries[hole] = entries[child]
        hole, child = child, 2 * child + 1
    entries[hole] = entry
    heap.bar = entries.slack
