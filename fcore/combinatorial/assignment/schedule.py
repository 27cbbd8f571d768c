"""Drives the two searches of search.pyx to an optimal assignment."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.assignment.search import AssignmentSearch, Outcome
from fcore.model.arrays import Int64s
from fcore.model.implicit import MAX_ENTRY
from fcore.structures.monitor import Monitor

NO_LIMIT = 2**60


def best_assignment(
    entries: Int64s, sign: int, magnitude: int, any_size: bool, monitor: Monitor
) -> tuple[Int64s, Int64s] | None:
    """A column for each row, and prices under which it is the row's best; spare columns cost 0.

    Shortest paths alone solve most matrices in a few readings. When they do not, auctions with
    ever smaller steps bring the prices close enough that they can. The worst case is
    O(rows**2 columns).
    """
    rows, columns = entries.shape
    unit = min(thresholds.FINEST_UNIT, max(1, MAX_ENTRY >> magnitude.bit_length() >> 3))
    search = AssignmentSearch(entries, sign, unit, any_size, monitor)
    reading = max(entries.size, thresholds.SMALL_BUDGET)
    monitor.begin("assigning", rows)
    wide = columns > thresholds.MOST_COLUMNS_PER_ROW * rows
    outcome = search.finish(NO_LIMIT if wide else thresholds.FIRST_TRY * reading)
    if outcome == Outcome.OUT_OF_BUDGET:
        outcome = _finish_after_auctions(search, unit, reading)
    if outcome != Outcome.DONE:
        return None
    prices = search.prices() // unit
    return search.assignment().astype(np.int64), prices - prices.min()


def _finish_after_auctions(search: AssignmentSearch, unit: int, reading: int) -> Outcome:
    step = max(unit, int(search.prices().max()) // thresholds.STEP_RATIO)
    while (
        outcome := search.auction(step, thresholds.FIRST_AUCTION * reading)
    ) == Outcome.OUT_OF_BUDGET:
        step = min(step * thresholds.STEP_RATIO, MAX_ENTRY)
    auctions = 1
    while outcome == Outcome.DONE and step > max(
        1, thresholds.LAST_STEP * unit // thresholds.FINEST_UNIT
    ):
        # A try rounds the prices to whole weights, which would undo the finer steps.
        if auctions > thresholds.AUCTIONS_BEFORE_TRYING and step >= unit:
            tried = search.finish(thresholds.LATER_TRIES * reading)
            if tried != Outcome.OUT_OF_BUDGET:
                return tried
        step, auctions = max(1, step // thresholds.STEP_RATIO), auctions + 1
        outcome = search.auction(step, NO_LIMIT)
    return search.finish(NO_LIMIT) if outcome == Outcome.DONE else outcome
