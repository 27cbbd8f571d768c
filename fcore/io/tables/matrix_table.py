"""Graphs from tables that are matrices, with or without labels along the top and the side."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fcore.io.matrices import matrix_graph
from fcore.io.settings import Settings, option
from fcore.io.tables import words
from fcore.io.tables.dialect import sample, usual_width
from fcore.io.text.cells import Kind
from fcore.io.text.grid import BLANKS, Grid
from fcore.io.text.numbers import read_numbers, refuse
from fcore.model.arrays import Int32s
from fcore.model.graph import Graph
from fcore.model.labels import Labels

TOTALS = {"total", "totals", "grandtotal", "sum"}
NO_EDGE = {"-", "--", "x", "na", "n/a", "#n/a"}
# A narrower square of numbers is as likely an edge list with as many rows as columns.
# For an assignment, where matrices are the rule, it may be one narrower.
SMALLEST_BARE_SQUARE = 5


def is_matrix(grid: Grid, settings: Settings) -> bool:
    if settings.format in ("matrix", "edges"):
        return settings.format == "matrix"
    top, *body = sample(grid)
    entries = [text for cells in body for text in cells[1:] if not _means_no_edge(text)]
    # An empty corner says much, so the matrix may then have more entries that are damaged.
    share = 0.8 if top[0] else 0.7
    chosen = settings.weight or settings.ends or settings.required
    if chosen or not entries or sum(map(words.is_number, entries)) < share * len(entries):
        return False
    amounts = [name for name in top[1:] if words.is_amount(name)]
    # Under an empty corner, an edge list starts with row numbers and has few columns.
    named_amounts = amounts and (top[0] or (len(top) <= 5 and words.is_number(body[0][0])))
    if named_amounts and not set(top[1:]) <= {cells[0] for cells in body}:
        return False
    if _is_bare(grid, settings):
        if _has_fractions(body, 0) and _has_fractions(body, 1):
            return True
        side = len(grid) if len(grid) == usual_width(grid.filled_widths) else 0
        if side == 3 and settings.bipartite:
            advice = f"for a matrix, give {option('format', 'matrix')}"
            grid.source.note(f"read as a list of three edges; {advice}")
        return side >= SMALLEST_BARE_SQUARE - settings.bipartite
    return _is_labelled_matrix(grid, top, body)


def _means_no_edge(text: str) -> bool:
    return not text or text.casefold() in NO_EDGE


def _has_fractions(rows: list[list[str]], column: int) -> bool:
    return any(
        words.is_number(cells[column]) and re.search(r"[.,]\d*[1-9]", cells[column])
        for cells in rows
        if column < len(cells)
    )


def _is_bare(grid: Grid, settings: Settings) -> bool:
    """Whether the table is numbers only, with no labels."""
    if settings.header is not None:
        return not settings.header
    top, *body = sample(grid)
    return (
        words.is_number(top[0])
        and not _lacks_corner(grid)
        and all(words.is_number(cells[0]) or _means_no_edge(cells[0]) for cells in body)
    )


def _lacks_corner(grid: Grid) -> bool:
    """Whether the top row has nothing, not even an empty cell, above the labels of the rows."""
    side = grid[1:].column(0)
    shorter = len(grid) > 1 and bool((grid.filled_widths[1:] == grid.widths[0] + 1).all())
    return shorter and not grid.numeric(side).all()


def _is_labelled_matrix(grid: Grid, top: list[str], body: list[list[str]]) -> bool:
    side = [cells[0] for cells in body]
    cornerless = _lacks_corner(grid)
    names = [name for name in (top if cornerless else top[1:]) if name]
    if len(names) < 2 or (not cornerless and grid.widths[0] < usual_width(grid.filled_widths[1:])):
        return False
    if set(names) == set(side) and len(names) == len(side):
        return True
    named_rows = not any(map(words.is_number, side))
    numbered = all(map(words.is_number, names))
    if not top[0]:
        if (words.end_columns(top) or (0, 0))[0] == 1 and not named_rows:
            return False  # an edge list that pandas wrote with its index
        return not numbered or named_rows or len(names) > 2 or names in (["0", "1"], ["1", "2"])
    if cornerless:
        return not numbered or len(names) > 2
    if len(set(side)) < len(side) or (words.end_columns(top) or (1, 2))[0] == 0:
        return False
    if _has_fractions(body, 1) and not _has_fractions([top], 1):
        return True
    if numbered:
        return len(names) > 2 and bool(words.is_role(top[0]) or re.search(r"[/\\]", top[0]))
    if words.share_stem(names):
        return True
    second_end = words.is_role(top[1]) and len({name[:-1] for name in names}) > 1
    if not named_rows or second_end or any(map(words.is_number, names)):
        return False
    if ends := words.end_columns(top):
        if len(top[ends[0]]) > 1:
            return False
        raise grid.source.error(
            "this may be a matrix, or an edge list whose ends are numbers; give "
            f"{option('format', 'matrix')} or --format edges"
        )
    if len(names) == 2:
        grid.source.note(f"read as a matrix; for an edge list, give {option('format', 'edges')}")
    return True


def below_title(grid: Grid) -> Grid:
    """Between blanks, the words of a title are cells; it has fewer or more than the next rows."""
    if grid.delimiter != BLANKS or len(grid) < 3:
        return grid
    top, second = sample(grid[:2])
    wordy = not any(map(words.is_number, top[:1] + second))
    return grid[1:] if wordy and grid.widths[2] - grid.widths[1] in (0, 1) else grid


def matrix_table_graph(grid: Grid, settings: Settings) -> Graph:
    if _is_bare(grid, settings):
        body, width = grid, usual_width(grid.filled_widths)
        if (grid.widths == grid.widths[0]).all():
            width = int(grid.filled_widths.max())
        rows, columns = Labels(range(len(body))), Labels(range(width))
        body.refuse_rows((body.widths < width) | (body.filled_widths > width), f"{width} columns")
    else:
        corner = 0 if _lacks_corner(grid) else 1
        width, body = int(grid.filled_widths[0]) - corner, grid[1:]
        wrong = (body.widths <= width) | (body.filled_widths > width + 1)
        body.refuse_rows(wrong, f"a label and {width} entries")
        across = grid[:1].block(range(corner, corner + width))
        rows, columns = _labels(grid, body.column(0), "row"), _labels(grid, across, "column")
        body = replace(body, starts=body.column(1), widths=body.widths - 1)
    cells = body.block(range(width))
    present = _present(body, cells)
    values, absent = read_numbers(body, cells[present], "entry", settings.decimal)
    matrix = np.ma.masked_all(len(cells), values.dtype)
    matrix[present] = np.ma.array(values, mask=absent)
    matrix = matrix.reshape(len(body), width)
    if not settings.bipartite and len(rows) == width and set(rows) == set(columns):
        matrix, columns = matrix[:, [columns.index(label) for label in rows]], rows
    return matrix_graph(grid.source, matrix, rows, columns, settings)


def _present(grid: Grid, cells: Int32s) -> np.ndarray:
    """Which cells do not hold one of the words for "no edge"."""
    present = np.ones(len(cells), bool)
    short = np.flatnonzero(grid.sizes(cells) <= max(map(len, NO_EDGE)))
    codes, firsts = grid.cells.intern(cells[short])
    absent = np.array([_means_no_edge(text) for text in grid.cells.texts(firsts)], bool)
    present[short] = ~absent[codes]
    return present


def _labels(grid: Grid, cells: Int32s, noun: str) -> Labels:
    refuse(grid, cells, grid.sizes(cells) == 0, f"label of a {noun}", "is missing")
    last = cells[-1:]
    totals = np.array([words.key(text) in TOTALS for text in grid.cells.texts(last)], bool)
    refuse(grid, last, totals, f"last {noun}", "looks like totals; remove or rename it")
    codes, _ = grid.cells.intern(cells)
    refuse(grid, cells, codes != np.arange(len(cells)), f"{noun} label", "occurs twice")
    kinds, wholes, _ = grid.cells.numbers(cells, ord("."))
    return Labels(wholes if (kinds == Kind.INTEGER).all() else grid.cells.texts(cells))
