cimport cython
from libc.stdint cimport int64_t

from fcore.certify.slackness cimport Checker, Claim
from fcore.combinatorial.blossom.narrow cimport Search
from fcore.solvers.totals cimport Total
from fcore.structures.arena cimport Arena


@cython.final
cdef class RowSolver:
    cdef Arena arena
    cdef Search search
    cdef Checker checker
    cdef Claim claim  # the form, and the checked answer of the last row that was solved
    cdef Total total  # of that answer
    cdef int sign
    cdef Py_ssize_t edge_count, vertex_count  # the graph's own, which come first in the form
    cdef int64_t copies  # no choice has more edges
    cdef int64_t* integers  # a row of floats on its grid
    cdef int64_t* objective  # the form's weights
    cdef int64_t* log  # each row's duals: blossom and flag counts, y, parent, z, flagged ends
    cdef Py_ssize_t log_used, log_room

    cdef int solve_row(self, const void* row, bint floating) except -1 nogil
