from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s
from fcore.model.standard import Duals, StandardForm
from fcore.structures.monitor import Monitor

@final
class RowSolver:
    def __init__(
        self,
        form: StandardForm,
        sign: int,
        vertex_count: int,
        edge_count: int,
        copies: int,
        monitor: Monitor,
    ) -> None: ...
    def solve(
        self,
        rows: NDArray[Any],
        totals: NDArray[Any],
        counts: Int64s,
        solved: NDArray[np.uint8],
        starts: Int64s,
    ) -> Int64s | None: ...

def logged_duals(log: Int64s, start: int, n: int) -> Duals: ...
