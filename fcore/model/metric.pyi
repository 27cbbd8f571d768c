from enum import IntEnum
from typing import Any

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.structures.monitor import Monitor

class Fold(IntEnum):
    SQUARES = 0
    SUM = 1
    LARGEST = 2
    NONZERO_SHARE = 3
    GLOBE = 4

class Finish(IntEnum):
    NOTHING = 0
    HALF = 1
    ROOT = 2
    NEAREST = 3
    ROOT_NEAREST = 4
    ROOT_UP = 5
    TENTH_ROOT_UP = 6
    ARC = 7

def pair_ends(count: int, ids: Int64s) -> Int32s: ...
def pair_distances(points: Any, ends: Int32s, monitor: Monitor) -> Floats: ...
