from fcore.model.gsp import GspStructure, SignedGraph
from fcore.structures.monitor import Monitor

def check_structure(
    graph: SignedGraph, structure: GspStructure, monitor: Monitor | None = None
) -> None: ...
