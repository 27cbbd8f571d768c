from fcore.modular.field cimport Field
from fcore.structures.monitor cimport Monitor


cdef struct Block:
    double* data
    Py_ssize_t rows, columns
    Py_ssize_t stride  # from one row to the next, or one column to the next if by_columns
    bint by_columns


cdef inline Block block(
    double* data, Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t stride
) noexcept nogil:
    """A window on a row-major matrix."""
    cdef Block made
    made.data, made.rows, made.columns, made.stride = data, rows, columns, stride
    made.by_columns = False
    return made


cdef inline Block transposed(Block matrix) noexcept nogil:
    matrix.rows, matrix.columns = matrix.columns, matrix.rows
    matrix.by_columns = not matrix.by_columns
    return matrix


cdef inline double* line(Block matrix, Py_ssize_t index) noexcept nogil:
    """The start of a row, or of a column if the matrix is stored by columns."""
    return matrix.data + index * matrix.stride


cdef inline Block window(
    Block matrix, Py_ssize_t row, Py_ssize_t column, Py_ssize_t rows, Py_ssize_t columns
) noexcept nogil:
    """The `rows` by `columns` part whose corner is at (row, column)."""
    if rows and columns:
        if matrix.by_columns:
            matrix.data += column * matrix.stride + row
        else:
            matrix.data += row * matrix.stride + column
    matrix.rows, matrix.columns = rows, columns
    return matrix


cdef Block block_of(const double[:, ::1] matrix) noexcept nogil

cdef int product(
    Field field, Block out, Block a, Block b, int sign, bint accumulate, Monitor monitor
) except -1 nogil
