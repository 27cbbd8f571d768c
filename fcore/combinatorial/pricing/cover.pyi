from typing import final

from fcore.model.arrays import Floats
from fcore.model.standard import Duals

@final
class Cover:
    def __init__(self, duals: Duals) -> None: ...
    def shares(self) -> Floats: ...
    @property
    def scale(self) -> int: ...
