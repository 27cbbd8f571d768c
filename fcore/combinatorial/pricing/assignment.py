"""Matrices in which each row and column is used at most once, solved without candidates."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.pricing.market import Market, Outcome
from fcore.combinatorial.pricing.pools import plain_duals
from fcore.model.arrays import Int64s
from fcore.model.implicit import MAX_ENTRY, MatrixPairs
from fcore.model.standard import Optimum, StandardForm
from fcore.structures.monitor import Monitor

# Budgets, in readings of the whole matrix (the Matrices benchmarks).
FIRST_TRY, LATER_TRIES, FIRST_AUCTION = 3, 2, 5
STEP_RATIO = 6  # between one auction and the next
AUCTIONS_BEFORE_TRYING = 3
FINEST_UNIT, LAST_STEP = 1024, 16  # parts of a weight, and the step in them that ends the auctions
MOST_COLUMNS_PER_ROW = 16  # beyond this, an auction is mostly a contest for the spare columns
SMALL_BUDGET, NO_LIMIT = 2**16, 2**60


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
        ids, np.concatenate([np.ones(len(row), np.int64), at_hubs[used]]), plain_duals(y)
    )


def best_assignment(
    entries: Int64s, sign: int, magnitude: int, any_size: bool, monitor: Monitor
) -> tuple[Int64s, Int64s] | None:
    """A column for each row, and prices under which it is the row's best; spare columns cost 0.

    Shortest paths alone solve most matrices in a few readings. When they do not, auctions with
    ever smaller steps bring the prices close enough that they can.
    """
    rows, columns = entries.shape
    unit = min(FINEST_UNIT, max(1, MAX_ENTRY >> magnitude.bit_length() >> 3))
    market = Market(entries, sign, unit, any_size, monitor)
    reading = max(entries.size, SMALL_BUDGET)
    monitor.begin("assigning", rows)
    wide = columns > MOST_COLUMNS_PER_ROW * rows
    outcome = market.finish(NO_LIMIT if wide else FIRST_TRY * reading)
    if outcome == Outcome.OUT_OF_BUDGET:
        outcome = _finish_after_auctions(market, unit, reading)
    if outcome != Outcome.DONE:
        return None
    prices = market.prices() // unit
    return market.assignment().astype(np.int64), prices - prices.min()


def _finish_after_auctions(market: Market, unit: int, reading: int) -> Outcome:
    step = max(unit, int(market.prices().max()) // STEP_RATIO)
    while (outcome := market.auction(step, FIRST_AUCTION * reading)) == Outcome.OUT_OF_BUDGET:
        step = min(step * STEP_RATIO, MAX_ENTRY)
    auctions = 1
    while outcome == Outcome.DONE and step > max(1, LAST_STEP * unit // FINEST_UNIT):
        # A try rounds the prices to whole weights, which would undo the finer steps.
        if auctions > AUCTIONS_BEFORE_TRYING and step >= unit:
            tried = market.finish(LATER_TRIES * reading)
            if tried != Outcome.OUT_OF_BUDGET:
                return tried
        step, auctions = max(1, step // STEP_RATIO), auctions + 1
        outcome = market.auction(step, NO_LIMIT)
    return market.finish(NO_LIMIT) if outcome == Outcome.DONE else outcome
