"""Edges that are kept one by one."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.edges.store import EdgeStore
from fcore.model.values import as_floats, frozen, is_rational, packed


class ListedEdges(EdgeStore):
    """Takes over arrays that are already valid. The weights may be one repeated number."""

    def __init__(self, ends: Int32s, weights: NDArray[Any]) -> None:
        self.ends, self.weights = frozen(ends), frozen(weights)
        if is_rational(weights):
            self.weights, self.fractions = as_floats(weights), weights

    @property
    def count(self) -> int:
        return len(self.ends)

    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        return self.ends[ids]

    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        return self.weights[ids]

    def __getstate__(self) -> dict[str, Any]:
        return packed(vars(self))


class ChosenEdges(ListedEdges):
    """Some edges of a graph under their own ascending ids: all that a pickled solution needs."""

    def __init__(self, ids: Int64s, ends: Int32s, weights: NDArray[Any]) -> None:
        super().__init__(ends, weights)
        self.ids = ids

    def all_ids(self) -> Int64s:
        return self.ids

    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        return self.ends[np.searchsorted(self.ids, ids)]

    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        return self.weights[np.searchsorted(self.ids, ids)]
