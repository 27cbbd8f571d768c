"""Listed edges under one row of weights after another, by the blossom search.

It takes the usual rows, whose weights fit the 64-bit search on their first grid, and leaves the
rest to the ordinary pipeline.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from fcore.certify.slackness cimport Checker, Claim
from fcore.combinatorial.blossom.narrow cimport SCALE, Search, solve_cold
from fcore.reductions.weights.grids cimport FirstGrid, first_grid, round_to_grid
from fcore.solvers.totals cimport COPY_BITS, add_float, is_final
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.blossom import narrow
from fcore.model.errors import CertificateError
from fcore.model.standard import Duals

cdef int64_t MAX_WEIGHT = narrow.MAX_WEIGHT
cdef int WEIGHT_BITS = narrow.MAX_WEIGHT.bit_length() - 1
cdef double MOST_EFFORT = thresholds.MOST_COLD_EFFORT, PASSES = thresholds.COLD_PASSES

ctypedef fused number:
    int64_t
    double


@cython.final
cdef class RowSolver:
    """Workspace for one thread, on a form whose own weights are not read."""

    def __init__(
        self, form, int sign, Py_ssize_t vertex_count, Py_ssize_t edge_count, int64_t copies,
        Monitor monitor not None,
    ):
        cdef Py_ssize_t form_edges = len(form.ends)
        self.arena, self.search, self.checker = Arena(), Search(form, monitor), Checker(monitor)
        self.sign, self.copies = sign, copies
        self.edge_count, self.vertex_count = edge_count, vertex_count
        self.objective = <int64_t*>self.arena.zeros(form_edges + self.edge_count, sizeof(int64_t))
        self.integers = self.objective + form_edges
        self.claim.vertex_count, self.claim.edge_count = len(form.degree), form_edges
        self.claim.ends, self.claim.degree = self.search.ends, self.search.degree
        self.claim.capacity = self.search.capacity
        self.claim.capacity_step = self.search.capacity_step
        self.claim.weights, self.claim.scale, self.claim.wide = self.objective, SCALE, False

    def solve(
        self,
        const number[:, ::1] rows,
        number[::1] totals,
        int64_t[:, ::1] counts,
        uint8_t[::1] solved,
        int64_t[::1] starts,
    ):
        """Fills the other arrays for the rows it solves. Returns the log that `starts` index."""
        cdef Py_ssize_t row = 0
        self.log_used = 0
        while self.edge_count and row < rows.shape[0]:
            try:
                with nogil:
                    while row < rows.shape[0]:
                        if self.solve_row(&rows[row, 0], number is double) and (
                            number is double or -INT64_MAX <= self.total.exact <= INT64_MAX
                        ):
                            if number is double:
                                totals[row] = self.total.weight
                            else:
                                totals[row] = <int64_t>self.total.exact
                            starts[row], solved[row] = self.log_used, True
                            record(self, &counts[row, 0])
                        row += 1
            except OverflowError:  # of the duals
                row += 1
        return np.array(<int64_t[:self.log_used]>self.log) if self.log_used else None

    cdef int solve_row(self, const void* row, bint floating) except -1 nogil:
        """Returns whether `claim` and `total` hold a final answer. Needs an even total degree."""
        cdef const double* values = <const double*>row
        cdef const int64_t* integers = self.integers if floating else <const int64_t*>row
        cdef Py_ssize_t i
        cdef int64_t edge, count
        cdef FirstGrid grid
        if floating:
            if not first_grid(values, self.edge_count, NULL, self.vertex_count, &grid):
                return False
            if grid.bits > WEIGHT_BITS or (self.copies >> COPY_BITS and not grid.decimal):
                return False
            round_to_grid(values, self.edge_count, grid.factor, 0, self.integers)
        if not optimise(self, integers):
            return False
        self.total.exact, self.total.sizes = 0, 0
        for i in range(self.claim.chosen_count):
            edge, count = self.claim.edge_ids[i], self.claim.counts[i]
            if edge >= self.edge_count:
                break
            if floating:
                add_float(&self.total, &grid, values[edge], integers[edge], count)
            else:
                self.total.exact += <int128_t>integers[edge] * count
        return not floating or is_final(&self.total, &grid, self.copies)


cdef int optimise(RowSolver solver, const int64_t* integers) except -1 nogil:
    """Returns whether the search found an optimum, which is then checked."""
    cdef Claim* claim = &solver.claim
    cdef int64_t* objective = solver.objective
    cdef int64_t sign = solver.sign, limit = MAX_WEIGHT
    cdef Py_ssize_t i
    for i in range(solver.edge_count):
        if <uint64_t>integers[i] + limit > 2 * <uint64_t>limit:
            return False
        objective[i] = sign * integers[i]
    if not solve_cold(solver.search, objective, MOST_EFFORT, PASSES):
        return False
    claim.chosen_count, claim.flag_count = solver.search.chosen_count, solver.search.flagged_count
    claim.edge_ids, claim.counts = solver.search.edge_ids, solver.search.counts
    claim.blossom_count, claim.parent = solver.search.blossom_count, solver.search.parent
    claim.y, claim.z = solver.search.y, solver.search.z
    claim.flagged_ends = solver.search.flagged_ends
    if solver.checker.check(claim):
        with gil:
            raise CertificateError("an answer of the blossom search failed its check")
    return True


cdef int record(RowSolver solver, int64_t* counts) except -1 nogil:
    """Writes the answer's counts, and adds its duals to the log."""
    cdef const Claim* claim = &solver.claim
    cdef Py_ssize_t i, n = claim.vertex_count, blossoms = claim.blossom_count
    cdef Py_ssize_t end = solver.log_used + 2 + 2 * (n + blossoms) + claim.flag_count
    for i in range(claim.chosen_count):
        if claim.edge_ids[i] < solver.edge_count:
            counts[claim.edge_ids[i]] = claim.counts[i]
    if end > solver.log_room:
        solver.log = <int64_t*>solver.arena.resize(solver.log, 2 * end, sizeof(int64_t))
        solver.log_room = 2 * end
    cdef int64_t* entry = solver.log + solver.log_used
    entry[0], entry[1] = blossoms, claim.flag_count
    memcpy(entry + 2, claim.y, n * sizeof(int64_t))
    entry += 2 + n
    for i in range(n + blossoms):
        entry[i] = claim.parent[i]
    entry += n + blossoms
    memcpy(entry, claim.z, blossoms * sizeof(int64_t))
    memcpy(entry + blossoms, claim.flagged_ends, claim.flag_count * sizeof(int64_t))
    solver.log_used = end
    return 0


def logged_duals(log, Py_ssize_t start, Py_ssize_t n):
    """The duals of one row, for a form of n vertices."""
    cdef Py_ssize_t blossoms = log[start], flags = log[start + 1]
    cdef Py_ssize_t y = start + 2, parent = y + n, z = parent + n + blossoms, ends = z + blossoms
    return Duals(
        log[y:parent], log[parent:z].astype(np.int32), log[z:ends], log[ends:ends + flags], SCALE
    )
