"""Exact sums of integer arrays."""

from __future__ import annotations

from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Integers, magnitude, narrowed, with_room


def total(values: Integers) -> int:
    if len(values) < 32:
        return sum(values.tolist())
    largest = magnitude(values) * len(values)
    if largest >= 2**63 and values.dtype == np.int64 and len(values) <= 2**31:
        return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())
    return int(with_room(values, largest).sum())


def dot(first: Integers, second: Integers) -> int:
    if len(first) == len(second) <= 64:
        return sum(map(mul, first.tolist(), second.tolist()))
    largest = max(magnitude(first), 1) * max(magnitude(second), 1) * len(first)
    if largest < 2**63:
        return int(first.astype(np.int64, copy=False) @ second.astype(np.int64, copy=False))
    used = np.flatnonzero((first != 0) & (second != 0))
    return int((first[used].astype(object) * second[used].astype(object)).sum())


def totals_by(groups: NDArray[Any], values: Integers, count: int) -> Integers:
    """The sum of the values in each of ``count`` groups."""
    largest = magnitude(values) * len(values)
    if largest <= 2**53:
        return np.bincount(groups, values.astype(np.float64), count).astype(np.int64)
    sums = with_room(np.zeros(count, np.int64), largest)
    np.add.at(sums, groups, with_room(values, largest))
    return narrowed(sums)
