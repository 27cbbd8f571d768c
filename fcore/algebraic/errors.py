"""The one way in which the algebraic engine fails."""

from __future__ import annotations


class UnluckyDraw(Exception):
    """The random values hit a root of some polynomial. Draw again: the input is not at fault."""
