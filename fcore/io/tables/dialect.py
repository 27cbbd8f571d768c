"""Splits a table: finds its delimiter, and sets aside its comments, title and empty margin."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fcore.io.tables import words
from fcore.io.text.grid import BLANKS, Grid, shown
from fcore.io.text.source import Source
from fcore.model.arrays import Bools

DELIMITERS = "\t;|,"  # one that comes earlier is less likely to be part of a label or number
MARKS = "#%"
SAMPLE_BYTES = 2**16
SAMPLE_ROWS = 60
SAMPLE_COLUMNS = 200
MOST_TITLE_ROWS = 20
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z]+(/0)?[!?])")


class Sheet(NamedTuple):
    title: Grid  # the rows of one cell above the rest
    rows: Grid

    def untrimmed(self) -> Grid | None:
        """With its title, margin and empty rows, if it has any and is then nearly square."""
        rows, width = self.rows, int(self.rows.widths[0])
        if rows.delimiter == BLANKS or len(rows) > width + MOST_TITLE_ROWS:
            return None
        if not (len(self.title) or re.search(rb'(?m)^(?:"")?[,;|\t]', rows.source.data)):
            return None
        whole = Grid.split(rows.source, rows.delimiter, MARKS, tabular=True, empty_rows=True)
        whole = whole[whole.widths > 1]
        if len(whole) < 3 or (whole.widths != whole.widths[0]).any():
            return None
        trimmed = len(whole) > len(rows) or whole.widths[0] > width
        return whole if trimmed and abs(len(whole) - whole.widths[0]) <= 1 else None

    def account_for_title(self, table: Grid) -> None:
        """Names the lines above the table that was read."""
        first = self.title if len(self.title) else self.rows
        start, stop = (grid.line_of(grid.starts[0]) for grid in (first, table))
        if start < stop:
            table.source.ignored.append(f"the title above {table.source.line_name(stop)}")


def split_sheet(source: Source, delimiter: str | None = None) -> Sheet:
    data = source.data
    if declared := re.match(rb'"?sep=([\t -~])"?(?=[\r\n])', data, re.IGNORECASE):
        delimiter, data = delimiter or declared[1].decode(), data[declared.end() :]
    source = replace(source, data=data)
    grid = Grid.split(source, delimiter or _find_delimiter(source), MARKS, tabular=True)
    if grid.cells.unclosed_quote:
        raise source.error("a quote is opened and not closed", grid.cells.unclosed_quote)
    grid = _without_comments(grid)
    if not len(grid):
        raise source.error("there are no rows")
    head = corner(grid)[: MOST_TITLE_ROWS + 1]
    top = next((row for row, cells in enumerate(head) if sum(map(bool, cells)) > 1), 0)
    # One name over the last column is a header, as pandas writes for a Series.
    top -= top > 0 and bool(head[top - 1][-1]) and len(head[top - 1]) == len(head[top])
    return Sheet(grid[:top], _without_margin(grid[top:]))


def corner(grid: Grid) -> list[list[str]]:
    """The top left corner of a grid, as text."""
    corner = grid[:SAMPLE_ROWS]
    corner = replace(corner, widths=np.minimum(corner.widths, SAMPLE_COLUMNS))
    return [corner.row(row) for row in range(len(corner))]


def numeric_columns(rows: list[list[str]]) -> list[int]:
    """The columns in which at least half of the entries are numbers, and at least one."""
    numbers: Counter[int] = Counter()
    entries: Counter[int] = Counter()
    for cells in rows:
        for column, text in enumerate(cells):
            numbers[column] += words.is_number(text)
            entries[column] += not words.is_missing(text)
    return [column for column, count in numbers.items() if count >= max(1, entries[column] / 2)]


def quotes_names_only(grid: Grid) -> bool:
    """Whether each cell of the first row is in quotes, and of the next at most one, as in R."""
    counts = [line.count(b'"') for line in _first_lines(grid)]
    return len(counts) == 2 and counts[0] == 2 * grid.widths[0] > 4 >= 2 * counts[1]


def quotes_side_only(grid: Grid) -> bool:
    """Whether the first rows have their first cell in quotes, and no other."""
    lines = _first_lines(grid)
    return bool(lines) and all(re.fullmatch(rb'"[^"]*"[^"]+', line) for line in lines)


def _first_lines(grid: Grid) -> list[bytes]:
    lines = grid.source.data[:SAMPLE_BYTES].splitlines()[:-1]
    numbers = (grid.line_of(start) for start in grid.starts[:2])
    return [lines[number - 1] for number in numbers if number <= len(lines)]


def usual_width(widths: np.ndarray) -> int:
    """The commonest width; of several, the one that comes first."""
    return int(widths[np.bincount(widths)[widths].argmax()])


def _find_delimiter(source: Source) -> str:
    size = SAMPLE_BYTES
    while True:
        head = replace(source, data=source.data[:size])
        grids = {mark: Grid.split(head, mark, MARKS, tabular=True) for mark in DELIMITERS + BLANKS}
        if size >= len(source.data) or len(grids[BLANKS]) > 3:
            break
        size *= 8
    grids = {
        mark: (grid if grid.cells.marked.all() else grid[~grid.cells.marked])[:SAMPLE_ROWS]
        for mark, grid in grids.items()
    }
    # How many rows agree on a width of two or more.
    votes = {mark: int(np.bincount(grid.widths)[2:].max(initial=0)) for mark, grid in grids.items()}
    split = {mark: int((grids[mark].widths > 1).sum()) for mark in DELIMITERS}
    tabbed = corner(grids["\t"])
    beside_marks = sum(bool(re.search(r"[,;]\t|\t[,;]", "\t".join(row))) for row in tabbed)
    if 2 * beside_marks > len(tabbed) and 3 * max(votes[","], votes[";"]) > 2 * votes["\t"]:
        split["\t"] = 0  # the tabs only line the columns up
    for mark in DELIMITERS:
        if 2 * grids[mark].cells.stray_quotes > len(grids[mark].cells.lines) and any(
            2 * split[other] > split[mark] and not grids[other].cells.stray_quotes
            for other in DELIMITERS
        ):
            split[mark] = 0  # it occurs inside quotes
    most = max(split.values())
    if most == 0:
        return BLANKS
    best = next(mark for mark in DELIMITERS if 2 * split[mark] > most)
    if 2 * split[best] <= len(grids[best]) and votes[BLANKS] > votes[best]:
        # A few rows may have no delimiter because they are a title, but not the last ones.
        return best if (grids[best].widths[-most:] > 1).all() and best != "\t" else BLANKS
    if votes[BLANKS] >= votes[best] and _blanks_fit_better(best, tabbed, corner(grids[BLANKS])):
        return BLANKS
    return best


def _blanks_fit_better(mark: str, tabbed: list[list[str]], spaced: list[list[str]]) -> bool:
    if mark == ",":  # the commas are those of decimals
        rows = spaced[len(spaced) // 2 :]
        return all(
            len(cells) > 2 and "," not in cells[0] + cells[1] and words.is_number(cells[2])
            for cells in rows
        )
    if mark == "\t":  # tabs are mixed with spaces, or doubled to line columns up
        rows = tabbed[len(tabbed) // 2 :]
        spacious = [text for cells in rows for text in cells[:2] if BLANKS in text]
        if spacious:
            return all(words.is_number(word) for text in spacious for word in text.split()) or (
                all(len(cells) <= 2 for cells in rows)
                and all(len(c) == 3 and words.is_number(c[2]) for c in spaced[len(spaced) // 2 :])
            )
        return len({len(cells) for cells in tabbed}) > 1 and all(
            BLANKS not in text for cells in tabbed for text in cells
        )
    return False


def _without_comments(grid: Grid) -> Grid:
    """Decides on rows such as "#1,bo,3", whose mark may start a comment or a label."""
    marked = grid.cells.marked
    if marked.any():
        marked = marked & ~_failed_rows(grid, marked)
    if not marked.any():
        return grid
    plain, doubtful = grid[~marked], np.flatnonzero(marked)
    model = plain if len(plain) > 1 else grid
    width = usual_width(model.widths[::-1])
    fitting = doubtful[(grid.widths[doubtful] == width) & (width > 1)]
    numeric = [column for column in numeric_columns(corner(model)) if column > 0]
    keep = ~marked
    judged = fitting
    if numeric and numeric[0] < width and len(fitting) > SAMPLE_ROWS:
        # Only a sample is looked at, so the rows that are most like data go first.
        judged = fitting[np.argsort(~grid.numeric(grid[fitting].column(numeric[0])), kind="stable")]
    labelled = False
    for row, cells in zip(judged, corner(grid[judged]), strict=False):
        numbers = [words.is_number(cells[column]) for column in numeric if column < len(cells)]
        is_first = not keep[:row].any()
        if is_first and not any(numbers) and (cells[0] == "#" or words.end_columns(cells)):
            keep[row] = True
        elif all(numbers) or (grid.delimiter != BLANKS and plain.holds(cells[1], 2)):
            _require_label(grid, plain, row, bool(numeric))
            labelled = True
    if labelled:
        above = np.arange(len(grid)) < fitting[0]
        keep |= ~above & (grid.widths > 1 if grid.delimiter != BLANKS else grid.widths == width)
    return grid[keep]


def _failed_rows(grid: Grid, marked: Bools) -> Bools:
    """The rows that fit the table and hold nothing but a spreadsheet's errors, such as #N/A."""
    failed = np.zeros(len(grid), bool)
    if not marked.all():
        fitting = marked & (grid.widths == usual_width(grid.widths[~marked]))
        for row in np.flatnonzero(fitting).tolist():
            failed[row] = all(map(SPREADSHEET_ERROR.fullmatch, filter(None, grid.row(row))))
    return failed


def _require_label(grid: Grid, plain: Grid, row: int, weighted: bool) -> None:
    label = grid.row(row)[0]
    prose = grid.delimiter == BLANKS and not weighted
    if (prose or plain.holds(label[1:], 2)) and not _is_end(grid, label):
        raise grid.row_error(
            row,
            f"{shown(label)} may start a comment or be a label; put a space after the "
            f"{label[0]} of a comment, or quotes around a label",
        )


def _is_end(grid: Grid, label: str) -> bool:
    wide = grid[grid.widths > 1]
    return replace(wide, starts=wide.column(1), widths=wide.widths - 1).holds(label, 1)


def _without_margin(grid: Grid) -> Grid:
    """Drops the columns at the left that are empty in every row."""
    offsets = grid.cells.offsets
    if offsets[grid.starts[0] + 1] > offsets[grid.starts[0]]:
        return grid
    first_filled = np.searchsorted(offsets, offsets[grid.starts], side="right") - 1
    margin = np.int32((first_filled - grid.starts).min())
    return replace(grid, starts=grid.starts + margin, widths=grid.widths - margin)
