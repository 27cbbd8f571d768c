"""Leaves out of a bipartite form the optional vertices that have no candidate edge.

When a few points choose among very many, those are nearly all.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.combinatorial.pricing.warm_start import Solve
from fcore.model.standard import Obstruction, Optimum, StandardForm, vertex_duals
from fcore.structures.monitor import Monitor


def solve_without_bystanders(
    solve: Solve, form: StandardForm, monitor: Monitor
) -> Optimum | Obstruction:
    """A bystander's one edge leads to a hub, and must carry its whole degree."""
    n, real = form.vertex_count, form.vertex_count - form.hubs
    first, second = form.ends.T
    optional = np.flatnonzero((second >= real) & (first < real))
    optional = optional[form.capacity[optional] >= form.degree[first[optional]]]
    forced = optional[np.bincount(form.ends.ravel(), minlength=n)[first[optional]] == 1]
    bystanders, hubs, degree = first[forced], second[forced], form.degree.copy()
    np.subtract.at(degree, hubs, form.degree[bystanders])
    if not len(optional) or degree.min() < 0:
        return solve(form, monitor)
    stays, edge_stays = np.ones(n, bool), np.ones(form.edge_count, bool)
    stays[bystanders] = edge_stays[forced] = False
    kept, edges = np.flatnonzero(stays), np.flatnonzero(edge_stays)
    number = np.cumsum(stays, dtype=np.int32) - np.int32(1)
    assert form.side is not None
    smaller = replace(
        form,
        ends=number[form.ends[edges]],
        weights=form.weights[edges],
        capacity=form.capacity[edges],
        degree=degree[kept],
        side=form.side[kept],
    )
    answer = solve(smaller, monitor)
    if isinstance(answer, Obstruction):  # the opposite of its hub's role keeps the shortfall
        role = np.zeros(n, np.int8)
        role[kept[answer.saturated]], role[kept[answer.starved]] = -1, 1
        role[bystanders] = -role[hubs]
        return Obstruction(*(np.flatnonzero(role == sign).astype(np.int32) for sign in (-1, 1)))
    y, counts = np.zeros(n, answer.duals.y.dtype), np.zeros(form.edge_count, np.int64)
    y[kept], counts[edges[answer.edge_ids]] = answer.duals.y, answer.counts
    y[bystanders], counts[forced] = -y[hubs], form.degree[bystanders]
    # An unused vertex may get any y up to that one, and the highest covers most omitted edges.
    y[first[optional]] = np.maximum(y[first[optional]], -y[second[optional]])
    chosen = np.flatnonzero(counts)
    return Optimum(chosen, counts[chosen], vertex_duals(y, answer.duals.scale))
