"""The weighted blossoms of a critical form, read off its perturbed weights.

A vertex has the level lower + upper. An edge uv has one level as an unused edge,
lower(u) + lower(v) + weight, and one as a used edge, upper(u) + upper(v) - weight, and it arrives
at the smaller. Going down the levels, each new 2-edge-connected component is a blossom.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.shrinking import branches, orient, shrink
from fcore.model.arrays import Bools, Int32s, Integers, magnitude, with_room
from fcore.model.standard import StandardForm
from fcore.structures.monitor import Monitor


class PerturbedWeights(NamedTuple):
    """The best weight with each degree one less and one more, minus one common constant."""

    lower: Integers
    upper: Integers


@dataclass(frozen=True, eq=False)
class Blossoms:
    """Nested blossoms under one root, the last node, and how each edge lies among them."""

    parent: Int32s  # (nodes,): the vertices, then the blossoms
    level: Integers  # (nodes,): the sum of z over the blossoms that hold the node, itself included
    branch: Int32s  # (m, 2): for each end, its child of the smallest blossom that holds the edge
    flagged: Bools  # (m, 2): the edge is in I of every blossom that it leaves from this end
    slack: Integers  # (m,): weight minus cover; if positive the edge is full, if negative unused

    @property
    def z(self) -> Integers:
        """Per node; 0 for the vertices and the root."""
        return self.level - self.level[self.parent]


def edge_levels(form: StandardForm, perturbed: PerturbedWeights) -> tuple[Integers, Integers]:
    """Each edge's level as an unused edge and as a used one."""
    first, second = form.ends.T
    lower, upper = perturbed
    return lower[first] + lower[second] + form.weights, upper[first] + upper[second] - form.weights


def find_blossoms(form: StandardForm, perturbed: PerturbedWeights, monitor: Monitor) -> Blossoms:
    """For a critical form with positive capacities. Wrong weights usually raise UnluckyDraw."""
    n = form.vertex_count
    room = 8 * max(map(magnitude, (*perturbed, form.weights)))
    perturbed = PerturbedWeights(*(with_room(weights, room) for weights in perturbed))
    unused, used = edge_levels(form, perturbed)
    parent, blossom_level = _nest(form, np.minimum(unused, used), monitor)
    level = np.concatenate([perturbed.lower + perturbed.upper, blossom_level])
    if (level[:n] != level[parent[:n]]).any():
        raise UnluckyDraw("a vertex joined its first blossom at the wrong level")
    branch = branches(parent, form.ends, monitor)
    common = level[parent[branch[:, 0]]]
    slack = np.minimum(unused - common, 0) + np.maximum(common - used, 0)
    return Blossoms(parent, level, branch, _flags(form, parent, level, branch, unused), slack)


def _nest(form: StandardForm, arrival: Integers, monitor: Monitor) -> tuple[Int32s, Integers]:
    """The vertex sets of the blossoms, as a forest with one root, and the blossoms' levels."""
    order = np.argsort(-arrival, kind="stable")
    arrival = arrival[order]
    stops = np.append(np.flatnonzero(arrival[1:] != arrival[:-1]) + 1, len(order))
    multiple = (form.capacity[order] > 1).view(np.uint8)
    parent, batch = shrink(form.ends[order], multiple, stops, form.vertex_count, monitor)
    tops = np.flatnonzero(parent < 0)
    if tops[0] < form.vertex_count:
        raise UnluckyDraw("a vertex joined no blossom")
    if len(tops) > 1:  # bridges join the largest blossoms: a root at the last level holds them all
        parent[tops] = len(parent)
        parent, batch = np.append(parent, np.int32(-1)), np.append(batch, batch[-1])
    return parent, arrival[stops[batch] - 1]


def _flags(
    form: StandardForm, parent: Int32s, level: Integers, branch: Int32s, unused: Integers
) -> Bools:
    """The sets I, as a flag on each edge end that lies in a blossom which the edge leaves."""
    n = form.vertex_count
    leaves = branch >= n
    near = level[form.ends]
    level_with = unused[:, None] == near
    flagged = leaves & ((unused[:, None] > near[:, ::-1]) | (level_with & ~level_with[:, ::-1]))
    undecided = np.flatnonzero(leaves.all(axis=1) & level_with.all(axis=1))

    # The degree of a blossom plus the capacity of its I is odd. Assume it of the children, and
    # give each undecided edge, which joins two blossoms of one level, to the end that needs it.
    odd_capacity = (form.capacity & 1).astype(np.bool_)
    one_flag = flagged[:, 0] != flagged[:, 1]
    one_flag[undecided] = True
    terms = [
        parent[n:-1],
        parent[:n][form.degree & 1 == 1],
        parent[form.ends[flagged & odd_capacity[:, None]]],
        parent[branch[one_flag & odd_capacity, 0]],
    ]
    odd = (np.bincount(np.concatenate(terms), minlength=len(parent)) & 1).astype(np.uint8)
    flagged[undecided, orient(parent[form.ends[undecided]], odd)] = True
    if not odd[n:].all():
        raise UnluckyDraw("a blossom came out even")
    return flagged
