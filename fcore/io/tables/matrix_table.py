"""Builds the graph of a table that is a matrix, whose layout has been chosen."""

from __future__ import annotations

import numpy as np

from fcore.io.matrices import matrix_graph
from fcore.io.settings import BIPARTITE, Settings
from fcore.io.tables import words
from fcore.io.tables.matrix_layouts import Layout
from fcore.io.text.grid import Grid
from fcore.io.text.labels import read_labels
from fcore.io.text.numbers import holding, read_numbers, refuse
from fcore.model.arrays import Int32s
from fcore.model.graph import Graph
from fcore.model.labels import Labels

TOTALS = {"total", "totals", "grandtotal", "sum"}
NO_EDGE = {"", "-", "--", "x", "na", "n/a", "#n/a", "nan"}


def matrix_table_graph(layout: Layout, settings: Settings) -> Graph:
    grid, body, source = layout.grid, layout.body, layout.grid.source
    matrix = _entries(layout, settings)
    rows = columns = None
    if layout.side is not None:
        rows = _labels(grid, body.column(layout.side), "row", settings)
    if layout.top:
        across = grid[:1].block([column - layout.cornerless for column in layout.columns])
        columns = _labels(grid, across, "column", settings)
    if layout.side and 0 not in layout.columns:
        source.ignored.append("column 1")
    if not settings.bipartite and matrix.shape[0] == matrix.shape[1]:
        if rows is None or columns is None:
            rows = columns = rows or columns
        else:
            matrix, rows, columns = _one_set(layout, matrix, rows, columns)
    if not settings.bipartite and rows and columns and rows is not columns:
        _note_namesakes(layout, rows, columns)
    rows = rows or Labels(range(matrix.shape[0]))
    columns = columns or Labels(range(matrix.shape[1]))
    source.choices.append(layout.meaning)
    return matrix_graph(source, matrix, rows, columns, settings)


def _note_namesakes(layout: Layout, rows: Labels, columns: Labels) -> None:
    shared = sum(isinstance(label, str) and label in columns for label in rows)
    if 2 * shared > min(len(rows), len(columns)):
        odd = next(label for label in (*rows, *columns) if not (label in rows and label in columns))
        layout.grid.source.note(
            f"rows and columns are read as two sides, since only one of them has {odd!r}"
        )


def _entries(layout: Layout, settings: Settings) -> np.ma.MaskedArray:
    body, width, columns = layout.body, layout.width, np.array(layout.columns)
    triangle = len(body) > 2 and layout.top and (np.diff(body.widths) == 1).all()
    short = (body.widths < width) & (not triangle or body.widths[-1] < width - 1)
    expected = f"{width} columns" if layout.side is None else f"a label and {len(columns)} entries"
    body.refuse_rows(short | (body.filled_widths > width), expected)
    present = (columns < body.widths[:, None]).ravel()
    cells = body.block(columns)[present]
    absent = holding(body, cells, None, NO_EDGE | settings.missing_words)
    present[present], cells = ~absent, cells[~absent]
    if len(cells) and body.text(cells[0]).casefold() in words.FLAGS:
        refuse(
            body, cells, ~holding(body, cells, None, words.FLAGS), "entry", "is not true or false"
        )
        values, endless = (
            holding(body, cells, None, ["true"]).astype(np.int64),
            np.zeros(len(cells), bool),
        )
    else:
        values, endless = read_numbers(body, cells, "entry", settings.decimal)
    matrix = np.ma.array(np.zeros(len(present), values.dtype), mask=True)
    matrix[present] = np.ma.array(values, mask=endless)
    return matrix.reshape(len(body), len(columns))


def _labels(grid: Grid, cells: Int32s, noun: str, settings: Settings) -> Labels:
    refuse(grid, cells, grid.sizes(cells) == 0, f"label of a {noun}", "is missing")
    last = cells[-1:]
    totals = np.array([words.key(text) in TOTALS for text in grid.cells.texts(last)], bool)
    refuse(grid, last, totals, f"last {noun}", "looks like totals; remove or rename it")
    codes, labels = read_labels(grid, cells, settings.as_typed, sort=False)
    refuse(grid, cells, codes != np.arange(len(cells)), f"{noun} label", "occurs twice")
    return labels


def _one_set(
    layout: Layout, matrix: np.ma.MaskedArray, rows: Labels, columns: Labels
) -> tuple[np.ma.MaskedArray, Labels, Labels]:
    """Gives a square's rows and columns the same labels, if they are the same vertices."""
    source, count = layout.grid.source, len(rows)
    for spelling in (str, lambda label: words.loosely(str(label))):
        place = {spelling(label): at for at, label in enumerate(columns)}
        order = [place.get(spelling(label), -1) for label in rows]
        if sorted(order) == list(range(count)):
            pairs = zip(rows, columns._take(np.array(order)), strict=True)
            if differing := [pair for pair in pairs if str(pair[0]) != str(pair[1])]:
                source.note("the row {!r} is taken for the column {!r}".format(*differing[0]))
            return matrix[:, order], rows, rows
    # One triangle without its diagonal: the first vertex has no row and the last no column.
    down, across, blank = list(rows), list(columns), np.ma.getmaskarray(matrix)
    vacant = blank | (matrix.data == 0)
    for lower, first, second in ((True, across, down), (False, down, across)):
        outside = ~np.tri(count, dtype=bool)
        if count > 1 and first[1:] == second[:-1] and vacant[outside if lower else outside.T].all():
            whole = np.ma.array(np.zeros((count + 1, count + 1), matrix.dtype), mask=True)
            whole[1:, :-1] = np.ma.masked_where(outside, matrix if lower else matrix.T)
            labels = Labels([*first, second[-1]])
            return whole, labels, labels
    mirror = layout.mirror
    if not (mirror.mirrored and (mirror.score or (mirror.hollow and count == 2))):
        return matrix, rows, columns
    counters = [
        words.are_generic(list(map(str, side))) or list(side) == list(range(1, count + 1))
        for side in (rows, columns)
    ]
    common = sum(map(lambda row, column: row == column, rows, columns))
    if any(counters) and (mirror.hollow or all(counters) or count > 3):
        labels = columns if counters[0] and not counters[1] else rows
        return matrix, labels, labels
    if 2 * common > count or (mirror.hollow and count > 3):
        row, column = next(pair for pair in zip(rows, columns, strict=True) if pair[0] != pair[1])
        source.note(
            f"the matrix is symmetric, so the row {row!r} is taken for the column {column!r}; "
            f"for two sides, give {BIPARTITE}"
        )
        return matrix, rows, rows
    source.note("the matrix is symmetric, but is read as two sides, since their labels differ")
    return matrix, rows, columns
