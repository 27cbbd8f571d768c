"""The graph on which a tour is a matter of degrees alone.

The required edges hang together, so any further edges that put the degrees right extend them to
one walk, unless both ends of the walk lie away from them: the start could then be joined straight
to the end. To rule that out, the walk starts in the *approach*, a copy of the graph outside the
required edges, whose only ways out lead to their vertices.
"""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Bools, Int64s
from fcore.model.graph import Graph
from fcore.model.labels import Labels, check_counts
from fcore.model.tour import Itinerary, Streets


class TourReduction:
    """``graph`` has the vertices and edges of the streets, and then those of any approach."""

    def __init__(self, streets: Streets, itinerary: Itinerary) -> None:
        self.streets, self.itinerary = streets, itinerary
        self.graph = given = streets.graph
        required = True if itinerary.required is None else itinerary.required
        # How often each edge must be walked.
        self.least = np.maximum(np.zeros(given.edge_count, np.int64) + required, streets.lower)
        self.required = np.flatnonzero(self.least)
        self.start, self.end = itinerary.start, itinerary.end
        self.anchors = self._anchors()
        self.copied_edges = self.copied_vertices = np.zeros(0, np.int64)
        fixed = [end for end in (self.start, self.end) if end is not None]
        if len(fixed) == 2 and not self.anchors[fixed].any():
            self._add_approach()

    def _anchors(self) -> Bools:
        """The vertices of the required edges; with no such edges, one vertex of the walk."""
        anchors = np.zeros(self.graph.vertex_count, bool)
        anchors[self.graph._ends.take(self.required, axis=0)] = True
        if len(anchors) and not len(self.required):
            anchors[next(v for v in (self.start, self.end, 0) if v is not None)] = True
        return anchors

    def _add_approach(self) -> None:
        given, outside = self.graph, ~self.anchors
        n, touching = given.vertex_count, outside[given._ends]
        self.copied_vertices = np.flatnonzero(outside)
        self.copied_edges = np.flatnonzero(
            touching[:, 0] if self.streets.directed else touching.any(axis=1)
        )
        edges = np.append(np.arange(given.edge_count), self.copied_edges)
        count = n + len(self.copied_vertices)
        check_counts(count, len(edges))
        copy_of = np.arange(n, dtype=np.int32)
        copy_of[outside] = np.arange(n, count)
        ends = np.concatenate([given._ends, copy_of[given._ends[self.copied_edges]]])
        capacity = None if given._capacity is None else given._capacity[edges]
        self.graph = Graph._of(ends, given._exact_weights[edges], Labels(range(count)), capacity)
        self.least = np.pad(self.least, (0, len(self.copied_edges)))
        self.start = int(copy_of[self.start])

    def original(self, stops: Int64s, edge_ids: Int64s) -> tuple[Int64s, Int64s]:
        """A walk in ``graph`` as one on the streets."""
        if not len(self.copied_vertices):
            return stops, edge_ids
        given = self.streets.graph
        return (
            np.append(np.arange(given.vertex_count), self.copied_vertices)[stops],
            np.append(np.arange(given.edge_count), self.copied_edges)[edge_ids],
        )

    def times(self, stops: Int64s, edge_ids: Int64s) -> Int64s:
        """How often a valid walk on the streets takes each edge of ``graph``."""
        if len(self.copied_vertices):
            arrival = int(self.anchors[stops].argmax())
            copies = np.searchsorted(self.copied_edges, edge_ids[:arrival])
            edge_ids = np.append(self.streets.graph.edge_count + copies, edge_ids[arrival:])
        return np.bincount(edge_ids, minlength=self.graph.edge_count)
