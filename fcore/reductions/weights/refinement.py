"""Chooses the next grid when a float answer's error bound is not negligible."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.model.arrays import Floats, Int64s
from fcore.model.grid import NEGLIGIBLE, Grid
from fcore.reductions.weights.scaling import spreads_evenly_wide

# A cap is 2**HEADROOM_BITS times the largest weight that is chosen or sought after, and grows by
# as much when a choice runs into it.
HEADROOM_BITS = 4
# A binary grid has this many bits, the most that every 64-bit kernel takes. If they are too few,
# long integers are needed anyway, and the exact grid costs little more.
BINARY_BITS = 56
# So many floats may start on a coarse grid, whose answer stands if the chosen keep so many bits.
FEWEST_COARSE_WEIGHTS, CHOSEN_BITS = 2**14, 16


def is_negligible(error_bound: float, weights: Floats, counts: ArrayLike = 1) -> bool:
    """Whether the bound is small enough beside the sizes of the chosen weights."""
    with np.errstate(over="ignore", under="ignore"):
        return (
            not error_bound
            or error_bound <= NEGLIGIBLE * np.multiply(np.abs(weights), counts).sum()
        )


def coarse_grid(weights: NDArray[Any], terms: int, copies: int, sign: int) -> Grid | None:
    """A grid of short integers to begin with, for floats such as a kernel's.

    It is fine enough if the largest weight is chosen, and otherwise shows where to put a cap.
    """
    if weights.size < FEWEST_COARSE_WEIGHTS or weights.dtype != np.float64 or not sign:
        return None
    if copies > NEGLIGIBLE * 2.0 ** (BINARY_BITS - 2):
        return None
    if not spreads_evenly_wide(weights.reshape(-1), terms, copies, sign):
        return None
    return Grid("binary", math.frexp(max(weights.max(), -weights.min()))[1] - BINARY_BITS)


def tells_apart(grid: Grid, chosen: Floats) -> bool:
    """Whether even the smallest chosen weights were more than rounding."""
    return bool((np.abs(chosen) >= math.ldexp(1, grid.exponent + CHOSEN_BITS)).all())


def finer_grid(chosen: Floats, counts: Int64s, copies: int, sought: float) -> Grid:
    """A grid on which a choice like this one has a negligible bound.

    ``sought`` is the size of the largest weight that improves the objective, and ``copies`` the
    most edges in any choice. Costs far above all that are capped, which keeps the integers short.
    """
    largest = max(float(np.abs(chosen).max(initial=0)), sought)
    top = math.frexp(largest)[1] + HEADROOM_BITS
    cap = math.ldexp(1, top) if top < 1020 else 0
    with np.errstate(under="ignore"):
        share = float(np.abs(chosen) / largest @ counts) / copies
    if share * NEGLIGIBLE >= 2.0 ** (HEADROOM_BITS + 2 - BINARY_BITS) and cap:
        return Grid("binary", top - BINARY_BITS, cap)
    return Grid("exact", 0, cap)


def with_higher_cap(grid: Grid) -> Grid:
    """For when a choice has used an edge beyond the cap. Being exact, it is never refined."""
    return Grid("exact", 0, math.ldexp(grid.cap, HEADROOM_BITS) if grid.cap < 2.0**1015 else 0)
