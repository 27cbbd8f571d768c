"""JSON: networkx's node-link form, and tables as records, columns or rows."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fcore.io.formats.attributed import Attributed, nodes_by_id
from fcore.io.settings import Settings
from fcore.io.tables import words
from fcore.io.tables.contest import table_graph, table_network
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.text.grid import shown
from fcore.io.text.source import Source
from fcore.io.text.writing import DELIMITER, as_text
from fcore.model.graph import Graph
from fcore.model.network import Network

MOST_FIELDS = 10_000


def json_graph(source: Source, settings: Settings) -> Graph:
    content = _parsed(source)
    if linked := _node_link(source, content):
        return linked.graph(settings)
    return table_graph(*_table(source, _as_edges(source, content), settings))


def json_network(source: Source, settings: Settings) -> Network:
    content = _parsed(source)
    if linked := _node_link(source, content):
        return linked.network(settings)
    return table_network(*_table(source, _as_edges(source, content), settings))


def json_sheets(source: Source, settings: Settings) -> dict[str, Callable[[], Sheet]]:
    return {"": lambda: _table(source, _parsed(source), settings)[0]}


def _parsed(source: Source) -> Any:
    def without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(entries)) < len(entries):
            raise ValueError("an object has the same key twice")
        return record

    decode = json.JSONDecoder(object_pairs_hook=without_repeats).decode
    text, offset = source.data.decode(), 0
    try:
        try:
            return decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        records = []  # one a line
        for offset, line in enumerate(text.split("\n")):  # noqa: B007
            records += [decode(line)] if line.strip() else []
        return records
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON ({error.msg})", error.lineno + offset) from None
    except (ValueError, RecursionError) as error:
        raise source.error(f"not valid JSON ({error})") from None


def _are_records(content: Any) -> bool:
    return isinstance(content, list) and all(isinstance(each, dict) for each in content)


def _is_row(content: Any) -> bool:
    return isinstance(content, list) and not any(isinstance(each, list | dict) for each in content)


def _node_link(source: Source, content: Any) -> Attributed | None:
    if not (isinstance(content, dict) and _are_records(content.get("nodes"))):
        return None
    lists = [content[name] for name in ("links", "edges") if _are_records(content.get(name))]
    if len(lists) != 1 or not all({"source", "target"} <= link.keys() for link in lists[0]):
        raise source.error('expected "links" or "edges", each with a "source" and a "target"')

    def hashable(node: Any) -> Any:
        return str(tuple(node)) if isinstance(node, list | dict) else node

    # Without ids, as in older files of D3, links count the nodes from 0.
    listed = [
        (hashable(data.get("id", at)), hashable(data.get("id", data.get("name", at))), data)
        for at, data in enumerate(content["nodes"])
    ]
    nodes = nodes_by_id(source, listed)
    edges: list[Any] = []
    for link in lists[0]:
        if content.get("multigraph"):
            link.pop("key", None)
        edges.append((hashable(link.pop("source")), hashable(link.pop("target")), link))
    return Attributed(source, "node-link JSON", edges, nodes, bool(content.get("directed")))


def _as_edges(source: Source, content: Any) -> Any:
    """Tells a table's columns from a single edge, and from lists of neighbours."""
    if not isinstance(content, dict):
        return content
    values = list(content.values())
    if words.end_columns(list(content)):
        return [content] if _is_row(values) else content
    if all(map(_is_row, values)) and all(str(end) in content for ends in values for end in ends):
        raise source.error("these are lists of neighbours; save one edge a record")
    return content


def _table(source: Source, content: Any, settings: Settings) -> tuple[Sheet, Settings]:
    names, rows = _names_and_rows(source, content)
    if names is not None:
        rows = [names, *rows]
    text = as_text(source, rows, "record", int(names is not None))
    header = names is not None if settings.header is None else settings.header
    source.choices.append("JSON")
    return split_sheet(text, DELIMITER), replace(settings, header=header)


def _names_and_rows(source: Source, content: Any) -> tuple[list[Any] | None, Any]:
    """The forms of pandas's to_json, and a mapping from labels to numbers."""
    if isinstance(content, dict):
        values = list(content.values())
        if {"columns", "data"} <= content.keys() and isinstance(content["columns"], list):
            rows = list(_names_and_rows(source, content["data"])[1])
            return _indexed(source, content["columns"], rows, content.get("index"))
        if (
            len(lists := [name for name, each in content.items() if each and _are_records(each)])
            == 1
        ):
            others = [name for name in content if isinstance(content[name], list)]
            source.ignored.extend(shown(name) for name in others[:12] if name != lists[0])
            return _names_and_rows(source, content[lists[0]])
        if not any(isinstance(each, list | dict) for each in values):
            return None, content.items()
        if all(
            isinstance(each, list) and len(each) == len(values[0]) for each in values
        ) and not any(map(str.isdigit, content)):
            return list(content), zip(*values, strict=True)
        if _are_records(values) and all(each.keys() == values[0].keys() for each in values):
            by_column, by_row = (all(map(str.isdigit, keys)) for keys in (values[0], content))
            if by_column and not by_row:
                rows = [[each[row] for each in values] for row in values[0]]
                return _indexed(source, list(content), rows, list(values[0]))
            if by_row and not by_column:
                rows = [[each[name] for name in values[0]] for each in values]
                return _indexed(source, list(values[0]), rows, list(content))
    elif content and _are_records(content):
        names = list(dict.fromkeys(name for record in content for name in record))
        if len(names) <= MOST_FIELDS:
            return names, ([record.get(name) for name in names] for record in content)
    elif isinstance(content, list) and all(map(_is_row, content)):
        return None, content
    raise source.error("expected JSON that is a list of records or rows, or has nodes and links")


def _indexed(source: Source, names: list[Any], rows: list[Any], index: Any) -> tuple[Any, Any]:
    """An index that does more than count the rows comes first, without a name, as in CSV."""
    counter = range(len(rows))
    if index in (None, list(counter), list(map(str, counter))):
        return names, rows
    if not isinstance(index, list) or len(index) != len(rows):
        raise source.error(f"the index does not have one entry for each of the {len(rows)} rows")
    levels = [entry if isinstance(entry, list) else [entry] for entry in index]
    return [""] * len(levels[0]) + names, ([*a, *b] for a, b in zip(levels, rows, strict=True))
