"""Checks answers to forms on points or on a matrix, without listing their edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.certify.factor import (
    accepting_checker,
    check_obstruction,
    check_optimum,
    integer_vector,
    roles,
)
from fcore.certify.omitted import uncovered_entry, uncovered_pair
from fcore.model.arrays import Bools, Int64s
from fcore.model.errors import CertificateError
from fcore.model.implicit import ImplicitForm, ListedPairs, MatrixPairs, PointPairs
from fcore.model.points import pair_ids
from fcore.model.spatial.nearby import Neighbours
from fcore.model.standard import MAX_TOTAL_DEGREE, Duals, Obstruction, Optimum, StandardForm
from fcore.structures.incidence import degrees_of
from fcore.structures.monitor import Monitor


def check_implicit(
    form: ImplicitForm, answer: Optimum | Obstruction, monitor: Monitor | None = None
) -> None:
    """Raises CertificateError unless the answer holds for the whole form."""
    if isinstance(answer, Optimum):
        check = _check_in_parts if isinstance(form.pairs, ListedPairs) else _check_optimum
        return check(form, answer, monitor or Monitor())
    try:
        _check_obstruction(form, answer, monitor or Monitor())
    except CertificateError:
        if form.limits is None:
            raise
        check_obstruction(form.listed(monitor or Monitor()), answer, monitor)


def _check_in_parts(form: ImplicitForm, optimum: Optimum, monitor: Monitor) -> None:
    """Without blossoms the conditions hold edge by edge, so pairs and frame need not be joined."""
    pairs, frame, duals = form.pairs, form.frame, optimum.duals
    assert isinstance(pairs, ListedPairs)
    if len(duals.z) or len(duals.flagged_ends):
        return check_optimum(form.listed(monitor), optimum, monitor)
    own = optimum.edge_ids.searchsorted(pairs.count)
    at_hubs = Optimum(optimum.edge_ids[own:] - pairs.count, optimum.counts[own:], duals)
    used = degrees_of(frame.vertex_count, frame.ends[at_hubs.edge_ids], at_hubs.counts.clip(0))
    check_optimum(replace(frame, degree=used), at_hubs, monitor)
    rest = StandardForm(pairs.ends, pairs.weights, pairs.capacity, frame.degree - used)
    check_optimum(rest, Optimum(optimum.edge_ids[:own], optimum.counts[:own], duals), monitor)


def _check_optimum(form: ImplicitForm, optimum: Optimum, monitor: Monitor) -> None:
    """Checks the edges that the answer names as an ordinary form, then that all others are covered.

    A covered edge with no flagged end adds nothing to the bound of the duals.
    """
    if not isinstance(optimum.duals, Duals):
        raise CertificateError("an optimum must be a choice of edges with duals")
    pairs, duals = form.pairs, optimum.duals
    chosen = integer_vector(optimum.edge_ids, "edge_ids")
    flagged = integer_vector(duals.flagged_ends, "flagged_ends")
    named = np.sort(np.concatenate([chosen, flagged >> 1, form.limited_ids]))
    if len(named) and not 0 <= named[0] <= named[-1] < pairs.count + form.frame.edge_count:
        raise CertificateError("a chosen or flagged edge is not an edge")
    listed = named[(np.diff(named, prepend=-1) != 0) & (named < pairs.count)]
    whole = form.edge_ids(listed)
    duals = replace(duals, flagged_ends=2 * whole.searchsorted(flagged >> 1) + (flagged & 1))
    renumbered = Optimum(whole.searchsorted(chosen), optimum.counts, duals)
    restricted = form.restricted(listed, monitor)
    checker = accepting_checker(restricted, renumbered, monitor, whole)
    y = integer_vector(duals.y, "y", wide=True)
    if isinstance(pairs, MatrixPairs):
        ends = uncovered_entry(pairs, pairs.positions_of(listed), y, duals.scale, checker)
    else:
        assert isinstance(pairs, PointPairs)
        among_all = pair_ids(len(pairs.points), *restricted.ends[: len(listed)].T)
        ends = uncovered_pair(pairs, among_all, replace(duals, y=y), checker)
    if ends is not None:
        raise CertificateError(
            f"the edge between vertices {ends[0]} and {ends[1]} has room left, but its weight "
            "exceeds its cover"
        )


def _check_obstruction(form: ImplicitForm, obstruction: Obstruction, monitor: Monitor) -> None:
    """Checks a smaller form with the same shortfall.

    The shortfall depends only on each starved vertex's capacity, the components of the vertices in
    neither set, and each component's capacity to starved vertices. So the pairs are replaced by a
    few edges for which these agree.
    """
    role = roles(obstruction, form.frame.vertex_count)[: form.frame.vertex_count - form.frame.hubs]
    starved, outside = role > 0, role == 0
    if isinstance(form.pairs, MatrixPairs):
        present = form.pairs.present()
        links, to_starved = _matrix_summary(present, starved, outside)
    else:
        assert isinstance(form.pairs, PointPairs)
        points, members = form.pairs.points, np.flatnonzero(outside)
        roots = Neighbours(points.only(members), monitor).components()
        links = np.column_stack([members, members[roots]])
        to_starved = Neighbours(points, monitor).counts_among(starved)
    stand_in = _stand_in(form.frame, links, to_starved, form.pairs.capacity, starved, outside)
    check_obstruction(stand_in, obstruction, monitor)


def _matrix_summary(present: Bools, starved: Bools, outside: Bools) -> tuple[Int64s, Int64s]:
    """Edges that span the outside vertices, and each vertex's number of starved neighbours."""
    rows = len(present)
    to_starved = np.concatenate([present[:, starved[rows:]].sum(1), present[starved[:rows]].sum(0)])
    inner = present & outside[:rows, None] & outside[rows:]
    links = np.argwhere(inner) + np.array([0, rows])
    return links, to_starved


def _stand_in(
    frame: StandardForm,
    links: Int64s,
    to_starved: Int64s,
    capacity: int,
    starved: Bools,
    outside: Bools,
) -> StandardForm:
    """The frame with the links, and with the capacity at starved vertices gathered at the first."""
    ends = [frame.ends.astype(np.int64), links]
    capacities = [frame.capacity, np.ones(len(links), np.int64)]
    if starved.any():
        first, others = starved.argmax(), np.flatnonzero(outside)
        # A loop counts twice, as does an edge between two starved vertices.
        counts = np.append(to_starved[others], to_starved[starved].sum() // 2)
        if int(counts.max()) * capacity > MAX_TOTAL_DEGREE:
            raise CertificateError("the starved vertices have more capacity than any degree needs")
        ends.append(np.column_stack([np.append(others, first), np.full(len(counts), first)]))
        capacities.append(counts * capacity)
    joined = np.concatenate(ends).astype(np.int32)
    return StandardForm(
        joined, np.zeros(len(joined), np.int64), np.concatenate(capacities), frame.degree
    )
