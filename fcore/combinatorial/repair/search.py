"""The blossom search, started from earlier duals and as much of a choice as they allow."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.blossom.widths import in_fitting_width
from fcore.model.arrays import Int64s, magnitude, narrowed, with_room
from fcore.model.slack import enclosing_sums, homes
from fcore.model.standard import MAX_TOTAL_DEGREE, Duals, Optimum, StandardForm, vertex_duals
from fcore.structures.monitor import Monitor


class WarmSearch:
    """For any capacities up to the form's, and any degrees. The duals come from `fitted_duals`.

    Blossoms are given up: each vertex takes half of the z around it, which covers as much.
    """

    def __init__(self, form: StandardForm, duals: Duals) -> None:
        self.two_hubs = form.hubs == 2
        y = duals.y
        if len(duals.z):
            y = y + (enclosing_sums(duals, duals.z)[homes(duals)[: len(y)]] + 1) // 2
        if self.two_hubs:  # each edge takes a unit from both, so one can stand for the two
            y, form = y[:-1], replace(form, ends=np.minimum(form.ends, len(y) - 2), hubs=1)
        self.form, self.twice_y = form, narrowed((y + 1) // 2)
        self.largest = max(magnitude(form.weights), magnitude(self.twice_y))
        twice_y, weights = (
            with_room(each, 4 * self.largest) for each in (self.twice_y, form.weights)
        )
        slack = twice_y[form.ends[:, 0]] + twice_y[form.ends[:, 1]] - 2 * weights
        self.tight, self.gaining = 2 * (slack == 0), 2 * (slack < 0)
        self.fits = magnitude(form.capacity) * form.edge_count <= MAX_TOTAL_DEGREE

    def solve(
        self, capacity: Int64s, degree: Int64s, counts: Int64s, monitor: Monitor
    ) -> Optimum | None:
        """The unchecked optimum; None if there is none, or it is far from these counts."""
        if not self.fits:
            return None
        if self.two_hubs:
            degree = np.append(degree[:-2], degree[-2] + degree[-1])
        form = self.form
        form = StandardForm(
            form.ends, form.weights, capacity, degree, None, form.hubs, form.free_size
        )
        twice_counts = self.gaining * capacity + self.tight * np.minimum(counts, capacity)

        def attempt(kind: type[Search]) -> Optimum | None:
            search = kind(form, monitor)
            search.start_warm(form.weights, twice_counts, self.twice_y)
            return search.optimum() if search.run(thresholds.REPAIR_PASSES) else None

        best = in_fitting_width(self.largest, attempt)
        if best is None or not self.two_hubs:
            return best
        y = best.duals.y  # no odd cycle avoids the hub, so there are no blossoms
        return Optimum(best.edge_ids, best.counts, vertex_duals(np.append(y, y[-1:]), 4))
