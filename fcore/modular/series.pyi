from typing import final

from fcore.model.arrays import Floats
from fcore.modular.field import Field
from fcore.modular.sparse import PolynomialMatrix
from fcore.structures.monitor import Monitor

BLOCK_COLUMNS: int

@final
class Series:
    def __init__(
        self, field: Field, matrix: PolynomialMatrix, point: float, inverse: Floats, right: Floats
    ) -> None: ...
    def advance(self, count: int, monitor: Monitor) -> Floats: ...
