"""Degree intervals and sizes as exact degrees.

Each vertex gets its upper bound as its degree, and an edge of weight 0 to a hub for what it leaves
unused. The hub's own degree fixes the number of edges, unless a spare edge absorbs the rest.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fcore.model.arrays import Bools, Int32s, Int64s, Integers
from fcore.model.errors import LimitError
from fcore.model.implicit import Form, ImplicitForm
from fcore.model.labels import check_counts
from fcore.model.problem import SizeRange
from fcore.model.standard import MAX_TOTAL_DEGREE, StandardForm
from fcore.structures.incidence import saturating_total


class Bounds(NamedTuple):
    """The constraints of a problem, all finite. Only ``ends`` and ``side`` need be contiguous."""

    ends: Int32s
    capacity: Int64s
    low: Int64s
    high: Int64s
    side: Bools | None = None  # every edge joins a False vertex to a True one

    def most_edges(self) -> int:
        """The most edges that the upper bounds allow, whatever the graph."""
        if self.side is None:
            return saturating_total(self.high) // 2
        return min(_side_totals(self.high, self.side))

    def fewest_edges(self) -> int:
        """The fewest edges that the lower bounds allow, whatever the graph."""
        if self.side is None:
            return (saturating_total(self.low) + 1) // 2
        return max(_side_totals(self.low, self.side))


def with_hubs(
    bounds: Bounds, weights: Integers, size: int | SizeRange | None = None
) -> StandardForm:
    """The standard form whose first edges are those of ``bounds``, with ``size`` of them chosen.

    Hubs are left out when they would have nothing to absorb.
    """
    if isinstance(size, SizeRange):
        return _within_range(bounds, weights, size)
    ends, capacity, low, high, side = bounds
    total = _within_limit(saturating_total(high))
    slack_total = 0 if low is high else total - saturating_total(low)
    if size is None and not slack_total:
        degrees = [0]
    elif side is None:
        degrees = [slack_total + (total + slack_total) % 2 if size is None else total - 2 * size]
    else:
        # With a free size, the spare edge carries what is chosen beyond the fewest edges.
        base = min(bounds.fewest_edges(), bounds.most_edges()) if size is None else size
        degrees = [side_total - base for side_total in _side_totals(high, side)]
    if not any(degrees):
        weights, high = np.ascontiguousarray(weights), np.ascontiguousarray(high)
        return StandardForm(ends, weights, capacity, high, side)

    slack = high - low
    members = slack.nonzero()[0]
    if min(degrees) < 0:  # too many edges are asked for, which hubs without edges express
        degrees, members = [abs(degree) for degree in degrees], members[:0]
    _within_limit(total + sum(degrees))
    n, m = len(high), len(ends)
    last = m + len(members)
    edge_count = last + (size is None)
    check_counts(n + len(degrees), edge_count)
    all_ends, all_capacity = np.empty((edge_count, 2), np.int32), np.empty(edge_count, np.int64)
    all_weights = np.empty(edge_count, weights.dtype)
    all_ends[:m], all_capacity[:m], all_weights[:m] = ends, capacity, weights
    all_ends[m:last, 0], all_capacity[m:last], all_weights[m:] = members, slack[members], 0
    all_ends[m:last, 1] = n if side is None else n + side[members]
    if size is None:
        all_ends[last] = n, n + len(degrees) - 1
        all_capacity[last] = (degrees[0] // 2 if side is None else min(degrees)) + 1
    return StandardForm(
        all_ends,
        all_weights,
        all_capacity,
        np.concatenate([high, degrees]),
        None if side is None else np.concatenate([side, [True, False]]),
        hubs=len(degrees),
        free_size=size is None,
    )


def _within_range(bounds: Bounds, weights: Integers, size: SizeRange) -> StandardForm:
    """A spare edge carries what is chosen beyond the fewest edges, and its capacity binds.

    The searches expect no such edge at a hub, so these hubs pass for ordinary vertices.
    """
    form, room = (
        with_hubs(bounds, weights, size.low),
        min(size.high, bounds.most_edges()) - size.low,
    )
    if room <= 0:
        return form
    spare = np.array([[len(bounds.low), form.vertex_count - 1]], np.int32)
    return replace(
        form,
        ends=np.concatenate([form.ends, spare]),
        weights=np.append(form.weights, np.zeros(1, form.weights.dtype)),
        capacity=np.append(form.capacity, room),
        hubs=0,
    )


def with_hub_edges(
    form: Form, edge_count: int, edge_ids: Int64s, counts: Int64s, degree: Int64s
) -> tuple[Int64s, Int64s]:
    """Extends a choice among the first ``edge_count`` edges, with these degrees, to the hubs."""
    start = edge_count
    if isinstance(form, ImplicitForm):
        form, start = form.frame, 0
    if not form.hubs:
        return edge_ids, counts
    members, hubs = form.ends[start : form.edge_count - form.free_size].T
    extra = form.degree[members] - degree[members]
    if form.free_size:
        spare = int(form.degree[-1]) - int(extra[hubs == form.vertex_count - 1].sum())
        extra = np.append(extra, spare // 2 if form.hubs == 1 else spare)
    used = np.flatnonzero(extra)
    return np.append(edge_ids, edge_count + used), np.append(counts, extra[used])


def _side_totals(values: Int64s, side: Bools) -> tuple[int, int]:
    return saturating_total(values[~side]), saturating_total(values[side])


def _within_limit(total: int) -> int:
    if total > MAX_TOTAL_DEGREE:
        raise LimitError(
            "the degrees that can be reached, with the slack of their intervals, add up to more "
            "than the limit of 2**61"
        )
    return total
