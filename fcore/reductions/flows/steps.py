"""Fractional amounts as whole numbers of one step.

Short decimals and fractions are counted exactly. Other amounts go on a binary grid, with bounds
rounded outwards. Upper bounds far above the flow are taken as no limit, so that a 1e18 which never
binds does not coarsen the grid.
"""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from fcore.model.amounts import Amounts, rough
from fcore.model.arrays import Int64s
from fcore.model.network import BOUNDS, FlowProblem
from fcore.model.sums import total
from fcore.model.values import UNLIMITED, as_fraction, common_denominator, frozen
from fcore.reductions.weights.grids import decimal_places

# Rounded supplies may miss their demands by this share of their total.
TOLERANCE = 1e-9
# In steps, no amount passes the first power of two, and their sum does not pass the second.
AMOUNT_BITS, TOTAL_BITS = 52, 57
# A flow of fewer than 2**FINE_BITS steps is solved again, under a ceiling so many times its size.
FINE_BITS, HEADROOM = 44, 16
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


def measure_under(problem: FlowProblem, ceiling: float) -> Measure:
    amounts = problem.supply, *(getattr(problem.network, name) for name in BOUNDS)
    return measure_of([each for each in amounts if each is not None], ceiling)


def forced_amount(problem: FlowProblem) -> float:
    """The sum of the amounts that no ceiling may leave out."""
    others = (getattr(problem.network, name) for name in BOUNDS if name not in UPPER_BOUNDS)
    sizes = np.abs(
        np.concatenate([rough(each) for each in (problem.supply, *others) if each is not None])
    )
    with np.errstate(over="ignore"):
        return float(sizes[sizes < math.inf].sum())


def first_measures(problem: FlowProblem) -> list[Measure]:
    """To be tried in this order. The first proves any infeasibility; the last has no ceiling."""
    last, forced = measure_under(problem, math.inf), forced_amount(problem)
    first = finer_measure(problem, last, forced)
    return [first, last] if first else [last]


def finer_measure(problem: FlowProblem, measure: Measure, scale: float) -> Measure | None:
    """A much finer measure for flows of about this size, if the given one is coarse for them."""
    if measure.exact or not 0 < scale < measure.step * 2**FINE_BITS:
        return None
    finer = measure_under(problem, HEADROOM * scale)
    return finer if finer.exact or finer.step * HEADROOM <= measure.step else None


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
