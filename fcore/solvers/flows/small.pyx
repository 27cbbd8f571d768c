"""The job for a small directed network with whole supplies, and costs that need no rounding."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport llabs

from fcore.certify.plain_flow cimport PlainFlow, check_plain_flow
from fcore.combinatorial.flow.simplex.narrow cimport ColdSimplex
from fcore.reductions.weights.grids cimport FirstGrid, first_grid, round_to_grid
from fcore.solvers.job cimport Job, built
from fcore.solvers.totals cimport Total, is_final
from fcore.structures.arena cimport Arena
from fcore.structures.arrays cimport (
    FLOAT64,
    INT64,
    freeze,
    import_numpy,
    is_dense,
    item_type,
    new_array,
    new_vector,
    shape_of,
    start_of,
    word_at,
)
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor

from fractions import Fraction

from fcore.combinatorial import thresholds
from fcore.model.flow import Flow, FlowCertificate

import_numpy()

# Within these, no sum of amounts passes 53 bits, nor a total cost 128.
cdef int64_t MAX_AMOUNT = <int64_t>1 << 38, MAX_COST = <int64_t>1 << 56
cdef Py_ssize_t MOST_ARCS = min(thresholds.MOST_JOB_ARCS, 2**12)
cdef double WORK_PER_ARC = thresholds.JOB_WORK
cdef object ONE = Fraction(1)
cdef tuple FLOW_FIELDS = (
    "value", "cost", "flows", "certificate", "method", "error_bound", "_problem"
)


def flow_job_for(problem, Monitor monitor not None):
    """The job that solves a FlowProblem, or None."""
    cdef Job job = FlowJob.__new__(FlowJob)
    return job if job.set_up(problem, monitor) else None


cdef bint gather(values, int64_t* words, int64_t limit, bint unlimited=False):
    """Copies an int64 array, if it is one and is within the limit."""
    cdef Py_ssize_t i
    if item_type(values) != INT64:
        return False
    for i in range(shape_of(values)[0]):
        words[i] = word_at(values, i)
        if not (-limit <= words[i] <= limit or (unlimited and words[i] == INT64_MAX)):
            return False
    return True


cdef bint all_equal(values, int64_t word):
    cdef Py_ssize_t i
    for i in range(shape_of(values)[0]):
        if word_at(values, i) != word:
            return False
    return item_type(values) == INT64


@cython.final
cdef class FlowJob(Job):
    cdef object problem
    cdef Arena arena
    cdef ColdSimplex simplex
    cdef PlainFlow claim
    cdef bint floating
    cdef FirstGrid grid
    cdef Total total

    cdef int set_up(self, problem, Monitor monitor) except -1:
        network = problem.network
        cdef Py_ssize_t arc, m = len(network._ends), n = len(network._vertex_lower)
        if not (0 < m <= MOST_ARCS and n <= 2 * MOST_ARCS) or problem.source is not None:
            return False
        if network._signs is not None or network._piece_arcs is not None or problem.step:
            return False
        if not (
            all_equal(network._vertex_lower, 0) and all_equal(network._vertex_capacity, INT64_MAX)
        ):
            return False
        self.problem, self.arena, self.effort = problem, Arena(), 32 * m
        cdef int64_t* lower = <int64_t*>self.arena.zeros(4 * m + n, sizeof(int64_t))
        cdef int64_t* capacity = lower + m
        cdef int64_t* cost = lower + 2 * m
        cdef int64_t* given = lower + 3 * m
        cdef int64_t* supply = lower + 4 * m
        costs = network._cost
        self.floating = item_type(costs) == FLOAT64
        if self.floating:
            for arc in range(m):
                given[arc] = word_at(costs, arc)
            if not first_grid(<const double*>given, m, NULL, n, &self.grid):
                return False
            if not self.grid.exact or self.grid.bits > 56:
                return False
            round_to_grid(<const double*>given, m, self.grid.factor, 0, cost)
        if not (
            (self.floating or gather(costs, cost, MAX_COST))
            and gather(network._lower, lower, MAX_AMOUNT)
            and gather(network._capacity, capacity, MAX_AMOUNT, True)
            and (problem.given_supply is None or gather(problem.given_supply, supply, MAX_AMOUNT))
        ):
            return False
        ends = <const int32_t*>start_of(network._ends)
        self.claim = PlainFlow(n, m, ends, lower, capacity, cost, supply, NULL, NULL)
        self.simplex = ColdSimplex(monitor)
        return is_dense(network._ends)

    cdef int run(self) except -1 nogil:
        cdef PlainFlow* claim = &self.claim
        cdef Py_ssize_t i, n = claim.vertex_count, m = claim.arc_count
        cdef int64_t* flows = <int64_t*>self.arena.zeros(3 * m + 2 * n, sizeof(int64_t))
        cdef int64_t* room = flows + m
        cdef int64_t* prices = flows + 2 * m
        cdef int64_t* supply = prices + n
        cdef int32_t* tails = <int32_t*>(supply + n)
        cdef int32_t* heads = tails + m
        # An optimum that stays below `ample` on the unlimited arcs is one without that bound.
        cdef int64_t ample = 1, imbalance = 0, any_cost = 0
        for i in range(m):
            tails[i], heads[i] = claim.ends[2 * i], claim.ends[2 * i + 1]
            supply[tails[i]] -= claim.lower[i]
            supply[heads[i]] += claim.lower[i]
            ample += claim.capacity[i] if claim.capacity[i] < INT64_MAX else 0
            any_cost |= claim.cost[i]
        for i in range(n):
            supply[i] += claim.supply[i]
            imbalance += supply[i]
            ample += llabs(supply[i])
        for i in range(m):
            room[i] = min(claim.capacity[i] - claim.lower[i], ample)
        if imbalance or not any_cost:
            return False
        if not self.simplex.solve(
            n, m, tails, heads, room, claim.cost, supply, flows, prices, WORK_PER_ARC * (n + m)
        ):
            return False
        for i in range(m):
            if flows[i] == ample:
                return False
            flows[i] += claim.lower[i]
            self.total.exact += <int128_t>flows[i] * claim.cost[i]
        claim.flows, claim.potentials = flows, prices
        check_plain_flow(claim, supply)
        return not self.floating or is_final(&self.total, &self.grid, 0)

    cdef object worded(self):
        cdef const PlainFlow* claim = &self.claim
        cdef Py_ssize_t vertex
        cdef Py_ssize_t[2] shape = [claim.vertex_count, 2]
        cdef int64_t value = 0, highest = claim.potentials[0]
        potentials = new_array(2, shape, INT64)
        flows = new_vector(claim.flows, claim.arc_count, INT64)
        cdef int64_t* table = <int64_t*>start_of(potentials)
        for vertex in range(claim.vertex_count):
            value += max(claim.supply[vertex], 0)
            highest = max(highest, claim.potentials[vertex])
        for vertex in range(2 * claim.vertex_count):
            table[vertex] = claim.potentials[vertex // 2] - highest
        freeze(potentials)
        freeze(flows)
        cdef object cost = self.total.exact, unit = ONE
        if self.floating:
            cost, unit = self.total.weight, 1 / Fraction(self.grid.factor)
        certificate = built(FlowCertificate, ("potentials", "unit"), (potentials, unit))
        fields = value, cost, flows, certificate, "combinatorial", 0.0, self.problem
        return built(Flow, FLOW_FIELDS, fields)
