cimport cython
from libc.stdint cimport int32_t

from fcore.structures.arena cimport Arena
from fcore.structures.monitor cimport Monitor
from fcore.structures.prefetch cimport prefetch

# An outermost node, stored at the root of its vertices in the union-find.
cdef struct Outer:
    int32_t node
    int32_t exit  # its end of its exit edge, NO_EXIT or UNDECIDED
    int32_t entry  # its end of the edge to its parent in the search tree; -1 at a root
    int32_t arcs  # the first of its arcs on this level, or -1
    int32_t seen_by  # the last cycle whose climb passed it
    int32_t state

cdef struct Arc:
    int32_t end
    int32_t following


@cython.final
cdef class Scanner:
    cdef Arena arena
    cdef Monitor monitor
    cdef const int32_t[::1] ends  # the vertex at each edge end
    cdef int32_t vertex_count
    cdef int32_t* sets  # union-find: the vertices of each outermost node
    cdef Outer* outer

    # The edges offered on this level, the nodes they touch, and the nodes waiting to be scanned.
    cdef Arc* arcs
    cdef int32_t* touched
    cdef int32_t* waiting
    cdef int32_t arc_count, touched_count, waiting_count

    # The nodes made so far, as in GspStructure. Each cycle has the level of its level edge.
    cdef int32_t[::1] exits, starts, children, links, level_edges
    cdef int32_t node_count

    cdef bint separates(self, int32_t edge) noexcept nogil
    cdef void offer(self, int32_t edge) noexcept nogil
    cdef void leave_by(self, int32_t end) noexcept nogil
    cdef bint contract_at_once(self, int32_t edge, int32_t* ends, int32_t count) noexcept nogil
    cdef int scan_level(self, int32_t level_edge) except -1 nogil
    cdef inline int follow(self, int32_t end) except -1 nogil
    cdef inline int32_t parent(self, int32_t root) noexcept nogil
    cdef inline int32_t meeting_point(self, int32_t one, int32_t other) except -1 nogil
    cdef inline void contract(self, int32_t end, int32_t base) noexcept nogil
    cdef tuple finish(self, reachable, int32_t source)

    cdef inline void expect(self, int32_t vertex) noexcept nogil:
        prefetch(self.sets + vertex)
        prefetch(self.outer + vertex)
        prefetch(&self.exits[vertex])
