from fcore.model.arrays import Bools, Integers
from fcore.model.gsp import GspStructure, SignedGraph
from fcore.structures.monitor import Monitor

def build_structure(
    graph: SignedGraph, source: int, distances: Integers, reachable: Bools, monitor: Monitor
) -> GspStructure: ...
