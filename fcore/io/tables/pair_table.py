"""Tables with one pair of vertices a row, for forced and forbidden pairs."""

from __future__ import annotations

from typing import Any

from fcore.io.tables.dialect import Sheet, corner
from fcore.io.text.grid import shown
from fcore.io.text.labels import find_vertex
from fcore.model.graph import Graph


def table_pairs(sheet: Sheet, graph: Graph) -> list[list[Any]]:
    """The labels in the first two columns, with a left vertex first if there are sides.

    A first row that names no vertex is a header, and an unnamed column before it an index.
    """
    rows, sides = sheet.rows, graph._sides or (graph.vertices, graph.vertices)

    def is_label(text: str) -> bool:
        return any(find_vertex(labels, text) is not None for labels in sides)

    for row, texts in enumerate(corner(sheet.title)):
        if any(map(is_label, texts)):
            raise sheet.title.unexpected(row, "two labels")
    top = rows.row(0)
    first = int(len(top) > 2 and not top[0])
    header = not any(map(is_label, top[first : first + 2]))
    if header and (len(rows) == 1 or any(text.isdigit() for text in top)):
        rows.source.note(f"{shown(', '.join(top))} names no vertex, so it is taken for a header")
    pairs = []
    for row in range(header, len(rows)):
        texts = rows.row(row)[first : first + 2]
        if len(texts) < 2:
            raise rows.unexpected(row, "two labels")
        for ordered in (texts, texts[::-1]):
            one, other = map(find_vertex, sides, ordered)
            if one is not None and other is not None:
                pairs.append([sides[0][one], sides[1][other]])
                break
        else:
            unknown = [text for text in texts if not is_label(text)]
            if not unknown:
                raise rows.unexpected(row, "a label from each side")
            raise rows.row_error(row, f"the label {shown(unknown[0])} is not a vertex of the graph")
    return pairs
