"""Smaller forms that stand for a larger one: tightened, restricted, or split into components."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fcore.algebraic.tightening import propagate
from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.standard import StandardForm
from fcore.structures.components import component_roots
from fcore.structures.monitor import Monitor

# Components share a matrix up to this order, below which a call costs more than its arithmetic.
BATCH_ORDER = 32


class Piece(NamedTuple):
    """A form whose vertices and edges are these ``vertices`` and ``edges`` of another."""

    form: StandardForm
    vertices: Int64s
    edges: Int64s


def unweighted_form(ends: Int32s, capacity: Int64s, degree: Int64s) -> StandardForm:
    ends = np.ascontiguousarray(ends, np.int32)
    return StandardForm(ends, np.zeros(len(ends), np.int64), capacity, degree)


def degrees_of(form: StandardForm, counts: Int64s) -> Int64s:
    """The degree that ``counts`` copies of the edges give each vertex."""
    used = np.flatnonzero(counts)
    degree = np.zeros(form.vertex_count, np.int64)
    np.add.at(degree, form.ends[used].ravel(), np.repeat(counts[used], 2))
    return degree


def settled(form: StandardForm, full: Bools, free: Bools) -> tuple[Int64s, StandardForm]:
    """Uses up the ``full`` edges and keeps the ``free`` ones: the copies used, and the rest."""
    fixed = np.where(full, form.capacity, 0)
    capacity = np.where(free, form.capacity, 0)
    return fixed, replace(form, capacity=capacity, degree=form.degree - degrees_of(form, fixed))


def tightened(
    form: StandardForm, monitor: Monitor, *, keep_proofs: bool = False
) -> tuple[Int64s, StandardForm]:
    """Copies that every factor uses, and a form on the same graph for the rest of the factor.

    With ``keep_proofs``, every factor stays two copies clear of each bound that moved. No blossom
    can then rest on such a bound, so duals and witnesses of the new form prove the old one too.
    """
    margin = 2 if keep_proofs else 0
    fixed, capacity, degree = propagate(form.ends, form.capacity, form.degree, margin, monitor)
    return fixed, StandardForm(form.ends, form.weights, capacity, degree, form.side)


def restricted(form: StandardForm, vertices: Int64s, edges: Int64s) -> Piece:
    """The part of a form on ascending ``vertices``, and ascending ``edges`` between them."""
    if len(vertices) == form.vertex_count and len(edges) == form.edge_count:
        return Piece(form, vertices, edges)
    position = np.empty(form.vertex_count, np.int32)
    position[vertices] = np.arange(len(vertices))
    part = StandardForm(
        position[form.ends.take(edges, axis=0)],
        form.weights[edges],
        form.capacity[edges],
        form.degree[vertices],
        None if form.side is None else form.side[vertices],
    )
    return Piece(part, vertices, edges)


def usable_part(form: StandardForm) -> Piece:
    """The form without its edges of capacity 0."""
    return restricted(form, np.arange(form.vertex_count), np.flatnonzero(form.capacity))


def live_part(form: StandardForm) -> Piece:
    """The form without its vertices of degree 0 and the edges that cannot be used."""
    wanting, usable = form.degree > 0, form.capacity > 0
    if not wanting.all():
        usable &= wanting[form.ends[:, 0]] & wanting[form.ends[:, 1]]
    return restricted(form, np.flatnonzero(wanting), np.flatnonzero(usable))


def batches(labels: Int32s, degree: Int64s) -> Int64s:
    """Numbers the labelled components from 0, giving small ones a number to share."""
    order = np.bincount(labels, degree, len(labels))
    small = np.where(order < BATCH_ORDER, order, 0)
    key = np.where(order < BATCH_ORDER, -1 - np.cumsum(small) // BATCH_ORDER, np.arange(len(order)))
    return np.unique(key[labels], return_inverse=True)[1]


def grouped(group: Int64s, count: int) -> list[Int64s]:
    """The ascending positions at which ``group`` is 0, 1, ... count - 1."""
    if count == 1:
        return [np.arange(len(group))]
    stops = np.cumsum(np.bincount(group, minlength=count))
    return np.split(np.argsort(group, kind="stable"), stops)[:count]


def split(piece: Piece) -> Iterator[Piece]:
    """Unions of connected components that cover a piece, numbered like the piece itself."""
    form = piece.form
    if not form.vertex_count:
        return
    if form.degree.sum() < BATCH_ORDER:
        yield piece
        return
    batch = batches(component_roots(form.vertex_count, form.ends), form.degree)
    count = int(batch.max()) + 1
    if count == 1:
        yield piece
        return
    edge_groups = grouped(batch[form.ends[:, 0]], count)
    for vertices, edges in zip(grouped(batch, count), edge_groups, strict=True):
        part = restricted(form, vertices, edges).form
        yield Piece(part, piece.vertices[vertices], piece.edges[edges])


def left_to_right(form: StandardForm) -> StandardForm:
    """A bipartite form with the False side first in every edge."""
    assert form.side is not None
    backwards = form.side[form.ends[:, 0]]
    if not backwards.any():
        return form
    ends = np.where(backwards[:, None], form.ends[:, ::-1], form.ends)
    return replace(form, ends=np.ascontiguousarray(ends))
