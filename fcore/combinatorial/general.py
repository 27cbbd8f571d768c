"""The two ways to start the blossom search on a general form.

Each hands the search to ``finish`` once it meets every degree.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.blossom.widths import in_fitting_width
from fcore.combinatorial.flow.relaxation import relax
from fcore.model.arrays import magnitude
from fcore.model.standard import Obstruction, StandardForm
from fcore.structures.monitor import Monitor

Answer = TypeVar("Answer")


def odd_total(form: StandardForm) -> Obstruction | None:
    """Tutte's condition fails with both sets empty if the degrees add up to an odd number."""
    if not np.count_nonzero(form.degree & 1) % 2:
        return None
    nobody = np.empty(0, np.int32)
    return Obstruction(nobody, nobody)


def search_cold(
    form: StandardForm, monitor: Monitor, finish: Callable[[Search], Answer]
) -> Answer | Obstruction | None:
    """From guessed duals; None if the degrees are too large or the search drags on.

    Its budget keeps the cost to a fixed number of passes over the edges.
    """

    def attempt(kind: type[Search]) -> Answer | Obstruction | None:
        search = kind(form, monitor)
        if search.start_cold(form.weights) > thresholds.MOST_COLD_EFFORT:
            return None
        monitor.begin("blossom search", search.missing)
        feasible = search.run(thresholds.COLD_PASSES)
        if feasible is None:
            return None
        return finish(search) if feasible else search.obstruction()

    return in_fitting_width(magnitude(form.weights), attempt)


def search_relaxed(
    form: StandardForm, monitor: Monitor, finish: Callable[[Search], Answer]
) -> Answer | Obstruction:
    """From the rounded relaxation. Costs one flow, and an augmentation for each odd cycle."""
    relaxed = relax(form, monitor)
    if isinstance(relaxed, Obstruction):
        return relaxed

    def attempt(kind: type[Search]) -> Answer | Obstruction:
        search = kind(form, monitor)
        search.start_warm(form.weights, relaxed.twice_counts, relaxed.twice_y)
        monitor.begin("blossom search", search.missing)
        return finish(search) if search.run() else search.obstruction()

    return in_fitting_width(max(magnitude(form.weights), magnitude(relaxed.twice_y)), attempt)
