from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s
from fcore.model.standard import Duals, StandardForm
from fcore.reductions.factors.reduction import Reduction
from fcore.structures.monitor import Monitor

@final
class RowSolver:
    def __init__(self, reduction: Reduction, form: StandardForm, monitor: Monitor) -> None: ...
    def solve(
        self,
        rows: NDArray[Any],
        totals: NDArray[Any],
        counts: Int64s,
        solved: NDArray[np.uint8],
        starts: Int64s,
    ) -> Int64s | None: ...

def logged_duals(log: Int64s, start: int, n: int) -> Duals: ...
