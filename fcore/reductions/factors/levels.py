"""A problem on only its edges up to some weight, which is what minimax and maximin ask about.

An edge's *level* is its weight, turned round for maximin, so that lower is always better. The level
None is below all others.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int64s
from fcore.model.edges.listed import ListedEdges
from fcore.model.edges.store import EdgeStore
from fcore.model.graph import Graph
from fcore.model.problem import FactorProblem
from fcore.model.values import constant, frozen
from fcore.structures.incidence import degrees_of, saturating_total

SAMPLED_LEVELS = 2**14
GROWTH = 4  # of the steps from one trial to the next, until a choice exists


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Some edges of a problem's graph, in their order, under new ids."""

    whole: FactorProblem
    store: EdgeStore
    ids: Int64s  # in the whole

    def outer(self, ids: Int64s) -> Int64s:
        return self.ids[ids]

    def inner(self, ids: Int64s) -> Int64s:
        return self.ids.searchsorted(ids)

    def holds(self, ids: Int64s) -> Bools:
        return np.isin(ids, self.ids)

    @cached_property
    def problem(self) -> FactorProblem:
        """That of the best total on these edges."""
        whole, graph = self.whole, self.whole.graph
        capacity = None if graph._capacity is None else frozen(graph._capacity[self.ids])
        return replace(
            whole,
            graph=Graph._on(self.store, graph._sides or graph._labels, capacity),
            objective="max" if whole.sign > 0 else "min",
            restriction=whole.restriction and whole.restriction.among(self.holds, self.inner),
        )


class Levels:
    """Serves any kind of graph, by listing its weights."""

    def __init__(self, problem: FactorProblem) -> None:
        self.problem = problem
        self._recent: tuple[Any, Excerpt] | None = None  # lower ones are cut from it

    def of(self, weights: NDArray[Any]) -> NDArray[Any]:
        if self.problem.sign < 0:
            return weights
        return ~weights if weights.dtype.kind == "i" else -weights  # ~x cannot overflow

    @cached_property
    def every(self) -> NDArray[Any]:
        return self.of(self.problem.graph._exact_weights)

    def worst(self, edge_ids: Int64s) -> Any:
        """The highest level among some edges."""
        store = self.problem.graph._store
        return self.of(store.exact_weights_of(edge_ids)).max() if len(edge_ids) else None

    def up_to(self, level: Any, strictly: bool = False) -> Excerpt:
        if level is None:
            return self._listed(self.problem.graph._store, np.empty(0, np.int64))
        if self._recent is None or level > self._recent[0]:
            excerpt = self._from_whole(level, strictly)
            if not strictly and type(excerpt) is Excerpt:
                self._recent = level, excerpt
            return excerpt
        recent = self._recent[1]
        levels = self.within(recent)
        kept = np.flatnonzero(levels < level if strictly else levels <= level)
        if len(kept) == len(levels):
            return recent
        return replace(self._listed(recent.store, kept), ids=recent.ids[kept])

    def some_up_to(self, level: Any) -> Excerpt | None:
        """A few of those edges that may well admit a choice, if all are costly to search."""
        return None

    def outlier(self, level: Any, suspects: list[int] | None = None) -> int | None:
        """A vertex with too few of those edges, if that is quicker to see than to cut them out."""
        return None

    def within(self, excerpt: Excerpt) -> NDArray[Any]:
        """The level of each of its edges."""
        return self.of(excerpt.problem.graph._exact_weights)

    def between(self, low: Any, high: Any) -> NDArray[Any]:
        """Ascending levels to try, the last of them just below ``high``; none if no edge is."""
        self.up_to(high)
        assert self._recent is not None
        levels = self.within(self._recent[1])
        return np.unique(
            levels[(levels < high) if low is None else (levels > low) & (levels < high)]
        )

    def rising(self, level: Any, share: float = 1 / 8) -> Iterator[Any]:
        """This level, then ones that add a growing share to its edges, and last the highest."""
        yield level
        sample = self._sample
        place = 0 if level is None else int(sample.searchsorted(level, "right"))
        step = max(share * place, 1)
        while place + step < len(sample):
            higher = sample[int(place + step)]
            if level is None or higher > level:
                yield (level := higher)
            step *= GROWTH
        if len(sample) and (top := self.every.max()) != level:
            yield top

    def guess(self) -> Any:
        """The lowest level at which each vertex has enough edges."""
        need, count = self._edges_needed(), self.problem.graph.edge_count
        total = max(saturating_total(need), min(self.problem.size_range.low, len(need)))
        if not total or not count:
            return None
        short, sample = need > 0, self._sample
        for level in self.rising(sample[min(total * len(sample) // count, len(sample) - 1)], 3):
            excerpt = self.up_to(level)
            ends = excerpt.store.ends
            lacking = degrees_of(len(need), ends, constant(1, len(ends))) < need
            if not lacking.any():
                return self._enough_for(short, excerpt) if short.any() else level
            short = lacking
        return level

    def _edges_needed(self) -> Int64s:
        repeats = self.problem.graph._capacity is not None or self.problem.default_capacity > 1
        return np.minimum(self.problem.low, 1) if repeats else self.problem.low

    def _enough_for(self, members: Bools, excerpt: Excerpt) -> Any:
        """The level at which these vertices have what they need of its edges, or all of them."""
        at = np.flatnonzero(members[excerpt.store.ends])
        vertices, levels = excerpt.store.ends.ravel()[at], self.within(excerpt)[at >> 1]
        order = np.argsort(levels)
        order = order[np.argsort(vertices[order], kind="stable")]
        present, first, counts = np.unique(vertices[order], return_index=True, return_counts=True)
        return levels[order[first + np.minimum(self._edges_needed()[present], counts) - 1]].max()

    @cached_property
    def _sample(self) -> NDArray[Any]:
        return np.sort(self.every[:: len(self.every) // SAMPLED_LEVELS | 1])

    def _from_whole(self, level: Any, strictly: bool) -> Excerpt:
        kept = self.every < level if strictly else self.every <= level
        return self._listed(self.problem.graph._store, np.flatnonzero(kept))

    def _listed(self, store: EdgeStore, ids: Int64s) -> Excerpt:
        ends = store.ends.take(ids, axis=0) if type(store) is ListedEdges else store.ends_of(ids)
        return Excerpt(self.problem, ListedEdges(ends, store.exact_weights_of(ids)), ids)
