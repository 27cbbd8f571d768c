"""Where candidate edges come from: the interface, and the pools of stored weights."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from math import isqrt
from typing import NamedTuple

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.assignment.schedule import best_assignment
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.scans import residual_sums, scan_edges, scan_matrix
from fcore.combinatorial.pricing.shortlists import Shortlists
from fcore.model.arrays import Floats, Int32s, Int64s, Integers, magnitude
from fcore.model.implicit import ListedPairs, MatrixPairs
from fcore.model.standard import Duals
from fcore.structures.monitor import Monitor

NO_IDS = np.zeros(0, np.int64)
NO_IDS.flags.writeable = False


class Picks(NamedTuple):
    """The entries of the shortlists, by vertex. An edge may be listed at both its ends."""

    vertices: Int32s
    ids: Int64s
    gains: Floats

    def only(self, entries: Int64s) -> Picks:
        return Picks(self.vertices[entries], self.ids[entries], self.gains[entries])

    def partners(self, ends: Int32s) -> Int32s:
        """The other end of each entry's edge, given both."""
        return ends[:, 0] ^ ends[:, 1] ^ self.vertices

    def least_gains(self, vertex_count: int) -> Floats:
        """Per vertex; 0 where nothing is listed."""
        starts = np.flatnonzero(np.diff(self.vertices, prepend=-1))
        least = np.zeros(vertex_count)
        least[self.vertices[starts]] = np.minimum.reduceat(self.gains, starts)
        return least


class Pool(ABC):
    """Searches the pairs of an implicit form."""

    def __init__(self, vertex_count: int, monitor: Monitor) -> None:
        self.vertex_count = vertex_count  # without the hubs
        self.monitor = monitor

    @abstractmethod
    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        """At each vertex, its ``quota`` of the edges not ``held`` whose gain is greatest.

        The gain is the scaled weight minus the cover, and must reach ``least`` if that is given.
        """

    @property
    @abstractmethod
    def magnitude(self) -> int:
        """No weight is larger in size."""

    @abstractmethod
    def rough_duals(self, need: Floats) -> Floats:
        """A y for each vertex under which no few vertices are everybody's favourites."""

    def start(self, need: Floats, quota: Int64s) -> tuple[Int64s, Integers] | None:
        """First candidates and a guess of the duals, if the pool has its own way to them."""
        return None

    def backbone(self, need: Floats, heaviest: Picks) -> Int64s:
        """Edges that are not among any vertex's ``heaviest``, but likely to be missed."""
        return NO_IDS

    def bridges(self, duals: Duals) -> Int64s:
        """The same under the duals of an optimum."""
        return NO_IDS

    def require_room(self, count: int) -> None:  # noqa: B027
        """Raises LimitError if so many candidates would outgrow the input."""


class ListedPool(Pool):
    """Weights beyond 64 bits are rounded up to their leading bits, which only overstates gains."""

    def __init__(self, pairs: ListedPairs, vertex_count: int, monitor: Monitor) -> None:
        super().__init__(vertex_count, monitor)
        self.pairs, self.weights, self.unit = pairs, pairs.weights, 1
        if pairs.weights.dtype == object:
            rough = pairs.weights.astype(np.float64)
            self.unit = 1 << max(int(np.abs(rough).max(initial=0)).bit_length() - 62, 0)
            self.weights = np.ceil(np.nextafter(rough, np.inf) / self.unit).astype(np.int64)
            self.weights[rough == 0] = 0

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        lists = Shortlists(quota, least)
        edges = self.pairs.ends, self.weights, self.unit, self.pairs.capacity
        scan_edges(*edges, held, Cover(duals), lists, self.monitor)
        return Picks(*lists.contents())

    @cached_property
    def magnitude(self) -> int:
        return magnitude(self.weights) * self.unit

    def rough_duals(self, need: Floats) -> Floats:
        """Close to the least-squares fit of each weight by the y of its ends."""
        y = np.zeros(self.vertex_count)
        for _ in range(thresholds.FITTING_PASSES):
            sums, counts = residual_sums(self.pairs.ends, self.weights, y, self.monitor)
            y += sums / np.maximum(counts, 1) - sums.sum() / max(counts.sum(), 1) / 2
        return y * self.unit


class MatrixPool(Pool):
    def __init__(self, pairs: MatrixPairs, monitor: Monitor) -> None:
        super().__init__(sum(pairs.entries.shape), monitor)
        self.pairs = pairs

    def best(self, duals: Duals, quota: Int64s, least: int | None, held: Int64s) -> Picks:
        pairs, lists = self.pairs, Shortlists(quota, least)
        scan_matrix(pairs, pairs.positions_of(held), Cover(duals), lists, self.monitor)
        vertices, positions, gains = lists.contents()
        return Picks(vertices, pairs.ids_at(positions), gains)

    @property
    def magnitude(self) -> int:
        return self.pairs.magnitude

    def rough_duals(self, need: Floats) -> Floats:
        """The duals of an assignment between sampled lines, extended to the others."""
        entries, sign, largest = self.pairs.entries, self.pairs.sign, self.magnitude
        size = min(thresholds.SAMPLED_ORDER, isqrt(entries.size) // thresholds.SAMPLED_PART + 1)
        rows, columns = (spaced_sample(part, size) for part in np.split(need, [len(entries)]))
        weights = np.maximum(sign * entries[np.ix_(rows, columns)], -largest)
        row_y, prices = assignment_duals(weights, largest, self.monitor)
        across, down = np.full(len(entries), -np.inf), np.full(entries.shape[1], -np.inf)
        for y, lines, sample, sample_y in (
            (across, entries.T, columns, prices),
            (down, entries, rows, row_y),
        ):
            for line, line_y in dict(zip(sample.tolist(), sample_y.tolist(), strict=True)).items():
                np.maximum(y, np.maximum(sign * lines[line], -largest) - line_y, out=y)
                self.monitor.check()
        return np.concatenate([across, down])


def spaced_sample(need: Floats, size: int) -> Int64s:
    """Evenly spaced positions, each about as often as it needs edges."""
    total = np.cumsum(need if need.any() else need + 1)
    return total.searchsorted((np.arange(size) + 0.5) * (total[-1] / size))


def assignment_duals(weights: Int64s, largest: int, monitor: Monitor) -> tuple[Floats, Floats]:
    """The y of the rows and of the columns of a square matrix; zeros if none are found."""
    found = best_assignment(weights, 1, largest, False, monitor)
    if found is None:
        return np.zeros(len(weights)), np.zeros(len(weights))
    partners, prices = found
    row_y = weights[np.arange(len(weights)), partners] - prices[partners]
    return row_y.astype(np.float64), prices.astype(np.float64)


def distinct(*parts: Int64s) -> Int64s:
    """The ids that occur, ascending."""
    ids = np.concatenate(parts)
    ids.sort()
    return ids[np.flatnonzero(np.diff(ids, prepend=-1))]
