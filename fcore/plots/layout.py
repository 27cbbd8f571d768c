"""Finds places for the vertices of a graph that has no coordinates."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fcore.model.arrays import Floats, Int32s
from fcore.model.errors import LimitError

MAX_VERTICES = 20_000
MOST_REFINED = 500  # vertices of a component whose layout uses the distances of all pairs
PIVOTS = 40
REFINEMENTS = 150
PAGE_RATIO = 1.5


def spread(count: int, ends: Int32s, lengths: Any = None) -> Floats:
    """Places at which distances on the page are close to distances in the graph."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    if count > MAX_VERTICES:
        raise LimitError(
            f"a picture without coordinates is limited to {MAX_VERTICES} vertices, not {count}"
        )
    if not count:
        return np.zeros((0, 2))
    ends, first = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)
    sizes = np.ones(len(ends))
    if lengths is not None and len(ends) and (lengths > 0).all():
        sizes = np.clip(np.sqrt(lengths[first] / np.median(lengths)), 0.5, 3)
    graph = csr_matrix((sizes, ends.T), (count, count))
    _, component = connected_components(graph, directed=False)
    order = np.argsort(component, kind="stable")
    groups = sorted(np.split(order, np.cumsum(np.bincount(component))[:-1]), key=len, reverse=True)
    pieces = [_ring(len(g)) if len(g) < 3 else _connected(graph[g][:, g]) for g in groups]
    positions = np.empty((count, 2))
    positions[np.concatenate(groups)] = np.concatenate(_shelved(pieces))
    return positions


def circle(count: int, ends: Int32s) -> Floats:
    """A circle on which the ends of these edges tend to be neighbours."""
    positions = np.empty((count, 2))
    positions[_linked_order(count, ends)] = _ring(count)
    return positions


def two_columns(left: int, right: int, ends: Int32s) -> Floats:
    """The two sides of a bipartite graph, ordered so that few of these edges cross."""
    order = _linked_order(left + right, ends)
    positions = np.zeros((left + right, 2))
    positions[left:, 0] = 1
    for side in (order[order < left], order[order >= left]):
        positions[side, 1] = -(np.arange(len(side)) + 0.5) / max(len(side), 1)
    return positions


def _linked_order(count: int, ends: Int32s) -> Any:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    if not len(ends):
        return np.arange(count)
    graph = csr_matrix((np.ones(len(ends)), ends.T), (count, count))
    order = reverse_cuthill_mckee(graph)[::-1]
    return order[np.argsort(~np.isin(order, ends), kind="stable")]


def _ring(count: int) -> Floats:
    angles = math.pi - 2 * math.pi * np.arange(count) / max(count, 1)
    return np.column_stack([np.cos(angles), np.sin(angles)]) / 2


def _connected(graph: Any) -> Floats:
    """Classical scaling from a few far-apart pivots, then stress majorisation if it is small."""
    from scipy.sparse.csgraph import dijkstra

    count = graph.shape[0]
    if count <= MOST_REFINED:
        distances = dijkstra(graph, directed=False)
    else:
        rows = [dijkstra(graph, directed=False, indices=0)]
        while len(rows) < PIVOTS:
            rows.append(dijkstra(graph, directed=False, indices=np.min(rows, axis=0).argmax()))
        distances = np.transpose(rows)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    positions = vectors[:, :2] * np.sqrt(values[:2])
    positions *= distances.max() / np.ptp(positions, axis=0).max()
    # Vertices with the same neighbours would otherwise share a place.
    positions += np.random.default_rng(0).normal(0, 0.05, positions.shape)
    if count <= MOST_REFINED:
        positions = _refined(positions, distances)
    positions -= positions.mean(axis=0)
    return positions @ np.linalg.svd(positions, full_matrices=False)[2].T  # longest side across


def _refined(positions: Floats, distances: Floats) -> Floats:
    closeness = np.divide(1, distances, out=np.zeros_like(distances), where=distances > 0)
    weights = closeness**2
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, 1e-10, hermitian=True)
    for _ in range(min(REFINEMENTS, 10 * len(positions))):
        points = positions @ [1, 1j]
        pull = closeness / np.maximum(np.abs(points[:, None] - points), 1e-9)
        positions = solver @ (pull.sum(axis=1)[:, None] * positions - pull @ positions)
    return positions


def _shelved(pieces: list[Floats]) -> list[Floats]:
    """The pieces moved apart, in rows of about the width of a page."""
    boxes = np.array([np.ptp(piece, axis=0) + 1 for piece in pieces])
    width = max(boxes[:, 0].max(), math.sqrt(PAGE_RATIO * boxes.prod(axis=1).sum()))
    x = y = height = 0.0
    placed = []
    for piece, (across, down) in zip(pieces, boxes, strict=True):
        if x + across > width + 1e-9:
            x, y, height = 0, y - height, 0
        placed.append(piece + np.array([x - piece[:, 0].min(), y - piece[:, 1].max()]))
        x, height = x + across, max(height, down)
    return placed
