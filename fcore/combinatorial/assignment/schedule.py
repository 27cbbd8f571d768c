"""Drives the two searches of search.pyx to an optimal assignment."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.assignment.columns import assign_entries
from fcore.combinatorial.assignment.paths import MAX_WEIGHT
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
    ever smaller steps bring the prices close enough that they can. Ties at every scale, as between
    points on a line, defeat the auctions, so paths.pyx also gets a turn from nothing. The
    worst case is O(rows**2 columns).
    """
    rows, columns = entries.shape
    unit = min(thresholds.FINEST_UNIT, max(1, MAX_ENTRY >> magnitude.bit_length() >> 3))
    search = AssignmentSearch(entries, sign, unit, any_size, monitor)
    reading = max(entries.size, thresholds.SMALL_BUDGET)
    monitor.begin("assigning", rows)
    wide = columns > thresholds.MOST_COLUMNS_PER_ROW * rows
    outcome = search.finish(NO_LIMIT if wide else thresholds.FIRST_TRY * reading)
    if outcome == Outcome.OUT_OF_BUDGET:
        for tries, outcome in enumerate(_tries_after_auctions(search, unit, reading), 1):
            if outcome != Outcome.OUT_OF_BUDGET:
                break
            if tries == thresholds.TRIES_BEFORE_PATHS and magnitude <= MAX_WEIGHT:
                budget = thresholds.PATH_WORK_RATIO * search.work
                if found := assign_entries(entries, sign, any_size, budget, monitor):
                    return found
    if outcome != Outcome.DONE:
        return None
    prices = search.prices() // unit
    return search.assignment().astype(np.int64), prices - prices.min()


def _tries_after_auctions(search: AssignmentSearch, unit: int, reading: int) -> Iterator[Outcome]:
    """How each try at finishing ends. The last has no budget."""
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
            yield search.finish(thresholds.LATER_TRIES * reading)
        step, auctions = max(1, step // thresholds.STEP_RATIO), auctions + 1
        outcome = search.auction(step, NO_LIMIT)
    yield search.finish(NO_LIMIT) if outcome == Outcome.DONE else outcome
