from typing import final

from fcore.model.arrays import Int32s
from fcore.structures.monitor import Monitor

@final
class Scanner:
    def __init__(self, ends: Int32s, exits: Int32s, monitor: Monitor) -> None: ...
