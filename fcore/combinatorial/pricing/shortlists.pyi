from typing import final

from fcore.model.arrays import Floats, Int32s, Int64s

@final
class Shortlists:
    def __init__(self, quota: Int64s, least: int | None) -> None: ...
    def contents(self) -> tuple[Int32s, Int64s, Floats]: ...
