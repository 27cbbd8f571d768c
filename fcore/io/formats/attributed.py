"""Graphs whose edges have named attributes: GraphML, GML and networkx's edge lists.

The attributes become the columns of a table, so the weight is chosen as it is in any other.
"""

from __future__ import annotations

import ast
import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fcore.io.edges import from_arcs
from fcore.io.settings import Settings
from fcore.io.tables.contest import table_graph
from fcore.io.tables.dialect import split_sheet
from fcore.io.tables.edge_list import EdgeList, Roles
from fcore.io.tables.edge_rows import (
    graph_roles,
    listed_edges,
    listed_graph,
    listed_network,
    network_roles,
)
from fcore.io.tables.table import Table
from fcore.io.text.grid import Grid, shown
from fcore.io.text.source import Source
from fcore.io.text.writing import DELIMITER, as_text
from fcore.model.errors import FcoreError
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.network import Network
from fcore.model.wording import counted

DICT_SIGNATURE = (
    rb"(?:[ \t]*(?:#[^\n]*|\r)?\n){0,500}[^\n{}]+[ \t,;|]\{(?:\}[ \t\r]*(?:\n|\Z)|'[^'\n]*': )"
)
MOST_ATTRIBUTES = 150


@dataclass(frozen=True, eq=False)
class Attributed:
    source: Source
    title: str
    edges: list[tuple[Any, Any, dict[str, Any]] | None]  # None for a line that holds no edge
    # The label and the attributes of each id that `edges` use. Left out, those hold labels.
    nodes: dict[Any, tuple[Any, dict[str, Any]]] | None = None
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


def _from_networkx(source: Source, title: str, parse: Callable[[Any, str], Any]) -> Attributed:
    try:
        import networkx
    except ImportError:
        advice = "pip install 'fcore-solver[networkx]'"
        raise source.error(f"reading {title} needs networkx: {advice}") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            G = parse(networkx, source.data.decode())
    except (FcoreError, MemoryError):
        raise
    except Exception as error:  # its parsers let every kind of error through
        raise source.error(f"this is not valid {title}: {str(error)[:200]}") from None
    node_default, edge_default = (
        found if isinstance(found := G.graph.get(name), dict) else {}
        for name in ("node_default", "edge_default")
    )
    # In GML the ids are mere numbers, and the labels are what networkx calls the nodes.
    nodes = {
        node: (data.get("label", node) if title == "GML" else node, node_default | data)
        for node, data in G.nodes(data=True)
    }
    edges: list[Any] = [(u, v, edge_default | data) for u, v, data in G.edges(data=True)]
    return Attributed(source, title, edges, nodes, G.is_directed())


def graphml(source: Source) -> Attributed:
    if b"<!ENTITY" in source.data:
        raise source.error("the file declares XML entities, which are never expanded")
    if len(re.findall(rb"<graph[\s>]", source.data)) > 1:
        raise source.error("the file has several graphs, or one inside another")
    graph = _from_networkx(source, "GraphML", lambda nx, text: nx.parse_graphml(text))
    # networkx merges parallel edges that share an id.
    if len(re.findall(rb"<edge\s", re.sub(rb"(?s)<!--.*?(-->|\Z)", b"", source.data))) > len(
        graph.edges
    ):
        raise source.error("some edges between the same two nodes have the same id")
    return graph


def gml(source: Source) -> Attributed:
    return _from_networkx(source, "GML", lambda nx, text: nx.parse_gml(text, label=None))


def dicts_graph(source: Source, settings: Settings) -> Graph:
    if (plain := _plain_weights(source)) is not None:
        return table_graph(split_sheet(plain, settings.delimiter), _declared(settings))
    return _dicts(source).graph(settings)


def dicts_network(source: Source, settings: Settings) -> Network:
    return _dicts(source).network(settings)


def _declared(settings: Settings) -> Settings:
    weight = 3 if settings.weight == "weight" else settings.weight
    return replace(settings, format="edges", header=False, ends=(1, 2), weight=weight)


def _plain_weights(source: Source) -> Source | None:
    """The usual case, a weight and nothing else on every edge, as a table: that is much faster."""
    data = source.data
    count = data.count(b"{")
    if data.count(b"{'weight': ") != count or data.count(b":") != count or b"(" in data:
        return None
    return replace(source, data=data.replace(b"{'weight': ", b"").replace(b"}", b""))


def _dicts(source: Source) -> Attributed:
    """What networkx.write_edgelist writes. Only literals are understood, and nothing is run."""
    edges: list[Any] = []
    for line, text in enumerate(map(bytes.decode, source.data.splitlines()), 1):
        front, brace, back = text.strip().partition("{")
        if not text.strip() or (front.startswith("#") and (not brace or front[1:2] in " #")):
            edges.append(None)
            continue
        delimiter = front.rstrip(" ")[-1:] if front.rstrip(" ").endswith(tuple(",;|\t")) else " "
        ends = re.findall(rf"\([^()]*\)|[^{delimiter}]+", front.rstrip(" "))
        try:
            literal = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", brace + back)
            literal = re.sub(r"(?<=: )(-?)inf\b(?=[,}])", r"\g<1>1e999", literal)
            data = ast.literal_eval(
                re.sub(r"(?<=: )nan\b(?=[,}])|np\.(True|False)_", "None", literal)
            )
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            data = None
        if len(ends) != 2 or not isinstance(data, dict):
            expected = "two labels and a dict of plain values"
            raise source.error(f"expected {expected}, but found {shown(text)}", line)
        edges.append((*ends, data))
    return Attributed(source, "networkx's edge list", edges)
