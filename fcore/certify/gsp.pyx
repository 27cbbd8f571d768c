"""The exact check of a gsp-structure.

A node covers the edges inside it and its own exit edge. If the nodes have the right shape, no
z below the root is positive, and d(u) + d(v) + w is at least the z that covers each edge, with
equality on the links, then the component has no negative cycle, each path of the tree weighs its
distance, and no simple path is lighter. The check takes O(m log n) steps at worst.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from fcore.structures.arena cimport Arena
from fcore.structures.exact cimport exact_t, narrow_values, wide_values
from fcore.structures.integers cimport int128_t
from fcore.structures.monitor cimport Monitor, poll
from fcore.structures.prefetch cimport prefetch
from fcore.structures.union_find cimport find, unite

import numpy as np

from fcore.model.arrays import magnitude
from fcore.model.errors import CertificateError

cdef enum:
    AHEAD = 16  # steps between asking for memory and reading it


def check_structure(graph, structure, Monitor monitor=None):
    """Raises CertificateError, naming the condition that fails. Vertices go by their numbers."""
    check_arrays(graph, structure)
    cdef Shape shape = Shape(graph, structure, monitor or Monitor())
    with nogil:
        shape.count_leaves()
        shape.number_leaves()
        shape.check_links()

    numbers = (graph.weights, structure.distances, structure.levels)
    largest = max(graph.heaviest, magnitude(structure.distances), magnitude(structure.levels))
    if largest < 2**59:
        weights, distances, levels = [np.ascontiguousarray(each, np.int64) for each in numbers]
        check_cover[int64_t](
            shape, narrow_values(weights), narrow_values(distances), narrow_values(levels)
        )
    elif largest < 2**123:
        weights, distances, levels = numbers
        check_cover[int128_t](
            shape, wide_values(weights, shape.arena), wide_values(distances, shape.arena),
            wide_values(levels, shape.arena),
        )
    else:
        weights, distances, levels = [each.astype(object) for each in numbers]
        check_long_cover(shape, weights, distances, levels)


cdef check_arrays(graph, structure):
    n = graph.vertex_count
    count, slots = np.size(structure.levels), np.size(structure.children)
    exact = (np.int64, object)
    for name, length, dtypes in (
        ("distances", n, exact),
        ("reachable", n, (np.bool_,)),
        ("exits", n, (np.int32,)),
        ("levels", count, exact),
        ("starts", count + 1, (np.int32,)),
        ("children", slots, (np.int32,)),
        ("links", slots, (np.int32,)),
    ):
        values = getattr(structure, name)
        if not isinstance(values, np.ndarray) or values.dtype not in dtypes:
            raise CertificateError(f"the tree's {name} must be an array of {np.dtype(dtypes[0])}")
        if values.shape != (length,):
            raise CertificateError(f"the tree has {values.size} {name} where {length} are needed")
        if values.dtype == object and set(map(type, values)) - {int}:
            raise CertificateError(f"the tree's {name} must be integers")
    source = structure.source
    if not (isinstance(source, (int, np.integer)) and 0 <= source < n):
        raise CertificateError(f"the source {source!r} is not a vertex number")
    if not structure.reachable[source] or structure.distances[source] != 0:
        raise CertificateError("the source must be reachable at distance 0")
    if count >= n or structure.starts[0] != 0 or structure.starts[count] != slots:
        raise CertificateError("the tree's nodes do not share out its children")


cdef int fail(const char* message, int64_t place) except -1 with gil:
    raise CertificateError(message.decode("ascii").format(place))


cdef struct Node:
    int32_t first, size  # the leaves are numbered so that those of each node are consecutive
    int32_t parent, exit

# A chain runs down from its top node through the child that has most of the leaves.
cdef struct Chain:
    int32_t top, above  # `above` is the parent of `top`


@cython.final
@cython.internal
cdef class Shape:
    """Checks everything that involves no weight, and prepares for common-ancestor queries."""

    cdef Arena arena
    cdef Monitor monitor
    cdef const int32_t[::1] ends, exits, starts, children, links
    cdef const uint8_t[::1] reachable
    cdef int32_t vertex_count, interior_count, source, root
    cdef Node* nodes
    cdef Chain* chains  # set for interior nodes only
    cdef int32_t* owners  # per edge: the node that has it as a link, or 0, which is a leaf

    def __init__(self, graph, structure, Monitor monitor):
        self.arena, self.monitor, self.ends = Arena(), monitor, graph.ends.ravel()
        self.exits = np.ascontiguousarray(structure.exits)
        self.starts = np.ascontiguousarray(structure.starts)
        self.children = np.ascontiguousarray(structure.children)
        self.links = np.ascontiguousarray(structure.links)
        self.reachable = np.ascontiguousarray(structure.reachable).view(np.uint8)
        self.vertex_count, self.interior_count = graph.vertex_count, len(structure.levels)
        cdef int32_t count = self.vertex_count + self.interior_count
        self.source = structure.source
        self.root = count - 1 if self.interior_count else self.source
        self.nodes = <Node*>self.arena.take(count, sizeof(Node))
        self.chains = <Chain*>self.arena.take(count, sizeof(Chain))
        self.owners = <int32_t*>self.arena.zeros(len(graph.ends), sizeof(int32_t))

    cdef inline bint is_end(self, int32_t end) noexcept nogil:
        return <uint32_t>end < <size_t>self.ends.shape[0]

    cdef inline bint holds(self, Node* node, int32_t vertex) noexcept nogil:
        return <uint32_t>(self.nodes[vertex].first - node.first) < <uint32_t>node.size

    cdef int count_leaves(self) except -1 nogil:
        """Checks that the nodes form one tree on the reachable vertices.

        Each `first` is left counting from the parent's first leaf; -1 on unreachable vertices.
        """
        cdef Node* nodes = self.nodes
        cdef int32_t vertex, end, i, node, slot, child, size, orphans = 0
        for vertex in range(self.vertex_count):
            poll(self.monitor, 1)
            end = self.exits[vertex]
            nodes[vertex] = Node(-1, self.reachable[vertex] != 0, -1, end)
            orphans += nodes[vertex].size
            if vertex == self.source or not self.reachable[vertex]:
                if end != -1:
                    fail("vertex {} has an exit but no path", vertex)
            elif not self.is_end(end) or self.ends[end] != vertex:
                fail("vertex {} has no exit edge of its own", vertex)
        for i in range(self.interior_count):
            node, size = self.vertex_count + i, 0
            if not self.starts[i] + <int64_t>2 <= self.starts[i + 1] <= self.children.shape[0]:
                fail("node {} does not have two or more children", node)
            poll(self.monitor, self.starts[i + 1] - self.starts[i])
            for slot in range(self.starts[i], self.starts[i + 1]):
                if slot + AHEAD < self.children.shape[0]:
                    prefetch(nodes + min(<uint32_t>self.children[slot + AHEAD], <uint32_t>node))
                child = self.children[slot]
                if not 0 <= child < node or nodes[child].size == 0:
                    fail("node {} has a child that is no reachable vertex or earlier node", node)
                if nodes[child].parent >= 0:
                    fail("node {} has two parents", child)
                nodes[child].parent, nodes[child].first = node, size
                size += nodes[child].size
                orphans -= 1
            nodes[node] = Node(-1, size, -1, nodes[self.children[self.starts[i]]].exit)
            orphans += 1
        if orphans != 1:
            fail("the nodes form {} trees, not one", orphans)
        if nodes[self.root].exit != -1:
            fail("the first children of node {}, the root, do not lead to the source", self.root)
        return 0

    cdef int number_leaves(self) except -1 nogil:
        cdef Node* nodes = self.nodes
        cdef int32_t node, parent
        nodes[self.root].first = 0
        self.chains[self.root] = Chain(self.root, -1)
        for node in range(self.vertex_count + self.interior_count - 2, -1, -1):
            poll(self.monitor, 1)
            parent = nodes[node].parent
            if parent < 0:
                continue
            nodes[node].first += nodes[parent].first
            if node < self.vertex_count:
                continue
            if 2 * nodes[node].size > nodes[parent].size:
                self.chains[node] = self.chains[parent]
            else:
                self.chains[node] = Chain(node, parent)
        return 0

    cdef inline int32_t common_ancestor(self, int32_t one, int32_t other) noexcept nogil:
        """Of two leaves. Each step to a higher chain at least doubles the number of leaves."""
        one, other = self.nodes[one].parent, self.nodes[other].parent
        while self.chains[one].top != self.chains[other].top:
            if self.chains[one].top < self.chains[other].top:
                one = self.chains[one].above
            else:
                other = self.chains[other].above
        return max(one, other)

    cdef int check_links(self) except -1 nogil:
        cdef int32_t i
        for i in range(self.interior_count):
            poll(self.monitor, 4 * <int64_t>(self.starts[i + 1] - self.starts[i]))
            if i == self.interior_count - 1 and self.links[self.starts[i]] == -1:
                self.check_tree(self.starts[i], self.starts[i + 1])
            else:
                self.check_cycle(self.vertex_count + i, self.starts[i], self.starts[i + 1])
        return 0

    cdef inline int check_cycle(self, int32_t node, int32_t start, int32_t stop) except -1 nogil:
        """Each child must hold its ends of the edges before and after it, and exit by one."""
        cdef int32_t slot, before = self.links[stop - 1] ^ 1, after
        cdef Node* child
        for slot in range(start, stop):
            self.expect_link(slot)
            after, child = self.links[slot], &self.nodes[self.children[slot]]
            if not (
                self.is_end(before)
                and self.is_end(after)
                and self.holds(child, self.ends[before])
                and self.holds(child, self.ends[after])
                and self.owners[after >> 1] == 0
            ):
                fail("the edges of node {} are not a cycle through its children", node)
            if (slot > start) & (child.exit != before) & (child.exit != after):
                fail("the exit of node {} is not on its parent's cycle", self.children[slot])
            self.owners[after >> 1], before = node, after ^ 1
        return 0

    cdef inline void expect_link(self, Py_ssize_t slot) noexcept nogil:
        """Asks early for the memory that a link a little further on will read."""
        if slot + AHEAD < self.links.shape[0] and self.is_end(self.links[slot + AHEAD]):
            prefetch(&self.ends[self.links[slot + AHEAD]])
            prefetch(self.owners + (self.links[slot + AHEAD] >> 1))
            prefetch(self.nodes + self.children[slot + AHEAD])

    cdef int check_tree(self, int32_t start, int32_t stop) except -1 nogil:
        """The exits of all children but the first must join the children without a cycle."""
        cdef int32_t leaves = self.nodes[self.root].size, slot, place, end, one, other
        cdef int32_t* sets = <int32_t*>self.arena.take(leaves, sizeof(int32_t))
        cdef Node child
        for slot in range(start, stop):
            child = self.nodes[self.children[slot]]
            sets[child.first] = -child.size
            for place in range(child.first + 1, child.first + child.size):
                sets[place] = child.first
        for slot in range(start + 1, stop):
            end = self.links[slot]
            if end != self.nodes[self.children[slot]].exit:
                fail("the exit of node {} is not its edge in the root", self.children[slot])
            one, other = self.nodes[self.ends[end]].first, self.nodes[self.ends[end ^ 1]].first
            if other < 0 or find(sets, one) == find(sets, other):
                fail("edge {} does not belong in a spanning tree of the root's children", end >> 1)
            unite(sets, one, other)
            self.owners[end >> 1] = self.root
        return 0


cdef int check_cover(
    Shape shape, const exact_t* weights, const exact_t* distances, const exact_t* levels
) except -1:
    cdef int32_t n = shape.vertex_count, node, parent, edge, side, one, other, owner
    cdef exact_t level, slack
    with nogil:
        for node in range(n + shape.interior_count):
            poll(shape.monitor, 1)
            parent = shape.nodes[node].parent
            level = 2 * distances[node] if node < n else levels[node - n]
            if parent >= 0 and level > levels[parent - n]:
                fail("node {} has a positive z", node)

        for edge in range(shape.ends.shape[0] // 2):
            poll(shape.monitor, 2)
            one, other, owner = shape.ends[2 * edge], shape.ends[2 * edge + 1], shape.owners[edge]
            if edge + AHEAD < shape.ends.shape[0] // 2 and shape.interior_count:
                for side in range(2):
                    parent = max(shape.nodes[shape.ends[2 * (edge + AHEAD) + side]].parent, n)
                    prefetch(levels + (parent - n))
                    prefetch(shape.chains + parent)
            if owner:
                level = levels[owner - n]
            elif not (shape.reachable[one] and shape.reachable[other]):
                if shape.reachable[one] or shape.reachable[other]:
                    fail("edge {} leads to a vertex that is said to be unreachable", edge)
                continue
            elif one == other:
                level = 2 * distances[one]
            else:
                level = levels[shape.common_ancestor(one, other) - n]
            # The z of the nodes that hold both ends add up to `level`. An exit is also covered
            # by the nodes that hold only its own end.
            slack = distances[one] + distances[other] + weights[edge] - level
            slack -= (shape.exits[one] == 2 * edge) * (2 * distances[one] - level)
            slack -= (shape.exits[other] == 2 * edge + 1) * (2 * distances[other] - level)
            if slack < 0:
                fail("edge {} is lighter than the distances and z values allow", edge)
            if (owner != 0) & (slack > 0):
                fail("edge {} is in the tree but is not tight", edge)
    return 0


cdef check_long_cover(Shape shape, weights, distances, levels):
    """The conditions of `check_cover`, in Python's integers."""
    cdef int32_t n = shape.vertex_count, node, edge, one, other, owner
    level_of = np.append(2 * distances, levels).tolist()
    for node in range(n + shape.interior_count):
        poll(shape.monitor, 16)
        if shape.nodes[node].parent >= 0 and level_of[node] > level_of[shape.nodes[node].parent]:
            fail("node {} has a positive z", node)
    weights, distances = weights.tolist(), distances.tolist()
    for edge in range(shape.ends.shape[0] // 2):
        poll(shape.monitor, 64)
        one, other, owner = shape.ends[2 * edge], shape.ends[2 * edge + 1], shape.owners[edge]
        if not (owner or (shape.reachable[one] and shape.reachable[other])):
            if shape.reachable[one] or shape.reachable[other]:
                fail("edge {} leads to a vertex that is said to be unreachable", edge)
            continue
        node = owner if owner else one if one == other else shape.common_ancestor(one, other)
        slack = distances[one] + distances[other] + weights[edge] - level_of[node]
        if shape.exits[one] == 2 * edge:
            slack -= level_of[one] - level_of[node]
        if shape.exits[other] == 2 * edge + 1:
            slack -= level_of[other] - level_of[node]
        if slack < 0:
            fail("edge {} is lighter than the distances and z values allow", edge)
        if owner and slack:
            fail("edge {} is in the tree but is not tight", edge)
