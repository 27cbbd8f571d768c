from typing import Any

from fcore.model.arrays import Floats, Int64s

FLOAT_BITS: int
NARROW_BITS: int
KEPT_BITS: int
OUTLIER_BITS: int
TERMS_PER_OUTLIER: int

def ordinary_grid(values: Floats, terms: int) -> dict[str, Any] | None: ...
def decimal_places(values: Floats) -> int: ...
def binary_range(values: Floats, outliers: int) -> tuple[int, int, int, int]: ...
def round_scaled(values: Floats, factor: float, exponent: int, rounded: Int64s) -> None: ...
