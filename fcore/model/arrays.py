"""Array types, and exact integer arrays that may outgrow 64 bits."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bools: TypeAlias = NDArray[np.bool_]
Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

# Exact integers: dtype int64, or dtype object holding Python ints when int64 is too narrow.
Integers: TypeAlias = NDArray[Any]


def magnitude(values: Integers) -> int:
    """The largest absolute value, as a Python int; 0 for no values."""
    if 0 < values.size < 2048:  # reductions take microseconds to start, and these do not
        return max(int(values.item(values.argmax())), -int(values.item(values.argmin())))
    return max(int(values.max()), -int(values.min())) if values.size else 0


def narrowed(values: Integers) -> Integers:
    """The same values as int64 if they and their negatives fit, else as Python ints."""
    return values.astype(np.int64 if magnitude(values) < 2**63 else object, copy=False)


def with_room(values: Integers, largest: int) -> Integers:
    """The same values in a dtype whose arithmetic is exact for results up to ``largest``."""
    return values.astype(np.int64 if largest < 2**63 else object, copy=False)
