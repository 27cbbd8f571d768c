# The network simplex over the integer type `number`.
# Needs that type, and includes the other files. Provides dual_simplex and primal_simplex.
#
# Both change `flows` in place, and return how they ended and the potentials. They raise
# OverflowError, leaving `flows` within their bounds, if a number outgrows its type.

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT32_MAX, INT64_MAX, UINT32_MAX
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport as_integers, wide_values
from fcore.structures.integers cimport int128_t, leading_zeros
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

include "../network.pxi"
include "tree.pxi"
include "start.pxi"
include "primal.pxi"
include "dual.pxi"


cdef int guess_prices(Network network, Arena arena, Monitor monitor) except -1 nogil:
    """Makes tight the cheapest arc out of each vertex that no arc enters."""
    cdef uint8_t* entered = <uint8_t*>arena.zeros(network.n, sizeof(uint8_t))
    cdef Py_ssize_t e, v
    for v in range(network.n):
        network.prices[v] = -ENDLESS
    for e in range(network.m):
        if e % BLOCK == 0:
            poll(monitor, BLOCK)
        v, entered[network.heads[e]] = network.tails[e], True
        network.prices[v] = max(network.prices[v], -cost_of(&network, e))
    for v in range(network.n):
        if entered[v] or network.prices[v] == -ENDLESS:
            network.prices[v] = 0
    return 0


def dual_simplex(problem, int64_t[::1] flows, prices, double budget, Monitor monitor):
    cdef Dual dual = Dual()
    dual.arena, dual.monitor = Arena(), monitor
    cdef Network network = read_network(problem, flows, prices, 0, dual.arena)
    cdef bint cold = prices is None
    cdef int ending
    with nogil:
        if cold:
            guess_prices(network, dual.arena, monitor)
        dual.start(network)
        ending = dual.run(budget)
        dual.store()
    return ending, write_potentials(network.prices, network.n, 0)


def primal_simplex(problem, int64_t[::1] flows, prices, double budget, Monitor monitor):
    cdef Primal primal = Primal()
    cdef Planter planter = Planter()
    primal.arena, primal.monitor = Arena(), monitor
    planter.arena, planter.monitor = Arena(), monitor
    cdef Network network = read_network(problem, flows, prices, 0, primal.arena)
    cdef bint cold = prices is None
    cdef int ending
    with nogil:
        if cold:
            guess_prices(network, primal.arena, monitor)
        primal.start(network, planter)
    planter = None  # frees its memory
    with nogil:
        primal.fill_slots()
        try:
            ending = primal.run(budget)
        finally:  # the wider method can go on from these flows
            primal.store()
    return ending, write_potentials(network.prices, network.n, 0)
