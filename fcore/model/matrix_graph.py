"""The bipartite graph of a dense matrix, kept as the matrix."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.graph import Graph
from fcore.model.implicit import entry_ends
from fcore.model.labels import Labels, check_counts, joined
from fcore.model.matrices import dense_values
from fcore.model.values import frozen


class MatrixGraph(Graph):
    """Rows against columns, with edges in row-major order. Ends are listed only on demand."""

    _values: NDArray[Any]  # (rows, columns), int64 or finite float64; 0 where there is no edge
    _positions: Int64s | None = None  # of the edges in the flat matrix, unless all entries are

    def __init__(self, matrix: Any) -> None:
        values, present = dense_values(matrix)
        if not present.all():
            self._positions = frozen(np.flatnonzero(present))
            np.putmask(values, ~present, 0)
        self._values = frozen(values)
        self._sides = Labels(range(values.shape[0])), Labels(range(values.shape[1]))
        self._labels = joined(*self._sides)

    @property
    def edge_count(self) -> int:
        return self._values.size if self._positions is None else len(self._positions)

    def _positions_of(self, edge_ids: NDArray[Any]) -> Int64s:
        return edge_ids if self._positions is None else self._positions[edge_ids]

    def _ends_of(self, edge_ids: NDArray[Any]) -> Int32s:
        return entry_ends(self._values.shape, self._positions_of(edge_ids))

    def _weights_of(self, edge_ids: NDArray[Any]) -> NDArray[Any]:
        return self._values.reshape(-1)[self._positions_of(edge_ids)]

    @cached_property
    def _ends(self) -> Int32s:  # type: ignore[override]
        check_counts(self.vertex_count, self.edge_count)
        return frozen(self._ends_of(np.arange(self.edge_count)))

    @cached_property
    def _weights(self) -> NDArray[Any]:  # type: ignore[override]
        flat = self._values.reshape(-1)
        return flat if self._positions is None else frozen(flat[self._positions])

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in ("_ends", "_weights")}
