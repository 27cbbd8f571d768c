from libc.stdint cimport int64_t

from fcore.combinatorial.assignment.paths cimport PathSearch
from fcore.model.grid_matrix cimport GridMatrix


cdef int64_t first_budget(Py_ssize_t rows, Py_ssize_t columns) noexcept nogil
cdef int assign(
    PathSearch search, const GridMatrix* matrix, int64_t budget, int64_t* column_of, int64_t* row_y,
    int64_t* column_y,
) except -1 nogil
