"""What networkx.write_edgelist writes: two labels and a dict a line."""

from __future__ import annotations

import ast
import re
import warnings
from dataclasses import replace
from typing import Any

from fcore.io.formats.attributed import Attributed
from fcore.io.settings import Settings
from fcore.io.tables.contest import table_graph
from fcore.io.tables.dialect import split_sheet
from fcore.io.text.grid import shown
from fcore.io.text.source import Source
from fcore.model.graph import Graph
from fcore.model.network import Network

SIGNATURE = (
    rb'(?:[ \t]*(?:#[^\n]*|\r)?\n){0,500}(?:[^\n{}]+|[^\n"]+)'
    rb"[ \t,;|]\{(?:\}[ \t\r]*(?:\n|\Z)|'[^'\n]*': )"
)
DICT_START = re.compile(r"(?<=[ \t,;|])\{")


def dicts_graph(source: Source, settings: Settings) -> Graph:
    delimiter = _plain_delimiter(source.data)
    if delimiter is None:
        return _load(source).graph(settings)
    plain = replace(source, data=source.data.replace(b"{'weight': ", b"").replace(b"}", b""))
    weight = 3 if settings.weight in (None, "weight") else settings.weight
    declared = replace(
        settings, format="edges", header=False, ends=(1, 2), weight=weight, decimal="."
    )
    return table_graph(split_sheet(plain, delimiter), declared)


def dicts_network(source: Source, settings: Settings) -> Network:
    return _load(source).network(settings)


def _plain_delimiter(data: bytes) -> str | None:
    """If every line has two plain labels and only a weight, it is read much faster as a table."""
    first = re.match(rb"[^\n{]*([ \t,;|])\{", data)
    if first is None:
        return None
    line = rb"""(?:[^\s,;|{}()"#%%]+[%b]){2}\{'weight': [-+.e0-9]+\}""" % first[1]
    return None if re.search(rb"(?m)^(?!(?:%b)?\r?$)" % line, data) else first[1].decode()


def _load(source: Source) -> Attributed:
    edges: list[Any] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about escapes in strings
        for line, text in enumerate(map(bytes.decode, source.data.splitlines()), 1):
            front, *back = DICT_START.split(text.strip(), maxsplit=1)
            if not front or (front.startswith("#") and (not back or front[1:2] in " #")):
                edges.append(None)
                continue
            ends = _labels(front)
            data = _literal("{" + back[0]) if back else None
            if len(ends) != 2 or not isinstance(data, dict):
                expected = "two labels and a dict of plain values"
                raise source.error(f"expected {expected}, but found {shown(text)}", line)
            edges.append((*ends, data))
    return Attributed(source, "networkx's edge list", edges)


def _labels(text: str) -> list[str]:
    """The text ends with its delimiter, which may be a mark and a space. A tuple is one label."""
    last = text.rstrip(" ")[-1]
    for delimiter in (last if last in ",;|\t" else " ", text[-1]):
        labels = re.findall(rf"\([^()]*\)|[^{delimiter}]+", text.rstrip(" "))
        if len(labels) > 1:
            break
    return labels


def _literal(text: str) -> Any:
    """None for anything else. Nothing is run."""
    text = re.sub(r"np\.\w+\(([^()]*)\)|np\.(True|False)_", r"\1\2", text)
    text = re.sub(r"(?<=: )(-?)inf\b(?=[,}])", r"\g<1>1e999", text)
    try:
        value = ast.literal_eval(re.sub(r"(?<=: )nan\b(?=[,}])", "None", text))
        repr(value)  # which fails for an integer too long to be written
    except (ValueError, SyntaxError, TypeError, ArithmeticError, RecursionError, MemoryError):
        return None
    return value
