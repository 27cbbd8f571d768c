"""The problem behind ``postman``."""

from __future__ import annotations

from typing import Any, ClassVar

from fcore.cli.task import Record, Task, label_in
from fcore.model.edges.listed import ListedEdges
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.tour import Streets, Tour
from fcore.model.wording import counted
from fcore.records.entries import entry
from fcore.records.tours import tour_from_record, tour_record
from fcore.solvers.tours.postman import postman_tour
from fcore.solvers.tours.problem import itinerary_on


class TourTask(Task):
    later_entries: ClassVar[Record] = {"end": None, "closed": True, "directed": False}

    def __init__(self, graph: Graph, problem: Record) -> None:
        self.graph, self.problem = graph, problem
        self.counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
        self.streets = Streets(graph, entry(problem, "directed", bool))
        if self.streets.directed and (graph.bipartite or not isinstance(graph._store, ListedEdges)):
            raise InputError(
                "--directed needs arcs among one set of vertices, not points or two sides"
            )
        start, end = (label_in(problem, name, graph.vertices) for name in ("start", "end"))
        closed = entry(problem, "closed", bool)
        self.asked = {"start": start, "end": end, "closed": closed, "required": graph._required}
        self.itinerary = itinerary_on(graph, **self.asked)

    def question(self) -> str:
        itinerary, labels = self.itinerary, self.graph.vertices
        words = ["shortest", "round trip" if itinerary.closed else "walk"]
        if itinerary.start is not None:
            words.append(f"from {labels[itinerary.start]!r}")
        if itinerary.end is not None and not itinerary.closed:
            words.append(f"to {labels[itinerary.end]!r}")
        noun = "arc" if self.streets.directed else "edge"
        if itinerary.required is None:
            return " ".join([*words, f"along every {noun}"])
        return " ".join([*words, "along", counted(itinerary.required.sum(), f"required {noun}")])

    def solve(self, **options: Any) -> Tour:
        return postman_tour(self.streets, **self.asked, **options)

    def record(self, result: Tour) -> Record:
        return {**tour_record(result), "vertices": list(result.vertices)}

    def restore(self, record: Record) -> Tour:
        labels = entry(record, "vertices", list)
        numbers = [self.graph.vertices.index(label) for label in labels]
        return tour_from_record(self.streets, {**record, "vertices": numbers}, self.itinerary)

    def table(self, result: Tour) -> dict[str, list[Any]]:
        return result._table()

    def figures(self, result: Tour) -> str:
        return f"weight {result.weight}, {counted(len(result.edge_ids), 'step')}"

    def plot(self, result: Tour, path: str) -> None:
        result.plot(path)
