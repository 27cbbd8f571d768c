"""Pairs that a choice must use or must avoid, as bounds on edges."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fcore.model.arrays import Bools, Int32s, Int64s
from fcore.model.edges.listed import ListedEdges
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import flat_labels
from fcore.model.values import UNLIMITED, frozen

_NONE = frozen(np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class Restriction:
    """Edge ``ids[i]`` is chosen ``lower[i]`` to ``upper[i]`` times, and each of ``pairs`` is used.

    A forced pair is no bound on one edge, because any of its parallel edges will do.
    """

    ids: Int64s  # ascending
    lower: Int64s
    upper: Int64s  # UNLIMITED for the edge's own capacity
    pairs: Int32s  # (k, 2) vertex numbers, each pair once
    options: Int64s  # the edges that join those pairs
    owners: Int64s  # per option, its row in `pairs`

    def bounded(
        self, ids: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = UNLIMITED
    ) -> Restriction:
        """With these bounds as well."""
        ids = np.asarray(ids, np.int64)
        merged, at = np.unique(np.concatenate([self.ids, ids]), return_inverse=True)
        least, most = np.zeros(len(merged), np.int64), np.full(len(merged), UNLIMITED)
        np.maximum.at(least, at, np.append(self.lower, np.broadcast_to(lower, len(ids))))
        np.minimum.at(most, at, np.append(self.upper, np.broadcast_to(upper, len(ids))))
        return replace(self, ids=merged, lower=least, upper=most)

    def forcing(self, graph: Graph, pairs: Int32s) -> Restriction:
        pairs = np.unique(np.sort(np.concatenate([self.pairs, pairs]), axis=1), axis=0)
        options, owners = edges_joining(graph, pairs)
        return replace(self, pairs=pairs, options=options, owners=owners)

    def forbidding(self, graph: Graph, pairs: Int32s) -> Restriction:
        ids, _ = edges_joining(graph, np.unique(np.sort(pairs, axis=1), axis=0))
        return self.bounded(ids, upper=0)

    def among(
        self, kept: Callable[[Int64s], Bools], renumbered: Callable[[Int64s], Int64s]
    ) -> Restriction:
        """For a graph of only some of the edges."""
        bound, option = kept(self.ids), kept(self.options)
        ids, options = renumbered(self.ids[bound]), renumbered(self.options[option])
        return Restriction(
            ids, self.lower[bound], self.upper[bound], self.pairs, options, self.owners[option]
        )


UNRESTRICTED = Restriction(_NONE, _NONE, _NONE, frozen(np.empty((0, 2), np.int32)), _NONE, _NONE)


def vertex_pairs(graph: Graph, given: Any, name: str) -> Int32s:
    """The vertex numbers of pairs of labels. With two sides, the left label is expected first."""
    if isinstance(given, np.ndarray) and given.dtype == bool and given.size:
        raise InputError(f"{name} must be pairs of labels, not a mask; see numpy.argwhere")
    flat = flat_labels(given, f"{name} pair")
    left, right = graph._sides or (graph.vertices, graph.vertices)
    offset, numbers = len(left) if graph.bipartite else 0, []
    for pair in zip(flat[::2], flat[1::2], strict=True):
        first, second = left._find(pair[0]), right._find(pair[1])
        # Turned only if both labels say so: (2, 0) in a matrix of two rows is a slip, not (0, 2).
        if first is None and second is None:
            first, second = left._find(pair[1]), right._find(pair[0])
        if first is None or second is None:
            side = pair[0] in left
            kind = ("left vertex", "right vertex")[side] if graph.bipartite else "vertex"
            raise InputError(f"the {name} pair {pair!r} names {pair[side]!r}, which is no {kind}")
        numbers.append((first, offset + second))
    return np.array(numbers, np.int32).reshape(-1, 2)


def edges_joining(graph: Graph, pairs: Int32s) -> tuple[Int64s, Int64s]:
    """The edges between ascending pairs of vertices, and for each the row of its pair."""
    wanted, count = _keys(pairs), graph.edge_count
    if not len(wanted) or not count:
        return _NONE, _NONE
    if isinstance(graph._store, ListedEdges):
        named = np.zeros(graph.vertex_count, bool)
        named[pairs] = True
        ids = np.flatnonzero(named[graph._ends[:, 0]] & named[graph._ends[:, 1]])
    else:  # the other kinds number their edges in the order of the ends, so bisect
        ids = np.zeros(len(wanted), np.int64)
        for bit in reversed(range(count.bit_length())):
            trial = np.minimum(ids + (1 << bit), count - 1)
            ids = np.where(_keys(graph._ends_of(trial)) <= wanted, trial, ids)
        ids = np.unique(ids)
    keys = _keys(graph._ends_of(ids))
    rows = wanted.searchsorted(keys).clip(max=len(wanted) - 1)
    found = wanted[rows] == keys
    return ids[found], rows[found]


def _keys(ends: Int32s) -> Int64s:
    return ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1)
