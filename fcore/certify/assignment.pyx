"""Checks that a column for each row of a matrix is the heaviest such choice, in one pass.

If the y of a row and a column add up to at least their weight, and no column's is negative, then no
choice weighs more than the sum of all y. This one attains it if its own entries are covered exactly
and the columns that it leaves out have a y of 0.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from fcore.model.grid_matrix cimport LARGEST_WEIGHT, GridMatrix, weigh
from fcore.structures.monitor cimport Monitor, poll

from fcore.model.errors import CertificateError

cdef enum:
    PIECE = 128  # entries weighed at a time

cdef int64_t Y_LIMIT = <int64_t>1 << 61  # so that no slack overflows


cdef int reject(const char* fault, Py_ssize_t line) except -1 nogil:
    with gil:
        raise CertificateError("an assignment failed its check: " + fault.decode().format(line))


cdef inline int64_t slack_signs(
    int64_t row_y, const int64_t* column_y, const int64_t* weights, Py_ssize_t count
) noexcept nogil:
    """Negative if some slack is."""
    cdef int64_t signs = 0
    cdef Py_ssize_t column
    for column in range(count):
        signs |= row_y + column_y[column] - weights[column]
    return signs


cdef int check_assignment(
    const GridMatrix* matrix, const int64_t* column_of, const int64_t* row_y,
    const int64_t* column_y, uint8_t* taken, Monitor monitor,
) except -1 nogil:
    """Raises CertificateError unless it holds. `taken` is scratch, a byte for each column."""
    cdef Py_ssize_t row, column, first, count, columns = matrix.columns
    cdef int64_t weights[PIECE]
    cdef int64_t y, signs
    memset(taken, 0, columns)
    for row in range(matrix.rows):
        if not 0 <= column_of[row] < columns or taken[column_of[row]]:
            reject("row {} has no column of its own", row)
        taken[column_of[row]] = True
    for column in range(columns):
        if not 0 <= column_y[column] <= Y_LIMIT * taken[column]:
            reject("the y of column {} is out of range", column)
    for row in range(matrix.rows):
        y, signs, first = row_y[row], 0, 0
        if not -Y_LIMIT <= y <= Y_LIMIT:
            reject("the y of row {} is out of range", row)
        while first < columns:
            count = min(<Py_ssize_t>PIECE, columns - first)
            weigh(matrix, matrix.entries + row * columns + first, count, weights)
            signs |= slack_signs(y, column_y + first, weights, count)
            column = column_of[row] - first
            if 0 <= column < count and not (
                -LARGEST_WEIGHT <= weights[column] == y + column_y[first + column]
            ):
                reject("the entry of row {} is forbidden, or differs from its cover", row)
            first += count
        if signs < 0:
            reject("an entry of row {} exceeds its cover", row)
        poll(monitor, columns // 2)
    return 0
