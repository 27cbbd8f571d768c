from typing import Any, final

from numpy.typing import NDArray

from fcore.model.arrays import Int64s
from fcore.model.standard import StandardForm
from fcore.structures.monitor import Monitor

@final
class Neighbourhood:
    def __init__(
        self,
        form: StandardForm,
        edge_ids: Int64s,
        counts: Int64s,
        y: Int64s,
        near: int,
        troubled: NDArray[Any],
        monitor: Monitor,
    ) -> None: ...
    def suspects(self) -> Int64s: ...
    def all_edges(self) -> Int64s: ...
    def edges_at(self, vertices: Int64s) -> Int64s: ...
    def surround(self, seeds: Int64s, most: int, margin: int, inside: NDArray[Any]) -> None: ...
