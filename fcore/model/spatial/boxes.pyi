from typing import final

from fcore.model.arrays import Int32s, Int64s
from fcore.model.points import Points
from fcore.structures.monitor import Monitor

@final
class BoxTree:
    def __init__(self, points: Points, leaf_size: int, monitor: Monitor) -> None: ...
    @property
    def order(self) -> Int32s: ...
    def leaf_starts(self) -> Int64s: ...
