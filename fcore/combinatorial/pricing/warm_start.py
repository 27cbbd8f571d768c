"""Restates a form of candidate edges around a guess of its duals, so the search starts warm."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from fcore.model.arrays import Floats, Int64s, magnitude, narrowed, with_room
from fcore.model.standard import Obstruction, Optimum, StandardForm
from fcore.structures.monitor import Monitor

Solve: TypeAlias = Callable[[StandardForm, Monitor], Optimum | Obstruction]


def solve_warm(
    form: StandardForm, start: Floats, need: Floats, solve: Solve, monitor: Monitor
) -> Optimum | Obstruction:
    """An answer for the form, given a guess of each vertex's dual and of its number of edges."""
    if form.hubs and (optimum := _solve_narrowed(form, start, need, solve, monitor)):
        return optimum
    return _solve_near(form, start, solve, monitor)


def _solve_narrowed(
    form: StandardForm, start: Floats, need: Floats, solve: Solve, monitor: Monitor
) -> Optimum | None:
    """Solves with upper bounds such as that of at_least(1) lowered; None if that may have mattered.

    Each lowered vertex must still give the hub two units. Its edge to the hub then lies inside or
    in the edge set of every full blossom it touches, so the same duals hold with more units on it.
    """
    hub = form.vertex_count - 1
    edges = np.flatnonzero((form.ends[:, 0] == hub) != (form.ends[:, 1] == hub))
    members, slack = form.ends[edges].min(axis=1), form.capacity[edges]
    plausible = 2 * need[members] + np.bincount(form.ends.ravel())[members] + 2
    plausible += form.degree[members] - slack
    cut: Int64s = np.zeros(form.edge_count, np.int64)
    cut[edges] = slack - np.minimum(slack, plausible.clip(max=2.0**62).astype(np.int64))
    degree = form.degree.copy()
    np.subtract.at(degree, form.ends[edges], cut[edges, None])
    if not cut.any() or degree[hub] < 0:
        return None
    lowered = replace(form, degree=degree, capacity=form.capacity - cut)
    answer = _solve_near(lowered, start, solve, monitor)
    if isinstance(answer, Obstruction):
        return None
    restored = cut[answer.edge_ids]
    if np.count_nonzero(restored[answer.counts >= 2]) < np.count_nonzero(cut):
        return None
    return replace(answer, counts=answer.counts + restored)


def _solve_near(
    form: StandardForm, start: Floats, solve: Solve, monitor: Monitor
) -> Optimum | Obstruction:
    """Solves with ``start`` taken off the weights at each vertex, which changes all choices alike.

    The blossom search then begins close to its end.
    """
    largest = np.abs(start).max(initial=0)
    if not largest or largest + magnitude(form.weights) >= 2**61:
        return solve(form, monitor)
    shift = start.astype(np.int64)
    if form.free_size:
        shift[-1] = 0  # the spare loop must weigh 0
    weights = form.weights - shift[form.ends[:, 0]] - shift[form.ends[:, 1]]
    answer = solve(replace(form, weights=weights), monitor)
    if isinstance(answer, Obstruction):
        return answer
    duals = answer.duals
    shift = with_room(shift, magnitude(duals.y) + duals.scale * magnitude(shift))
    return replace(answer, duals=replace(duals, y=narrowed(duals.y + duals.scale * shift)))
