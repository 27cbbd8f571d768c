"""The three methods for a cheapest flow, behind one interface and in the width that they need.

Each improves ``flows`` in place, from the given prices or from a guess, until it is done or has
spent its budget of work. Flows always stay within their bounds, so any method can follow any.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fcore.combinatorial.flow.problem import MAX_FLOW, Problem
from fcore.combinatorial.flow.scaling import narrow as narrow_scaling
from fcore.combinatorial.flow.scaling import wide as wide_scaling
from fcore.combinatorial.flow.simplex import narrow as narrow_simplex
from fcore.combinatorial.flow.simplex import wide as wide_simplex
from fcore.model.arrays import Int64s, Integers
from fcore.model.errors import LimitError
from fcore.model.sums import total
from fcore.structures.monitor import Monitor

# The room for a scaled cost in each width; see PRICE_LIMIT in network.pxi.
SIMPLEX_COST_BITS, NARROW_COST_BITS, WIDE_COST_BITS = 60, 57, 121


class Ending(IntEnum):
    OPTIMAL = 0
    STUCK = 1  # the method cannot meet the supplies, which suggests that no flow does
    OVERRUN = 2


class Result(NamedTuple):
    ending: Ending
    prices: Integers | None


def dual_simplex(
    problem: Problem, flows: Int64s, prices: Integers | None, budget: float, monitor: Monitor
) -> Result:
    """Goes on past its budget for as long as it gains ground."""
    # Its tree may have to carry all that the other arcs can.
    if problem.total_capacity() + total(np.abs(problem.supply)) > MAX_FLOW // 2:
        return Result(Ending.OVERRUN, prices)
    return _simplex(problem, flows, prices, budget, monitor, dual=True)


def primal_simplex(
    problem: Problem, flows: Int64s, prices: Integers | None, budget: float, monitor: Monitor
) -> Result:
    """Leaves the flows unbalanced if it overruns."""
    # Its first tree grows from the demands, and does more of the work if they are few.
    if np.count_nonzero(problem.supply < 0) <= np.count_nonzero(problem.supply > 0):
        return _simplex(problem, flows, prices, budget, monitor, dual=False)
    ending, prices = _simplex(problem.reversed(), flows, _negated(prices), budget, monitor, False)
    return Result(ending, _negated(prices))


def cost_scaling(
    problem: Problem, flows: Int64s, prices: Integers | None, budget: float, monitor: Monitor
) -> Result:
    """Needs feasible flows, and keeps them so. The budget is for each phase."""
    unit_bits = len(problem.supply).bit_length()
    # No excess is greater than all the capacities together.
    if problem.cost_bits + unit_bits <= NARROW_COST_BITS and problem.total_capacity() <= MAX_FLOW:
        try:
            ending, found = narrow_scaling.scale(problem, flows, prices, unit_bits, budget, monitor)
            return Result(Ending(ending), found)
        except OverflowError:
            pass  # only long paths of dear arcs need the wider prices
    unit_bits = max(min(unit_bits, WIDE_COST_BITS - problem.cost_bits - unit_bits), 0)
    for start in (prices, None):
        try:
            ending, found = wide_scaling.scale(problem, flows, start, unit_bits, budget, monitor)
            return Result(Ending(ending), found)
        except OverflowError:
            pass
    raise LimitError("the costs along a path need more than 125 bits")


def _simplex(
    problem: Problem,
    flows: Int64s,
    prices: Integers | None,
    budget: float,
    monitor: Monitor,
    dual: bool,
) -> Result:
    for width in (narrow_simplex, wide_simplex)[problem.cost_bits > SIMPLEX_COST_BITS :]:
        try:
            method = width.dual_simplex if dual else width.primal_simplex
            ending, found = method(problem, flows, prices, budget, monitor)
            return Result(Ending(ending), found)
        except OverflowError:
            pass
    return Result(Ending.OVERRUN, None)


def _negated(prices: Integers | None) -> Integers | None:
    return None if prices is None else prices.min() - prices
