"""A small problem as a job: set up and worded with the GIL, and solved between without it.

A job's certificate refers to the standard form of the ordinary pipeline, on the same first grid.
Whatever is unusual, refusals included, a job declines and leaves to that pipeline.
"""

cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.ref cimport PyObject
from libc.math cimport ldexp, llrint
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fcore.certify.slackness cimport Claim
from fcore.model.grid_matrix cimport LARGEST_WEIGHT, Extremes, GridMatrix, find_extremes
from fcore.reductions.weights.grids cimport FirstGrid, first_grid
from fcore.solvers.factors.small.assigner cimport Assigner, as_float
from fcore.solvers.factors.small.rows cimport RowSolver
from fcore.solvers.factors.small.totals cimport SPAN_BITS, Total, add_float, is_final
from fcore.structures.arena cimport Arena
from fcore.structures.buffers cimport data_of
from fcore.structures.monitor cimport Monitor

import numpy as np

from fcore.dispatch.routes import is_small, reduction_of
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.grid import Grid
from fcore.model.solution import Certificate, Solution
from fcore.model.standard import Duals
from fcore.reductions.factors.listed import ListedReduction
from fcore.reductions.weights import scaling

cdef int WEIGHT_BITS = int(LARGEST_WEIGHT).bit_length() - 1
cdef Py_ssize_t MANY_WEIGHTS = scaling.MANY_WEIGHTS
cdef object empty = np.empty, frombuffer = np.frombuffer, new = object.__new__
cdef object INT32 = np.dtype(np.int32), INT64 = np.dtype(np.int64)
cdef object NOTHING = frombuffer(b"", INT64)


def job_for(problem, Monitor monitor not None):
    """The job that solves a FactorProblem, or None."""
    graph = problem.graph
    if problem.objective is None or isinstance(problem.size, str):
        return None
    cdef Job job
    if type(graph._store) is MatrixEdges:
        job = AssignmentJob.__new__(AssignmentJob)
        if job.set_up(problem, monitor):
            return job
    job = ListedJob.__new__(ListedJob)
    return job if is_small(graph) and job.set_up(problem, monitor) else None


def run_jobs(list jobs not None):
    """Runs them in turn, and lets go of the GIL once for all."""
    cdef Arena arena = Arena()
    cdef Py_ssize_t i = 0, count = len(jobs)
    cdef PyObject** queue = <PyObject**>arena.take(count, sizeof(PyObject*))
    for i in range(count):
        queue[i] = <PyObject*><Job?>jobs[i]
    i = 0
    while i < count:
        try:
            with nogil:
                while i < count:
                    (<Job>queue[i]).solved = (<Job>queue[i]).run()
                    i += 1
        except OverflowError:  # of the duals
            i += 1


cdef class Job:
    cdef object graph
    cdef bint floating, solved
    cdef readonly Py_ssize_t size  # the number of weights

    cdef int set_up(self, problem, Monitor monitor) except -1:
        """Returns whether this kind of job takes the problem."""
        raise NotImplementedError

    cdef int run(self) except -1 nogil:
        """Returns whether the job holds a checked and final answer."""
        with gil:
            raise NotImplementedError

    cdef object worded(self):
        raise NotImplementedError

    def solve(self):
        """Runs the job alone, and returns its `solution`."""
        try:
            with nogil:
                self.solved = self.run()
        except OverflowError:
            return None
        return self.solution()

    cpdef solution(self):
        """The Solution of a job that has run, or None if it declined."""
        return self.worded() if self.solved else None

    cdef object solution_of(self, const Total* total, edge_ids, counts, duals, grid=None):
        cdef object weight, bound
        if self.floating:
            weight, bound = total.weight, total.error_bound
        else:
            weight, bound = total.exact, 0
        certificate = built(Certificate, {"duals": duals, "size_duals": None, "grid": grid})
        return built(Solution, {
            "weight": weight, "edge_ids": edge_ids, "counts": counts, "certificate": certificate,
            "method": "combinatorial", "error_bound": bound, "_graph": self.graph,
        })


cdef object built(kind, dict fields):
    """A frozen dataclass without its `__init__`, which costs as much as a tiny search."""
    instance = new(kind)
    (<dict>instance.__dict__).update(fields)
    return instance


cdef object duals_of(y, parent, z, flagged_ends, scale):
    return built(
        Duals, {"y": y, "parent": parent, "z": z, "flagged_ends": flagged_ends, "scale": scale}
    )


cdef object copied(const void* source, Py_ssize_t count, dtype):
    array = empty(count, dtype)
    if count:
        memcpy(data_of(array), source, count * (4 if dtype is INT32 else 8))
    return array


cdef object read_only(const int64_t* source, Py_ssize_t count):
    return frombuffer(PyBytes_FromStringAndSize(<const char*>source, 8 * count), INT64)


@cython.final
cdef class ListedJob(Job):
    """Any degrees on few edges."""

    cdef RowSolver solver
    cdef object weights
    cdef const void* row

    cdef int set_up(self, problem, Monitor monitor) except -1:
        cdef Py_ssize_t vertex
        cdef int64_t parity = 0
        reduction = reduction_of(problem)
        if type(reduction) is not ListedReduction or reduction.grid or len(reduction.lowered):
            return False
        self.graph = problem.graph
        self.solver = RowSolver(reduction, reduction.counting_form(0, problem.size), monitor)
        self.weights = np.ascontiguousarray(self.graph._weights)
        self.row, self.floating = data_of(self.weights), self.weights.dtype.kind == "f"
        self.size = self.solver.edge_count
        for vertex in range(self.solver.claim.vertex_count):
            parity ^= self.solver.claim.degree[vertex]
        return not parity & 1 and not self.weights.dtype.hasobject

    cdef int run(self) except -1 nogil:
        return self.solver.solve_row(self.row, self.floating)

    cdef object worded(self):
        cdef const Claim* claim = &self.solver.claim
        cdef Py_ssize_t own = claim.chosen_count
        while own and claim.edge_ids[own - 1] >= self.size:
            own -= 1
        duals = duals_of(
            copied(claim.y, claim.vertex_count, INT64),
            copied(claim.parent, claim.vertex_count + claim.blossom_count, INT32),
            copied(claim.z, claim.blossom_count, INT64),
            copied(claim.flagged_ends, claim.flag_count, INT64),
            claim.scale,
        )
        edge_ids, counts = read_only(claim.edge_ids, own), read_only(claim.counts, own)
        return self.solution_of(&self.solver.total, edge_ids, counts, duals)


cdef int64_t shared_bound(bounds, Py_ssize_t start, Py_ssize_t stop) except -2:
    """The one bound of these vertices, or -1 if they differ."""
    cdef Py_buffer view
    PyObject_GetBuffer(bounds, &view, PyBUF_STRIDES)
    cdef const int64_t* values = <const int64_t*>view.buf
    cdef Py_ssize_t vertex, step = view.strides[0] // 8
    PyBuffer_Release(&view)
    for vertex in range(start, stop):
        if values[vertex * step] != values[start * step]:
            return -1
    return values[start * step]


@cython.final
cdef class AssignmentJob(Job):
    """A matrix in which all of the smaller side is assigned, or in which every line is optional."""

    cdef Assigner assigner
    cdef Total total
    cdef FirstGrid grid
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
        self.rows, self.columns = values.shape
        self.size, kind = self.rows * self.columns, values.dtype.kind
        cdef Py_ssize_t rows = self.rows, n = rows + self.columns
        if not self.size or problem.size is not None or self.graph._capacity is not None:
            return False
        if kind == "O" or shared_bound(problem.high, 0, n) != 1:
            return False
        cdef int64_t left = shared_bound(problem.low, 0, rows)
        cdef int64_t right = shared_bound(problem.low, rows, n)
        if min(left, right) < 0 or (left and 2 * rows > n) or (right and 2 * rows < n):
            return False
        self.values, self.floating, self.optional = data_of(values), kind == "f", not left | right
        self.assigner = Assigner(monitor)
        positions = self.store.positions
        self.has_gaps = positions is not None
        if self.has_gaps:
            if not self.floating and values.min() == np.iinfo(INT64).min:
                return False
            given = values.take(positions)
            values = np.full(values.shape, -self.sign * np.inf if self.floating else -2**63)
            values.put(positions, given)
        return self.assigner.load(values, self.floating, self.sign)

    cdef bint find_grid(self) noexcept nogil:
        """The more weights, the finer their first grid. A large matrix tries a coarser one."""
        cdef FirstGrid* grid = &self.grid
        if not first_grid(<const double*>self.values, self.size, self.rows + self.columns, grid):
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
        return not self.floating or is_final(&self.total, grid, matrix.rows)

    cdef object worded(self):
        cdef Assigner assigner = self.assigner
        cdef Py_ssize_t row, count = 0, n = self.rows + self.columns
        cdef Py_ssize_t few = assigner.matrix.rows, many = assigner.matrix.columns
        # The form has hubs if some line can stay single. The y of such a line is 0, as theirs is.
        cdef Py_ssize_t nodes = n + (2 if self.optional or few < many else 0)
        y, parent = empty(nodes, INT64), empty(nodes, INT32)
        memset(data_of(parent), -1, 4 * nodes)
        cdef int64_t* cover = <int64_t*>data_of(y)
        memcpy(cover + (many if assigner.turned else 0), assigner.row_y, 8 * few)
        memcpy(cover + (0 if assigner.turned else few), assigner.column_y, 8 * many)
        memset(cover + n, 0, 8 * (nodes - n))
        for row in range(self.rows):
            count += assigner.partner[row] >= 0
        chosen = PyBytes_FromStringAndSize(NULL, 16 * count)
        cdef int64_t* at = <int64_t*>PyBytes_AS_STRING(chosen)
        for row in range(self.rows):
            if assigner.partner[row] >= 0:
                at[0], at[count] = row * self.columns + assigner.partner[row], 1
                at += 1
        edge_ids = frombuffer(chosen, INT64, count)
        counts = frombuffer(chosen, INT64, count, 8 * count)
        if self.has_gaps:
            edge_ids = self.store.positions.searchsorted(edge_ids)
            edge_ids.setflags(False)
        duals = duals_of(y, parent, NOTHING, NOTHING, 1)
        grid = Grid("binary", self.grid.exponent) if self.coarsened else None
        return self.solution_of(&self.total, edge_ids, counts, duals, grid)
