from typing import final

from fcore.model.arrays import Int32s, Int64s, Integers
from fcore.structures.monitor import Monitor

@final
class Checker:
    @property
    def where(self) -> int: ...
    def __init__(self, monitor: Monitor | None = None) -> None: ...
    def failure(
        self,
        ends: Int32s,
        weights: Integers,
        capacity: Int64s,
        degree: Int64s,
        edge_ids: Int64s,
        counts: Int64s,
        y: Integers,
        parent: Int32s,
        z: Integers,
        flagged_ends: Int64s,
        scale: int,
        edge_names: Int64s | None = None,
    ) -> str | None: ...
    def common_blossoms(self, ends: Int32s) -> Int32s: ...
