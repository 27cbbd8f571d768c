"""The one problem that both engines solve, and the two answers they give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fcore.model.arrays import Bools, Int32s, Int64s, Integers

# Edge ends are numbered 2 * edge + side in 32 bits, and so are vertices and blossoms together.
MAX_VERTICES = 2**29
MAX_EDGES = 2**30 - 1
# Bounds the sum of all degrees and each capacity, so that sums of degrees fit in int64.
MAX_TOTAL_DEGREE = 2**61
# A dual is at most a few times vertices * weight, which then fits in 128 bits.
MAX_WEIGHT = 2**90


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Maximise ``weights @ x`` over integers ``0 <= x <= capacity`` with exact degrees.

    Vertices are 0..n-1 and a loop adds 2 to its vertex. Arrays may be read-only. All are
    C-contiguous, except that ``capacity`` may be one broadcast number.
    """

    ends: Int32s  # (m, 2)
    weights: Integers  # (m,), at most MAX_WEIGHT in size by the time an engine sees them
    capacity: Int64s  # (m,), 0 allowed
    degree: Int64s  # (n,), 0 allowed
    # If given, every edge joins a False vertex to a True one.
    side: Bools | None = None
    # How many of the last vertices are hubs, added to absorb the slack of degree intervals. Their
    # edges weigh 0 and come last. A bipartite form has 0 or 2 hubs, any other 0 or 1. (Pricing
    # hands the blossom search forms in which only the spare loop still weighs 0.)
    hubs: int = 0
    # The last edge is then a loop at the hub, or joins the two hubs, and has room for whatever
    # the hubs' other edges leave over. So the hubs' degrees constrain nothing.
    free_size: bool = False

    @property
    def vertex_count(self) -> int:
        return len(self.degree)

    @property
    def edge_count(self) -> int:
        return len(self.ends)


@dataclass(frozen=True, eq=False)
class Duals:
    """Prices on vertices and on sets of vertices, which bound the weight of every choice.

    They refer to the problem's *standard form*, which maximises integer weights under exact
    degrees; the manual's page on certificates derives it. The priced sets are *blossoms*: their
    degrees add up so that half an edge is left over, which tightens the bound.

    Attributes
    ----------
    y : ndarray of int
        The price of each of the form's n vertices.
    parent : ndarray of int
        How blossoms nest. Nodes 0 to n - 1 are the vertices, and node n + i is blossom i, the set S
        of the vertices below it. A parent is larger than its child, or -1 for none.
    z : ndarray of int
        The price of each blossom, never negative.
    flagged_ends : ndarray of int
        Ascending values of ``2 * edge + side``, side 0 being an edge's first end. A blossom's edge
        set I holds the edges that leave S and whose end in S is flagged.
    scale : int
        1, 2 or 4. The bound is on the weights times this.
    stages : tuple
        For very long weights, which are solved some bits at a time, the optimum of each stage. The
        other fields then refer to the form that remains after the last.

    Notes
    -----
    An edge's cover is the ``y`` of its two ends plus the ``z`` of each blossom that has both its
    ends in S or has it in I. No feasible choice weighs more than::

        sum(degree * y) + sum(z * ((degree(S) + capacity(I)) // 2))
                        + sum(capacity * max(0, scale * weight - cover))

    References
    ----------
    J. Edmonds, "Maximum matching and a polyhedron with 0,1-vertices", Journal of Research of the
    National Bureau of Standards 69B, 1965.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph
    >>> duals = FFactorSolver(Graph([("a", "b")], [6]), 1).solve().certificate.duals
    >>> int(duals.y.sum()) // duals.scale
    6
    """

    y: Integers
    parent: Int32s
    z: Integers
    flagged_ends: Int64s
    scale: int = 1
    stages: tuple[Optimum, ...] = ()  # see certify/stages.py


def vertex_duals(y: Integers, scale: int = 1) -> Duals:
    """Duals with no blossom."""
    none = np.zeros(0, np.int64)
    return Duals(y, np.full(len(y), -1, np.int32), none, none, scale)


@dataclass(frozen=True, eq=False)
class Optimum:
    """A feasible choice, and duals whose bound it attains."""

    edge_ids: Int64s  # ascending
    counts: Int64s  # positive, one per entry of edge_ids
    duals: Duals


def edge_counts(form: StandardForm, optimum: Optimum) -> Int64s:
    """How often each edge of the form is chosen."""
    counts = np.zeros(form.edge_count, np.int64)
    counts[optimum.edge_ids] = optimum.counts
    return counts


@dataclass(frozen=True, eq=False)
class Obstruction:
    """Tutte's proof that a standard form is infeasible: two disjoint vertex sets.

    Let d be the capacity from ``starved`` vertices to vertices that are not ``saturated``, an edge
    counting once for each starved end. Let q be the number of components C of the other vertices
    for which degree(C) + capacity(C to starved) is odd. The proof holds if the shortfall
    degree(starved) - degree(saturated) - d + q is positive. Edges of capacity 0 join nothing.
    """

    saturated: Int32s  # ascending
    starved: Int32s  # ascending
