"""Pajek's .net files.

networkx.parse_pajek is not used, because it drops weights that it cannot read, and takes the
edges that follow arcs for arcs, without a word.
"""

from __future__ import annotations

import re
from typing import Any

from fcore.io.formats.attributed import Attributed, Nodes
from fcore.io.tables import words
from fcore.io.text.grid import BLANKS, Grid
from fcore.io.text.limits import check_declared
from fcore.io.text.numbers import declared_count
from fcore.io.text.source import Source

SECTIONS = ("*network", "*vertices", "*edges", "*arcs", "*edgeslist", "*arcslist")
DRAWING = re.compile(r"[wcps]|ap?|l[prca]?|lphi|fos|font|[hak][12]", re.IGNORECASE)  # its options


def load(source: Source) -> Attributed:
    grid = Grid.split(source, BLANKS, "%", tabular=True)
    nodes: Nodes = {}
    edges: list[Any] = []
    section, kinds, named = "", set(), set()
    for row in range(len(grid)):
        first, *rest = cells = grid.row(row)
        if first.startswith("*"):
            section = first.lower()
            if section not in SECTIONS or (section == "*vertices" and (nodes or not rest)):
                raise grid.unexpected(row, "one *Vertices COUNT, and then *Edges or *Arcs")
            if section == "*vertices":
                nodes = _declared(grid, row, rest)
        elif first.startswith("%"):
            continue
        elif section == "*vertices" and first in nodes:
            if first in named:
                raise grid.row_error(row, f"vertex {first} is listed twice")
            named.add(first)
            nodes[first] = rest[0] if rest else first, nodes[first][1]
        elif section.endswith("list") and all(cell in nodes for cell in cells):
            edges += [(first, other, {}) for other in rest]
            kinds.add(section[1])
        elif section in ("*edges", "*arcs") and rest and first in nodes and rest[0] in nodes:
            edges.append((first, rest[0], _attributes(grid, row, rest[1:])))
            kinds.add(section[1])
        else:
            raise grid.unexpected(row, f"vertex numbers from 1 to {len(nodes)}")
    if len(kinds) > 1:
        raise source.error("the file has both arcs and edges; list them all as one or the other")
    return Attributed(source, "Pajek", edges, nodes, "a" in kinds)


def _attributes(grid: Grid, row: int, cells: list[str]) -> dict[str, str]:
    """Pairs such as "c Blue" may follow the weight or take its place."""
    data = {}
    if cells and (len(cells) % 2 == 1 or words.is_number(cells[0])):
        data["weight"], *cells = cells
    if cells and words.is_number(cells[0]):
        raise grid.unexpected(row, "two vertex numbers and one weight")
    pairs = zip(cells[::2], cells[1::2], strict=False)
    return {name: value for name, value in pairs if not DRAWING.fullmatch(name)} | data


def _declared(grid: Grid, row: int, counts: list[str]) -> Nodes:
    """A second count is that of the first side."""
    count, *left = (declared_count(grid, row, text) for text in counts[:2])
    check_declared(grid.source.place(grid.line_of(grid.starts[row])), count, len(grid))
    marks = [{"bipartite": 0}, {"bipartite": 1}] if left else [{}, {}]
    numbers = range(1, count + 1)
    return {str(number): (number, marks[number > sum(left)]) for number in numbers}
