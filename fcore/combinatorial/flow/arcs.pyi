from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.standard import StandardForm
from fcore.structures.monitor import Monitor

def directed_edges(form: StandardForm, side: Bools, monitor: Monitor) -> tuple[Int32s, Int32s]: ...
def sample_arcs(
    tails: Int32s, heads: Int32s, capacity: Int64s, supply: Int64s, surplus: float, monitor: Monitor
) -> Int64s: ...
