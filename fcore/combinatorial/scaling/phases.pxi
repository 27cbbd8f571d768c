# The phases of cost scaling, over the integer type `number`.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

include "residual.pxi"
include "refine.pxi"
include "exact.pxi"


@cython.final
cdef class Phases:
    cdef Arena arena
    cdef Monitor monitor
    cdef Refiner refiner
    cdef Finisher finisher
    cdef Residual graph
    cdef const int32_t[::1] tails, heads
    cdef const int64_t[::1] capacity
    cdef int64_t[::1] flows
    cdef const number* cost
    cdef int unit_bits
    cdef number unit  # 2**unit_bits, by which costs are multiplied
    cdef int32_t count  # of working arcs
    cdef int32_t* working  # their ids
    cdef int32_t* place  # and their indices in the residual graph

    cdef int allocate(self, int32_t n) except -1:
        cdef Py_ssize_t m = self.tails.shape[0]
        self.graph.n = n
        self.graph.first = <int32_t*>self.arena.take(n + 2, sizeof(int32_t))
        self.graph.arcs = <Arc*>self.arena.take(2 * m, sizeof(Arc))
        self.graph.price = <number*>self.arena.zeros(n, sizeof(number))
        self.graph.excess = <number*>self.arena.zeros(n, sizeof(number))
        self.working = <int32_t*>self.arena.take(m, sizeof(int32_t))
        self.place = <int32_t*>self.arena.take(m, sizeof(int32_t))
        self.refiner, self.finisher = Refiner(), Finisher()
        self.refiner.attach(&self.graph, 2 * m, self.monitor)
        self.finisher.attach(&self.graph, self.monitor)
        return 0

    cdef int run(self) except -1 nogil:
        cdef int bits
        self.start_prices()
        bits = bit_length(self.worst_violation())
        self.choose(3 * PRICE_LIMIT)
        self.load()
        while True:
            bits = max(bits - 3, 0)
            self.refiner.refine(bits)
            self.monitor.done += 1
            if bits <= self.unit_bits + 2 and self.finisher.finish(self.unit_bits, bits == 0):
                return self.store()

    cdef int start_prices(self) except -1 nogil:
        """Gives the cheapest arc out of each vertex that no arc enters a reduced cost of 0."""
        cdef Py_ssize_t e
        cdef int32_t v
        cdef number* price = self.graph.price
        for v in range(self.graph.n):
            price[v] = -PRICE_LIMIT
        for e in range(self.tails.shape[0]):
            poll(self.monitor, 1)
            v = self.tails[e]
            price[v] = max(price[v], -self.cost[e] * self.unit)
            price[self.heads[e]] = PRICE_LIMIT
        for v in range(self.graph.n):
            if price[v] == PRICE_LIMIT or price[v] == -PRICE_LIMIT:
                price[v] = 0
        return 0

    cdef inline number slack(self, Py_ssize_t e) noexcept nogil:
        """The least reduced cost among the arc's directions that have room."""
        cdef number* price = self.graph.price
        cdef number reduced = self.cost[e] * self.unit + price[self.tails[e]] - price[self.heads[e]]
        cdef number closed = (PRICE_LIMIT - 1) * 4 + 3
        return min(
            reduced if self.flows[e] < self.capacity[e] else closed,
            -reduced if self.flows[e] > 0 else closed,
        )

    cdef number worst_violation(self) except -1 nogil:
        cdef Py_ssize_t e
        cdef number least = 0
        for e in range(self.tails.shape[0]):
            poll(self.monitor, 1)
            least = min(least, self.slack(e))
        return -least

    cdef int choose(self, number window) except -1 nogil:
        cdef Py_ssize_t e
        cdef int32_t count = 0
        for e in range(self.tails.shape[0]):
            poll(self.monitor, 1)
            self.working[count] = e
            count += (self.slack(e) < window) & (self.tails[e] != self.heads[e])
        self.count = count
        return 0

    cdef int load(self) except -1 nogil:
        """Builds the residual graph of the working arcs."""
        cdef int32_t* cursor = self.graph.first + 1
        cdef int32_t i, e, v, tail, head
        cdef uint32_t forward, back
        cdef int64_t flow, room
        cdef number cost
        memset(self.graph.first, 0, (self.graph.n + 2) * sizeof(int32_t))
        for i in range(self.count):
            poll(self.monitor, 1)
            cursor[self.tails[self.working[i]] + 1] += 1
            cursor[self.heads[self.working[i]] + 1] += 1
        for v in range(self.graph.n):
            cursor[v + 1] += cursor[v]
        for i in range(self.count):
            poll(self.monitor, 4)
            e = self.working[i]
            tail, head = self.tails[e], self.heads[e]
            forward, back = cursor[tail], cursor[head]
            cursor[tail] += 1
            cursor[head] += 1
            cost, flow = self.cost[e] * self.unit, self.flows[e]
            room = self.capacity[e] - flow
            self.graph.arcs[forward] = Arc(cost, room, head, 2 * back + (flow > 0))
            self.graph.arcs[back] = Arc(-cost, flow, tail, 2 * forward + (room > 0))
            self.place[i] = forward
        return 0

    cdef int store(self) except -1 nogil:
        cdef int32_t i, e
        for i in range(self.count):
            poll(self.monitor, 1)
            e = self.working[i]
            self.flows[e] = self.capacity[e] - self.graph.arcs[self.place[i]].room
        return 0


cdef inline int bit_length(number value) noexcept nogil:
    cdef int length = 0
    while value >> length:
        length += 1
    return length


cdef const number* read_costs(cost, Arena arena) except NULL:
    """The costs as numbers: the array's own memory if it holds them so."""
    cdef const int64_t[::1] words
    cdef number* copy
    cdef Py_ssize_t e
    if cost.dtype != object and sizeof(number) == sizeof(int64_t) and len(cost):
        words = cost
        return <const number*>&words[0]
    copy = <number*>arena.take(len(cost), sizeof(number))
    if cost.dtype == object:
        for e, value in enumerate(cost):
            copy[e] = value
    else:
        words = cost
        for e in range(words.shape[0]):
            copy[e] = words[e]
    return copy


cdef write_potentials(const number* price, int32_t n, int unit_bits):
    """The prices in whole units, the highest 0. Rounding down keeps a flow 0-optimal."""
    cdef number highest = -PRICE_LIMIT, lowest = PRICE_LIMIT
    cdef int64_t[::1] words
    cdef int32_t v
    for v in range(n):
        highest = max(highest, price[v] >> unit_bits)
        lowest = min(lowest, price[v] >> unit_bits)
    if n and (highest - lowest) >> 62:
        return np.array([(price[v] >> unit_bits) - highest for v in range(n)], dtype=object)
    words = potentials = np.empty(n, np.int64)
    for v in range(n):
        words[v] = <int64_t>((price[v] >> unit_bits) - highest)
    return potentials


def minimise_cost(n, tails, heads, capacity, cost, flows, unit_bits, monitor):
    """Makes `flows` cheapest, in place, for the same supplies, and returns the potentials.

    Loops must hold their best flow already. Costs are multiplied by 2**unit_bits, and the time is
    polynomial if that exceeds n. Raises OverflowError, leaving `flows` feasible, if a price
    outgrows its type.
    """
    cdef Phases phases = Phases()
    phases.arena, phases.monitor = Arena(), monitor
    phases.tails, phases.heads, phases.capacity, phases.flows = tails, heads, capacity, flows
    phases.cost = read_costs(cost, phases.arena)
    phases.unit_bits, phases.unit = unit_bits, 1 << unit_bits
    phases.allocate(n)
    with nogil:
        phases.run()
    return write_potentials(phases.graph.price, n, unit_bits)
