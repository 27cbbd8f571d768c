from typing import final

from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.structures.monitor import Monitor

@final
class OutArcs:
    def __init__(self, node_count: int, tails: Int32s) -> None: ...

def search(
    tails: Int32s, heads: Int32s, start: Bools, monitor: Monitor
) -> tuple[Bools, Int32s]: ...
def cancel_cycles(
    node_count: int, tails: Int32s, heads: Int32s, flows: Int64s, monitor: Monitor
) -> None: ...
