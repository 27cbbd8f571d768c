"""What duals leave of each edge's weight."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from fcore.model.arrays import Int32s, Int64s, Integers, magnitude, with_room
from fcore.model.standard import Duals, StandardForm


class Forest(Protocol):
    def common_blossoms(self, ends: Int32s) -> Int32s:
        """The smallest blossom around each edge; the number of blossoms if there is none."""


def slacks(form: StandardForm, duals: Duals, forest: Forest | None) -> Integers:
    """Each edge's cover less its scaled weight. Only duals with blossoms need their forest."""
    y, weights, cover = duals.y, form.weights, None
    room = 2 * magnitude(y) + duals.scale * magnitude(weights)
    if len(duals.z):
        assert forest is not None
        cover = blossom_cover(form, duals, duals.z, np.arange(form.edge_count), forest)
        room += magnitude(cover)
    y = with_room(y, room)
    slack = (
        y.take(form.ends[:, 0]) + y.take(form.ends[:, 1]) - duals.scale * with_room(weights, room)
    )
    return slack if cover is None else slack + with_room(cover, room)


def homes(duals: Duals) -> Int64s:
    """Per node, the smallest blossom around it; the number of blossoms if there is none."""
    return np.where(duals.parent < 0, len(duals.z), duals.parent - len(duals.y)).astype(np.int64)


def enclosing_sums(duals: Duals, z: Integers) -> Integers:
    """Per blossom, its z and that of those around it; then 0. Twice any of them fits the dtype."""
    sums, above = [*z.tolist(), 0], homes(duals)[len(duals.y) :].tolist()
    for blossom in range(len(z) - 1, -1, -1):
        sums[blossom] += sums[above[blossom]]
    return np.array(sums, z.dtype if 2 * max(sums) < 2**63 else object)


def blossom_cover(
    form: StandardForm, duals: Duals, z: Integers, edges: Int64s, forest: Forest
) -> Integers:
    """What blossoms with these z add to the cover of some ascending edges."""
    if not len(z) or not len(edges):
        return np.zeros(len(edges), z.dtype)
    enclosing = enclosing_sums(duals, z)
    common = enclosing[forest.common_blossoms(form.ends[edges])]
    cover, flagged = common.copy(), duals.flagged_ends
    at = edges.searchsorted(flagged >> 1).clip(max=len(edges) - 1)
    among = edges[at] == flagged >> 1
    at, feet = at[among], homes(duals)[form.ends.ravel()[flagged[among]]]
    np.add.at(cover, at, enclosing[feet] - common[at])
    return cover
