"""Which integers stand for the weights that a certificate is about."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from fcore.model.errors import CertificateError

# A result is refined until its error bound is at most this share of the chosen weights' sizes.
NEGLIGIBLE = 2.0**-40


@dataclass(frozen=True)
class Grid:
    """A certificate without one refers to the first grid, which the weights alone decide.

    "exact" counts in the greatest unit that loses nothing, "binary" rounds to 2**exponent, and
    "down" is the first grid with every weight rounded down. Unless ``cap`` is 0, no edge counts
    as costing more, which flatters only the choices that use such an edge.
    """

    kind: Literal["exact", "binary", "down"]
    exponent: int = 0
    cap: float = 0


EXACT, DOWN = Grid("exact"), Grid("down")


def claimed_grid(grid: Any, *allowed: Grid) -> Grid | None:
    """The grid of a result that anyone may have edited: one of those allowed, if any are named."""
    if grid is None or (isinstance(grid, Grid) and grid in allowed):
        return grid
    if (
        allowed
        or not (isinstance(grid, Grid) and grid.kind in ("exact", "binary"))
        or not (type(grid.exponent) is int and abs(grid.exponent) <= 1200)
        or not (type(grid.cap) in (int, float) and 0 <= grid.cap < 2**1023)
    ):
        raise CertificateError(f"{grid!r} is not a grid for these weights")
    return grid
