"""The rounds of pricing on a bipartite form without hubs, each going on from the last flow."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.flow.bipartite import (
    search_bipartite,
    solve_bipartite,
    solve_cardinality,
    turned,
)
from fcore.combinatorial.flow.core import Start
from fcore.model.arrays import Int64s, Integers
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.structures.monitor import Monitor


class FlowRounds:
    def __init__(self, frame: StandardForm, guess: Integers | None) -> None:
        self.start = Start()
        if guess is not None and frame.side is not None and not frame.hubs:
            self.start.potentials = turned(guess, frame.side)
        self.ids = np.zeros(0, np.int64)  # of the edges to which the start's flows belong
        self.y: Integers | None = None  # where the flow core stopped, even without an answer

    def solve(self, form: StandardForm, ids: Int64s, monitor: Monitor) -> Optimum | Obstruction:
        """``ids`` names the form's edges, ascends, and holds those of the last round."""
        assert form.side is not None
        if self.start.flows is None:
            if quick := solve_cardinality(form, monitor) or search_bipartite(form, monitor):
                return quick
        else:
            used, flows = np.flatnonzero(self.start.flows), np.zeros(len(ids), np.int64)
            flows[ids.searchsorted(self.ids[used])] = self.start.flows[used]
            self.start.flows = flows
        answer, self.ids = solve_bipartite(form, monitor, self.start), ids
        potentials = self.start.potentials
        self.y = None if potentials is None else turned(potentials, form.side)
        return answer
