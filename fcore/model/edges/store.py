"""What every kind of graph knows about its edges."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.labels import check_counts
from fcore.model.values import frozen, packed, unpacked


class EdgeStore(ABC):
    """Edges by id. A kind that computes them lists them all only when asked to."""

    fractions: NDArray[Any] | None = None  # the exact weights, if the floats only come close

    @property
    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        """The two vertex numbers of each of these edges."""

    @abstractmethod
    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        """Their weights, int64, Python ints or finite float64."""

    def exact_weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        """The same, but as Fractions if they were given so."""
        return self.weights_of(ids) if self.fractions is None else self.fractions[ids]

    def all_ids(self) -> Int64s:
        """Raises LimitError if the edges are too many to list."""
        check_counts(0, self.count)
        return np.arange(self.count, dtype=np.int64)

    @cached_property
    def ends(self) -> Int32s:
        return frozen(self.ends_of(self.all_ids()))

    @cached_property
    def weights(self) -> NDArray[Any]:
        return frozen(self.weights_of(self.all_ids()))

    def __getstate__(self) -> dict[str, Any]:
        return packed({key: kept for key, kept in vars(self).items() if key not in _COMPUTED})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))


_COMPUTED = ("ends", "weights")
