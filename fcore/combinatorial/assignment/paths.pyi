from enum import IntEnum
from typing import final

from numpy.typing import ArrayLike

from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

MAX_WEIGHT: int
MAX_PRICE: int
NO_ENTRY: int

class Ending(IntEnum):
    ASSIGNED = 0
    NO_PATH = 1
    GAVE_UP = 2

@final
class PathSearch:
    def __init__(self, monitor: Monitor) -> None: ...
    def solve(
        self, weights: Int64s, prices: ArrayLike | None = None, column_of: ArrayLike | None = None
    ) -> tuple[Ending, Int32s, Int64s]: ...
