# The phases of cost scaling, over the integer type `number`.
# Needs the integer type `number`, and includes the other files. Provides scale.
#
# The flow is feasible between phases. Each phase works on the arcs that are nearly tight, and the
# others are priced after it.

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport as_integers, wide_values
from fcore.structures.integers cimport int128_t, leading_zeros
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch

include "../network.pxi"
include "residual.pxi"
include "guess.pxi"
include "working_set.pxi"
include "admission.pxi"
include "refine.pxi"
include "finish.pxi"

# These were set with the FlowCore benchmarks.
cdef enum:
    STEP_BITS = 5  # a phase divides epsilon by 2**STEP_BITS
    KEEP_BITS = 4  # and then drops the arcs whose slack is 2**KEEP_BITS epsilons
    REPAIR_BITS = 9  # no phase has to repair a violation of more than 2**REPAIR_BITS epsilons
    SPARED_ARCS = 2  # for each vertex; on a near-forest the prices would drift apart
    FINISH_SWEEPS = 8  # about half the time of one phase
    CENTRING_PASSES = 2
    MOST_SETBACKS = 2  # rises of epsilon between phases, after which no arc is left out
cdef double FIRST_GENEROSITY = 1.5


@cython.final
@cython.internal
cdef class Phases:
    cdef Refiner refiner
    cdef Finisher finisher
    cdef number* saved_prices
    cdef int unit_bits
    cdef double generosity  # scales how many arcs each vertex may admit at once

    cdef int run(self, WorkingSet arcs, bint cold, double budget) except -1 nogil:
        """Returns how it ended."""
        cdef int32_t moved, missed, n = arcs.graph.n
        cdef int bits, ceiling, needed, keep = KEEP_BITS, setbacks = 0
        cdef double sweeps
        self.generosity = FIRST_GENEROSITY
        arcs.start()
        if cold:
            guess_prices(arcs.network, arcs.arena, arcs.monitor)
        arcs.price(ENDLESS)
        arcs.extend(self.generosity, -ENDLESS)
        arcs.load()
        if self.finish_if_thin(arcs, budget):
            return OPTIMAL
        # The first epsilon trusts the guessed prices; the phase raises it if they prove poor.
        arcs.load()
        arcs.survey(&bits, &ceiling)
        ceiling -= 3
        bits = max(min(bits - 2, ceiling), 0)
        while True:
            self.refiner.budget = budget
            bits = self.refiner.refine(bits, ceiling)
            if self.refiner.budget <= 0:
                return OVERRUN
            ceiling = 0
            moved = arcs.store_flows()
            arcs.store_prices()
            arcs.monitor.done += 1
            if arcs.drop(bits + keep, SPARED_ARCS * <int64_t>n) and n > CACHED_VERTICES:
                arcs.reseat(bits + 1)
            arcs.price(0)
            needed = bit_length(-arcs.worst) - REPAIR_BITS
            missed = arcs.extend(self.generosity, -((<number>1) << bits))
            if missed > n // 8:
                needed = max(needed, bits - 1)
            # Along a chain the prices drift by its length times epsilon. So a greater epsilon can
            # wrong the arcs left out still more, which would ask for a greater one without end.
            setbacks += needed > bits
            if setbacks == MOST_SETBACKS:
                arcs.keep_all()
            if needed >= bits - 1:
                keep += 1
                self.generosity *= 1.5
            if bits == 0 and arcs.worst >= -1:
                # No cycle is negative now, unless it has more than `unit` arcs.
                sweeps = budget / sweep_work(&arcs.graph)
                return OPTIMAL if self.finish(arcs, sweeps) else OVERRUN
            if needed < bits and (bits <= self.unit_bits or moved <= n // 8):
                if self.finish(arcs, FINISH_SWEEPS):
                    return OPTIMAL
            bits = max(bits - STEP_BITS, needed, 0)
            arcs.load()
            for _ in range(CENTRING_PASSES):
                self.refiner.centre(bits + KEEP_BITS)

    cdef int finish_if_thin(self, WorkingSet arcs, double budget) except -1 nogil:
        """Tries cycle cancelling alone on a long, thin graph.

        There every phase would rebuild the flow from end to end, in about as many sweeps as the
        graph is deep, while negative cycles are short and independent.
        """
        cdef Residual* graph = &arcs.graph
        cdef double height, sweeps
        if arcs.count < arcs.usable:
            return False
        height = depth(graph, &self.finisher.queue, arcs.monitor)
        sweeps = 4 * height * height / graph.n
        return sweeps >= 8 and self.finish(arcs, min(sweeps, budget / sweep_work(graph)))

    cdef int finish(self, WorkingSet arcs, double sweeps) except -1 nogil:
        """Tries to make the flow and the prices exactly optimal on all arcs."""
        cdef size_t size = arcs.graph.n * sizeof(number)
        cdef bint exact
        memcpy(self.saved_prices, arcs.network.prices, size)
        while True:
            arcs.load()
            exact = self.finisher.finish(self.unit_bits, sweeps)
            arcs.store_flows()
            if not exact:
                memcpy(arcs.network.prices, self.saved_prices, size)
                return False
            arcs.store_prices()
            arcs.price(0)
            if arcs.worst == 0:
                return True
            arcs.extend(self.generosity, 0)


def scale(problem, int64_t[::1] flows, prices, int unit_bits, double budget, Monitor monitor):
    """Makes feasible `flows` cheaper. Returns how it ended, and the potentials.

    Costs are multiplied by 2**unit_bits, and the time is polynomial if that power exceeds the
    number of vertices. Raises OverflowError, leaving `flows` feasible, if a price outgrows its
    type.
    """
    cdef Arena arena = Arena()
    cdef Phases phases = Phases()
    cdef WorkingSet arcs = WorkingSet()
    cdef Network network = read_network(problem, flows, prices, unit_bits, arena)
    cdef bint cold = prices is None
    cdef int ending
    phases.saved_prices = <number*>arena.take(network.n, sizeof(number))
    phases.unit_bits = unit_bits
    phases.refiner, phases.finisher = Refiner(), Finisher()
    arcs.attach(network, monitor)
    phases.refiner.attach(&arcs.graph, 2 * network.m, monitor)
    phases.finisher.attach(&arcs.graph, monitor)
    with nogil:
        ending = phases.run(arcs, cold, budget)
    return ending, write_potentials(network.prices, network.n, unit_bits)
