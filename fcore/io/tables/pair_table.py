"""Tables with one pair of vertices a row, for forced and forbidden pairs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fcore.io.tables import words
from fcore.io.tables.dialect import Sheet, corner
from fcore.io.tables.table import Table, with_row_names
from fcore.io.text.grid import Grid, shown
from fcore.io.text.labels import find_vertex
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.wording import counted

ESCAPED = ("'=", "'+", "'-", "'@")


def table_pairs(sheet: Sheet, graph: Graph) -> list[list[Any]]:
    """The two labels of each row, with a left vertex first if there are sides."""
    sides = graph._sides or (graph.vertices, graph.vertices)

    def is_label(text: str) -> bool:
        return any(_vertex(labels, text) is not None for labels in sides)

    for row, texts in enumerate(corner(sheet.title)):
        if any(map(is_label, texts)):
            raise sheet.title.unexpected(row, "two labels")
    table = _headed(sheet.rows, is_label)
    rows, columns = table.rows, _label_columns(table, is_label)
    rows.refuse_rows(rows.widths <= max(columns), "two labels")
    pairs = []
    for row in range(len(rows)):
        texts = [rows.text(rows.starts[row] + column) for column in columns]
        for ordered in (texts, texts[::-1]):
            one, other = map(_vertex, sides, ordered)
            if one is not None and other is not None:
                pairs.append([sides[0][one], sides[1][other]])
                break
        else:
            unknown = [text for text in texts if not is_label(text)]
            if not unknown:
                raise rows.unexpected(row, "a label from each side")
            raise rows.row_error(row, f"the label {shown(unknown[0])} is not a vertex of the graph")
    rows.source.choices.append(f"labels {table.describe(*columns)}")
    if pairs:
        table.account_for(columns)
    rows.source.report(f"{counted(len(pairs), 'pair')} from {rows.source.name}")
    return pairs


def _vertex(labels: Labels, text: str) -> int | None:
    """An earlier answer has an apostrophe before a label that a spreadsheet would run."""
    found = find_vertex(labels, text)
    return find_vertex(labels, text[1:]) if found is None and text.startswith(ESCAPED) else found


def _headed(rows: Grid, is_label: Callable[[str], bool]) -> Table:
    """A first row that does not start with a vertex is a header."""
    top = rows.row(0)
    if len(top) < 2:
        raise rows.unexpected(0, "two labels")
    indexed = len(top) > 2 and not top[0]
    if indexed and words.are_positions(top):
        return Table(top, rows[1:])
    if any(map(is_label, top[indexed : indexed + 2])):
        return Table(None, rows)
    if not (words.end_columns(top) or any(map(words.is_role, top))):
        rows.source.note(f"{shown(', '.join(top))} names no vertex, so it is taken for a header")
    return with_row_names(Table(top, rows[1:]))


def _label_columns(table: Table, is_label: Callable[[str], bool]) -> tuple[int, int]:
    """Those with names such as source and target, or else the first two after any index."""
    head = corner(table.rows)

    def hold_labels(columns: tuple[int, int]) -> bool:
        return all(any(c < len(cells) and is_label(cells[c]) for cells in head) for c in columns)

    if not (table.names and head):
        return 0, 1
    if (named := words.end_columns(table.names)) and hold_labels(named):
        return named
    if table.width > 2 and not table.names[0] and table.names[1]:
        return 1, 2
    if table.width > 2 and table.is_named_index(0) and hold_labels((1, 2)):
        if hold_labels((0, 1)):
            raise table.source.error(
                f"any two of {table.describe(0, 1, 2)} may hold the pairs; call them from and to"
            )
        return 1, 2
    return 0, 1
