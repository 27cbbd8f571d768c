"""Columns that say yes or no."""

from __future__ import annotations

import numpy as np

from fcore.io.text.grid import Grid
from fcore.io.text.numbers import refuse
from fcore.model.arrays import Bools, Int32s

YES = ("1", "1.0", "true", "t", "yes", "y", "x")
NO = ("0", "0.0", "false", "f", "no", "n", "")


def read_flags(grid: Grid, cells: Int32s, name: str) -> Bools:
    codes, firsts = grid.cells.intern(cells)
    texts = [text.strip().casefold() for text in grid.cells.texts(firsts)]
    yes, no = (np.array([text in words for text in texts], bool)[codes] for words in (YES, NO))
    refuse(grid, cells, ~(yes | no), name, "is none of 1, 0, true, false, yes and no")
    return yes
