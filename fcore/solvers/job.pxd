from cpython.object cimport PyObject_GenericSetAttr

from fcore.structures.monitor cimport Monitor


cdef class Job:
    cdef bint solved
    cdef readonly Py_ssize_t effort  # a guess, in steps of some ten nanoseconds

    cdef int set_up(self, problem, Monitor monitor) except -1
    cdef int run(self) except -1 nogil
    cdef object worded(self)
    cpdef result(self)


cdef inline object built(kind, tuple names, tuple values):
    """A frozen dataclass without its `__init__`, which costs as much as a tiny search."""
    cdef Py_ssize_t i
    instance = kind.__new__(kind)
    for i in range(len(names)):
        PyObject_GenericSetAttr(instance, names[i], values[i])
    return instance
