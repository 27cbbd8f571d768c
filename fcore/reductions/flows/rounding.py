"""Float costs as integers, and what rounding them can hide."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.model.arrays import Bools, Int64s
from fcore.model.network import FlowProblem
from fcore.model.sums import total
from fcore.model.values import UNLIMITED
from fcore.reductions.flows.transshipment import transshipment
from fcore.reductions.weights.scaling import ScaledWeights, float_total, scale_weights
from fcore.structures.monitor import Monitor


def scale_costs(problem: FlowProblem) -> ScaledWeights:
    """The cost of each piece as an integer."""
    network = problem.network
    costs = scale_weights(network._cost, network.vertex_count)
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
    if costs.exact:
        return costs.value(scaled_total)
    used = np.flatnonzero(amounts)
    return float_total(problem.network._cost[used], amounts[used])


def error_bound(
    problem: FlowProblem, costs: ScaledWeights, value: int, doubtful: Bools, monitor: Monitor
) -> float:
    """How much cheaper a flow of this value can be, if it gains only on the ``doubtful`` pieces."""
    shipment = transshipment(problem, np.sign(problem.network._cost).astype(np.int64))
    if shipment.terminals is not None:
        supply = shipment.supply.copy()
        supply[problem.terminals] += (value, -value)
        shipment = replace(shipment, supply=supply, terminals=None)
    room = shipment.bounded(monitor).capacity[: shipment.piece_count]
    return costs.error_bound(total(room[doubtful]))
