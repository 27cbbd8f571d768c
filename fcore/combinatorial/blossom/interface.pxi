# The search as Python sees it.
# Needs state.pxi, and includes the other files. Provides the methods of Search, and solve_cold.

cimport cython
from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport llabs, qsort
from libc.string cimport memcpy, memset

from fcore.structures.arrays cimport INT32, INT64, import_numpy, is_dense, item_type, start_of
from fcore.structures.buffers cimport data_of
from fcore.structures.exact cimport as_integers, wide_values
from fcore.structures.integers cimport leading_zeros
from fcore.structures.monitor cimport poll
from fcore.structures.prefetch cimport prefetch

from fractions import Fraction

import numpy as np

from fcore.model.standard import Duals, Obstruction, Optimum

include "../../structures/radix_heap.pxi"
include "edges.pxi"
include "nesting.pxi"
include "scanning.pxi"
include "trees.pxi"
include "schedule.pxi"
include "balance.pxi"
include "fit.pxi"
include "start.pxi"
include "answer.pxi"

import_numpy()

MAX_WEIGHT = never() >> 6


cdef object copied(const void* source, Py_ssize_t count, dtype):
    array = np.empty(count, dtype)
    if count:
        memcpy(data_of(array), source, array.nbytes)
    return array


cdef object exported(const weight_t* values, Py_ssize_t count):
    if sizeof(weight_t) == 8:
        return copied(values, count, np.int64)
    return as_integers[int128_t](<const int128_t*>values, count)


cdef const void* address(Search s, array, int kind) except NULL:
    """The data of `array` as INT32 or INT64, valid for as long as the search is."""
    if not (item_type(array) == kind and is_dense(array)):
        array = np.require(array, np.int32 if kind == INT32 else np.int64, "CAE")
    s.inputs.append(array)
    return start_of(array)


cdef const weight_t* imported(Search s, values) except NULL:
    if sizeof(weight_t) == 8:
        return <const weight_t*>address(s, values, INT64)
    return <const weight_t*>wide_values(values, s.arena)


cdef int solve_cold(
    Search s, const weight_t* weights, double most_effort, double passes
) except -1 nogil:
    """Tries new weights, as start_cold and run do. Returns whether the answer's arrays are set."""
    load(s, weights)
    start_cold(s)
    if effort(s) > most_effort:
        return False
    if optimise(s, <int64_t>(passes * pass_cost(s))) != SOLVED:
        return False
    write_answer(s)
    return True


cdef object current_optimum(Search s):
    duals = Duals(
        exported(s.y, s.n),
        copied(s.parent, s.n + s.blossom_count, np.int32),
        exported(s.z, s.blossom_count),
        copied(s.flagged_ends, s.flagged_count, np.int64),
        SCALE,
    )
    return Optimum(
        copied(s.edge_ids, s.chosen_count, np.int64),
        copied(s.counts, s.chosen_count, np.int64),
        duals,
    )


@cython.final
cdef class Search:
    """The search on one standard form, which has an even total degree.

    The two hubs of a bipartite form are treated like any other vertices.
    Raises OverflowError if the duals outgrow this module's integers.
    """

    def __init__(self, form, Monitor monitor not None):
        self.arena, self.monitor, self.inputs = Arena(), monitor, []
        cdef int32_t n = len(form.degree), m = len(form.ends)
        cdef int32_t hub = n - 1 if form.hubs == 1 else NONE
        cdef bint free_size = form.free_size and hub != NONE
        cdef Py_ssize_t step = form.capacity.strides[0] != 0
        cdef const void* ends = address(self, form.ends, INT32)
        cdef const void* degree = address(self, form.degree, INT64)
        cdef const void* capacity = address(self, form.capacity[:None if step else 1], INT64)
        with nogil:
            prepare(
                self, n, m, <const int32_t*>ends, <const int64_t*>degree,
                <const int64_t*>capacity, step, hub, free_size,
            )

    def start_cold(self, weights):
        """Starts from nothing, and estimates the work left in passes over the graph."""
        cdef const weight_t* values = imported(self, weights)
        with nogil:
            load(self, values)
            start_cold(self)
        return effort(self)

    def start_warm(self, weights, twice_counts, twice_y):
        """Starts from an optimum of the fractional relaxation."""
        cdef const weight_t* values = imported(self, weights)
        cdef const weight_t* duals = imported(self, twice_y)
        cdef const void* counts = address(self, twice_counts, INT64)
        with nogil:
            load(self, values)
            start_warm(self, <const int64_t*>counts, duals)

    def run(self, passes=None):
        """Whether every degree can be met, or None on giving up after so many passes."""
        cdef int64_t limit = INT64_MAX if passes is None else int(passes * pass_cost(self))
        cdef int outcome
        with nogil:
            outcome = optimise(self, limit)
        return None if outcome == PAUSED else outcome == SOLVED

    def fall(self):
        """How far the run lowered the dual bound, if no vertex was more than one edge off."""
        return Fraction(self.descent, SCALE)

    def resume(self, Search other not None, Monitor monitor not None):
        """Takes on the state that a successful run left in a search of the same form."""
        cdef size_t n = self.n, m = self.m, blossoms = other.blossoms_used
        if other.n != self.n or other.m != self.m:
            raise ValueError("the searches are of different graphs")
        self.monitor = monitor
        if other is self:
            return
        with nogil:
            memcpy(self.vertices, other.vertices, n * sizeof(Vertex))
            memcpy(self.arcs, other.arcs, 2 * m * sizeof(Arc))
            memcpy(self.position, other.position, 2 * m * sizeof(int32_t))
            memcpy(self.count, other.count, m * sizeof(int64_t))
            memcpy(self.need, other.need, n * sizeof(int64_t))
            memcpy(self.after, other.after, n * sizeof(int32_t))
            memcpy(self.blossoms, other.blossoms, blossoms * sizeof(Blossom))
            memcpy(self.rings, other.rings, (n + blossoms) * sizeof(Ring))
            self.blossoms_used, self.free_blossom = other.blossoms_used, other.free_blossom
            forget_trees(self)

    def optimum(self):
        """The answer of a successful run. Ends the search."""
        with nogil:
            write_answer(self)
        return current_optimum(self)

    def obstruction(self):
        """The answer of a failed run."""
        slopes = np.zeros(self.n, np.int8)
        cdef int8_t[::1] view = slopes
        cdef int32_t v
        for v in range(self.n):
            if self.vertices[v].blossom == ATOM:
                view[v] = self.vertices[v].slope
        return Obstruction(
            np.flatnonzero(slopes < 0).astype(np.int32), np.flatnonzero(slopes > 0).astype(np.int32)
        )

    def explore(self, int32_t source, bint absorbing=False):
        """After a successful run, finds what it costs to lower `source` and any other degree.

        Returns those losses of weight, and which vertices an outer blossom reached. For these,
        the search's duals are then optimal whether their degree goes down or up. `absorbing`
        is quicker, but needs a partly used loop at every vertex and leaves no optimum behind.
        """
        reached = np.zeros(self.n, np.bool_)
        cdef uint8_t[::1] view = reached.view(np.uint8)
        cdef weight_t* losses = <weight_t*>self.arena.zeros(self.n, sizeof(weight_t))
        cdef weight_t start
        cdef Vertex* node
        cdef int32_t v
        with nogil:
            start = self.vertices[source].price - radius_of(self, source)
            self.absorbing = absorbing
            explore(self, source)
            for v in range(self.n):
                node = &self.vertices[self.vertices[v].leader]
                if node.slope > 0 and node.blossom != ATOM:
                    view[v] = True
                    losses[v] = start + self.now + self.vertices[v].price - radius_of(self, v)
                    losses[v] //= SCALE
            stop_trees(self)
        result = exported(losses, self.n)
        self.arena.release(losses)
        return result, reached
