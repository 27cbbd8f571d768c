from typing import final

from fcore.model.arrays import Int32s

@final
class BridgeForest:
    def __init__(self, vertex_count: int, ends: Int32s) -> None: ...
