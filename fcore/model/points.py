"""Point sets: their coordinates, the rule for measuring, and which of their pairs are edges."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fcore.model.arrays import Bools, Floats, Int32s, Int64s
from fcore.model.errors import LimitError
from fcore.model.metric import Finish, Fold, pair_distances
from fcore.structures.monitor import Monitor

# The most pairs that are ever listed at once, as all edges or as candidates.
MAX_LISTED_PAIRS = 2**26

METRICS = {
    "euclidean": (Fold.SQUARES, Finish.ROOT),
    "sqeuclidean": (Fold.SQUARES, Finish.NOTHING),
    "cityblock": (Fold.SUM, Finish.NOTHING),
    "chebyshev": (Fold.LARGEST, Finish.NOTHING),
    "hamming": (Fold.NONZERO_SHARE, Finish.NOTHING),
    # The rest are measured after a transformation; see coordinates.py.
    "cosine": (Fold.SQUARES, Finish.HALF),
    "correlation": (Fold.SQUARES, Finish.HALF),
    "seuclidean": (Fold.SQUARES, Finish.ROOT),
    "mahalanobis": (Fold.SQUARES, Finish.ROOT),
    "haversine": (Fold.SQUARES, Finish.ARC),
}
TSPLIB_KINDS = {
    "EUC_2D": (Fold.SQUARES, Finish.ROOT_NEAREST),
    "EUC_3D": (Fold.SQUARES, Finish.ROOT_NEAREST),
    "MAN_2D": (Fold.SUM, Finish.NEAREST),
    "MAN_3D": (Fold.SUM, Finish.NEAREST),
    "MAX_2D": (Fold.LARGEST, Finish.NEAREST),
    "MAX_3D": (Fold.LARGEST, Finish.NEAREST),
    "CEIL_2D": (Fold.SQUARES, Finish.ROOT_UP),
    "ATT": (Fold.SQUARES, Finish.TENTH_ROOT_UP),
    "GEO": (Fold.GLOBE, Finish.NOTHING),
}


class Strata(NamedTuple):
    """A stratum is the points of one group, on one side if there are two. Some may be empty."""

    members: Int32s  # the points, stratum by stratum, and ascending within each
    starts: Int32s  # per stratum, within `members`, and then the end
    facing: Int32s  # per point: the stratum of its possible partners


@dataclass(frozen=True, eq=False)
class Points:
    """Coordinates and the rule for measuring between them; see metric.pxd.

    Two points are joined if they are in one group, within reach, and not on the same side.
    """

    coordinates: Floats  # (n, at least 1), finite and C-contiguous
    fold: int
    finish: int
    longest: float  # no edge is longer, or else it counts as this in a standard form
    whole: bool  # every distance is a whole number below 2**52
    left: int | None = None  # if there are two sets, so many points form the first
    groups: Int32s | None = None  # per point, from 0 on
    reach: float = math.inf

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def complete(self) -> bool:
        """Whether every pair is an edge."""
        return self.left is None and self.groups is None and self.reach == math.inf

    def side(self) -> Bools:
        """Whether each point is in the second set."""
        return np.arange(len(self)) >= (len(self) if self.left is None else self.left)

    def searching(self) -> Bools:
        """Points that have an end of every edge among them: all, or the smaller set."""
        if self.left is None:
            return np.ones(len(self), bool)
        return self.side() == (2 * self.left > len(self))

    def strata(self) -> Strata:
        """The two sides of a group are the strata 2g and 2g + 1. The arrays are new."""
        if self.groups is None:
            bounds = np.array([0, *[self.left] * (self.left is not None), len(self)], np.int32)
            facing = np.arange(len(bounds) - 1, dtype=np.int32)[::-1].repeat(np.diff(bounds))
            return Strata(np.arange(len(self), dtype=np.int32), bounds, facing)
        stratum = facing = self.groups.copy()
        count = int(stratum.max(initial=0)) + 1
        if self.left is not None:
            stratum = 2 * stratum + self.side()
            facing, count = stratum ^ 1, 2 * count
        starts = np.concatenate([[0], np.bincount(stratum, minlength=count).cumsum()])
        members = np.argsort(stratum, kind="stable")
        return Strata(members.astype(np.int32), starts.astype(np.int32), facing)

    def only(self, members: Int64s | Int32s) -> Points:
        """These points, which ascend."""
        return replace(
            self,
            coordinates=self.coordinates[members],
            left=None if self.left is None else int(members.searchsorted(self.left)),
            groups=None if self.groups is None else self.groups[members],
        )

    def snapped(self, factor: float) -> Points:
        """With each coordinate at the nearest multiple of one over this power of two."""
        with np.errstate(over="ignore", under="ignore"):
            scaled = self.coordinates * factor
            at = np.where(np.abs(scaled) < 2.0**53, np.rint(scaled) / factor, self.coordinates)
        return replace(self, coordinates=at)

    def joins(self, ends: Int32s, monitor: Monitor) -> Bools:
        """Whether each pair of points is an edge."""
        first, second = ends.T
        joined = (
            first != second if self.left is None else (first < self.left) != (second < self.left)
        )
        if self.groups is not None:
            joined &= self.groups[first] == self.groups[second]
        if self.reach < math.inf:
            joined &= pair_distances(self, ends, monitor) <= self.reach
        return joined


def require_listable(pairs: int, points: Points) -> None:
    if pairs > MAX_LISTED_PAIRS:
        raise LimitError(
            f"this needs a list of all {pairs} pairs of {len(points)} points, which passes the "
            f"limit of {MAX_LISTED_PAIRS}; only the combinatorial solve of a problem with small "
            "degrees works without one"
        )


def pair_ids(count: int, first: Int32s, second: Int32s) -> Int64s:
    """The position of each two different points among all pairs of ``count``."""
    low, high = np.minimum(first, second).astype(np.int64), np.maximum(first, second)
    return low * (2 * count - low - 3) // 2 + high - 1
