from typing import Any, final

from fcore.model.arrays import Int64s

@final
class Assigner: ...

def best_pairs(costs: Any, sign: int, floor: float) -> tuple[Int64s, Int64s] | None: ...
