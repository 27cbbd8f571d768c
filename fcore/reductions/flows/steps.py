"""Fractional amounts as whole numbers of one step.

Short decimals and fractions are counted exactly. Other amounts go on a binary grid, with bounds
rounded outwards. Upper bounds far above all else are first taken as no limit, so that a 1e18 which
never binds does not coarsen the grid.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fcore.model.amounts import Amounts, rough
from fcore.model.arrays import Floats, Int64s
from fcore.model.network import BOUNDS, FlowProblem
from fcore.model.sums import total
from fcore.model.values import UNLIMITED, as_fraction, common_denominator, frozen
from fcore.reductions.weights.grids import decimal_places

# Rounded supplies may miss their demands by this share of their total.
TOLERANCE = 1e-9
# In steps, no amount passes the first power of two, and their sum does not pass the second.
AMOUNT_BITS, TOTAL_BITS = 52, 57
GAP_BITS = 12
UPPER_BOUNDS = ("_capacity", "_vertex_capacity")


@dataclass(frozen=True)
class Measure:
    """Amounts are multiples of ``step``, and upper bounds from ``ceiling`` on are left out."""

    step: Fraction
    exact: bool
    ceiling: float = math.inf

    def counted(self, amounts: Amounts, rounding: np.ufunc = np.rint) -> Int64s:
        reals = rough(amounts)
        kept = np.abs(reals) < self.ceiling
        steps = np.full(len(reals), UNLIMITED)
        up, down = self.step.as_integer_ratio()
        if not self.exact:
            with np.errstate(under="ignore"):
                scaled = np.ldexp(reals[kept], down.bit_length() - up.bit_length())
            steps[kept] = rounding(np.where(reals[kept] > 0, scaled.clip(1e-300), scaled))
        elif down < 10**22 and np.abs(reals[kept]).max(initial=0) * down < 1e15:
            steps[kept] = np.rint(reals[kept] * float(down))
        else:
            steps[kept] = [int(as_fraction(amount) * down) for amount in amounts[kept]]
        return frozen(steps)

    def slack(self, supply: Int64s) -> int:
        """By how many steps these supplies may be changed."""
        if self.exact:
            return 0
        return int(TOLERANCE * total(supply[supply > 0])) + int(np.count_nonzero(supply))


def measure_of(amounts: list[Amounts], ceiling: float = math.inf) -> Measure:
    """The step for all those of these amounts that are below the ceiling."""
    kept = [each[np.abs(rough(each)) < ceiling] for each in amounts]
    sizes = np.abs(np.concatenate([rough(each) for each in kept]))
    top = math.frexp(sizes.max(initial=0))[1]
    with np.errstate(under="ignore"):
        total_bits = top + math.frexp(np.ldexp(sizes, -top).sum())[1]
    if any(each.dtype == object for each in kept):
        common = common_denominator([as_fraction(amount) for each in kept for amount in each])
    else:
        common = 10**places if (places := decimal_places(sizes)) >= 0 else None
    if common is not None and common.bit_length() + total_bits <= TOTAL_BITS:
        return Measure(Fraction(1, common), True, ceiling)
    return Measure(Fraction(2) ** max(top - AMOUNT_BITS, total_bits - TOTAL_BITS), False, ceiling)


def measures(problem: FlowProblem) -> Iterator[Measure]:
    """To be tried in this order. The last has no ceiling."""
    bounds = {name: getattr(problem.network, name) for name in BOUNDS}
    upper = [bounds.pop(name) for name in UPPER_BOUNDS]
    forced = [problem.supply, *(each for each in bounds.values() if each is not None)]
    last = measure_of(forced + upper)
    if not last.exact:
        floor = float(_finite_sizes(forced).max(initial=0))
        sizes = _finite_sizes(upper)
        exponents = np.unique(
            np.frexp(np.append(sizes[sizes > floor], [floor] if floor else []))[1]
        )
        for above in exponents[1:][np.diff(exponents) > GAP_BITS].tolist():
            yield measure_of(forced + upper, math.ldexp(0.5, above))
    yield last


def in_steps(problem: FlowProblem, measure: Measure) -> FlowProblem:
    """The problem with whole amounts. Supplies that nearly balance are made to."""
    network = copy(problem.network)
    for name in BOUNDS:
        if (amounts := getattr(network, name)) is not None:
            setattr(
                network, name, measure.counted(amounts, np.floor if "lower" in name else np.ceil)
            )
    supply = None
    if problem.given_supply is not None:
        supply = measure.counted(problem.given_supply).copy()
        if 0 < abs(excess := total(supply)) <= measure.slack(supply):
            supply[supply.argmax() if excess > 0 else supply.argmin()] -= excess
    return replace(problem, network=network, given_supply=supply, step=measure.step)


def _finite_sizes(amounts: list[Amounts]) -> Floats:
    sizes = np.abs(np.concatenate([rough(each) for each in amounts]))
    return sizes[sizes < math.inf]
