"""The problem behind ``postman``."""

from __future__ import annotations

from typing import Any

from fcore.cli.task import Record, Task, label_in
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.tour import Tour
from fcore.model.wording import counted
from fcore.records.entries import entry
from fcore.records.tours import tour_from_record, tour_record
from fcore.solvers.tours.postman import postman_tour


class TourTask(Task):
    def __init__(self, graph: Graph, problem: Record) -> None:
        self.graph, self.problem = graph, problem
        self.counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
        self.start = label_in(problem, "start", graph.vertices)

    def question(self) -> str:
        start = "" if self.start is None else f" from {self.start!r}"
        return f"shortest round trip{start} along every edge"

    def solve(self, **options: Any) -> Tour:
        return postman_tour(self.graph, start=self.start, **options)

    def record(self, result: Tour) -> Record:
        return {**tour_record(result), "vertices": list(result.vertices)}

    def restore(self, record: Record) -> Tour:
        labels = entry(record, "vertices", list)
        numbers = [self.graph.vertices.index(label) for label in labels]
        tour = tour_from_record(self.graph, {**record, "vertices": numbers})
        if self.start is not None and labels[:1] != [self.start]:
            raise CertificateError(f"the tour does not start at {self.start!r}")
        return tour

    def table(self, result: Tour) -> dict[str, list[Any]]:
        weights = self.graph._weights_of(result.edge_ids).tolist()
        return {"from": result.vertices[:-1], "to": result.vertices[1:], "weight": weights}

    def figures(self, result: Tour) -> str:
        return f"weight {result.weight}, {counted(len(result.edge_ids), 'step')}"

    def plot(self, result: Tour, path: str) -> None:
        result.plot(path)
