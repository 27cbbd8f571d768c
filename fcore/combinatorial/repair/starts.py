"""Makes an earlier optimum, of whatever form, fit to start from. Nothing in it is trusted."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.model.arrays import Int64s, magnitude
from fcore.model.standard import Duals, StandardForm

# Duals must stay below this in the scale of the blossom search, which is 4.
MAX_DUAL = 2**61


def fitted_duals(frame: StandardForm, edge_count: int, duals: Any) -> Duals | None:
    """Well-formed duals of scale 4, with one value for both hubs; None if there are none to be had.

    ``frame`` is the form, or only the edges at its hubs.
    """
    if not isinstance(duals, Duals) or type(duals.scale) is not int or duals.scale not in (1, 2, 4):
        return None
    given = duals.y, duals.parent, duals.z, duals.flagged_ends
    if not all(map(_is_vector, given)) or not isinstance(duals.stages, tuple) or duals.stages:
        return None
    y, parent, z, flagged = (array.astype(np.int64, copy=False) for array in given)
    n, real, factor = frame.vertex_count, frame.vertex_count - frame.hubs, 4 // duals.scale
    if not (real <= len(y) == len(parent) - len(z)):
        return None
    if factor * max(magnitude(y), magnitude(z)) >= MAX_DUAL:
        return None
    hub_y = np.zeros(frame.hubs, np.int64) if len(y) != n else y[real:]
    fitted = np.concatenate([y[:real], hub_y])
    fitted *= factor
    if frame.hubs:
        _level_hubs(frame, fitted)
        if frame.hubs == 2 and magnitude(fitted) >= MAX_DUAL:
            return None
    if not len(z) or frame.side is not None:
        return Duals(fitted, np.full(n, -1, np.int32), z[:0], z[:0], 4)
    later = (parent > np.maximum(np.arange(len(parent)), len(y) - 1)) & (parent < len(parent))
    if not (later | (parent == -1)).all() or later[real : len(y)].any() or z.min() < 0:
        return None
    parent = np.where(later, parent + (n - len(y)), -1)
    parent = np.concatenate([parent[:real], np.full(frame.hubs, -1), parent[len(y) :]])
    flagged = np.unique(flagged[(flagged >= 0) & (flagged < 2 * edge_count)])
    return Duals(fitted, parent.astype(np.int32), factor * z, flagged, 4)


def leading_choice(edge_ids: Any, counts: Any, edge_count: int) -> tuple[Int64s, Int64s] | None:
    """The part of a well-formed choice that lies among the first so many edges; else None."""
    if not (_is_vector(edge_ids) and _is_vector(counts) and len(edge_ids) == len(counts)):
        return None
    if len(counts) and (
        edge_ids[0] < 0 or counts.min() < 1 or (edge_ids[1:] <= edge_ids[:-1]).any()
    ):
        return None
    edge_ids, counts = (np.ascontiguousarray(each, np.int64) for each in (edge_ids, counts))
    own = edge_ids.searchsorted(edge_count)
    return edge_ids[:own], counts[:own]


def _is_vector(values: Any) -> bool:
    return type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind == "i"


def _level_hubs(frame: StandardForm, y: Int64s) -> None:
    """One side's duals may rise as the other's fall. With a free size, those of the hubs are 0."""
    if frame.hubs == 2:
        assert frame.side is not None
        first, second = y[-2:].tolist()
        shift = (first - second) // 2
        if frame.free_size and first + second:
            # The spare edge was empty, so one hub's edges were all full, and its dual may fall.
            hubs = frame.ends[:-1, 1] - (len(y) - 2)
            offered = np.bincount(hubs[hubs >= 0], frame.capacity[:-1][hubs >= 0], 2)
            shift = (first, -second)[int(np.argmax(offered - frame.degree[-2:]))]
        if shift:
            y += np.where(frame.side, -shift, shift)
        y[-1] = y[-2]
    if frame.free_size:
        y[-frame.hubs :] = 0
