from typing import final

from fcore.model.arrays import Int32s
from fcore.model.standard import Duals

@final
class Cover:
    def __init__(self, duals: Duals) -> None: ...
    @property
    def scale(self) -> int: ...

def component_roots(count: int, ends: Int32s) -> Int32s: ...
