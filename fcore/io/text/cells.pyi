from enum import IntEnum
from typing import final

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Floats, Int32s, Int64s

class Kind(IntEnum):
    EMPTY = 0
    TEXT = 1
    INTEGER = 2
    PADDED = 3
    HUGE = 4
    DECIMAL = 5
    THOUSANDS = 6
    INFINITE = 7

@final
class Cells:
    def __init__(
        self, text: bytes, delimiter: int, marks: bytes, tabular: bool, empty_rows: bool = False
    ) -> None: ...
    @property
    def row_starts(self) -> Int32s: ...
    @property
    def lines(self) -> Int32s: ...
    @property
    def marked(self) -> Bools: ...
    @property
    def offsets(self) -> Int32s: ...
    @property
    def content(self) -> NDArray[np.uint8]: ...
    @property
    def unclosed_quote(self) -> int: ...
    @property
    def stray_quotes(self) -> int: ...
    def texts(self, cells: Int32s) -> list[str]: ...
    def numbers(self, cells: Int32s, point: int) -> tuple[NDArray[np.uint8], Int64s, Floats]: ...
    def intern(self, cells: Int32s) -> tuple[Int32s, Int32s]: ...
