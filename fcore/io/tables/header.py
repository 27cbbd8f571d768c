"""Tells the header of an edge list from its title and from its first edge."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import takewhile

from fcore.io.tables import words
from fcore.io.tables.dialect import (
    MARKS,
    MOST_TITLE_ROWS,
    Sheet,
    numeric_columns,
    sample,
    usual_width,
)
from fcore.io.text.grid import BLANKS, Grid

LOOK_AHEAD = 3


def split_header(sheet: Sheet, header: bool | None) -> tuple[list[str] | None, Grid]:
    """The names of the columns, if they have any, and the rows of data.

    A row that may be a damaged edge stays among the data, where it is reported.
    """
    grid = sheet.rows
    if header:
        return grid.row(0), grid[1:]
    top = 0
    if header is None:
        top, named = _find_header(grid)
        if named:
            return grid.row(top), grid[top + 1 :]
    body = grid[top:]
    for row, cells in enumerate(sample(sheet.title)):
        text = max(cells)
        if words.is_number(text) or body.holds(text, 2) or _names_an_edge(text, body):
            raise sheet.title.unexpected(row, f"{usual_width(body.widths)} columns")
    names = _commented_header(body) if header is None else None
    if header is None and names is None:
        _note_lone_first_row(body)
    return names, body


def _note_lone_first_row(body: Grid) -> None:
    """Among labels alone, a header in unfamiliar words cannot be told from an edge."""
    first, *others = sample(body)
    labels = [text for cells in others for text in cells[:2]]
    recurring = len(set(labels)) < 0.7 * len(labels) and not numeric_columns(others)
    if recurring and not any(body[1:].holds(text, 2) for text in first[:2]):
        advice = "if it names the columns, give --header (header=True in Python)"
        body.source.note(f"this row is read as an edge; {advice}", body.line_of(body.starts[0]))


def _names_an_edge(text: str, body: Grid) -> bool:
    """Whether a row of one cell is an edge that was typed with another delimiter."""
    parts = re.split(r"[\s,;|]+", text)
    if len(parts) < 2:
        return False
    known = sum(body.holds(part, 2) for part in parts[:2])
    return known == 2 or (known == 1 and len(parts) > 2 and words.is_number(parts[2]))


def _find_header(grid: Grid) -> tuple[int, bool]:
    """The first row below any title, and whether it is a header."""
    rows = sample(grid)
    numeric = numeric_columns(rows[len(rows) // 2 :])
    width = usual_width(grid.widths[:1000][::-1])

    def is_data(cells: list[str]) -> bool:
        numbers = [column for column in numeric if column < len(cells)]
        if numeric and not any(words.is_number(cells[column]) for column in numbers):
            return False
        return len(cells) == width or (
            grid.delimiter != BLANKS and sum(map(bool, cells)) >= sum(map(bool, rows[-1]))
        )

    def mentions_vertex(row: int, below: int) -> bool:
        return any(grid[below:].holds(text, 2) for text in rows[row][:2])

    above = len(list(takewhile(lambda cells: not is_data(cells), rows[:MOST_TITLE_ROWS])))
    for row, cells in enumerate(rows[: above + LOOK_AHEAD]):
        # A title may split into what looks like data, but only a clear header can show that.
        if row > above and not (
            row + 1 < len(rows)
            and (numeric or (words.end_columns(cells) and len(cells[0]) > 1))
            and not any(mentions_vertex(title, row + 1) for title in range(above, row))
        ):
            continue
        if _is_plain_header(cells, rows[row + 1 :], bool(numeric), grid[row + 1 :]):
            return row, True

    for row in range(above):
        cells = rows[row]
        if mentions_vertex(row, above) or words.is_number(cells[0]):
            # A header above a damaged edge is still a header.
            return (row - 1, True) if row and len(rows[row - 1]) == width else (row, False)
    if above and len(cells := rows[above - 1]) >= min(width, sum(map(bool, rows[-1]))):
        titles = [cells[column] for column in numeric if 0 < column < len(cells)]
        if any(words.is_missing(text) or re.match(r"[-+.]?\d", text) for text in titles):
            return above - 1, False
        if grid.delimiter != BLANKS or len(cells) == width:
            return above - 1, True
    if above == len(rows) or (above and grid.delimiter != BLANKS):
        return 0, False
    return above, False


def _is_plain_header(cells: list[str], below: list[list[str]], numeric: bool, body: Grid) -> bool:
    """Whether the words themselves show that this is a header."""
    if any(map(words.is_number, cells)):
        return False
    if below and body.delimiter == BLANKS:
        lacking = usual_width(body.widths[:1000]) - len(cells)
        if lacking and not (lacking == 1 and body.source.data.startswith(b'"')):  # as R writes
            return False
    amounts = [text for text in cells[2:] if words.is_amount(text)]
    ends = words.end_columns(cells)
    if amounts and (numeric or ends or words.key(amounts[0]) in ("weight", "cost", "score")):
        return True
    if ends is None and not (
        len(cells) > 1 and words.is_role(cells[0]) and words.is_role(cells[1])
    ):
        return bool(amounts) and not below
    names = [cells[column] for column in ends or (0, 1)]
    if any(body.holds(name, 2) for name in names):
        return False
    if numeric:
        return True
    # With nothing but labels below, "u,v" or "player1,player2" may be labels like the others.
    labels = [text for row in below for text in row[:2]]
    if len(names[0]) == 1:
        return not any(len(label) == 1 for label in labels)
    return not any(label[:-1] == names[0][:-1] for label in labels)


def _commented_header(body: Grid) -> list[str] | None:
    """Names given in the comment just above the data, as numpy.savetxt writes them."""
    line = body.line_of(body.starts[0])
    lines = body.source.data[: 2**16].splitlines()
    if not 2 <= line <= len(lines):
        return None
    comment = replace(body.source, data=lines[line - 2].lstrip(MARKS.encode()))
    rows = sample(Grid.split(comment, body.delimiter, "", tabular=True))
    if rows and len(rows[0]) == body.widths[0] and words.end_columns(rows[0]):
        return rows[0]
    return None
