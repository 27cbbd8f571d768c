from typing import final

import numpy as np

from fcore.model.arrays import Floats, Int64s, Integers
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

def rank(field: Field, a: Floats, monitor: Monitor) -> int: ...
def determinant(field: Field, a: Floats, monitor: Monitor) -> float: ...
def inverse(field: Field, a: Floats, monitor: Monitor) -> Floats | None: ...
def null_vector(field: Field, a: Floats, rng: np.random.Generator, monitor: Monitor) -> Floats: ...
def restricted_pivots(
    field: Field,
    a: Floats,
    row_group: Integers,
    column_group: Integers,
    allowance: Integers,
    monitor: Monitor,
) -> Int64s | None: ...

@final
class Elimination:
    def __init__(
        self, field: Field, a: Floats, monitor: Monitor, *, needs_every_pivot: bool
    ) -> None: ...
