"""Graphs whose edges have named attributes, as in GraphML, GML and node-link JSON.

The attributes become the columns of a table, so the weight is chosen as it is in any other.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from fcore.io.edges import from_arcs
from fcore.io.settings import Settings
from fcore.io.tables.edge_list import EdgeList, Roles
from fcore.io.tables.edge_rows import (
    graph_roles,
    listed_edges,
    listed_graph,
    listed_network,
    network_roles,
)
from fcore.io.tables.table import Table
from fcore.io.text.grid import Grid
from fcore.io.text.source import Source
from fcore.io.text.writing import DELIMITER, as_text, encoded
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.network import Network
from fcore.model.wording import counted

MOST_ATTRIBUTES = 150

Nodes: TypeAlias = dict[Any, tuple[Any, dict[str, Any]]]  # the label and attributes of each id


@dataclass(frozen=True, eq=False)
class Attributed:
    source: Source
    title: str
    edges: list[tuple[Any, Any, dict[str, Any]] | None]  # None for a line that holds no edge
    nodes: Nodes | None = None  # left out, the ends of `edges` are labels and not ids
    directed: bool = False

    def graph(self, settings: Settings) -> Graph:
        listing = self._listing(settings, graph_roles(settings), weight=1)
        if self.nodes is None:
            return listed_graph(listing, settings)
        edges, _ = listed_edges(listing, settings, self._labels())
        if settings.bipartite:
            marks = [data.get("bipartite") for _, data in self.nodes.values()]
            known = all(mark in (0, 1) for mark in marks)
            edges = edges.two_sided(self.source, np.array(marks, bool) if known else None)
        elif self.directed:
            return from_arcs(edges, self.source, settings)
        return from_arcs(
            edges, self.source, replace(settings, directions=settings.directions or "keep")
        )

    def network(self, settings: Settings) -> Network:
        listing = self._listing(settings, network_roles(settings), weight=0)
        if self.nodes is None:
            return listed_network(listing, settings)
        if not self.directed:
            raise self.source.error("this is an undirected graph, and a network needs arcs")
        demands = [data.get("demand", 0) for _, data in self.nodes.values()]
        if not set(map(type, demands)) <= {int, float}:
            raise self.source.error("the demand of each node must be a number")
        supply = [-demand for demand in demands] if any(demands) else None
        network = listed_network(listing, settings, self._labels(), supply=supply)
        self.source.choices.extend(["demands of the nodes"] * (supply is not None))
        return network

    def _labels(self) -> Labels:
        assert self.nodes is not None
        texts = [str(label) for label, _ in self.nodes.values()]
        if len(set(texts)) < len(texts):
            self.source.note("some nodes share a label, so they go by their ids")
            texts = list(map(str, self.nodes))
            if len(set(texts)) < len(texts):
                raise self.source.error("two nodes have the same id")
        for place, text in enumerate(texts, 1):
            encoded(text, self.source, f"node {place}")
        whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) for text in texts)
        return Labels(list(map(int, texts)) if whole else texts)

    def _listing(self, settings: Settings, roles: Roles, weight: int) -> EdgeList:
        """As in networkx, an edge without a weight has the given one, and no limit."""
        source = self.source
        if settings.ends not in (None, (1, 2), [1, 2], ("1", "2"), ["1", "2"]):
            raise source.error(f"the ends are fixed in {self.title}")
        edges = [edge for edge in self.edges if edge is not None]
        names = list(dict.fromkeys(name for _, _, data in edges for name in data))
        if len(names) > MOST_ATTRIBUTES:
            raise source.error(f"the edges have more than {MOST_ATTRIBUTES} different attributes")
        defaults = {"weight": weight, "capacity": math.inf}
        if "weight" in names and (lacking := sum("weight" not in data for _, _, data in edges)):
            source.note(
                f"the weight is taken as {weight} on {counted(lacking, 'edge')} without one"
            )
        number = None if self.nodes is None else {node: at for at, node in enumerate(self.nodes)}

        def row(place: int, edge: Any) -> list[Any]:
            if edge is None:
                return []
            *ends, data = edge
            if number is not None:
                if None in ends:
                    raise source.error(f"edge {place} lacks an end")
                if unknown := [end for end in ends if end not in number]:
                    raise source.error(f"edge {place} has the end {unknown[0]!r}, which is no node")
                ends = [number[end] for end in ends]
            return [*ends, *(data.get(name, defaults.get(name)) for name in names)]

        rows = (row(place, edge) for place, edge in enumerate(self.edges, 1))
        text = as_text(source, rows, "line" if self.nodes is None else "edge")
        grid = Grid.split(text, DELIMITER, "", tabular=True, empty_rows=True)
        table = Table(["", "", *map(str, names)], grid)
        source.choices.append(self.title)
        return EdgeList(table, (0, 1), table.chosen_apart(**roles), declared=True)


def nodes_by_id(source: Source, nodes: list[tuple[Any, Any, dict[str, Any]]]) -> Nodes:
    """From the id, the label and the attributes of each node."""
    found: Nodes = {}
    for place, (node, label, data) in enumerate(nodes, 1):
        if node is None:
            raise source.error(f"node {place} has no id")
        if node in found:
            raise source.error(f"node {place} has the same id as an earlier one, {node!r}")
        found[node] = label, data
    return found
