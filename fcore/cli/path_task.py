"""The problem behind ``paths``."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fcore.cli.task import Record, Task, label_in
from fcore.gsp.tree import GspTree
from fcore.model.errors import CertificateError, InfeasibleError
from fcore.model.graph import Graph
from fcore.model.wording import counted
from fcore.plots.trees import plot_tree
from fcore.records.paths import tree_from_record, tree_record
from fcore.solvers.paths.solver import GspTreeSolver


class PathTask(Task):
    def __init__(self, graph: Graph, problem: Record) -> None:
        self.graph, self.problem = graph, problem
        self.counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
        self.source = label_in(problem, "source", graph.vertices)
        self.to = label_in(problem, "to", graph.vertices)

    def question(self) -> str:
        if self.to is None:
            return f"shortest paths from {self.source!r}"
        return f"shortest path from {self.source!r} to {self.to!r}"

    def solve(self, **options: Any) -> GspTree:
        tree = GspTreeSolver(self.graph).solve(self.source, **options)
        if self._misses_target(tree):
            message = f"there is no path from {self.source!r} to {self.to!r}"
            error = InfeasibleError(message, witness=tree, vertices=[self.to], shortfall=1)
            error._graph = self.graph
            raise error
        return tree

    def _misses_target(self, tree: GspTree) -> bool:
        return self.to is not None and tree.distance(self.to) == math.inf

    def record(self, result: GspTree) -> Record:
        answer: Record = {"weight": None}
        if self.to is not None:
            answer["weight"] = result.distance(self.to)
            answer["path"], answer["edge_ids"] = result.path(self.to), result.path_edges(self.to)
        proof = tree_record(result)
        del proof["source"]  # which the problem gives, by its label
        return {**answer, "vertices": list(self.graph.vertices), **proof}

    def restore(self, record: Record) -> GspTree:
        source = self.graph.vertices.index(self.source)
        tree = tree_from_record(self.graph, {**record, "source": source})
        if self._misses_target(tree):
            raise CertificateError(f"the tree does not reach {self.to!r}")
        return tree

    def table(self, result: GspTree) -> dict[str, list[Any]]:
        if self.to is None:
            return result._table()
        path, edges = result.path(self.to), np.array(result.path_edges(self.to), np.int64)
        weights = self.graph._weights_of(edges).tolist()
        return {"from": path[:-1], "to": path[1:], "weight": weights}

    def figures(self, result: GspTree) -> str:
        if self.to is None:
            vertices = counted(len(result.reachable), "vertex")
            return f"{np.count_nonzero(result.reachable)} of {vertices} reached"
        edges = counted(len(result.path_edges(self.to)), "edge")
        return f"weight {result.distance(self.to)}, {edges}"

    def plot(self, result: GspTree, path: str) -> None:
        plot_tree(result, path, target=self.to)
