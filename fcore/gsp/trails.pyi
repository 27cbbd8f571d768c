from fcore.model.arrays import Int32s
from fcore.structures.monitor import Monitor

def euler_tour(
    vertex_count: int, ends: Int32s, start: int, monitor: Monitor, directed: bool
) -> Int32s: ...
def simple_cycles(vertex_count: int, ends: Int32s, monitor: Monitor) -> tuple[Int32s, Int32s]: ...
