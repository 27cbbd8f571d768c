import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int32s, Integers
from fcore.model.gsp import SignedGraph
from fcore.structures.monitor import Monitor

def sorted_events(
    graph: SignedGraph, distances: Integers, reachable: Bools, source: int, monitor: Monitor
) -> tuple[NDArray[np.uint64], Int32s]: ...
