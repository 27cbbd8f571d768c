"""A generalized shortest-path tree in flat arrays, as it is built and as it is checked."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fcore.model.arrays import Bools, Int32s, Integers, magnitude


@dataclass(frozen=True, eq=False)
class SignedGraph:
    """A multigraph on 0..n-1 whose integer weights may be negative. Arrays are C-contiguous."""

    vertex_count: int
    ends: Int32s  # (m, 2); `ends.ravel()[2 * edge + side]` is the vertex at an edge end
    weights: Integers  # (m,)

    @cached_property
    def heaviest(self) -> int:
        """The largest absolute weight."""
        return magnitude(self.weights)


@dataclass(frozen=True, eq=False)
class GspStructure:
    """Shortest simple paths to ``source``, and the proof that they are shortest.

    Nodes 0..n-1 are the vertices; those that are reachable are the leaves. Interior node n + i
    owns the slots ``starts[i]:starts[i + 1]`` of ``children`` and ``links``. It comes after its
    children, and the root comes last. A node has the exit of its first child.

    In a cycle node each link is the end, inside that slot's child, of the edge to the next child.
    Only the root can be a tree node: its links are its children's exits, so the first is -1.

    A vertex's level is twice its distance. A node's z is its level minus its parent's.
    """

    source: int
    distances: Integers  # (n,), 0 where unreachable
    reachable: Bools  # (n,)
    exits: Int32s  # (n,), a vertex's end of the first edge of its path; -1 if there is none
    starts: Int32s  # (interior nodes + 1,)
    children: Int32s  # (slots,)
    links: Int32s  # (slots,), edge ends
    levels: Integers  # (interior nodes,)
