"""The jobs for small degree-constrained problems and T-joins, and for assignments on a matrix.

Their certificates refer to the standard forms and grids of the ordinary pipeline.
"""

cimport cython
from libc.math cimport ldexp, llrint, nextafter
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from fcore.certify.slackness cimport Claim
from fcore.model.grid_matrix cimport LARGEST_WEIGHT, Extremes, GridMatrix, find_extremes
from fcore.model.sizes cimport Sizes
from fcore.reductions.weights.grids cimport FirstGrid, first_grid
from fcore.solvers.factors.small.assigner cimport Assigner, as_float
from fcore.solvers.factors.small.rows cimport RowSolver
from fcore.solvers.job cimport Job, built
from fcore.solvers.totals cimport SPAN_BITS, Total, add_float, is_final
from fcore.structures.arrays cimport (
    FLOAT64,
    INT32,
    INT64,
    freeze,
    import_numpy,
    is_dense,
    item_type,
    new_array,
    new_vector,
    shape_of,
    start_of,
    strides_of,
    word_at,
)
from fcore.structures.monitor cimport Monitor

import numpy as np

from fcore.dispatch.routes import is_small, reduction_of
from fcore.model import standard
from fcore.model.edges.listed import ListedEdges
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.grid import Grid
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Duals, StandardForm
from fcore.model.values import constant, frozen
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.paths import branching
from fcore.reductions.weights import scaling

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* container)

import_numpy()

cdef int WEIGHT_BITS = int(LARGEST_WEIGHT).bit_length() - 1
cdef int64_t MAX_TOTAL_DEGREE = standard.MAX_TOTAL_DEGREE
cdef Py_ssize_t MANY_WEIGHTS = scaling.MANY_WEIGHTS, CROWDED_DEGREE = branching.CROWDED_DEGREE
cdef tuple FORM_FIELDS = ("ends", "weights", "capacity", "degree")
cdef tuple DUALS_FIELDS = ("y", "parent", "z", "flagged_ends", "scale")
cdef tuple CERTIFICATE_FIELDS = ("duals", "size_duals", "grid")
cdef tuple SOLUTION_FIELDS = (
    "weight", "edge_ids", "counts", "certificate", "method", "error_bound", "_graph"
)


def job_for(problem, Monitor monitor not None):
    """The job that solves a FactorProblem, or None."""
    if problem.objective is None or isinstance(problem.size, str) or not problem.ordinary:
        return None
    cdef Job job
    if type(problem.graph._store) is MatrixEdges:
        job = AssignmentJob.__new__(AssignmentJob)
        if job.set_up(problem, monitor):
            return job
    job = ListedJob.__new__(ListedJob)
    return job if job.set_up(problem, monitor) else None


def join_job_for(graph, terminals, Monitor monitor not None):
    """The job that finds a T-join, or None. `terminals` is a contiguous mask of the vertices."""
    cdef Job job = JoinJob.__new__(JoinJob)
    return job if job.set_up((graph, terminals), monitor) else None


cdef class FactorJob(Job):
    cdef object graph
    cdef bint floating
    cdef Py_ssize_t size  # the number of weights

    cdef object solution_of(self, const Total* total, edge_ids, counts, duals, grid=None):
        cdef object weight, bound
        if self.floating:
            weight, bound = total.weight, total.error_bound
        else:
            weight, bound = total.exact, 0
        certificate = built(Certificate, CERTIFICATE_FIELDS, (duals, None, grid))
        # They hold only numbers. Thousands would set off the collector, which halts all threads.
        PyObject_GC_UnTrack(<void*>duals)
        PyObject_GC_UnTrack(<void*>certificate)
        fields = weight, edge_ids, counts, certificate, "combinatorial", bound, self.graph
        return built(Solution, SOLUTION_FIELDS, fields)


cdef object duals_of(y, parent, z, flagged_ends, scale):
    return built(Duals, DUALS_FIELDS, (y, parent, z, flagged_ends, scale))


cdef object read_only(const int64_t* source, Py_ssize_t count):
    vector = new_vector(source, count, INT64)
    freeze(vector)
    return vector


cdef int64_t total_degree(degrees):
    """Their sum, or an odd number if that is too large for a standard form."""
    cdef Py_ssize_t vertex
    cdef int64_t total = 0
    for vertex in range(shape_of(degrees)[0]):
        total = min(total + word_at(degrees, vertex), MAX_TOTAL_DEGREE + 1)
    return total


cdef int64_t shared_bound(bounds, Py_ssize_t start, Py_ssize_t stop):
    """The one bound of these vertices, or -1 if they differ."""
    cdef Py_ssize_t vertex
    for vertex in range(start, stop):
        if word_at(bounds, vertex) != word_at(bounds, start):
            return -1
    return word_at(bounds, start)


cdef bint is_standard(problem):
    """Whether the reduction would add nothing: the degrees are exact and the capacities 1."""
    return (
        problem.low is problem.high
        and problem.size is None
        and problem.graph._capacity is None
        and problem.default_capacity == 1
    )


cdef class ListedJob(FactorJob):
    """Any degrees on few edges."""

    cdef RowSolver solver
    cdef object weights
    cdef const void* row

    cdef int set_up(self, problem, Monitor monitor) except -1:
        self.graph = problem.graph
        store = self.graph._store
        cdef bint listed = type(store) is ListedEdges
        cdef bint unweighted = listed and strides_of(store.weights)[0] == 0
        edges, vertices = len(store.ends) if listed else store.count, len(problem.low)
        if not is_small(edges, vertices, unweighted and self.graph._sides is not None):
            return False
        if not self.take_weights(store):
            return False
        if listed and is_standard(problem):
            form = built(
                StandardForm, FORM_FIELDS, (store.ends, None, constant(1, self.size), problem.low)
            )
            copies = total_degree(problem.low) // 2
        elif type(reduction := reduction_of(problem)) is ListedReduction:
            if len(reduction.lowered):
                return False
            form, copies = reduction.counting_form(0, problem.size), reduction.copies
        else:
            return False
        sign = 1 if problem.objective == "max" else -1
        self.solver = RowSolver(form, sign, vertices, edges, copies, monitor)
        return total_degree(form.degree) % 2 == 0

    cdef int take_weights(self, store) except -1:
        weights = store.weights
        self.weights = weights if is_dense(weights) else weights.copy()
        self.row, self.size = start_of(self.weights), shape_of(weights)[0]
        self.floating, self.effort = item_type(weights) == FLOAT64, 8 * self.size
        return (self.floating or item_type(weights) == INT64) and store.fractions is None

    cdef int run(self) except -1 nogil:
        return self.solver.solve_row(self.row, self.floating)

    cdef object worded(self):
        cdef const Claim* claim = &self.solver.claim
        cdef Py_ssize_t own = claim.chosen_count
        while own and claim.edge_ids[own - 1] >= self.size:
            own -= 1
        duals = duals_of(
            new_vector(claim.y, claim.vertex_count, INT64),
            new_vector(claim.parent, claim.vertex_count + claim.blossom_count, INT32),
            new_vector(claim.z, claim.blossom_count, INT64),
            new_vector(claim.flagged_ends, claim.flag_count, INT64),
            claim.scale,
        )
        edge_ids, counts = read_only(claim.edge_ids, own), read_only(claim.counts, own)
        return self.solution_of(&self.solver.total, edge_ids, counts, duals)


@cython.final
cdef class JoinJob(ListedJob):
    """A T-join, on the form of a JoinReduction that has no capacities and no crowded vertex."""

    cdef int set_up(self, problem, Monitor monitor) except -1:
        self.graph, terminals = problem
        store = self.graph._store
        if type(store) is not ListedEdges or self.graph._capacity is not None:
            return False
        cdef Py_ssize_t i, n = len(terminals), m = len(store.ends)
        if not (is_small(m, n, False) and is_dense(store.ends) and self.take_weights(store)):
            return False
        cdef Py_ssize_t[2] shape = [m + n, 2]
        arrays = (
            new_array(2, shape, INT32), new_vector(NULL, m + n, INT64), new_vector(NULL, n, INT64)
        )
        cdef int32_t* ends = <int32_t*>start_of(arrays[0])
        cdef int64_t* capacity = <int64_t*>start_of(arrays[1])
        cdef int64_t* degree = <int64_t*>start_of(arrays[2])
        cdef const uint8_t* odd = <const uint8_t*>start_of(terminals)
        memcpy(ends, start_of(store.ends), 2 * m * sizeof(int32_t))
        memset(degree, 0, n * sizeof(int64_t))
        for i in range(2 * m):
            capacity[i // 2] = 1
            degree[ends[i]] += 1
        for i in range(n):
            if degree[i] > CROWDED_DEGREE:
                return False
            degree[i] += (degree[i] + odd[i]) & 1
            ends[2 * (m + i)] = ends[2 * (m + i) + 1] = i
            capacity[m + i] = degree[i] // 2 + 1
        form = built(StandardForm, FORM_FIELDS, (arrays[0], None, arrays[1], arrays[2]))
        self.solver = RowSolver(form, -1, n, m, m + 1, monitor)
        return total_degree(arrays[2]) % 2 == 0

    cdef int run(self) except -1 nogil:
        cdef bint solved = ListedJob.run(self)
        # A join states its bound without the last step upwards.
        self.solver.total.error_bound = nextafter(self.solver.total.error_bound, 0)
        return solved


@cython.final
cdef class AssignmentJob(FactorJob):
    """A matrix in which all of the smaller side is assigned, or in which every line is optional."""

    cdef Assigner assigner
    cdef Total total
    cdef FirstGrid grid
    cdef Sizes sizes  # zeros unless the store knows them
    cdef object store
    cdef const void* values  # of the store, with 0 for no edge
    cdef Py_ssize_t rows, columns
    cdef int sign
    cdef bint optional, has_gaps
    cdef bint coarsened  # `grid` is no longer the first, so the certificate names it

    cdef int set_up(self, problem, Monitor monitor) except -1:
        self.graph, self.sign = problem.graph, 1 if problem.objective == "max" else -1
        self.store = self.graph._store
        values = self.store.values
        self.rows, self.columns = shape_of(values)[0], shape_of(values)[1]
        self.size, self.floating = self.rows * self.columns, item_type(values) == FLOAT64
        cdef Py_ssize_t rows = self.rows, n = rows + self.columns
        if not self.size or problem.size is not None or self.graph._capacity is not None:
            return False
        if not (self.floating or item_type(values) == INT64):
            return False
        if problem.default_capacity != 1 or shared_bound(problem.high, 0, n) != 1:
            return False
        cdef int64_t left = shared_bound(problem.low, 0, rows)
        cdef int64_t right = shared_bound(problem.low, rows, n)
        if min(left, right) < 0 or (left and 2 * rows > n) or (right and 2 * rows < n):
            return False
        self.effort = self.size
        self.values, self.optional = start_of(values), not left | right
        if self.store.sizes is not None:
            self.sizes = self.store.sizes
        self.assigner = Assigner(monitor)
        monitor.stage, monitor.total = "assigning", min(rows, n - rows)
        positions = self.store.positions
        self.has_gaps = positions is not None
        if self.has_gaps:
            if not self.floating and values.min() == -2**63:
                return False
            given = values.take(positions)
            values = np.full(values.shape, -self.sign * np.inf if self.floating else -2**63)
            values.put(positions, given)
        return self.assigner.load(values, self.floating, self.sign)

    cdef bint find_grid(self) noexcept nogil:
        """The more weights, the finer their first grid. A large matrix tries a coarser one."""
        cdef FirstGrid* grid = &self.grid
        cdef const Sizes* known = &self.sizes if self.sizes.largest else NULL
        cdef Py_ssize_t terms = self.rows + self.columns
        if not first_grid(<const double*>self.values, self.size, known, terms, grid):
            return False
        if grid.bits <= WEIGHT_BITS:
            return True
        if self.size < MANY_WEIGHTS or grid.exponent + grid.bits - grid.finest > SPAN_BITS:
            return False
        grid.exponent += grid.bits - WEIGHT_BITS
        grid.factor, grid.bits, grid.exact = ldexp(1, -grid.exponent), WEIGHT_BITS, False
        self.coarsened = True
        return True

    cdef int run(self) except -1 nogil:
        cdef GridMatrix* matrix = &self.assigner.matrix
        cdef Py_ssize_t row
        cdef int64_t entry
        cdef double value
        cdef Extremes found
        cdef const FirstGrid* grid = &self.grid
        self.assigner.lay_out()
        if self.floating:
            if not self.find_grid():
                return False
            matrix.factor = self.sign * grid.factor
        else:
            find_extremes(matrix, &found)
            if found.marked > self.has_gaps or max(-found.least, found.greatest) > LARGEST_WEIGHT:
                return False
        if self.optional:
            matrix.lowest = matrix.absent = 0
        if not self.assigner.optimise():
            return False
        self.total.exact, self.total.sizes = 0, 0
        for row in range(matrix.rows):
            if self.optional and (
                self.assigner.row_y[row] + self.assigner.column_y[self.assigner.column_of[row]] == 0
            ):
                continue
            self.assigner.keep_pair(row)
            entry = self.assigner.chosen_entry(row)
            if self.floating:
                value = as_float(entry)
                add_float(&self.total, grid, value, llrint(value * grid.factor), 1)
            else:
                self.total.exact += entry
        self.assigner.free_workspace()
        return not self.floating or is_final(&self.total, grid, matrix.rows)

    cdef object worded(self):
        cdef Assigner assigner = self.assigner
        cdef Py_ssize_t row, count = 0, n = self.rows + self.columns
        cdef Py_ssize_t few = assigner.matrix.rows, many = assigner.matrix.columns
        # The form has hubs if some line can stay single. The y of such a line is 0, as theirs is.
        cdef Py_ssize_t nodes = n + (2 if self.optional or few < many else 0)
        y, parent = new_vector(NULL, nodes, INT64), new_vector(NULL, nodes, INT32)
        memset(start_of(parent), -1, 4 * nodes)
        cdef int64_t* cover = <int64_t*>start_of(y)
        memcpy(cover + (many if assigner.turned else 0), assigner.row_y, 8 * few)
        memcpy(cover + (0 if assigner.turned else few), assigner.column_y, 8 * many)
        memset(cover + n, 0, 8 * (nodes - n))
        for row in range(self.rows):
            count += assigner.partner[row] >= 0
        edge_ids, counts = read_only(NULL, count), read_only(NULL, count)
        cdef int64_t* positions = <int64_t*>start_of(edge_ids)
        cdef int64_t* ones = <int64_t*>start_of(counts)
        for row in range(self.rows - 1, -1, -1):
            if assigner.partner[row] >= 0:
                count -= 1
                positions[count], ones[count] = row * self.columns + assigner.partner[row], 1
        if self.has_gaps:
            edge_ids = frozen(self.store.positions.searchsorted(edge_ids))
        nothing = new_vector(NULL, 0, INT64)
        duals = duals_of(y, parent, nothing, nothing, 1)
        grid = Grid("binary", self.grid.exponent) if self.coarsened else None
        return self.solution_of(&self.total, edge_ids, counts, duals, grid)
