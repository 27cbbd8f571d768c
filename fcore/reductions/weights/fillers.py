"""Spots the huge costs that stand for "not allowed" in a matrix, and outlying points."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int64s
from fcore.model.edges.points import PointEdges
from fcore.model.implicit import MAX_ENTRY

SAMPLE_SIZE = 4096
GAP = 1000  # the ratio between the sizes of a filler and of the largest ordinary entry
DISTANCE_GAP = 10_000
ORDINARY_SHARE = 1 / 64  # at least, of the entries that are not 0
HEADROOM = 4  # a cap is so many times the largest ordinary entry, which costs few bits


def filler_cap(values: NDArray[Any], sign: int) -> int | float:
    """A short decimal well above the ordinary entries and far below the fillers; 0 for no fillers.

    ``sign`` is 1 if the total is maximised, and fillers are then negative. A poor cap costs time.
    """
    floating = values.dtype.kind == "f"
    worst = -float(values.min()) if sign > 0 else float(values.max())
    if worst <= (0 if floating else MAX_ENTRY):
        return 0
    cap = _cap_in_gap(values.take(_sample_of(values.size)).astype(np.float64), worst, GAP)
    return cap if floating else int(cap)


def distance_cap(store: PointEdges) -> float:
    """The same for distances, some of which may be too long to leave the others enough bits."""
    sample = store.weights_of(_sample_of(store.count)[: SAMPLE_SIZE // 8])
    return _cap_in_gap(sample, store.points.longest, DISTANCE_GAP)


def _sample_of(count: int) -> Int64s:
    """Positions that follow no row or column."""
    return (np.arange(SAMPLE_SIZE) * math.sqrt(2) % 1 * count).astype(np.int64)


def _cap_in_gap(sample: Floats, worst: float, gap: float) -> float:
    sizes = np.sort(np.append(np.abs(sample[sample != 0]), worst))
    sizes = sizes[int(ORDINARY_SHARE * len(sizes)) :]
    below_gaps = sizes[:-1][(sizes[1:] / gap > sizes[:-1]) & (sizes[1:] <= worst)]
    return float(f"{HEADROOM * below_gaps[0]:.0e}") if len(below_gaps) else 0
