"""GML.

networkx's parser is not used, because it reorders the edges and turns them round, and reads the
weight 1e-05 as 1.
"""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from html.entities import name2codepoint
from typing import Any, TypeAlias

from fcore.io.formats.attributed import Attributed, nodes_by_id
from fcore.io.text.grid import shown
from fcore.io.text.source import Source

# A comment, a string, a word, or else one character.
TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"|[^\s"\[\]]+|\S')
KEY = re.compile(r"[A-Za-z_]\w*")
ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#x([0-9A-Fa-f]{1,6})|(\w+));")

Entries: TypeAlias = dict[str, list[Any]]  # a key may come many times


def load(source: Source) -> Attributed:
    graphs = _parsed(source).get("graph", [])
    if len(graphs) != 1 or not isinstance(graph := graphs[0], dict):
        raise source.error("expected one graph")

    def records(kind: str) -> list[dict[str, Any]]:
        found = []
        for place, entries in enumerate(graph.get(kind, []), 1):
            if not isinstance(entries, dict):
                raise source.error(f"{kind} {place} is no list in brackets")
            found.append({key: _flat(values) for key, values in entries.items()})
        return found

    # The ids are mere numbers, and the labels are what networkx calls the nodes.
    nodes = [(node.get("id"), node.get("label", node.get("id")), node) for node in records("node")]
    edges: list[Any] = []
    for edge in records("edge"):
        if graph.get("multigraph") == [1]:
            edge.pop("key", None)
        edges.append((edge.pop("source", None), edge.pop("target", None), edge))
    directed = graph.get("directed", [0]) != [0]
    return Attributed(source, "GML", edges, nodes_by_id(source, nodes), directed)


def _flat(values: list[Any]) -> Any:
    """Anything but one plain value is text, so that it is never taken for a number."""
    plain = ["[...]" if isinstance(value, dict) else value for value in values]
    return plain[0] if len(plain) == 1 else str(plain)


def _parsed(source: Source) -> Entries:
    text = source.data.decode()
    unclosed: list[Entries] = [{}]
    key = None
    for match in TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(unclosed) > 1:
            unclosed.pop()
        elif key is None and KEY.fullmatch(token):
            key = token
        elif key is not None and token not in ("]", '"'):
            value = {} if token == "[" else _value(token)
            unclosed[-1].setdefault(key, []).append(value)
            if token == "[":
                unclosed.append(value)
            key = None
        else:
            fault = f"expected a {'value' if key else 'key'}, but found {shown(token)}"
            line = text.count("\n", 0, match.start()) + 1
            raise source.error(f"this is not valid GML: {fault}", line)
    if key is not None or len(unclosed) > 1:
        raise source.error("this is not valid GML: it is cut short")
    return unclosed[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        return ENTITY.sub(_character, token[1:-1])
    for convert in (int, float):
        with suppress(ValueError):
            return convert(token)
    return token


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = name2codepoint.get(name) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    return entity[0] if code is None or code > sys.maxunicode else chr(code)
