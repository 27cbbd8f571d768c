"""Spots the huge costs that stand for "not allowed" in a matrix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.implicit import MAX_ENTRY

SAMPLE_SIZE = 4096
GAP = 1000  # the ratio between the sizes of a filler and of the largest ordinary entry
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
    spread = np.arange(SAMPLE_SIZE) * math.sqrt(2) % 1  # follows no row or column
    sample = values.take((spread * values.size).astype(np.intp)).astype(np.float64)
    sizes = np.sort(np.append(np.abs(sample[sample != 0]), worst))
    sizes = sizes[int(ORDINARY_SHARE * len(sizes)) :]
    below_gaps = sizes[:-1][(sizes[1:] / GAP > sizes[:-1]) & (sizes[1:] <= worst)]
    if not len(below_gaps):
        return 0
    cap = float(f"{HEADROOM * below_gaps[0]:.0e}")
    return cap if floating else int(cap)
