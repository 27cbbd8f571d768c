"""Evaluates Tutte's condition for two vertex sets, in one pass over the edges."""

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.union_find cimport find, unite

from fcore.model.errors import CertificateError


def shortfall(
    const int32_t[:, ::1] ends,
    const int64_t[:] capacity,
    const int64_t[::1] degree,
    const int8_t[::1] role,
    Monitor monitor not None,
):
    """The shortfall defined by `Obstruction`. `role` is 1 if starved, -1 if saturated, else 0."""
    cdef Arena arena = Arena()
    cdef uint32_t first, second, vertex, n = degree.shape[0]
    cdef int32_t* sets = <int32_t*>arena.take(n, sizeof(int32_t))
    cdef uint8_t* odd = <uint8_t*>arena.take(n, sizeof(uint8_t))
    cdef int128_t total = 0
    cdef Py_ssize_t edge
    with nogil:
        for vertex in range(n):
            sets[vertex] = -1
            odd[vertex] = degree[vertex] & 1
            total += <int128_t>degree[vertex] * role[vertex]
        for edge in range(ends.shape[0]):
            poll(monitor, 2)
            first, second = ends[edge, 0], ends[edge, 1]
            if first >= n or second >= n:
                with gil:
                    raise CertificateError(f"edge {edge} has an end that is not a vertex")
            if capacity[edge] <= 0 or role[first] < 0 or role[second] < 0:
                continue
            if role[first] == 0 and role[second] == 0:
                unite(sets, first, second)
            else:
                total -= <int128_t>capacity[edge] * (role[first] + role[second])
                odd[first] ^= capacity[edge] & 1
                odd[second] ^= capacity[edge] & 1
        for vertex in range(n):
            if role[vertex] == 0 and sets[vertex] >= 0:
                odd[find(sets, vertex)] ^= odd[vertex]
        for vertex in range(n):
            if role[vertex] == 0 and sets[vertex] < 0:
                total += odd[vertex]
    return total
