from enum import IntEnum
from typing import final

from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

class Outcome(IntEnum):
    DONE = 0
    OUT_OF_BUDGET = 1
    STUCK = 2

@final
class AssignmentSearch:
    def __init__(
        self, entries: Int64s, sign: int, unit: int, optional: bool, monitor: Monitor
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def prices(self) -> Int64s: ...
    def assignment(self) -> Int32s: ...
    def auction(self, step: int, budget: int) -> Outcome: ...
    def finish(self, budget: int) -> Outcome: ...
