from fcore.model.arrays import Int32s
from fcore.structures.monitor import Monitor

def component_roots(vertex_count: int, ends: Int32s, monitor: Monitor | None = None) -> Int32s: ...
