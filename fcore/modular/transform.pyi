from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats
from fcore.modular.field import Field
from fcore.structures.monitor import Monitor

def unit_roots(field: Field, size: int) -> Floats: ...
def transformed(
    field: Field, polynomials: NDArray[Any], size: int, monitor: Monitor
) -> NDArray[np.float32]: ...
def coefficients(
    field: Field, values: NDArray[Any], start: int, stop: int, monitor: Monitor
) -> NDArray[np.float32]: ...
def pointwise(
    field: Field, a: NDArray[np.float32], b: NDArray[np.float32], monitor: Monitor
) -> NDArray[np.float32]: ...
