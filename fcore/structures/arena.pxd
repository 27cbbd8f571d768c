cimport cython


@cython.final
cdef class Arena:
    cdef void** blocks  # every live allocation
    cdef Py_ssize_t count, room

    cdef void* take(self, size_t items, size_t item_size) except NULL nogil
    cdef void* zeros(self, size_t items, size_t item_size) except NULL nogil
    cdef void* resize(self, void* block, size_t items, size_t item_size) except NULL nogil
    cdef void release(self, void* block) noexcept nogil
