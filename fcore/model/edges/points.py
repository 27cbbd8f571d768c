"""The edges of one point set or between two, whose weights are computed and not stored."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.edges.store import EdgeStore
from fcore.model.metric import pair_distances
from fcore.model.points import Points, require_listable
from fcore.model.spatial.numbering import numbering_of
from fcore.structures.monitor import Monitor


@dataclass(eq=False)
class PointEdges(EdgeStore):
    """Edges are numbered as by SciPy's ``pdist`` or ``cdist``, less the pairs that are none."""

    points: Points
    integer_weights: bool

    def __post_init__(self) -> None:
        self.numbering = numbering_of(self.points)

    @property
    def count(self) -> int:
        return self.numbering.count

    def all_ids(self) -> Int64s:
        require_listable(self.count, self.points)
        return super().all_ids()

    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        ids = np.ascontiguousarray(ids, np.int64)
        if len(ids) and not 0 <= ids.min() <= ids.max() < self.count:
            raise IndexError(f"edge ids must be below {self.count} and not negative")
        return self.numbering.ends_of(ids)

    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        distances = pair_distances(self.points, self.ends_of(ids), Monitor())
        return distances.astype(np.int64) if self.integer_weights else distances

    def __getstate__(self) -> dict[str, Any]:
        return {"points": self.points, "integer_weights": self.integer_weights}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.__post_init__()
