from typing import final

from fcore.combinatorial.flow.problem import Problem
from fcore.model.arrays import Int64s, Integers
from fcore.structures.monitor import Monitor

@final
class ColdSimplex:
    def __init__(self, monitor: Monitor) -> None: ...

def dual_simplex(
    problem: Problem, flows: Int64s, prices: Integers | None, budget: float, monitor: Monitor
) -> tuple[int, Integers]: ...
def primal_simplex(
    problem: Problem, flows: Int64s, prices: Integers | None, budget: float, monitor: Monitor
) -> tuple[int, Integers]: ...
