"""All pairs of a point set, whose weights are computed and not stored."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.edges.store import EdgeStore
from fcore.model.metric import pair_distances, pair_ends
from fcore.model.points import Points, require_listable
from fcore.structures.monitor import Monitor


@dataclass(eq=False)
class PointEdges(EdgeStore):
    """Edges are numbered as by SciPy's ``pdist``."""

    points: Points
    integer_weights: bool

    @property
    def count(self) -> int:
        size = len(self.points.coordinates)
        return size * (size - 1) // 2

    def all_ids(self) -> Int64s:
        require_listable(len(self.points.coordinates))
        return super().all_ids()

    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        ids = np.ascontiguousarray(ids, np.int64)
        if len(ids) and not 0 <= ids.min() <= ids.max() < self.count:
            raise IndexError(f"edge ids must be below {self.count} and not negative")
        return pair_ends(len(self.points.coordinates), ids)

    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        distances = pair_distances(self.points, self.ends_of(ids), Monitor())
        return distances.astype(np.int64) if self.integer_weights else distances
