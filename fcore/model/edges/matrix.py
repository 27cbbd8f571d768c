"""The edges between the rows and columns of a dense matrix, kept as the matrix."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.edges.listed import ListedEdges
from fcore.model.edges.store import EdgeStore
from fcore.model.matrices import dense_values
from fcore.model.values import frozen


@dataclass(eq=False)
class MatrixEdges(EdgeStore):
    """Edges come in row-major order, and rows are numbered before columns."""

    values: NDArray[Any]  # (rows, columns), int64 or finite float64; 0 where there is no edge
    positions: Int64s | None = None  # of the edges in the flat matrix, unless all entries are
    sizes: dict[str, float] | None = None  # see sizes.pxd; if they were found while copying

    @staticmethod
    def read(matrix: Any) -> MatrixEdges:
        values, present = dense_values(matrix)
        if present.all():
            return MatrixEdges(frozen(values))
        np.putmask(values, ~present, 0)
        return MatrixEdges(frozen(values), frozen(np.flatnonzero(present)))

    def exact(self) -> EdgeStore:
        """Listed if the entries are Python objects, which no kernel reads."""
        return ListedEdges(self.ends, self.weights) if self.values.dtype.hasobject else self

    @property
    def count(self) -> int:
        return self.values.size if self.positions is None else len(self.positions)

    def positions_of(self, ids: NDArray[Any]) -> Int64s:
        return ids if self.positions is None else self.positions[ids]

    def ends_of(self, ids: NDArray[Any]) -> Int32s:
        return entry_ends(self.values.shape, self.positions_of(ids))

    def weights_of(self, ids: NDArray[Any]) -> NDArray[Any]:
        return self.values.reshape(-1)[self.positions_of(ids)]

    @cached_property
    def weights(self) -> NDArray[Any]:
        flat = self.values.reshape(-1)
        return flat if self.positions is None else frozen(flat[self.positions])


def entry_ends(shape: tuple[int, ...], positions: Int64s) -> Int32s:
    """The two vertices of each position in a flat matrix."""
    ends = np.empty((len(positions), 2), np.int32)
    ends[:, 0], ends[:, 1] = np.divmod(positions, shape[1])
    ends[:, 1] += shape[0]
    return ends
