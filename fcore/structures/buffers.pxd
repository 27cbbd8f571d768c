"""The address of an array, for callers to whom a memoryview's microsecond matters."""

from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer


cdef inline void* data_of(object array) except? NULL:
    """The data of a C-contiguous NumPy array, valid while it lives. The caller knows its dtype."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_SIMPLE)
    cdef void* data = view.buf
    PyBuffer_Release(&view)
    return data
