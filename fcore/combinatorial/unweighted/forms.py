"""Standard forms that ask only for a largest or a perfect matching, and their proofs."""

from __future__ import annotations

import numpy as np

from fcore.combinatorial.unweighted.search import BARRIER, EVEN, SINGLE, largest_matching
from fcore.model.arrays import Int32s, Int64s, narrowed
from fcore.model.standard import Duals, Obstruction, Optimum, StandardForm, vertex_duals
from fcore.model.values import is_repeated
from fcore.structures.monitor import Monitor


def search_unweighted(form: StandardForm, monitor: Monitor) -> Optimum | Obstruction | None:
    """The answer if all edges weigh the same, and all vertices may, or all must, have one edge.

    Vertices of degree 0 may be among them. The total degree must be even.
    """
    n = form.vertex_count - form.hubs
    degree = form.degree[:n]
    own = form.edge_count - form.hubs * (int(np.count_nonzero(degree)) + 1)
    if not (own > 0 and _is_unweighted(form, own) and degree.max() <= 1):
        return None
    ends, capacity, weight = form.ends[:own], form.capacity[:own], int(form.weights[0])
    if degree.all() and (capacity[0] if is_repeated(capacity) else capacity.all()):
        edge_ids, missed, parts = largest_matching(n, ends, monitor)
    else:
        usable = np.flatnonzero(capacity * degree[ends[:, 0]] * degree[ends[:, 1]])
        edge_ids, missed, parts = largest_matching(n, ends[usable], monitor)
        edge_ids, missed = usable[edge_ids], missed[degree[missed] > 0]
        parts[degree == 0] = BARRIER
    if form.hubs:
        return Optimum(*_with_hub_edges(form, own, edge_ids, missed), _duals(parts, weight))
    if len(missed):
        return Obstruction(
            *(np.flatnonzero(parts == part).astype(np.int32) for part in (BARRIER, SINGLE))
        )
    y = narrowed(np.array([weight], object)).repeat(n)
    return Optimum(edge_ids, np.ones(len(edge_ids), np.int64), vertex_duals(y, 2))


def _is_unweighted(form: StandardForm, own: int) -> bool:
    """Whether the first ``own`` edges weigh the same, and the rest let any vertex go without."""
    weights, members = form.weights, form.ends[own:-1]
    if weights[0] != weights[own - 1] or (weights[:own] != weights[0]).any():
        return False
    return not form.hubs or bool(
        form.hubs == 1
        and form.free_size
        and weights[0] > 0
        and not weights[own:].any()
        and form.capacity[own:].all()
        and (members[:, 1] == form.vertex_count - 1).all()
        and np.array_equal(members[:, 0], np.flatnonzero(form.degree[:-1]))
    )


def _with_hub_edges(
    form: StandardForm, own: int, edge_ids: Int64s, missed: Int32s
) -> tuple[Int64s, Int64s]:
    spare = (int(form.degree[-1]) - len(missed)) // 2
    loop = np.full(int(spare > 0), form.edge_count - 1)
    to_hub = own + form.ends[own:-1, 0].searchsorted(missed)
    edge_ids = np.concatenate([edge_ids, to_hub, loop])
    counts = np.ones(len(edge_ids), np.int64)
    counts[len(counts) - len(loop) :] = spare
    return edge_ids, counts


def _duals(parts: Int32s, weight: int) -> Duals:
    """A barrier vertex covers an edge, or two even ones do, or the odd component around it."""
    n, blossoms = len(parts), int(parts.max(initial=-1)) + 1
    shares = narrowed(np.array([0, weight, 2 * weight], object))
    y = np.zeros(n + 1, shares.dtype)
    y[:n] = shares[(parts == EVEN) + 2 * (parts == BARRIER)]
    parent = np.full(n + 1 + blossoms, -1, np.int32)
    parent[:n] = np.where(parts >= 0, parts + (n + 1), -1)
    return Duals(y, parent, shares[2:].repeat(blossoms), np.zeros(0, np.int64), 2)
