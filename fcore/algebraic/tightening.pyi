from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

def incidence(ends: Int32s, vertex_count: int) -> tuple[Int64s, Int32s]: ...
def propagate(
    ends: Int32s, capacity: Int64s, degree: Int64s, margin: int, monitor: Monitor
) -> tuple[Int64s, Int64s, Int64s]: ...
