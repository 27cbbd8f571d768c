from typing import Any, final

from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

LONGEST: int

@final
class Detours:
    def __init__(self, ends: Int32s, real: int) -> None: ...
    def cheapest(
        self,
        y: Int64s,
        scale: int,
        weights: Int64s,
        counts: Int64s,
        capacity: Int64s,
        skipped: NDArray[Any],
        wanted: int,
        cutoff: int,
        monitor: Monitor,
        in_order: bool = True,
    ) -> list[tuple[int, int]]: ...
