from typing import final

from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.structures.monitor import Monitor

@final
class Preflow:
    def __init__(
        self,
        tails: Int32s,
        heads: Int32s,
        capacity: Int64s,
        flows: Int64s,
        excess: Int64s,
        monitor: Monitor,
    ) -> None: ...
    def route(self, deficits_move: bool = False) -> None: ...
    def reach(self, starts: Bools, backward: bool = False) -> Bools: ...
