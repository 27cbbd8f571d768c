from typing import final

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int32s, Integers
from fcore.model.gsp import SignedGraph
from fcore.structures.monitor import Monitor

@final
class Levels:
    def __init__(self, graph: SignedGraph, distances: Integers) -> None: ...
    def events(
        self, reachable: Bools, source: int, monitor: Monitor
    ) -> tuple[NDArray[np.uint64], Int32s]: ...
    def of_nodes(self, edges: Int32s, tree_node: bool) -> Integers: ...
