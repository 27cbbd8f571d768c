from fcore.combinatorial.flow.problem import Problem
from fcore.model.arrays import Int64s, Integers
from fcore.structures.monitor import Monitor

def scale(
    problem: Problem,
    flows: Int64s,
    prices: Integers | None,
    unit_bits: int,
    budget: float,
    monitor: Monitor,
) -> tuple[int, Integers]: ...
