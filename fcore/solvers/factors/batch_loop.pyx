"""The loop of solve_batch: scale, search, check and total each row, with no Python object.

It takes the usual rows, whose weights fit the 64-bit search on one grid, and leaves the rest
to the ordinary solve. It scales floats exactly as reductions.weights does.
"""

cimport cython
from libc.math cimport isfinite, ldexp
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.string cimport memcpy

from fcore.certify.slackness cimport Checker, Claim
from fcore.combinatorial.blossom.narrow cimport SCALE, Search, solve_cold
from fcore.reductions.weights.grids cimport (
    BinaryRange,
    exponents_of,
    is_surely_long,
    places_needed,
    round_to_grid,
)
from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.blossom import narrow
from fcore.model.errors import CertificateError
from fcore.model.standard import Duals
from fcore.reductions.weights import scaling as grid_rules

cdef int64_t MAX_WEIGHT = narrow.MAX_WEIGHT
cdef int WEIGHT_BITS = narrow.MAX_WEIGHT.bit_length() - 1
cdef int FLOAT_BITS = grid_rules.FLOAT_BITS, KEPT_BITS = grid_rules.KEPT_BITS
cdef int OUTLIER_BITS = grid_rules.OUTLIER_BITS

cdef enum:
    # With fewer edges in a choice, a float total is exact in 128 bits.
    COPY_BITS = 30
    # Exponents within this are far from float64's overflow and underflow.
    SAFE_EXPONENT = 900

ctypedef fused number:
    int64_t
    double


@cython.final
cdef class RowSolver:
    """Workspace for one thread. The graph's own edges are the first of `form`."""

    cdef Arena arena
    cdef Search search
    cdef Checker checker
    cdef Claim claim
    cdef int sign
    cdef bint few_copies
    cdef Py_ssize_t outliers
    cdef double most_effort, passes
    cdef int64_t* integers  # the row on its grid
    cdef int64_t* objective  # the form's weights
    cdef double power  # of ten, that a decimal row was multiplied by; 0 for a binary row
    cdef int finest  # a binary row's values are multiples of 2**finest
    cdef int64_t* log  # each row's duals: blossom and flag counts, y, parent, z, flagged ends
    cdef Py_ssize_t log_used, log_room

    def __init__(self, form, int sign, Py_ssize_t vertex_count, copies, Monitor monitor not None):
        self.arena, self.search, self.checker = Arena(), Search(form, monitor), Checker(monitor)
        self.sign, self.few_copies = sign, copies < 1 << COPY_BITS
        self.outliers = vertex_count // grid_rules.TERMS_PER_OUTLIER
        self.most_effort, self.passes = thresholds.MOST_COLD_EFFORT, thresholds.COLD_PASSES
        self.integers = <int64_t*>self.arena.take(form.edge_count, sizeof(int64_t))
        self.objective = <int64_t*>self.arena.zeros(form.edge_count, sizeof(int64_t))
        self.claim.vertex_count, self.claim.edge_count = form.vertex_count, form.edge_count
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
        cdef Py_ssize_t row = 0, m = rows.shape[1]
        self.log_used = 0
        while m and row < rows.shape[0]:
            try:
                with nogil:
                    while row < rows.shape[0]:
                        starts[row] = self.log_used
                        solved[row] = solve_row(
                            self, &rows[row, 0], m, &totals[row], &counts[row, 0]
                        )
                        row += 1
            except OverflowError:  # of the duals
                row += 1
        return np.array(<int64_t[:self.log_used]>self.log) if self.log_used else None

    cdef bint scale(self, const double* values, Py_ssize_t m) noexcept nogil:
        cdef Py_ssize_t i
        cdef bint has_long = False
        for i in range(m):
            if not isfinite(values[i]):
                return False
            has_long = has_long or is_surely_long(values[i])
        cdef int places = places_needed(values, m)
        self.power = places >= 0
        if places >= 0:
            for _ in range(places):
                self.power *= 10
            round_to_grid(values, m, self.power, 0, self.integers)
            return True
        if not (has_long and self.few_copies):
            return False
        cdef BinaryRange span = exponents_of(values, m, self.outliers)
        cdef int needed = min(span.small - KEPT_BITS, span.smallest - OUTLIER_BITS)
        cdef int exponent = max(span.finest, min(needed, span.top - FLOAT_BITS))
        if span.top - exponent > WEIGHT_BITS or max(span.top, -span.finest) > SAFE_EXPONENT:
            return False
        round_to_grid(values, m, 1, -exponent, self.integers)
        self.finest = span.finest
        return True

    cdef int optimise(self, Py_ssize_t m) except -1 nogil:
        """Returns whether the search holds a checked optimum for `integers`."""
        cdef Claim* claim = &self.claim
        cdef Py_ssize_t i
        cdef int64_t weight
        for i in range(m):
            weight = self.integers[i]
            if not -MAX_WEIGHT <= weight <= MAX_WEIGHT:
                return False
            self.objective[i] = weight if self.sign > 0 else -weight if self.sign else 0
        if not solve_cold(self.search, self.objective, self.most_effort, self.passes):
            return False
        claim.chosen_count, claim.flag_count = self.search.chosen_count, self.search.flagged_count
        claim.edge_ids, claim.counts = self.search.edge_ids, self.search.counts
        claim.blossom_count, claim.parent = self.search.blossom_count, self.search.parent
        claim.y, claim.z = self.search.y, self.search.z
        claim.flagged_ends = self.search.flagged_ends
        if self.checker.check(claim):
            with gil:
                raise CertificateError("an answer of the blossom search failed its check")
        return True

    cdef int record(self) except -1 nogil:
        cdef Py_ssize_t i, n = self.claim.vertex_count, blossoms = self.claim.blossom_count
        cdef Py_ssize_t end = self.log_used + 2 + 2 * (n + blossoms) + self.claim.flag_count
        if end > self.log_room:
            self.log = <int64_t*>self.arena.resize(self.log, 2 * end, sizeof(int64_t))
            self.log_room = 2 * end
        cdef int64_t* entry = self.log + self.log_used
        entry[0], entry[1] = blossoms, self.claim.flag_count
        memcpy(entry + 2, self.claim.y, n * sizeof(int64_t))
        entry += 2 + n
        for i in range(n + blossoms):
            entry[i] = self.claim.parent[i]
        entry += n + blossoms
        memcpy(entry, self.claim.z, blossoms * sizeof(int64_t))
        memcpy(entry + blossoms, self.claim.flagged_ends, self.claim.flag_count * sizeof(int64_t))
        self.log_used = end
        return 0


cdef int solve_row(
    RowSolver solver, const number* row, Py_ssize_t m, number* total, int64_t* counts
) except -1 nogil:
    cdef Py_ssize_t i
    if number is double:
        if not solver.scale(row, m):
            return False
    else:
        memcpy(solver.integers, row, m * sizeof(int64_t))
    if not (solver.optimise(m) and total_of(solver, row, m, total)):
        return False
    for i in range(solver.claim.chosen_count):
        if solver.claim.edge_ids[i] < m:
            counts[solver.claim.edge_ids[i]] = solver.claim.counts[i]
    solver.record()
    return True


cdef bint total_of(
    RowSolver solver, const number* row, Py_ssize_t m, number* total
) noexcept nogil:
    """The weight of the search's choice, rounded once at most. False if that is not simple."""
    cdef bint binary = number is double and not solver.power
    cdef int128_t term, exact = 0
    cdef Py_ssize_t i
    cdef int64_t edge
    for i in range(solver.claim.chosen_count):
        edge = solver.claim.edge_ids[i]
        if edge < m:
            term = <int128_t>ldexp(row[edge], -solver.finest) if binary else solver.integers[edge]
            exact += term * solver.claim.counts[i]
    if number is int64_t:
        total[0] = <int64_t>exact
        return -INT64_MAX <= exact <= INT64_MAX
    elif binary:
        total[0] = ldexp(<double>exact, solver.finest)
        return True
    else:
        total[0] = <double>exact / solver.power
        return -(<int64_t>1 << FLOAT_BITS) <= exact <= <int64_t>1 << FLOAT_BITS


def logged_duals(log, Py_ssize_t start, Py_ssize_t n):
    """The duals of one row, for a form of n vertices."""
    cdef Py_ssize_t blossoms = log[start], flags = log[start + 1]
    cdef Py_ssize_t y = start + 2, parent = y + n, z = parent + n + blossoms, ends = z + blossoms
    return Duals(
        log[y:parent], log[parent:z].astype(np.int32), log[z:ends], log[ends:ends + flags], SCALE
    )
