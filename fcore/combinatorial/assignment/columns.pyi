from fcore.model.arrays import Int64s
from fcore.structures.monitor import Monitor

NO_EDGE: int

def assign_entries(
    entries: Int64s, sign: int, optional: bool, budget: int, monitor: Monitor
) -> tuple[Int64s, Int64s] | None: ...
