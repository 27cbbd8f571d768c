"""A walk over the edges of a graph, and what was asked of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fcore.model.arrays import Bools, Int64s
from fcore.model.drawable import Drawable
from fcore.model.errors import CertificateError
from fcore.model.flow import FlowCertificate
from fcore.model.frames import to_frame
from fcore.model.graph import Graph
from fcore.model.solution import Certificate

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Streets:
    """What a tour walks on. If ``directed``, edges lead from their first end to their second."""

    graph: Graph
    directed: bool = False
    lower: Int64s | int = 0  # how often each edge must be walked, whether required or not

    def name(self, edge: int) -> str:
        pair = self.graph._pairs(np.array([edge]))[0]
        return f"{'arc' if self.directed else 'edge'} {edge} {pair!r}"


@dataclass(frozen=True, eq=False)
class Itinerary:
    """What a tour must do. An end is a vertex number, or None if it is free."""

    start: int | None = None
    end: int | None = None  # the same as the start if closed
    closed: bool = True
    required: Bools | None = None  # None for all edges

    @property
    def free_ends(self) -> int:
        """How many ends may lie anywhere. A closed walk has none."""
        return 0 if self.closed else (self.start is None) + (self.end is None)


ROUND_TRIP = Itinerary()  # along every edge; a tour that 0.1.0 pickled stands for this


@dataclass(frozen=True, eq=False, repr=False)
class Tour(Drawable):
    """A checked shortest walk over every required edge.

    Attributes
    ----------
    weight : int or float
        The total weight, an exact ``int`` for integer weights and otherwise a ``float``.
    vertices : list
        The labels in walking order. In a closed walk, the last is the first again.
    edge_ids : ndarray of int
        The edges in walking order: ``edge_ids[i]`` leads from ``vertices[i]`` to the next.
    certificate : Certificate or FlowCertificate
        The proof that the steps beyond the required ones weigh as little as they can, which
        `verify_tour` checks. It is a flow's if the graph is directed.
    method : str
        The engine that found them.
    error_bound : float
        A proven bound on the distance from the optimum; 0 unless float weights were rounded.

    Examples
    --------
    >>> from fcore import Graph, postman_tour
    >>> tour = postman_tour(Graph([("a", "b"), ("b", "c")], [3, 4]))
    >>> tour.weight, tour.vertices, tour.edge_ids.tolist()
    (14, ['a', 'b', 'c', 'b', 'a'], [0, 1, 1, 0])
    """

    weight: int | float
    vertices: list[Any]
    edge_ids: Int64s
    certificate: Certificate | FlowCertificate
    method: str
    error_bound: float
    _graph: Graph = field(kw_only=True)  # that of its `Streets`
    _itinerary: Itinerary = field(default=ROUND_TRIP, kw_only=True)

    def to_pandas(self) -> pandas.DataFrame:
        """The steps as the command line writes them, in time linear in their number.

        Returns
        -------
        pandas.DataFrame
            ``from``, ``to`` and ``weight``, in walking order.

        Examples
        --------
        >>> from fcore import Graph, postman_tour
        >>> postman_tour(Graph([("a", "b")], [3])).to_pandas()
          from to  weight
        0    a  b       3
        1    b  a       3
        """
        return to_frame(self._table())

    def _table(self) -> dict[str, list[Any]]:
        graph, stops = self._graph, self.vertices
        if graph.vertices._shown is not None:
            stops = graph.vertices._displayed(self._stops(graph))
        weights = graph._weights_of(self.edge_ids).tolist()
        return {"from": stops[:-1], "to": stops[1:], "weight": weights}

    def _stops(self, graph: Graph) -> Int64s:
        """The numbers of the vertices. A label on both sides is settled by the walk."""
        if graph._sides is not None and len(self.edge_ids):
            ends = graph._ends[np.append(self.edge_ids, self.edge_ids[-1])].astype(np.int64)
            steps = np.arange(len(ends))
            for side in (0, 1):
                stops = ends[steps, (steps + side) % 2]
                joined = (stops[:-1] + stops[1:] == ends[:-1].sum(axis=1)).all()
                if joined and graph._labels._take(stops) == list(self.vertices):
                    return stops
        numbers = [graph._labels._find(label) for label in self.vertices]
        if None in numbers:
            raise CertificateError(f"{self.vertices[numbers.index(None)]!r} is not a vertex")
        return np.array(numbers, np.int64)

    def __repr__(self) -> str:
        error = f", error_bound={self.error_bound:.2g}" if self.error_bound else ""
        steps = len(self.edge_ids)
        return f"Tour(weight={self.weight!r}, steps={steps}, method={self.method!r}{error})"
