from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.implicit import MatrixPairs
from fcore.structures.monitor import Monitor

NO_EDGE: int

def scan_edges(
    ends: Int32s,
    weights: Int64s,
    unit: int,
    capacity: Int64s,
    held: Int64s,
    cover: Cover,
    shortlists: Shortlists,
    monitor: Monitor,
) -> None: ...
def scan_matrix(
    pairs: MatrixPairs, held: Int64s, cover: Cover, shortlists: Shortlists, monitor: Monitor
) -> None: ...
def residual_sums(
    ends: Int32s, weights: Int64s, y: Floats, monitor: Monitor
) -> tuple[Floats, Floats]: ...
def nearest_leaders(features: Floats, leaders: Int64s, monitor: Monitor) -> Int64s: ...
def best_responses(
    entries: Int64s, sign: int, rows: Int64s, row_y: Floats, monitor: Monitor
) -> Floats: ...
