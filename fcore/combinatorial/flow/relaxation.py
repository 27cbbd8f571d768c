"""The fractional relaxation of a standard form, as a flow on its bipartite double cover.

Vertex v sends its degree and its twin n + v receives it. An edge uv becomes the arcs from u to
the twin of v and from v to the twin of u, and is chosen half as often as they carry together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.combinatorial.flow.core import ViolatedCut, min_cost_flow
from fcore.model.arrays import Int64s, Integers, narrowed
from fcore.model.standard import Obstruction, StandardForm
from fcore.structures.incidence import cut_capacities
from fcore.structures.monitor import Monitor


class Relaxation(NamedTuple):
    """Twice an optimal fractional choice, and twice optimal vertex duals.

    An edge is unused if ``twice_y`` of its ends sums to more than twice its weight, and used to
    capacity if to less.
    """

    twice_counts: Int64s  # (m,)
    twice_y: Integers  # (n,)


def relax(form: StandardForm, monitor: Monitor) -> Relaxation | Obstruction:
    """Solves ``form`` with fractions allowed, or shows that even then it is infeasible.

    Costs one cheapest flow on 2n vertices and 2m arcs.
    """
    n = form.vertex_count
    answer = min_cost_flow(
        form.ends.ravel(),
        form.ends[:, ::-1].ravel() + np.int32(n),
        cut_capacities(form.ends, form.capacity, form.degree),
        form.weights,
        np.concatenate([form.degree, -form.degree]),
        monitor,
        sign=-1,
    )
    if isinstance(answer, ViolatedCut):
        # The mirror image of a cut is violated as much, so the smallest holds no pair of twins.
        starved, saturated = (
            np.flatnonzero(half).astype(np.int32) for half in (answer.inside[:n], answer.inside[n:])
        )
        return Obstruction(saturated, starved)
    flows, potentials = answer
    return Relaxation(flows[::2] + flows[1::2], narrowed(potentials[:n] - potentials[n:]))
