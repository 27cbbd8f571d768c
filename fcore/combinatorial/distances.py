"""Shortest simple paths with negative edges: one blossom search gives all targets.

With no negative cycle, a shortest path is a lightest edge set in which only its two ends have odd
degree. A loop of weight 0 at each vertex turns those parities into exact degrees.
"""

from __future__ import annotations

import copy

import numpy as np

from fcore.combinatorial.blossom.narrow import Search
from fcore.combinatorial.blossom.widths import in_fitting_width
from fcore.model.arrays import Bools, Int32s, Int64s, Integers, magnitude, with_room
from fcore.model.standard import StandardForm
from fcore.structures.monitor import Monitor


class SignedDistances:
    """A graph prepared for searches from any source, by one thread at a time."""

    def __init__(self, n: int, ends: Int32s, weights: Integers, monitor: Monitor) -> None:
        self._largest = magnitude(weights)
        self._form = _even_subgraph_form(n, ends, with_room(weights, self._largest))
        self._prepared: dict[type[Search], Search] = {}
        # The first search uses up the preparation; later ones, and copies, work on a duplicate.
        self._duplicates: dict[type[Search], Search] | None = None
        search = in_fitting_width(self._largest, lambda kind: self._prepare(kind, monitor))

        # A lightest edge set with all degrees even: negative cycles, if there are any. The dual
        # bound starts with every negative edge taken and ends at the weight of that set.
        self.even_subgraph: Int64s = np.empty(0, np.int64)
        if search.fall() != -sum(weights[weights < 0].tolist()):
            chosen = self._take(type(search), monitor).optimum().edge_ids
            self.even_subgraph = chosen[chosen < len(ends)]

    def search(self, source: int, monitor: Monitor) -> tuple[Integers, Bools]:
        """Distances and reachability, if the source's component has no negative cycle.

        Grows one tree, which scans most edges once or twice.
        """
        return in_fitting_width(
            self._largest, lambda kind: self._take(kind, monitor).explore(source, absorbing=True)
        )

    def copy(self) -> SignedDistances:
        """Shares the preparation with a searcher for another thread."""
        self._duplicates = self._duplicates or {}
        twin = copy.copy(self)
        twin._prepared, twin._duplicates = dict(self._prepared), {}
        return twin

    def _prepare(self, kind: type[Search], monitor: Monitor) -> Search:
        if kind not in self._prepared:
            search = kind(self._form, monitor)
            search.start_cold(self._form.weights)
            search.run()
            self._prepared[kind] = search
        return self._prepared[kind]

    def _take(self, kind: type[Search], monitor: Monitor) -> Search:
        """A prepared search that the caller may spoil."""
        prepared = self._prepare(kind, monitor)
        if self._duplicates is None:
            self._duplicates = {}
            search = self._prepared.pop(kind)
        elif kind in self._duplicates:
            search = self._duplicates[kind]
        else:
            search = self._duplicates[kind] = kind(self._form, monitor)
        search.resume(prepared, monitor)
        return search


def _even_subgraph_form(n: int, ends: Int32s, weights: Integers) -> StandardForm:
    """Each loop stays partly used, so every vertex can gain or lose two edges for nothing."""
    m = len(ends)
    all_ends, capacity = np.empty((m + n, 2), np.int32), np.empty(m + n, np.int64)
    all_ends[:m], all_ends[m:] = ends, np.arange(n, dtype=np.int32)[:, None]
    capacity[:m], capacity[m:] = 1, m + 4
    gains = np.zeros(m + n, weights.dtype)
    np.negative(weights, out=gains[:m])
    return StandardForm(all_ends, gains, capacity, np.full(n, 2 * (m + 2)))
