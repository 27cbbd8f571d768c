from typing import final

from fcore.model.arrays import Bools, Integers
from fcore.model.gsp import SignedGraph
from fcore.structures.monitor import Monitor

@final
class Dijkstra:
    def __init__(self, graph: SignedGraph, monitor: Monitor) -> None: ...
    def copy(self) -> Dijkstra: ...
    def search(self, source: int, monitor: Monitor) -> tuple[Integers, Bools]: ...
