"""An earlier flow, of whatever problem, as a place to start a transshipment from."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from fcore.combinatorial.flow.core import Start
from fcore.model.arrays import Int64s, magnitude
from fcore.model.errors import InputError
from fcore.model.flow import ENTRY, EXIT, Flow
from fcore.model.network import FlowProblem
from fcore.model.standard import MAX_TOTAL_DEGREE
from fcore.model.sums import totals_by
from fcore.reductions.flows.transshipment import Transshipment

MAX_PRICE = 2**61


def check_start(problem: FlowProblem, start: Any) -> None:
    """Raises InputError unless it has an amount for each arc. Its proof may be anything."""
    if not isinstance(start, Flow):
        raise InputError(f"start must be an earlier Flow, not {type(start).__name__}")
    flows, count = start.flows, problem.network.arc_count
    if not (type(flows) is np.ndarray and flows.ndim == 1 and flows.dtype.kind in "if"):
        raise InputError("start is damaged: its flows must be an array of numbers")
    if len(flows) != count:
        raise InputError(f"start has {len(flows)} arcs, but the network has {count}")


def start_from(
    earlier: Flow, problem: FlowProblem, shipment: Transshipment, unit: Fraction
) -> Start | None:
    """For a problem in whole steps, whose costs count in ``unit``; None without usable prices."""
    prices = _prices(earlier.certificate, shipment, unit)
    if prices is None:
        return None
    network, amounts = problem.network, earlier.flows
    if problem.step or amounts.dtype.kind == "f":
        with np.errstate(all="ignore"):
            amounts = np.rint(np.nan_to_num(amounts / float(problem.step or 1)))
    amounts = amounts.clip(0, MAX_TOTAL_DEGREE).astype(np.int64)
    arcs, first, _ = network._pieces()
    flows = np.zeros(len(shipment.tails), np.int64)
    pieces = shipment.piece_count
    flows[:pieces] = amounts[arcs] - np.maximum(first, network._lower[arcs])
    flows.clip(0, shipment.capacity, out=flows)
    if len(shipment.split):  # a vertex passes on what reaches it
        arriving = totals_by(shipment.heads, flows, shipment.node_count) + shipment.supply
        flows[pieces:] = arriving[shipment.split].clip(0, MAX_TOTAL_DEGREE)
    return Start(flows, prices)


def _prices(certificate: Any, shipment: Transshipment, unit: Fraction) -> Int64s | None:
    table, old_unit = getattr(certificate, "potentials", None), getattr(certificate, "unit", None)
    if not (type(table) is np.ndarray and table.dtype.kind == "i" and type(old_unit) is Fraction):
        return None
    if table.shape != (shipment.vertex_count, 2) or not 2**-62 < (ratio := old_unit / unit) < 2**62:
        return None
    if max(ratio, Fraction(1)) * magnitude(table) >= MAX_PRICE:
        return None
    prices = np.append(table[:, ENTRY], table[shipment.split, EXIT])
    return (prices if ratio == 1 else np.rint(prices * float(ratio))).astype(np.int64)
