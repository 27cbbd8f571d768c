cimport cython
from libc.stdint cimport int32_t, int64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t


cdef struct Chain:  # a path down the blossom forest through the largest children
    int32_t head  # its highest node
    int32_t above  # the parent of that node


@cython.final
cdef class Cover:
    cdef Arena arena
    cdef readonly int64_t scale
    cdef int32_t vertex_count
    cdef int32_t root  # an extra node above all others
    cdef const int32_t[::1] parent
    cdef int128_t* y  # per vertex
    cdef int128_t* z_above  # per node: the z of every blossom that holds it, itself included
    cdef Chain* chains  # per node


cdef inline int32_t common_node(Cover cover, int32_t first, int32_t second) noexcept nogil:
    """The lowest common ancestor. A parent's number exceeds its children's."""
    while cover.chains[first].head != cover.chains[second].head:
        if cover.chains[first].head < cover.chains[second].head:
            first = cover.chains[first].above
        else:
            second = cover.chains[second].above
    return max(first, second)


cdef inline int128_t shared_z(Cover cover, int32_t first, int32_t second) noexcept nogil:
    return cover.z_above[common_node(cover, first, second)]
