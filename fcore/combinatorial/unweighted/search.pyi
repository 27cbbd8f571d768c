from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

EVEN: int
BARRIER: int
SINGLE: int

def largest_matching(n: int, ends: Int32s, monitor: Monitor) -> tuple[Int64s, Int32s, Int32s]: ...
