"""From a matrix to a checked assignment of all of its smaller side."""

cimport cython
from libc.math cimport INFINITY, fabs, frexp, isfinite, ldexp, llrint
from libc.stdint cimport INT64_MIN, int64_t, uint8_t
from libc.string cimport memcpy

from fcore.certify.assignment cimport check_assignment
from fcore.combinatorial.assignment.columns cimport assign, first_budget
from fcore.combinatorial.assignment.paths cimport PathSearch
from fcore.model.grid_matrix cimport FORBIDDEN, LARGEST_WEIGHT, Extremes, find_extremes
from fcore.reductions.weights.grids cimport SAFE_EXPONENT
from fcore.solvers.totals cimport FINAL_BITS
from fcore.structures.arena cimport Arena
from fcore.structures.arrays cimport (
    FLOAT64,
    INT64,
    axes_of,
    import_numpy,
    item_type,
    new_vector,
    shape_of,
    start_of,
    strides_of,
)
from fcore.structures.monitor cimport Monitor, poll

import_numpy()

cdef enum:
    STRIP = 32  # columns that are copied together, so that both sides stay in the cache
    GRID_BITS = 54  # which leaves room for the prices of chains of forbidden entries


@cython.final
cdef class Assigner:
    """Workspace for one matrix: `load`, `lay_out`, set the grid of `matrix`, and `optimise`."""

    def __cinit__(self, Monitor monitor not None):
        self.arena, self.monitor, self.search = Arena(), monitor, PathSearch(monitor)

    cdef int load(self, array, bint floating, int sign) except -1:
        """Takes an int64 or float64 matrix of any layout, unless its shape suits other searches.

        The weights are `sign` times the entries. The worst infinity or integer is no edge.
        """
        cdef const Py_ssize_t* shape = shape_of(array)
        cdef const Py_ssize_t* strides = strides_of(array)
        cdef double worst = -sign * INFINITY
        self.array, self.data = array, <const char*>start_of(array)
        self.turned = shape[0] > shape[1]
        self.matrix.rows, self.row_step = shape[self.turned], strides[self.turned]
        self.matrix.columns, self.column_step = shape[1 - self.turned], strides[1 - self.turned]
        self.matrix.floating, self.matrix.factor, self.matrix.mark = floating, sign, INT64_MIN
        self.matrix.lowest, self.matrix.absent = -LARGEST_WEIGHT, FORBIDDEN
        if floating:
            memcpy(&self.matrix.mark, &worst, sizeof(worst))
        return first_budget(self.matrix.rows, self.matrix.columns) > 0

    cdef int lay_out(self) except -1 nogil:
        """Points `matrix` at the entries, which are copied only if they are not row by row."""
        cdef Py_ssize_t rows = self.matrix.rows, columns = self.matrix.columns
        cdef Py_ssize_t row, column, right, left = 0
        self.column_of = <int64_t*>self.arena.take(2 * rows + 3 * columns, sizeof(int64_t))
        self.row_y, self.column_y = self.column_of + rows, self.column_of + 2 * rows
        self.partner = self.column_y + columns
        self.taken = <uint8_t*>(self.partner + columns)
        for column in range(columns):
            self.partner[column] = -1
        self.matrix.entries = <const int64_t*>self.data
        if self.column_step == 8 and self.row_step == 8 * columns and not <size_t>self.data % 8:
            return 0
        cdef int64_t* copy = <int64_t*>self.arena.take(rows, columns * sizeof(int64_t))
        cdef const char* data = self.data
        cdef Py_ssize_t row_step = self.row_step, column_step = self.column_step
        while left < columns:
            right = min(left + STRIP, columns)
            for row in range(rows):
                for column in range(left, right):
                    memcpy(
                        &copy[row * columns + column], &data[row * row_step + column * column_step],
                        8,
                    )
            left = right
            poll(self.monitor, STRIP * rows)
        self.matrix.entries = copy
        return 0

    cdef int optimise(self) except -1 nogil:
        """Returns whether the search found an optimum, which is then checked."""
        cdef int64_t budget = first_budget(self.matrix.rows, self.matrix.columns)
        if not assign(self.search, &self.matrix, budget, self.column_of, self.row_y, self.column_y):
            return False
        check_assignment(
            &self.matrix, self.column_of, self.row_y, self.column_y, self.taken, self.monitor
        )
        return True

    cdef void free_workspace(self) noexcept nogil:
        """Keeps only the answer, so that the next matrix gets memory that is still in the cache."""
        self.search.arena.release(self.search.block)
        self.search.block, self.search.room = NULL, 0
        self.arena.release(<void*>self.matrix.entries)  # nothing, unless it is a copy

    cdef int64_t chosen_entry(self, Py_ssize_t row) noexcept nogil:
        return self.matrix.entries[row * self.matrix.columns + self.column_of[row]]

    cdef void keep_pair(self, Py_ssize_t row) noexcept nogil:
        """Enters a row of `matrix` and its column in `partner`."""
        if self.turned:
            self.partner[self.column_of[row]] = row
        else:
            self.partner[row] = self.column_of[row]


def best_pairs(costs, int sign, double floor):
    """The rows, ascending, and the columns of the assignment with the greatest `sign * costs`.

    For floats, weights below `floor` count as `floor`, and only pairs above it are returned. None
    unless `costs` is an int64 or float64 matrix for which the compiled path has a final answer.
    """
    cdef bint solved, floating = item_type(costs) == FLOAT64
    if not (floating or (item_type(costs) == INT64 and floor == -INFINITY)) or axes_of(costs) != 2:
        return None
    cdef Assigner assigner = Assigner(Monitor())
    if not assigner.load(costs, floating, sign):
        return None
    cdef Py_ssize_t row, count = 0
    cdef Py_ssize_t height = assigner.matrix.columns if assigner.turned else assigner.matrix.rows
    with nogil:
        assigner.lay_out()
        solved = assign_floats(assigner, sign, floor) if floating else assign_ints(assigner, sign)
        for row in range(height):
            count += assigner.partner[row] >= 0
    if not solved:
        return None
    pairs = new_vector(NULL, count, INT64), new_vector(NULL, count, INT64)
    cdef int64_t* rows = <int64_t*>start_of(pairs[0])
    cdef int64_t* columns = <int64_t*>start_of(pairs[1])
    count = 0
    for row in range(height):
        if assigner.partner[row] >= 0:
            rows[count], columns[count] = row, assigner.partner[row]
            count += 1
    return pairs


cdef int assign_ints(Assigner assigner, int sign) except -1 nogil:
    """Huge costs count for less, which changes nothing unless one of them is chosen."""
    cdef Extremes found
    cdef Py_ssize_t row
    find_extremes(&assigner.matrix, &found)
    if found.marked or max(sign * found.least, sign * found.greatest) > LARGEST_WEIGHT:
        return False
    if not assigner.optimise():
        return False
    for row in range(assigner.matrix.rows):
        if sign * assigner.chosen_entry(row) < -LARGEST_WEIGHT:
            return False
        assigner.keep_pair(row)
    return True


cdef int assign_floats(Assigner assigner, int sign, double floor) except -1 nogil:
    """No certificate leaves, so the grid is simply the finest that the largest weight allows.

    If the optimum is too small for that grid, costs far beyond it count for less on a finer one.
    That flatters only the choices that use them.
    """
    cdef Py_ssize_t row, rows = assigner.matrix.rows
    cdef Extremes found
    cdef double weight, sizes, factor, size
    cdef int top
    find_extremes(&assigner.matrix, &found)
    cdef double one = sign * as_float(found.least), other = sign * as_float(found.greatest)
    if not (isfinite(one) and isfinite(other)):
        return False
    cdef double highest = max(one, other), lowest = min(one, other)
    cdef bint floored = floor > -INFINITY and (found.marked or floor > lowest)
    if floored:
        lowest = floor
    while True:
        size = max(highest, fabs(lowest))
        frexp(size, &top)
        if not (isfinite(size) and -SAFE_EXPONENT <= top <= SAFE_EXPONENT):
            return False
        factor = ldexp(1, GRID_BITS - top)
        assigner.matrix.factor, assigner.matrix.lowest = sign * factor, llrint(lowest * factor)
        assigner.matrix.absent = assigner.matrix.lowest if floored else FORBIDDEN
        if not assigner.optimise():
            return False
        sizes = 0
        for row in range(rows):
            weight = max(sign * as_float(assigner.chosen_entry(row)), floor)
            if weight < lowest:
                return False
            sizes += fabs(weight)
        # Where no weight is positive, a total of 0 is best on any grid.
        if rows / factor <= ldexp(sizes, -FINAL_BITS - 1) or sizes == highest == 0:
            break
        lowest = max(lowest, -4 * sizes)
        if max(highest, fabs(lowest)) > size / 2:
            return False
    for row in range(rows):
        if sign * as_float(assigner.chosen_entry(row)) > floor:
            assigner.keep_pair(row)
    return True
