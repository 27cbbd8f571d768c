# The state of the search. docs/internals/combinatorial.md has the theory.
# Needs weight_t. Provides Search and the structs it holds.
#
# A *move* changes one edge's count by one: move = 4 * edge + 2 * side + down, where `side` is the
# end it starts from. So move ^ 2 is the same change seen from the other end, and move ^ 1 undoes
# it. A *node* is an atom (a vertex in no blossom) or an outermost blossom. One vertex of a
# blossom, its *leader*, holds the node's fields. Weights and duals are stored times SCALE.

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t

from fcore.structures.arena cimport Arena
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor

cimport cython

ctypedef uint32_t move_t
ctypedef weight_t heap_key_t

cdef extern from *:
    # A root's missing edge, as if it were a move; its lowest bit is `down`.
    const move_t VIRTUAL "0xFFFFFFFCu"
    # Neither equals a real move.
    const move_t NO_GATE "0xFFFFFFFCu"
    const move_t ANY_MOVE "0xFFFFFFFEu"

cdef enum:
    # Searches from one root keep all duals even. Any roots can then grow together in integers.
    SCALE = 4
    NONE = -1
    ATOM = -1
    MEMBER = -2

cdef enum Outcome:
    SOLVED = 0
    BLOCKED = 1  # the trees can grow no further; their labels are a Tutte obstruction
    PAUSED = 2

cdef struct Arc:
    weight_t weight
    int32_t head
    move_t move  # the upward one

cdef struct Vertex:
    # An atom's dual is price - slope * now. In a blossom, price stands still and radius changes.
    weight_t price
    # Half the z of the blossoms around the vertex: radius + slope * now for a leader, and
    # relative to the leader's for other members.
    weight_t radius
    # Each move that is getting tighter is tight no sooner than `due` at one of its ends.
    weight_t due
    int32_t leader
    int32_t blossom  # ATOM, MEMBER, or for a leader its outermost blossom
    move_t gate  # a leader's base move, unless the edge has room to make that move twice
    move_t up  # from a node to its parent in the tree; VIRTUAL at a root
    int32_t tree  # NONE outside the trees
    int32_t first, full_end, used_end, end  # its arcs: the full ones, partly used, then unused
    int8_t slope  # 1 outer, -1 inner, 0 outside the trees
    uint8_t accepts  # bit `down`: such a move into this node finishes an augmenting trail
    uint8_t marked
    uint8_t crowd  # 0 unless it has far more arcs than most, and then greater for more arcs

cdef struct Blossom:
    weight_t floor  # the leader's radius when z is 0
    int32_t leader, size
    int32_t first_member, last_member  # a run of Search.after
    # Exactly one edge of the cut is neither full nor unused by the blossom's account, and `base`
    # is the move that would put it right. An augmentation changes only these two fields; the
    # cycle still suits `child` and catches up when the blossom is opened.
    move_t base
    int32_t base_vertex
    int32_t child
    int32_t entry  # where an inner blossom's `up` starts

cdef struct Ring:  # a child's place in its parent's cycle; blossom b is child n + b
    int32_t next, previous
    move_t link  # to the next child

cdef struct HeapEntry:
    weight_t key  # when
    int32_t owner  # the vertex whose `due` this is, or the leader of a shrinking blossom
    int32_t tail, arc  # the move expected to be tight; tail is NONE for a shrinking blossom
    int32_t down

include "../../structures/radix_heap_types.pxi"

cdef struct Listing:  # a node that joined a tree, and may have left it since
    int32_t leader, next

cdef struct Bid:  # what an edge is worth to one end, and how often
    weight_t value
    int64_t units

cdef struct Former:  # what a node was before its label changed
    int32_t first_member, size, slope
    bint is_atom


@cython.final
cdef class Search:
    cdef Arena arena
    cdef Monitor monitor
    cdef object inputs  # keeps the arrays behind the pointers alive

    cdef int32_t n, m
    cdef int32_t hub  # NONE, or a vertex that ends any trail and is never scanned in a tree
    cdef bint free_size  # the hub's loop, edge m, takes up whatever degree the hub has left
    cdef bint has_loops  # besides that one
    cdef const int32_t* ends
    cdef const int64_t* degree
    cdef const int64_t* capacity
    cdef Py_ssize_t capacity_step  # 0 if all edges share one capacity

    cdef Vertex* vertices
    cdef Arc* arcs
    cdef int32_t* position  # of each edge end in `arcs`
    cdef int64_t* count  # per edge
    cdef int64_t* need  # degree still missing; negative for a surplus
    cdef uint8_t* pinned  # the starting dual is known: the hub, and vertices with ample loops
    cdef weight_t* fitted  # each vertex's part of the weights, once they have been fitted

    cdef Blossom* blossoms
    cdef Ring* rings
    cdef int32_t* after  # chains the members of each blossom
    cdef int32_t blossoms_used, free_blossom  # free ones are chained through `child`

    cdef RadixHeap heap
    cdef weight_t now
    cdef int32_t* tree_start  # per tree, its chain in `listings`; a tree is named by its root
    cdef Listing* listings
    cdef int32_t listings_used, listings_room, free_listing
    cdef int64_t roots  # trees still growing
    cdef int128_t descent  # the time each tree has grown for, added up
    cdef int64_t work  # arcs scanned since the last poll
    cdef int64_t scanned  # and before it
    cdef readonly int64_t missing  # the sum of |need|, the hub aside
    cdef public double patience  # passes over the graph that a round of lone trees may cost

    cdef bint alone  # one tree grows, and other vertices in need wait to be found
    cdef bint parking  # when alone, the tree stops at its first odd cycle
    cdef bint absorbing  # only distances are wanted, and every vertex has an ample loop
    cdef move_t finish_move
    cdef HeapEntry finish  # when alone, the soonest known end of an augmenting trail

    # Scratch, each for one operation at a time.
    cdef int32_t* path
    cdef int32_t* stack
    cdef int32_t* pending
    cdef Former* formers
    cdef Bid* bids  # twice `longest_list` of them
    cdef int32_t longest_list  # of arcs, the hub's aside

    # The answer, as model.standard.Optimum has it.
    cdef int64_t* edge_ids
    cdef int64_t* counts
    cdef weight_t* y
    cdef weight_t* z
    cdef int32_t* parent
    cdef int64_t* flagged_ends
    cdef Py_ssize_t chosen_count, blossom_count, flagged_count
