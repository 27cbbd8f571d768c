"""Drives the two searches of market.pyx to an optimal assignment."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.pricing.market import Market, Outcome
from fcore.model.arrays import Int64s
from fcore.model.implicit import MAX_ENTRY
from fcore.structures.monitor import Monitor

# Budgets, in readings of the whole matrix (the Matrices benchmarks).
FIRST_TRY, LATER_TRIES, FIRST_AUCTION = 3, 2, 5
STEP_RATIO = 6  # between one auction and the next
AUCTIONS_BEFORE_TRYING = 3
FINEST_UNIT, LAST_STEP = 1024, 16  # parts of a weight, and the step in them that ends the auctions
MOST_COLUMNS_PER_ROW = 16  # beyond this, an auction is mostly a contest for the spare columns
SMALL_BUDGET, NO_LIMIT = 2**16, 2**60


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
