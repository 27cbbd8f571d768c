"""Perturbed weights that are known roughly, found exactly in one window of levels at a time.

Blossoms can nest as deep as there are vertices, and the weights then span the sum of all their z.
So the expected blossoms are solved alone, from the inside out. What is found well within one is
shrunk to a node of the next, whose system then has few rows and small weights. A shrunken blossom
was right if its z comes out at least 0. If not, the window is solved again with less shrunk.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.algebraic.blossoms import PerturbedWeights, find_blossoms
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.perturbed import attainable, lifted_weights
from fcore.algebraic.pieces import Piece, restricted, settled
from fcore.algebraic.shrinking import sums_above
from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.standard import StandardForm

# A window closes once its order times its height in levels is past this. Its matrix has about as
# many terms to lift, and fewer would not repay the calls.
WINDOW_TERMS = 1500
# What the windows of one stage then take, in multiply-adds for each row.
WORK_PER_ROW = 2 * 10**6
# No perturbation leaves over two copies of an edge of I unused, so this many never run out.
PORT_COPIES = 3


class Expected(NamedTuple):
    """Blossoms as in `Blossoms`. Both perturbed weights of a vertex are near half its level."""

    parent: Int32s
    level: Int64s
    flagged: Bools


class _Solved(NamedTuple):
    """The true blossoms within an expected one, whose parent is expected at the level ``outer``."""

    vertices: Int64s
    parent: Int32s
    level: Int64s
    outer: int


def windowed_weights(
    form: StandardForm, expected: Expected, margin: int, draw: Draw
) -> PerturbedWeights:
    """For a critical form with int64 weights. Levels are thought to move by under ``margin``."""
    n, root = form.vertex_count, len(expected.parent) - 1
    sweep, level = _Sweep(form, expected, draw), expected.level.tolist()
    # For each node: its vertices in no solved blossom, its solved blossoms, and of what is
    # not yet shrunk the rows and the highest level.
    loose = [[node] if node < n else [] for node in range(root + 1)]
    solved: list[list[_Solved]] = [[] for _ in range(root + 1)]
    rows, top = form.degree.tolist() + [0] * (root + 1 - n), level.copy()
    for node, above in enumerate(expected.parent[:root].tolist()):
        height = top[node] - level[above]
        if node >= n and height > 2 * margin and height * rows[node] > WINDOW_TERMS:
            piece = sweep.solve(loose[node], solved[node], margin)
            solved[above].append(sweep.blossoms_within(piece, level[node], level[above]))
            rows[above] += 1
            top[above] = max(top[above], level[above] + margin)
        else:
            loose[above] = _joined(loose[above], loose[node])
            solved[above] += solved[node]
            rows[above] += rows[node]
            top[above] = max(top[above], top[node])
    sweep.solve(loose[root], solved[root], margin)
    return attainable(PerturbedWeights(sweep.lower, sweep.upper))


def _joined(first: list[int], second: list[int]) -> list[int]:
    short, long = sorted((first, second), key=len)
    long += short
    return long


class _Sweep:
    """Within each solved blossom, ``lower``, ``upper`` and ``flagged`` are those of it alone."""

    def __init__(self, form: StandardForm, expected: Expected, draw: Draw) -> None:
        self.form, self.draw, self.flagged = form, draw, expected.flagged.copy()
        self.lower, self.upper = np.zeros((2, form.vertex_count), np.int64)

    def solve(self, loose: list[int], solved: list[_Solved], margin: int) -> Piece:
        """Solves the blossom made of these parts, with only the I of its cut used."""
        inside = np.zeros(self.form.vertex_count, np.bool_)
        inside[np.concatenate([np.array(loose, np.int64), *(s.vertices for s in solved)])] = True
        within = inside[self.form.ends]
        inner = within[:, 0] & within[:, 1]
        full = ~inner & (within & self.flagged).any(axis=1)
        rest = settled(self.form, full, inner)[1]
        piece = restricted(rest, np.flatnonzero(inside), np.flatnonzero(inner))
        while not self._solve_shrunk(piece, solved, margin):
            margin *= 2
        return piece

    def blossoms_within(self, piece: Piece, level: int, outer: int) -> _Solved:
        """Adds a constant to the blossom's weights, to put it near the ``level`` expected."""
        form, vertices, edges = piece
        weights = attainable(PerturbedWeights(self.lower[vertices], self.upper[vertices]))
        found = find_blossoms(form, weights, self.draw.monitor)
        self.flagged[edges] = found.flagged
        shift = (level - int(found.level[-1])) // 2
        self.lower[vertices] += shift
        self.upper[vertices] += shift
        return _Solved(vertices, found.parent, found.level + 2 * shift, outer)

    def _solve_shrunk(self, piece: Piece, solved: list[_Solved], margin: int) -> bool:
        """False, with nothing changed, if a blossom that was shrunk proves to be none."""
        form, vertices, edges = piece
        count = len(vertices)
        # A shrunken blossom is named after the vertices. It has a level, and half its parent's.
        name, level, half = np.arange(count), [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for part in solved:
            tops, top_of = _tops(part, part.outer + margin)
            places = np.searchsorted(vertices, part.vertices[top_of >= 0])
            name[places] = count + sum(map(len, level)) + top_of[top_of >= 0]
            level.append(part.level[tops])
            half.append(np.append(part.level, part.outer)[part.parent[tops]] // 2)
        shrunk, halves = name >= count, np.concatenate(half)
        centre = np.zeros(count, np.int64)
        centre[shrunk] = halves[name[shrunk] - count]
        lower = np.where(shrunk, self.lower[vertices] - centre, 0)
        upper = np.where(shrunk, self.upper[vertices] - centre, 0)

        small, node = _shrunken(form, name, shrunk, self.flagged[edges], lower, upper)
        if (small.degree < 1).any():
            raise UnluckyDraw("the edges of I fill a vertex")
        found = lifted_weights(small, self.draw)
        at = node[shrunk]
        own_level = (np.concatenate(level) - 2 * halves)[name[shrunk] - count]
        if (own_level + found.lower[at] < found.upper[at]).any():  # a z is negative
            return False
        self.lower[vertices] = lower + found.lower[node]
        self.upper[vertices] = upper + np.where(shrunk, found.lower[node], found.upper[node])
        return True


def _tops(part: _Solved, least: int) -> tuple[Int64s, Int64s]:
    """The largest blossoms of at least this level, and which of them holds each vertex, or -1."""
    count = len(part.vertices)
    high = part.level >= least
    chosen = high & ~np.append(high[part.parent[:-1]], False)
    chosen[:count] = False
    return np.flatnonzero(chosen), sums_above(part.parent, chosen * np.cumsum(chosen))[:count] - 1


def _shrunken(
    form: StandardForm, name: Int64s, shrunk: Bools, flagged: Bools, lower: Int64s, upper: Int64s
) -> tuple[StandardForm, Int64s]:
    """The form with the vertices of one ``name`` made one node, and the node of each vertex.

    A blossom takes one edge, and gains ``lower`` of the vertex at which it does. As in `Face`,
    an edge of its I ends at a port, whose link to the node stands for a copy that the edge lacks
    and gains ``upper``. The ports come first and the largest blossom last, to be the anchor.
    """
    edges = np.flatnonzero(
        (name[form.ends[:, 0]] != name[form.ends[:, 1]]) | ~shrunk[form.ends[:, 0]]
    )
    ends, capacity = form.ends[edges], form.capacity[edges]
    ported = flagged[edges] & shrunk[ends]
    has_port = ported.any(axis=1)
    copies = np.where(has_port, np.minimum(capacity, PORT_COPIES), capacity)
    degree = form.degree.copy()
    np.subtract.at(degree, ends, (capacity - copies)[:, None])

    _, first, node, size = np.unique(name, True, True, True)
    order = np.argsort(size, kind="stable")
    port_edge, port_side = np.nonzero(ported)
    ports = len(port_edge)
    node = ports + np.argsort(order)[node]
    new_ends = node[ends]
    links = np.column_stack([np.arange(ports), new_ends[ported]])
    new_ends[ported] = links[:, 0]

    # A port's degree is fixed, so all that a lacking copy gains can be put on one of its links.
    weights = form.weights[edges] + (lower[ends] * ~ported).sum(axis=1)
    gain = (upper[ends] * ported).sum(axis=1) - weights
    link_weights = np.where(port_side == ported[port_edge, 1], gain[port_edge], 0)
    small = StandardForm(
        np.concatenate([new_ends, links]).astype(np.int32),
        np.concatenate([np.where(has_port, 0, weights), link_weights]),
        np.concatenate([copies, copies[port_edge]]),
        np.concatenate([copies[port_edge], np.where(shrunk, 1, degree)[first[order]]]),
    )
    return small, node
