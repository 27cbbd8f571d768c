"""Bipartite standard forms, which are flows from one side to the other."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.arcs import directed_edges
from fcore.combinatorial.flow import ViolatedCut, min_cost_flow
from fcore.model.arrays import Bools
from fcore.model.standard import Obstruction, Optimum, StandardForm, vertex_duals
from fcore.structures.monitor import Monitor


def solve_bipartite(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction:
    """Solves a form that has ``side``. Its duals need no blossoms."""
    side = form.side
    if side is None:
        raise ValueError("the form has no sides")
    supply = np.where(side, -form.degree, form.degree)
    answer = min_cost_flow(*directed_edges(form, side, monitor), -form.weights, supply, monitor)
    if isinstance(answer, ViolatedCut):
        return _blocking_set(answer, side)
    flows, potentials = answer
    edge_ids = np.flatnonzero(flows != 0)
    duals = vertex_duals(np.where(side, -potentials, potentials))
    return Optimum(edge_ids, flows[edge_ids], duals)


def _blocking_set(cut: ViolatedCut, side: Bools) -> Obstruction:
    """The smaller of the cut's two sets."""
    choices = [(cut.inside, ~side), (cut.needy, side)]
    members, starving = min(
        (choice for choice in choices if choice[0].any()), key=lambda choice: choice[0].sum()
    )
    return Obstruction(
        saturated=np.flatnonzero(members & ~starving).astype(np.int32),
        starved=np.flatnonzero(members & starving).astype(np.int32),
    )
