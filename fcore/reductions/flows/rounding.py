"""Float costs as integers, and what rounding them can hide."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fcore.model.arrays import Bools, Floats, Int64s
from fcore.model.grid import NEGLIGIBLE, Grid
from fcore.model.network import FlowProblem
from fcore.model.sums import total
from fcore.model.values import UNLIMITED, as_floats
from fcore.reductions.flows.transshipment import Transshipment, transshipment
from fcore.reductions.weights.refinement import is_negligible
from fcore.reductions.weights.scaling import (
    ScaledWeights,
    exact_total,
    float_total,
    nearest_float,
    scale_weights,
)
from fcore.structures.monitor import Monitor


def scale_costs(problem: FlowProblem, grid: Grid | None = None) -> ScaledWeights:
    """The cost of each piece as an integer."""
    network = problem.network
    costs = scale_weights(network._cost, network.vertex_count, grid=grid)
    if costs.exact or costs.integers.dtype != object:
        return costs
    # Huge filler costs can be brought close to the others, given a bound on all flow. Each path or
    # cycle of an optimum takes a unit of one of these amounts, and uses an arc at most twice.
    lower, upper = problem.vertex_bounds()
    stops = network._pieces().stop
    amounts = np.concatenate([stops, network._lower, lower, upper, np.abs(problem.supply)])
    walks = total(amounts[amounts != UNLIMITED]) + 1
    return scale_weights(network._cost, network.vertex_count, 4 * walks * len(stops))


def stated_cost(
    problem: FlowProblem, costs: ScaledWeights, amounts: Int64s, scaled_total: int
) -> int | float:
    """The cost in the caller's terms of the given flow on each piece."""
    if costs.exact and problem.step is None:
        return costs.value(scaled_total)
    if costs.exact:
        return nearest_float(costs.worth(scaled_total) * (problem.step or 1))
    used = np.flatnonzero(amounts)
    given = as_floats(problem.network._cost)[used]
    if problem.step is None:
        return float_total(given, amounts[used])
    return nearest_float(exact_total(given, amounts[used]) * problem.step)


def is_final(problem: FlowProblem, amounts: Int64s, bound: float) -> bool:
    """Whether an error bound is negligible for this flow on each piece."""
    used = np.flatnonzero(amounts)
    moved = amounts[used] * float(problem.step or 1)
    return is_negligible(bound, as_floats(problem.network._cost)[used], moved)


def error_bound(
    problem: FlowProblem,
    costs: ScaledWeights,
    value: int,
    amounts: Int64s,
    doubtful: Bools,
    monitor: Monitor,
) -> float:
    """How much cheaper a flow of this value can be, if it gains only on the ``doubtful`` pieces.

    It gains less than a unit for each unit of flow that it moves onto or off one of them.
    """
    given = as_floats(problem.network._cost)
    shipment = transshipment(problem, np.sign(given).astype(np.int64))
    if shipment.terminals is not None:
        supply = shipment.supply.copy()
        supply[problem.terminals] += (value, -value)
        shipment = replace(shipment, supply=supply, terminals=None)
    shipment = shipment.bounded(monitor)
    unit, costs = float(costs.unit), replace(costs, unit=costs.unit * (problem.step or 1))
    moved = total(shipment.capacity[: shipment.piece_count][doubtful])
    if shipment.signs is None and not is_final(problem, amounts, 2 * costs.error_bound(moved)):
        closer = _most_moved(shipment, given, amounts, doubtful, unit)
        moved = math.ceil(closer) if closer < moved else moved
    return costs.error_bound(moved)


def _most_moved(
    shipment: Transshipment, cost: Floats, amounts: Int64s, doubtful: Bools, unit: float
) -> float:
    """A closer bound, for capacities that never bind. Half of it would do, which covers its floats.

    An arc carries no more than can reach its tail or leave its head. And a cheaper flow can put
    only so much on dear arcs, since it must pay for them.
    """
    room, count = shipment.capacity.astype(np.float64), shipment.node_count
    arriving = np.bincount(shipment.heads, room, count) + shipment.supply.clip(0)
    leaving = np.bincount(shipment.tails, room, count) - shipment.supply.clip(None, 0)
    room = np.minimum(room, np.minimum(arriving[shipment.tails], leaving[shipment.heads]))
    room, price = room[: shipment.piece_count], 4 * unit / NEGLIGIBLE
    dear = doubtful & (cost >= price)
    with np.errstate(all="ignore"):
        budget = np.abs(cost) @ amounts - cost.clip(None, 0) @ room
        on_dear = np.fmin(room[dear].sum(), budget / np.float64(price) + total(amounts[dear]))
    return float(room[doubtful & ~dear].sum() + on_dear)
