from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s

def copy_small_labels(
    labels: NDArray[Any],
    ends: Int32s,
    first_seen: NDArray[np.uint8],
    second_seen: NDArray[np.uint8],
) -> int: ...
def renumber(ends: Int32s, first: Int32s, second: Int32s) -> None: ...
