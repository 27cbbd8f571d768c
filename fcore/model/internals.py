"""The internal interface of Graph and Network.

Code outside this folder may use the members declared here, and no other private member of the
two; tests/test_layers.py enforces that. The underscores only keep them from users.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Floats, Int32s, Int64s
from fcore.model.edges.listed import ListedEdges
from fcore.model.edges.store import EdgeStore
from fcore.model.labels import Labels, joined
from fcore.model.values import constant

G = TypeVar("G", bound="GraphInternals")


class GraphInternals:
    """A graph is its labels and one kind of `EdgeStore`. All arrays are read-only."""

    _store: EdgeStore
    _sides: tuple[Labels, Labels] | None = None  # left vertices are numbered first
    _capacity: Int64s | None = None  # values.UNLIMITED for no limit; may be one repeated number
    _coordinates: Floats | None = None  # (n, 2), where to draw the vertices
    _required: Bools | None = None  # the edges that a file marks for a tour

    @classmethod
    def _on(
        cls: type[G],
        store: EdgeStore,
        labels: Labels | tuple[Labels, Labels],
        capacity: Int64s | None = None,
        coordinates: Floats | None = None,
    ) -> G:
        """A graph that takes over parts which are already valid. Two label sets are two sides."""
        graph = cls.__new__(cls)
        graph._store, graph._capacity, graph._coordinates = store, capacity, coordinates
        if isinstance(labels, tuple):
            graph._sides = labels
        else:
            graph._labels = labels
        return graph

    @cached_property
    def _labels(self) -> Labels:
        """Those of two sides are joined only on demand, which a tiny solve would feel."""
        assert self._sides is not None
        return joined(*self._sides)

    @classmethod
    def _of(
        cls: type[G],
        ends: Int32s,
        weights: NDArray[Any],
        labels: Labels | tuple[Labels, Labels],
        capacity: Int64s | None = None,
    ) -> G:
        """`_on` for listed edges."""
        return cls._on(ListedEdges(ends, weights), labels, capacity)

    def _with_store(self: G, store: EdgeStore) -> G:
        """The same vertices and capacities, with other weights."""
        return self._on(store, self._sides or self._labels, self._capacity, self._coordinates)

    @property
    def _ends(self) -> Int32s:
        """The (m, 2) vertex numbers of all edges, which a kind may have to list first."""
        return self._store.ends

    @property
    def _weights(self) -> NDArray[Any]:
        """Likewise their weights, which may be one repeated number."""
        return self._store.weights

    @property
    def _exact_weights(self) -> NDArray[Any]:
        """The same, but as Fractions if they were given so."""
        fractions = self._store.fractions
        return self._store.weights if fractions is None else fractions

    def _ends_of(self, edge_ids: NDArray[Any]) -> Int32s:
        return self._store.ends_of(edge_ids)

    def _weights_of(self, edge_ids: NDArray[Any]) -> NDArray[Any]:
        return self._store.weights_of(edge_ids)

    def _pairs(self, edge_ids: NDArray[Any]) -> list[tuple[Any, Any]]:
        labels = self._labels._take(self._ends_of(edge_ids).ravel())
        return list(zip(labels[::2], labels[1::2], strict=True))

    def _edge_name(self, edge: int) -> str:
        return f"edge {edge} {self._pairs(np.array([edge]))[0]!r}"


class Pieces(NamedTuple):
    """Each linear piece of a cost covers the flow on its arc from ``start`` to ``stop``."""

    arcs: Int32s | slice  # indexes a per-arc array
    start: Int64s
    stop: Int64s  # at most the arc's capacity, and so may be UNLIMITED


class NetworkInternals:
    """All arrays are read-only, and any bound may be one repeated number.

    Amounts may be fractional, as in amounts.py, until reductions/flows/steps.py has counted them.
    """

    _ends: Int32s  # (m, 2) vertex numbers
    _labels: Labels
    _signs: NDArray[np.int8] | None  # (m, 2)
    _capacity: Int64s  # UNLIMITED for no limit; never more than the pieces cover
    _lower: Int64s
    _vertex_capacity: Int64s
    _vertex_lower: Int64s
    _cost: NDArray[Any]  # values.exact_numbers, one per piece
    _piece_arcs: Int32s | None  # None if each arc is one piece
    _piece_stops: Int64s | None
    _source: int | None
    _sink: int | None
    _supply: Int64s | None
    _coordinates: Floats | None = None  # (n, 2), where to draw the vertices

    def _pieces(self) -> Pieces:
        arcs, stops = self._piece_arcs, self._piece_stops
        if arcs is None or stops is None:
            return Pieces(slice(None), constant(0, len(self._ends)), self._capacity)
        stop = np.minimum(stops, self._capacity[arcs])
        start = np.zeros_like(stop)
        start[1:] = np.where(arcs[1:] == arcs[:-1], stop[:-1], 0)
        return Pieces(arcs, start, stop)

    def _arc_name(self, arc: int) -> str:
        return f"arc {arc} {tuple(self._labels._take(self._ends[arc]))!r}"

    def _vertex_name(self, vertex: int) -> str:
        return f"vertex {self._labels[vertex]!r}"
