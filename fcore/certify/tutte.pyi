import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.structures.monitor import Monitor

def shortfall(
    ends: Int32s, capacity: Int64s, degree: Int64s, role: NDArray[np.int8], monitor: Monitor
) -> int: ...
