from libc.stdint cimport int64_t, uint8_t

from fcore.model.grid_matrix cimport GridMatrix
from fcore.structures.monitor cimport Monitor


cdef int check_assignment(
    const GridMatrix* matrix, const int64_t* column_of, const int64_t* row_y,
    const int64_t* column_y, uint8_t* taken, Monitor monitor,
) except -1 nogil
