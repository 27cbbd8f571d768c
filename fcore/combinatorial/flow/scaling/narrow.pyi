from fcore.model.arrays import Int32s, Int64s, Integers
from fcore.structures.monitor import Monitor

def minimise_cost(
    tails: Int32s,
    heads: Int32s,
    capacity: Int64s,
    cost: Integers,
    supply: Int64s,
    flows: Int64s,
    sign: int,
    unit_bits: int,
    monitor: Monitor,
) -> Integers: ...
