"""Matrices in which each row and column is used at most once, solved without candidates."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.assignment.schedule import best_assignment
from fcore.model.implicit import MatrixPairs
from fcore.model.standard import Optimum, StandardForm, vertex_duals
from fcore.structures.monitor import Monitor


def solve_assignment(pairs: MatrixPairs, frame: StandardForm, monitor: Monitor) -> Optimum | None:
    """The optimum if all of the smaller side is assigned, or if every line is optional.

    None for other degrees, for an infeasible matrix, and if the prices outgrow 64 bits.
    """
    rows, columns = pairs.entries.shape
    real = rows + columns
    if not pairs.count or (frame.degree[:real] != 1).any():
        return None
    inner, hub = frame.ends.min(axis=1), frame.ends.max(axis=1)
    optional = np.zeros(real, bool)
    optional[inner[(inner < real) & (frame.capacity > 0)]] = True
    turned = rows > columns or (rows == columns and optional[:rows].any() and not optional.all())
    few, many = (slice(rows, real), slice(rows)) if turned else (slice(rows), slice(rows, real))
    any_size = frame.free_size and bool(optional.all())
    if frame.free_size:
        all_assigned = not optional[few].any()
    else:
        all_assigned = real - int(frame.degree[real:].sum()) == 2 * min(rows, columns)
    if not (any_size or all_assigned) or (rows != columns and not optional[many].all()):
        return None

    entries = np.ascontiguousarray(pairs.entries.T) if turned else pairs.entries
    found = best_assignment(entries, pairs.sign, pairs.magnitude, any_size, monitor)
    if found is None:
        return None
    partners, prices = found
    lines = np.arange(len(entries))
    gained = pairs.sign * entries[lines, partners]
    y = np.zeros(frame.vertex_count, np.int64)
    y[few], y[many] = (gained.clip(0) if any_size else gained) - prices[partners], prices
    if any_size:
        lines, partners = lines[gained > 0], partners[gained > 0]
    row, column = (partners, lines) if turned else (lines, partners)

    # The hubs take the lines that are left, whose y is 0, and then each other.
    missing = frame.degree.copy()
    missing[row] = missing[rows + column] = 0
    at_hubs = np.where(inner < real, missing[inner] * frame.capacity.clip(0, 1), 0)
    if frame.free_size:
        at_hubs[-1] = frame.degree[hub[-1]] - at_hubs[hub == hub[-1]].sum()
    else:
        for vertex in range(real, frame.vertex_count):
            y[vertex] = -y[inner[(hub == vertex) & (inner < real)]].min(initial=0)
    used = np.flatnonzero(at_hubs)
    ids = np.concatenate([pairs.ids_at(np.sort(row * columns + column)), pairs.count + used])
    return Optimum(
        ids, np.concatenate([np.ones(len(row), np.int64), at_hubs[used]]), vertex_duals(y)
    )
