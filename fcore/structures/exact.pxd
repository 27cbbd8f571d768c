"""Lets one kernel read `Integers` as int64 when they are small, and as int128 otherwise."""

from libc.stdint cimport INT64_MAX, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t

ctypedef fused exact_t:
    int64_t
    int128_t


cdef inline const int64_t* narrow_values(const int64_t[::1] values) noexcept:
    """Valid for as long as the caller keeps the array."""
    return &values[0] if values.shape[0] else NULL


cdef inline int128_t* wide_values(object values, Arena arena) except NULL:
    """A copy in the arena. Raises OverflowError on a value that needs more than 128 bits."""
    cdef Py_ssize_t i, count = len(values)
    cdef int128_t* wide = <int128_t*>arena.take(count, sizeof(int128_t))
    cdef const int64_t[:] narrow
    if values.dtype == object:
        values = values.tolist()
        for i in range(count):
            wide[i] = (<list>values)[i]
    else:
        narrow = values
        for i in range(count):
            wide[i] = narrow[i]
    return wide


cdef inline object as_integers(const exact_t* values, Py_ssize_t count):
    """A new array: int64 if the values and their negatives fit, else Python ints."""
    import numpy as np

    integers = np.empty(count, np.int64)
    cdef int64_t[::1] view = integers
    cdef Py_ssize_t i
    for i in range(count):
        if not -INT64_MAX <= values[i] <= INT64_MAX:
            return np.array([values[i] for i in range(count)], object)
        view[i] = values[i]
    return integers
