"""General forms whose graph has two sides after all, solved as bipartite ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fcore.combinatorial.flow.arcs import two_sides
from fcore.model.arrays import Bools, magnitude, narrowed, with_room
from fcore.model.standard import MAX_TOTAL_DEGREE, Obstruction, Optimum, StandardForm, vertex_duals
from fcore.model.sums import total
from fcore.structures.monitor import Monitor


def solve_by_sides(
    form: StandardForm,
    solve: Callable[[StandardForm, Monitor], Optimum | Obstruction],
    monitor: Monitor,
) -> Optimum | None:
    """An optimum of the form as it was given; None if it has an odd cycle, or no solution.

    Looking for the sides costs a pass over the edges, which ends at the first odd cycle.
    """
    real = form.vertex_count - form.hubs
    side = two_sides(real, form.ends, monitor)
    sided = None if side is None else _with_sides(form, side)
    if sided is None or isinstance(best := solve(sided, monitor), Obstruction):
        return None
    if not form.hubs:
        return best
    # Raising one side and lowering the other changes no cover, and can make the two hubs agree.
    y, scale = with_room(best.duals.y, 4 * magnitude(best.duals.y)), best.duals.scale
    if (y[-2] - y[-1]) % 2:
        y, scale = 2 * y, 2 * scale
    assert sided.side is not None
    y = y + np.where(sided.side, -1, 1).astype(y.dtype) * ((y[-2] - y[-1]) // 2)
    edge_ids, counts = best.edge_ids, best.counts.copy()
    if form.free_size:  # the spare edge, which is always used, becomes the loop again
        unused = counts[:-1][form.ends[edge_ids[:-1]].max(axis=1) == real]
        counts[-1] = (int(form.degree[-1]) - total(unused)) // 2
    return Optimum(edge_ids[counts > 0], counts[counts > 0], vertex_duals(narrowed(y[:-1]), scale))


def _with_sides(form: StandardForm, side: Bools) -> StandardForm | None:
    """The same edges, with a hub for each side in place of the one."""
    if not form.hubs:
        return replace(form, side=side)
    real, degree = len(side), form.degree[:-1]
    at_hub = np.flatnonzero((form.ends[:, 0] == real) != (form.ends[:, 1] == real))
    members = form.ends[at_hub].min(axis=1)
    ends, capacity = form.ends.copy(), form.capacity
    ends[at_hub, 0], ends[at_hub, 1] = members, real + side[members]
    # The first hub takes what the first side leaves unused, which is so much more than the second.
    surplus = total(degree[~side]) - total(degree[side])
    if form.free_size:
        slack = np.minimum(capacity[at_hub], degree[members])
        first = 1 + max(total(slack[~side[members]]), total(slack[side[members]]) + surplus)
        ends[-1], capacity = (real, real + 1), np.append(capacity[:-1], first + 1)
    else:
        first = (int(form.degree[-1]) + surplus) // 2
    hubs = [first, first - surplus]
    if min(hubs) < 0 or total(degree) + sum(hubs) > MAX_TOTAL_DEGREE:
        return None
    return replace(
        form,
        ends=ends,
        capacity=capacity,
        degree=np.append(degree, hubs),
        side=np.append(side, [True, False]),
        hubs=2,
    )
