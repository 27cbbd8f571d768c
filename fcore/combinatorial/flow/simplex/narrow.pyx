"""The network simplex with 64-bit prices."""

from libc.stdint cimport int64_t

ctypedef int64_t number

include "interface.pxi"


@cython.final
cdef class ColdSimplex:
    """`primal_simplex` from nothing, once, for a caller that does not hold the GIL."""

    def __init__(self, Monitor monitor not None):
        cdef Primal primal = Primal()
        cdef Planter planter = Planter()
        primal.arena = planter.arena = Arena()
        primal.monitor = planter.monitor = monitor
        self.primal, self.planter = primal, planter

    cdef int solve(
        self, int32_t n, Py_ssize_t m, const int32_t* tails, const int32_t* heads,
        const int64_t* capacity, const int64_t* cost, const int64_t* supply, int64_t* flows,
        int64_t* prices, double budget,
    ) except -1 nogil:
        """Returns whether `flows` and `prices`, which start as zeros, are optimal."""
        cdef Network network
        network.n, network.m, network.tails, network.heads = n, m, tails, heads
        network.capacity, network.cost, network.supply = capacity, cost, supply
        network.paired, network.hub, network.unit, network.factor = 0, NONE, 1, 1
        network.flows, network.prices = flows, prices
        guess_prices(network, (<Primal>self.primal).arena, (<Primal>self.primal).monitor)
        (<Primal>self.primal).start(network, <Planter>self.planter)
        (<Primal>self.primal).fill_slots()
        if (<Primal>self.primal).run(budget) != OPTIMAL:
            return False
        (<Primal>self.primal).store()
        return True
