"""Hands the columns of a matrix to the path search: all at once, or of a wide matrix only a few.

Free columns cost 0, so of them only its best one matters to a row. It is added just before the row
is scanned, and stays that row's best until it is taken. The search thus never holds more than two
columns for each row, and the matrix is read little more than once.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fcore.combinatorial.assignment.paths cimport (
    ASSIGNED,
    CLOSED,
    Nearest,
    PathSearch,
    relax,
)
from fcore.model.grid_matrix cimport FORBIDDEN, LARGEST_WEIGHT, GridMatrix, weigh
from fcore.structures.monitor cimport Monitor, poll

import numpy as np

from fcore.combinatorial import thresholds
from fcore.model.implicit import NO_EDGE

cdef enum:
    BLOCK = 128  # columns that share a bound
    UNREAD = -2  # in place of a row's favourite
    NOTHING_LEFT = -1

cdef Py_ssize_t MOST_ROWS = thresholds.MOST_PATH_ROWS, WIDE_RATIO = thresholds.WIDE_RATIO
cdef Py_ssize_t FEWEST_WIDE_COLUMNS = thresholds.FEWEST_WIDE_COLUMNS
cdef int64_t READINGS = thresholds.PATH_READINGS


cdef struct Reserve:  # the columns of a wide matrix
    void* search
    const GridMatrix* matrix
    Py_ssize_t blocks  # a multiple of 4
    int64_t* bounds  # per row and block: no free column in it weighs more
    int64_t* no_tolls  # per block
    int64_t* tolls  # per column: 0, or CLOSED once it is known to be taken
    int64_t* place  # per column: 1 + its number in the search, or 0
    int64_t* column_at  # per column of the search
    int64_t* favourite  # per row, its best free column when it was last scanned
    int64_t* entries  # per row, scratch
    int64_t* weights  # scratch for a block, or for a column


def assign_entries(
    const int64_t[:, ::1] entries, int sign, bint optional, int64_t budget, Monitor monitor not None
):
    """`assign` on the weights of an AssignmentSearch: each row's column and the prices, or None.

    No weight but the forbidden one may pass LARGEST_WEIGHT in size.
    """
    cdef Py_ssize_t rows = entries.shape[0], columns = entries.shape[1]
    cdef GridMatrix matrix = GridMatrix(
        entries=&entries[0, 0], rows=rows, columns=columns, floating=False, factor=sign,
        lowest=0 if optional else -LARGEST_WEIGHT, mark=sign * NO_EDGE,
        absent=0 if optional else FORBIDDEN,
    )
    cdef PathSearch search = PathSearch(monitor)
    answer = np.empty(2 * rows + columns, np.int64)
    cdef int64_t[::1] parts = answer
    cdef bint found
    with nogil:
        found = assign(search, &matrix, budget, &parts[0], &parts[rows], &parts[2 * rows])
    return (answer[:rows], answer[2 * rows:]) if found else None


cdef int64_t first_budget(Py_ssize_t rows, Py_ssize_t columns) noexcept nogil:
    """What `assign` may read before any other search has had a turn; 0 for no try at all."""
    if rows <= MOST_ROWS:
        return INT64_MAX if rows and columns < 1 << 29 else 0
    return READINGS * rows * columns if 2 * columns >= 3 * rows else 0


cdef int assign(
    PathSearch search, const GridMatrix* matrix, int64_t budget, int64_t* column_of, int64_t* row_y,
    int64_t* column_y,
) except -1 nogil:
    """Returns whether it found an optimum, and then fills the arrays. The least `column_y` is 0.

    The matrix has no more rows than columns, and `budget` counts the entries that scans may read.
    """
    cdef Py_ssize_t i, rows = matrix.rows, columns = matrix.columns
    cdef bint wide = columns >= max(WIDE_RATIO * rows, FEWEST_WIDE_COLUMNS)
    search.reset(rows, 2 * rows if wide else columns)
    search.budget = budget
    if wide:
        return assign_wide(search, matrix, column_of, row_y, column_y)
    search.add_columns(columns)
    for i in range(rows):
        weigh(matrix, matrix.entries + i * columns, columns, search.weights + i * search.stride)
        poll(search.monitor, columns // 4)
    if rows == columns:
        search.reduce_columns()
    if search.finish() != ASSIGNED:
        return False
    cdef int64_t lowest = search.price[0]
    for i in range(columns):
        lowest = min(lowest, search.price[i])
    for i in range(columns):
        column_y[i] = search.price[i] - lowest
    for i in range(rows):
        column_of[i], row_y[i] = search.column_of[i], search.value(i) + lowest
    return True


cdef int assign_wide(
    PathSearch search, const GridMatrix* matrix, int64_t* column_of, int64_t* row_y,
    int64_t* column_y,
) except -1 nogil:
    cdef Py_ssize_t i, rows = matrix.rows, columns = matrix.columns
    cdef Py_ssize_t blocks = ((columns + BLOCK - 1) // BLOCK + 3) & -4
    cdef Reserve reserve
    reserve.search, reserve.matrix, reserve.blocks = <void*>search, matrix, blocks
    reserve.bounds = <int64_t*>search.arena.zeros(
        (rows + 1 + 2 * BLOCK) * blocks + 5 * rows + BLOCK, sizeof(int64_t)
    )
    reserve.no_tolls = reserve.bounds + rows * blocks
    reserve.tolls = reserve.no_tolls + blocks
    reserve.place = reserve.tolls + blocks * BLOCK
    reserve.column_at = reserve.place + blocks * BLOCK
    reserve.favourite = reserve.column_at + 2 * rows
    reserve.entries = reserve.favourite + rows
    reserve.weights = reserve.entries + rows
    for i in range(columns, blocks * BLOCK):
        reserve.tolls[i] = CLOSED
    for i in range(rows):
        reserve.favourite[i] = UNREAD
    search.before_scan, search.context = offer_favourite, &reserve
    cdef bint assigned = search.finish() == ASSIGNED
    search.before_scan = NULL
    if assigned:
        for i in range(columns):
            column_y[i] = search.price[reserve.place[i] - 1] if reserve.place[i] else 0
        for i in range(rows):
            column_of[i], row_y[i] = reserve.column_at[search.column_of[i]], search.value(i)
    search.arena.release(reserve.bounds)
    return assigned


cdef int offer_favourite(void* context, int32_t row) except -1 nogil:
    """Sees to it that the search holds the row's best free column."""
    cdef Reserve* reserve = <Reserve*>context
    cdef int64_t* bounds = reserve.bounds + row * reserve.blocks
    cdef int64_t column = reserve.favourite[row]
    cdef Py_ssize_t block
    cdef Nearest best
    if column == UNREAD:  # the row is the root of a new search
        close_taken(reserve, <PathSearch>reserve.search)
        for block in range(reserve.blocks):
            read_block(reserve, row, block)
        poll((<PathSearch>reserve.search).monitor, reserve.matrix.columns // 2)
    elif column == NOTHING_LEFT or not reserve.tolls[column]:
        return 0
    while True:
        relax(bounds, reserve.no_tolls, NULL, 0, reserve.blocks, &best)
        if bounds[best.column] == FORBIDDEN:
            reserve.favourite[row] = NOTHING_LEFT
            return 0
        column = read_block(reserve, row, best.column)
        if -2 * bounds[best.column] <= best.key:
            break
    reserve.favourite[row] = column
    if not reserve.place[column]:
        add_column(reserve, <PathSearch>reserve.search, column)
    return 0


cdef void close_taken(Reserve* reserve, PathSearch search) noexcept nogil:
    cdef int32_t i
    for i in range(search.columns):
        if search.owner[i] >= 0:
            reserve.tolls[reserve.column_at[i]] = CLOSED


cdef int64_t read_block(Reserve* reserve, Py_ssize_t row, Py_ssize_t block) noexcept nogil:
    """Makes the block's bound exact, and returns the free column that attains it."""
    cdef const GridMatrix* matrix = reserve.matrix
    cdef Py_ssize_t first = block * BLOCK, count = min(<Py_ssize_t>BLOCK, matrix.columns - first)
    cdef int64_t* bound = reserve.bounds + row * reserve.blocks + block
    cdef Nearest best
    bound[0] = FORBIDDEN
    if count <= 0:
        return NOTHING_LEFT
    weigh(matrix, matrix.entries + row * matrix.columns + first, count, reserve.weights)
    relax(reserve.weights, reserve.tolls + first, NULL, 0, count, &best)
    if not reserve.tolls[first + best.column]:
        bound[0] = reserve.weights[best.column]
    return first + best.column


cdef void add_column(Reserve* reserve, PathSearch search, Py_ssize_t column) noexcept nogil:
    cdef const GridMatrix* matrix = reserve.matrix
    cdef Py_ssize_t row, place = search.columns
    for row in range(matrix.rows):
        reserve.entries[row] = matrix.entries[row * matrix.columns + column]
    weigh(matrix, reserve.entries, matrix.rows, reserve.weights)
    search.add_columns(1)
    for row in range(matrix.rows):
        search.weights[row * search.stride + place] = reserve.weights[row]
    reserve.place[column], reserve.column_at[place] = place + 1, column
