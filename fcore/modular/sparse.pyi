from typing import final

from numpy.typing import ArrayLike

from fcore.model.arrays import Floats
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

@final
class PolynomialMatrix:
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def degree(self) -> int: ...
    @property
    def varying_terms(self) -> int: ...
    def __init__(
        self,
        shape: tuple[int, int],
        rows: ArrayLike,
        columns: ArrayLike,
        exponents: ArrayLike,
        values: ArrayLike,
    ) -> None: ...
    def evaluate(self, field: Field, point: float) -> Floats: ...
    def at_points(self, field: Field, points: Floats, monitor: Monitor) -> Floats: ...
    def times_vector(
        self, field: Field, point: float, vector: Floats, monitor: Monitor
    ) -> Floats: ...
