"""Runs the search with 64-bit duals where they suffice, and 128-bit ones otherwise."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from fcore.combinatorial.blossom import narrow, wide
from fcore.model.errors import LimitError

Answer = TypeVar("Answer")


def in_fitting_width(largest: int, work: Callable[[type[narrow.Search]], Answer]) -> Answer:
    """Calls ``work`` with a search class for weights and starting duals up to ``largest``.

    Duals can reach the number of vertices times that but seldom do, so the narrow search is
    tried first and watches its own range.
    """
    for module in (narrow, wide):
        if largest <= module.MAX_WEIGHT:
            with suppress(OverflowError):
                return work(module.Search)
    raise LimitError("the duals of this problem do not fit in 128 bits")
