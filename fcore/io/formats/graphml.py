"""GraphML.

networkx's parser is not used, because it reorders the edges and turns them round, merges those that
share an id, and makes a new node of a misspelt end.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from fcore.io.formats.attributed import Attributed, nodes_by_id
from fcore.io.text.source import Source

NUMBER_TYPES = {"int", "integer", "long", "float", "double"}


def load(source: Source) -> Attributed:
    root = _root(source)
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        raise source.error("expected one graph, with no other beside or inside it")
    (graph,) = graphs
    if graph.find("{*}hyperedge") is not None:
        raise source.error("the graph has hyperedges, which are not read")
    keys = root.findall("{*}key")

    def entries(kind: str) -> list[tuple[Any, dict[str, Any]]]:
        """The elements of this kind, each with its attributes."""
        own = {key.get("id"): key for key in keys if key.get("for", "all") in (kind, "all")}
        known = {key.get("id"): key for key in keys} | own
        defaults = dict(
            _attribute(key, default)
            for key in own.values()
            for default in key.findall("{*}default")
        )
        found = []
        for place, element in enumerate(graph.findall("{*}" + kind), 1):
            given = {}
            for data in element.findall("{*}data"):
                if data.get("key") not in known:
                    raise source.error(f"{kind} {place} has the unknown key {data.get('key')!r}")
                name, value = _attribute(known[data.get("key")], data)
                if name in given:
                    raise source.error(f"{kind} {place} has {name!r} twice")
                given[name] = value
            found.append((element, defaults | given))
        return found

    nodes = [(node.get("id"), node.get("id"), data) for node, data in entries("node")]
    directed = graph.get("edgedefault") == "directed"
    edges: list[Any] = []
    kinds = set()
    for edge, data in entries("edge"):
        edges.append((edge.get("source"), edge.get("target"), data))
        kinds.add(edge.get("directed", str(directed)).lower() in ("true", "1"))
    if len(kinds) > 1:
        raise source.error("the graph has both directed and undirected edges")
    directed = kinds.pop() if kinds else directed
    return Attributed(source, "GraphML", edges, nodes_by_id(source, nodes), directed)


def _root(source: Source) -> Any:
    from xml.etree import ElementTree

    if b"<!ENTITY" in source.data:
        raise source.error("the file declares XML entities, which are never expanded")
    try:
        return ElementTree.fromstring(source.data.decode().lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise source.error(f"this is not valid GraphML: {error}") from None


def _attribute(key: Any, element: Any) -> tuple[str, Any]:
    name, text = key.get("attr.name", key.get("id")), (element.text or "").strip()
    if key.get("attr.type") in NUMBER_TYPES:
        for convert in (int, float):
            with suppress(ValueError):
                return name, convert(text)
    if key.get("attr.type") == "boolean":
        return name, {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
    return name, text
