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


def check_structure(graph, structure, Monitor monitor=None):
    """Raises CertificateError, naming the condition that fails. Vertices go by their numbers."""
    check_arrays(graph, structure)
    cdef Shape shape = Shape(graph, structure, monitor or Monitor())
    with nogil:
        shape.count_leaves()
        shape.number_leaves()
        shape.check_links()

    numbers = (graph.weights, structure.distances, structure.levels)
    largest = max([magnitude(values) for values in numbers])
    if largest < 2**60:
        weights, distances, levels = [np.ascontiguousarray(each, np.int64) for each in numbers]
        check_cover[int64_t](
            shape, narrow_values(weights), narrow_values(distances), narrow_values(levels)
        )
    elif largest < 2**124:
        weights, distances, levels = numbers
        check_cover[int128_t](
            shape, wide_values(weights, shape.arena), wide_values(distances, shape.arena),
            wide_values(levels, shape.arena),
        )
    else:
        raise CertificateError("a distance or level is larger than any path can make it")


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


# The leaves are numbered so that those of each node are consecutive.
cdef struct Span:
    int32_t first, size

# A chain runs down from its top node through the largest child each time.
cdef struct Chain:
    int32_t top, above  # `above` is the parent of `top`


@cython.final
cdef class Shape:
    """Checks everything that involves no weight, and prepares for common-ancestor queries."""

    cdef Arena arena
    cdef Monitor monitor
    cdef const int32_t[::1] ends, exits, starts, children, links
    cdef const uint8_t[::1] reachable
    cdef int32_t vertex_count, interior_count, source, root
    cdef Span* spans  # per node
    cdef Chain* chains  # per node
    cdef int32_t* node_exits  # per node
    cdef uint8_t* linked  # per edge

    def __init__(self, graph, structure, Monitor monitor):
        self.arena, self.monitor, self.ends = Arena(), monitor, graph.ends.ravel()
        self.exits = np.ascontiguousarray(structure.exits)
        self.starts = np.ascontiguousarray(structure.starts)
        self.children = np.ascontiguousarray(structure.children)
        self.links = np.ascontiguousarray(structure.links)
        self.reachable = np.ascontiguousarray(structure.reachable).view(np.uint8)
        self.vertex_count, self.interior_count = graph.vertex_count, len(structure.levels)
        cdef int32_t nodes = self.vertex_count + self.interior_count
        self.source = structure.source
        self.root = nodes - 1 if self.interior_count else self.source
        self.spans = <Span*>self.arena.take(nodes, sizeof(Span))
        self.chains = <Chain*>self.arena.take(nodes, sizeof(Chain))
        self.node_exits = <int32_t*>self.arena.take(nodes, sizeof(int32_t))
        self.linked = <uint8_t*>self.arena.zeros(len(graph.ends), 1)

    cdef inline bint is_end(self, int32_t end) noexcept nogil:
        return 0 <= end < self.ends.shape[0]

    cdef inline bint holds(self, int32_t node, int32_t vertex) noexcept nogil:
        cdef Span span = self.spans[node]
        return <uint32_t>(self.spans[vertex].first - span.first) < <uint32_t>span.size

    cdef int count_leaves(self) except -1 nogil:
        """Checks that the nodes form one tree on the reachable vertices.

        Until the leaves are numbered, `first` is -1 on the nodes that have no parent.
        """
        cdef int32_t vertex, end, i, node, slot, child, size, orphans = 0
        for vertex in range(self.vertex_count):
            poll(self.monitor, 1)
            end = self.node_exits[vertex] = self.exits[vertex]
            self.spans[vertex] = Span(-1, self.reachable[vertex] != 0)
            orphans += self.spans[vertex].size
            if vertex == self.source or not self.reachable[vertex]:
                if end != -1:
                    fail("vertex {} has an exit but no path", vertex)
            elif not self.is_end(end) or self.ends[end] != vertex:
                fail("vertex {} has no exit edge of its own", vertex)
        for i in range(self.interior_count):
            node, size = self.vertex_count + i, 0
            if not self.starts[i] + <int64_t>2 <= self.starts[i + 1] <= self.children.shape[0]:
                fail("node {} does not have two or more children", node)
            for slot in range(self.starts[i], self.starts[i + 1]):
                poll(self.monitor, 2)
                child = self.children[slot]
                if not 0 <= child < node or self.spans[child].size == 0:
                    fail("node {} has a child that is no reachable vertex or earlier node", node)
                if self.spans[child].first == 0:
                    fail("node {} has two parents", child)
                self.spans[child].first = 0
                size += self.spans[child].size
                orphans -= 1
            self.spans[node] = Span(-1, size)
            self.node_exits[node] = self.node_exits[self.children[self.starts[i]]]
            orphans += 1
        if orphans != 1:
            fail("the nodes form {} trees, not one", orphans)
        if self.node_exits[self.root] != -1:
            fail("the first children of node {}, the root, do not lead to the source", self.root)
        return 0

    cdef int number_leaves(self) except -1 nogil:
        cdef int32_t i, node, slot, child, first
        self.spans[self.root].first = 0
        self.chains[self.root] = Chain(self.root, -1)
        for i in range(self.interior_count - 1, -1, -1):
            node = self.vertex_count + i
            first = self.spans[node].first
            for slot in range(self.starts[i], self.starts[i + 1]):
                poll(self.monitor, 2)
                child = self.children[slot]
                self.spans[child].first = first
                first += self.spans[child].size
                if 2 * self.spans[child].size > self.spans[node].size:
                    self.chains[child] = self.chains[node]
                else:
                    self.chains[child] = Chain(child, node)
        return 0

    cdef inline int32_t common_ancestor(self, int32_t one, int32_t other) noexcept nogil:
        """Leaving a chain at least doubles the number of leaves, so it happens log n times."""
        while self.chains[one].top != self.chains[other].top:
            if self.chains[one].top < self.chains[other].top:
                one = self.chains[one].above
            else:
                other = self.chains[other].above
        return max(one, other)

    cdef int check_links(self) except -1 nogil:
        cdef int32_t i
        for i in range(self.interior_count):
            if i == self.interior_count - 1 and self.links[self.starts[i]] == -1:
                self.check_tree(self.starts[i], self.starts[i + 1])
            else:
                self.check_cycle(self.vertex_count + i, self.starts[i], self.starts[i + 1])
        return 0

    cdef inline int check_cycle(self, int32_t node, int32_t start, int32_t stop) except -1 nogil:
        cdef int32_t slot, end, child, following
        for slot in range(start, stop):
            poll(self.monitor, 4)
            self.expect_link(slot)
            end, child = self.links[slot], self.children[slot]
            following = self.children[slot + 1 if slot + 1 < stop else start]
            if not (
                self.is_end(end)
                and self.holds(child, self.ends[end])
                and self.holds(following, self.ends[end ^ 1])
                and not self.linked[end >> 1]
            ):
                fail("the edges of node {} are not a cycle through its children", node)
            self.linked[end >> 1] = True
            if slot > start and self.node_exits[child] not in (end, self.links[slot - 1] ^ 1):
                fail("the exit of node {} is not on its parent's cycle", child)
        return 0

    cdef inline void expect_link(self, Py_ssize_t slot) noexcept nogil:
        """Asks early for the memory that the links a little further on will read."""
        if slot + 32 >= self.links.shape[0]:
            return
        cdef int32_t far = self.links[slot + 32], near = self.links[slot + 16]
        if self.is_end(far) and self.is_end(near):
            prefetch(&self.ends[far])
            prefetch(self.linked + (far >> 1))
            prefetch(self.spans + self.ends[near])
            prefetch(self.spans + self.ends[near ^ 1])
            prefetch(self.node_exits + self.children[slot + 16])

    cdef int check_tree(self, int32_t start, int32_t stop) except -1 nogil:
        """The exits of all children but the first must join the children without a cycle."""
        cdef int32_t leaves = self.spans[self.root].size, slot, place, end, one, other
        cdef int32_t* sets = <int32_t*>self.arena.take(leaves, sizeof(int32_t))
        cdef Span span
        for slot in range(start, stop):
            span = self.spans[self.children[slot]]
            sets[span.first] = -span.size
            for place in range(span.first + 1, span.first + span.size):
                sets[place] = span.first
        for slot in range(start + 1, stop):
            poll(self.monitor, 4)
            end = self.links[slot]
            if end != self.node_exits[self.children[slot]]:
                fail("the exit of node {} is not its edge in the root", self.children[slot])
            one, other = self.spans[self.ends[end]].first, self.spans[self.ends[end ^ 1]].first
            if other < 0 or find(sets, one) == find(sets, other):
                fail("edge {} does not belong in a spanning tree of the root's children", end >> 1)
            unite(sets, one, other)
            self.linked[end >> 1] = True
        return 0


cdef int check_cover(
    Shape shape, const exact_t* weights, const exact_t* distances, const exact_t* levels
) except -1:
    cdef int32_t n = shape.vertex_count, i, slot, child, edge, one, other
    cdef exact_t level, cover, total
    cdef bint one_leaves, other_leaves
    with nogil:
        for i in range(shape.interior_count):
            for slot in range(shape.starts[i], shape.starts[i + 1]):
                poll(shape.monitor, 1)
                child = shape.children[slot]
                level = 2 * distances[child] if child < n else levels[child - n]
                if level > levels[i]:
                    fail("node {} has a positive z", child)

        for edge in range(shape.ends.shape[0] // 2):
            poll(shape.monitor, 4)
            one, other = shape.ends[2 * edge], shape.ends[2 * edge + 1]
            if not (shape.reachable[one] and shape.reachable[other]):
                if shape.reachable[one] or shape.reachable[other]:
                    fail("edge {} leads to a vertex that is said to be unreachable", edge)
                continue
            # An exit is covered by the nodes that hold its vertex, any other edge by those that
            # hold both its ends.
            one_leaves = shape.exits[one] == 2 * edge
            other_leaves = shape.exits[other] == 2 * edge + 1
            if one == other or one_leaves != other_leaves:
                cover = 2 * distances[one if one_leaves else other]
            else:
                cover = levels[shape.common_ancestor(one, other) - n]
                if one_leaves:
                    cover = 2 * (distances[one] + distances[other]) - cover
            total = distances[one] + distances[other] + weights[edge]
            if total < cover:
                fail("edge {} is lighter than the distances and z values allow", edge)
            if shape.linked[edge] & (total > cover):
                fail("edge {} is in the tree but is not tight", edge)
    return 0
