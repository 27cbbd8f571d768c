cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Monitor:
    cdef int64_t budget  # work left before the next check
    cdef public int64_t done  # steps of the stage finished; kernels write it without the GIL
    cdef public Py_ssize_t threads  # that one stage of the solve may use
    cdef readonly int64_t total
    cdef readonly str stage
    cdef double started, time_limit, reported
    cdef object callback
    cdef Monitor parent  # a worker's monitor obeys the one it was made from
    cdef bint cancelled

    cpdef int check(self) except -1


cdef inline int poll(Monitor monitor, int64_t work) except -1 nogil:
    """Accounts for `work` steps of a few nanoseconds each, and checks once in a while."""
    monitor.budget -= work
    if monitor.budget < 0:
        with gil:
            monitor.check()
    return 0
