# A basis: a tree on the vertices and a root, whose arcs have a reduced cost of 0.
# Needs network.pxi. Provides Tree and regraft.
#
# Arc e has the directions 2e, along it, and 2e + 1, against it. The root's arcs are artificial,
# and their directions are negative.

cdef enum:
    ARTIFICIAL = -2  # towards the root
    FREE = -4  # the hub's
    PIVOT_WORK = 60  # what a pivot costs beyond its steps


cdef struct Node:  # with the arc to its parent
    int64_t up, down  # the room towards the parent, and from it
    int32_t parent  # the root is its own
    int32_t direction  # up
    int32_t last  # of its subtree, in preorder
    uint32_t tag  # each method has its own use for this


cdef struct Tree:
    int32_t root  # the last vertex
    Node* at
    int32_t* after  # preorder, as a ring
    int32_t* before


cdef int allocate_tree(Tree* tree, int32_t n, Arena arena) except -1 nogil:
    """The root alone, with room for n more."""
    tree.root, tree.at = n, <Node*>arena.take(n + 1, sizeof(Node))
    tree.after = <int32_t*>arena.take(n + 1, sizeof(int32_t))
    tree.before = <int32_t*>arena.take(n + 1, sizeof(int32_t))
    tree.at[n] = Node(1, 1, n, ARTIFICIAL, n, 0)
    link(tree, n, n)
    return 0


cdef inline void link(Tree* tree, int32_t first, int32_t second) noexcept nogil:
    tree.after[first], tree.before[second] = second, first


cdef inline void add_leaf(Tree* tree, int32_t v) noexcept nogil:
    """Threads v in below its parent. `find_lasts` must follow the last of these."""
    cdef int32_t parent = tree.at[v].parent
    tree.at[v].last = v
    link(tree, v, tree.after[parent])
    link(tree, parent, v)


cdef void find_lasts(Tree* tree) noexcept nogil:
    cdef int32_t parent, v = tree.before[tree.root]
    while v != tree.root:
        parent = tree.at[v].parent
        if tree.at[parent].last == parent:
            tree.at[parent].last = tree.at[v].last
        v = tree.before[v]


cdef inline int64_t replace_last(Tree* tree, int32_t v, int32_t old, int32_t new) noexcept nogil:
    """At v and above. Returns the number of steps."""
    cdef int64_t steps = 0
    while tree.at[v].last == old and old != new:
        tree.at[v].last = new
        v = tree.at[v].parent
        steps += 1
    return steps


cdef inline int64_t regraft(
    Tree* tree, const int32_t* stem, int32_t length, Node entering
) noexcept nogil:
    """Cuts off the subtree of the stem's top, and hangs it from its foot by the entering arc.

    The stem runs upwards from its first vertex. Tags stay. Returns the number of steps.
    """
    cdef Node* at = tree.at
    cdef int32_t i, v, foot = stem[0], top = stem[length - 1]
    cdef int32_t below_last = at[foot].last, end = below_last, own_last, own_before, own_after
    cdef int32_t preceding = tree.before[top], below_before = tree.before[foot]
    cdef int32_t below_after = tree.after[below_last]
    cdef int64_t steps = replace_last(tree, at[top].parent, at[top].last, preceding)
    link(tree, preceding, tree.after[at[top].last])
    # Each vertex of the stem follows the one below it, with the rest of its own subtree.
    for i in range(1, length):
        v = stem[i]
        own_last, own_before = at[v].last, tree.before[v]
        own_after = below_after if own_last == below_last else tree.after[own_last]
        link(tree, end, v)
        end = below_before
        if own_last != below_last:
            link(tree, end, below_after)
            end = own_last
        below_last, below_before, below_after = own_last, own_before, own_after
    for i in range(length - 1, 0, -1):
        v = stem[i - 1]
        at[stem[i]] = Node(at[v].down, at[v].up, v, at[v].direction ^ 1, end, at[stem[i]].tag)
    entering.last, entering.tag = end, at[foot].tag
    at[foot] = entering
    link(tree, end, tree.after[entering.parent])
    link(tree, entering.parent, foot)
    return steps + length + replace_last(tree, entering.parent, entering.parent, end)
