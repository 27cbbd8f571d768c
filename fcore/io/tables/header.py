"""Tells a table from its title, and weighs whether its first row names the columns."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import takewhile

import numpy as np

from fcore.io.tables import evidence, words
from fcore.io.tables.dialect import (
    MARKS,
    MOST_TITLE_ROWS,
    Sheet,
    corner,
    numeric_columns,
    quotes_names_only,
    usual_width,
)
from fcore.io.tables.sample import EMPTY, INFINITE, WHOLE, WORD, Sample
from fcore.io.text.grid import BLANKS, Grid

LOOK_AHEAD = 3


def below_title(grid: Grid) -> Grid:
    """The rows from the header on. One that may be a damaged edge stays, to be reported."""
    rows = corner(grid)
    numeric = numeric_columns(rows[len(rows) // 2 :])
    width, blanks = usual_width(grid.widths[:1000][::-1]), grid.delimiter == BLANKS
    filled = min(width, sum(map(bool, rows[-1])))

    def is_data(cells: list[str]) -> bool:
        if numeric and not any(words.is_number(cells[c]) for c in numeric if c < len(cells)):
            return False
        return len(cells) == width or (not blanks and sum(map(bool, cells)) >= filled)

    def may_be_header(cells: list[str]) -> bool:
        return width - len(cells) in (0, 1) if blanks else len(cells) >= min(filled, width - 1)

    def mentions_vertex(row: int, below: int) -> bool:
        return any(grid[below:].holds(text, 2) for text in rows[row][:2])

    first = len(list(takewhile(lambda cells: not is_data(cells), rows[:MOST_TITLE_ROWS])))
    for row, cells in enumerate(rows[: min(first + LOOK_AHEAD, len(rows) - 1)]):
        # A title may split into what looks like data, but only familiar names can show that.
        familiar = may_be_header(cells) and _familiarity(cells, rows[row + 1 :], bool(numeric)) > 5
        if familiar and (
            row <= first
            or (
                (numeric or (words.end_columns(cells) and len(cells[0]) > 1))
                and not any(mentions_vertex(above, row + 1) for above in range(first, row + 1))
            )
        ):
            return grid[row:]
    for row in range(first):
        if mentions_vertex(row, first) or words.is_number(rows[row][0]):
            return grid[row - (row > 0 and len(rows[row - 1]) == width) :]
    if first == len(rows):
        return grid
    short = (
        first > 0 and len(rows[first - 1]) < filled and any(map(words.is_number, rows[first - 1]))
    )
    if first and may_be_header(rows[first - 1]) and not short:
        return grid[first - 1 :]
    return grid[first:] if blanks else grid


def below_matrix_title(grid: Grid) -> Grid:
    """Rows with gaps or few numbers may start a matrix, so only what is unlike them is a title."""
    body = below_title(grid)
    title = grid[: len(grid) - len(body)]
    if len(title) and (np.diff(grid.widths[1:]) == 1).all():  # a triangle
        return grid
    if grid.delimiter == BLANKS:
        unlike = ~np.isin(title.widths, body.widths[:2])
    else:
        unlike = title.filled_widths < body.filled_widths[0]
    return body if unlike.all() else grid


def check_title(sheet: Sheet, body: Grid, labels: bool = True) -> None:
    """Refuses a row of one cell that is an edge, cut short or typed with another delimiter."""
    for row, cells in enumerate(corner(sheet.title)):
        text = max(cells)
        if words.is_number(text) and sheet.title.line_of(sheet.title.starts[row]) < body.line_of(
            body.starts[0]
        ):
            raise sheet.title.unexpected(row, f"{usual_width(body.widths)} columns")
        parts = re.split(r"[\s,;|]+", text)
        known = sum(body.holds(part, 2) for part in parts[:2]) if len(parts) > 1 else 0
        edge = known == 2 or (known == 1 and len(parts) > 2 and words.is_number(parts[2]))
        if labels and (edge or body.holds(text, 2)):
            raise sheet.title.unexpected(row, f"{usual_width(body.widths)} columns")


def check_for_entries(rows: Grid) -> None:
    """Refuses a lone row of like cells after an empty corner, which is no edge in a margin."""
    start = rows.starts[0]
    if len(rows) > 1 or not start or rows.line_of(start - 1) != rows.line_of(start):
        return
    if len({words.is_number(text) for text in corner(rows)[0] if text}) == 1:
        raise rows.source.error(
            "this is the header of a matrix, with no rows below it; "
            "if it is data, give --no-header (header=False in Python)",
            rows.line_of(start),
        )


def for_header(grid: Grid, sample: Sample) -> float:
    """The evidence that the first row names the columns of a list, and is not one of its rows."""
    names, body = sample.texts[0, : grid.widths[0]].tolist(), sample.without_first_row()
    if quotes_names_only(grid) and body.numeric.all():
        return 12
    if words.are_positions(names) and len(body):
        return _for_positions(grid, sample)
    top, numeric = sample.kinds[0], body.numeric
    wordy = ((top == WORD) | np.isin(sample.texts[0], ("x", "X"))) & [
        not re.match(r"[-+.]?\d", text) for text in sample.texts[0]
    ]
    wordy[0] |= top[0] == EMPTY and body.share(0, WHOLE) == 1 and body.is_distinct(0)  # an index
    over_numbers, numbers = int((numeric & wordy).sum()), int((top >= INFINITE).sum())
    ends = words.end_columns(names)
    if not numbers:
        score = -5.0 + 14 * (over_numbers > 0)
        score += _familiarity(names, body.texts[:60].tolist(), bool(numeric.any()))
    elif ends and len(names[ends[0]]) > 1 and len(body) > 1:  # as in from,to,2024
        score = 4 + 9 * over_numbers
    elif numbers == len(names) == 2 and _counts_the_rest(sample):
        return min(len(body) - 5, 6)
    elif numbers == len(names):
        return min(evidence.for_numbers_as_labels(sample.first_row(), body, ordered=False), 0) - 1
    else:
        return -5 + 3 * over_numbers - 4 * numbers
    if score > 20 or (score < 0 and numeric.any()):
        return score
    labelled = [column for column in range(min(len(names), 4)) if not numeric[column]][:2]
    if any(grid[1:].holds(names[column], 4) for column in labelled):
        return score - 12
    if not numeric.any() and len(labelled) == 2 and len(body):
        score += _for_strangers([names[column] for column in labelled], body.only(labelled))
    return score


def _counts_the_rest(sample: Sample) -> bool:
    """Whether the first row is the numbers of vertices and of edges, as in many exercises."""
    (vertices, edges), labels = sample.values[0, :2], sample.values[1:, :2]
    whole = len(sample) == sample.total
    return bool(
        edges == sample.total - 1 > 0
        and 0 <= vertices - labels.max() <= (1 if whole else vertices / 2)
    )


def _familiarity(names: list[str], below: list[list[str]], numeric: bool) -> float:
    """What the words themselves say."""
    if any(map(words.is_number, names)):
        return 0
    ends = words.end_columns(names)
    amounts = [name for name in names[0 if numeric else 2 :] if words.is_amount(name)]
    if amounts and (numeric or ends or not below or words.key(amounts[0]) in words.PLAIN_AMOUNTS):
        return 20
    if ends is None and not (len(names) > 1 and all(map(words.is_role, names[:2]))):
        return 0
    # With nothing but labels below, "u,v" or "player1,player2" may be labels like the others.
    name = names[ends[0] if ends else 0]
    labels = (label for row in below for label in row[:2] if label and label[-1].isascii())
    alike = any(label[:-1] == name[:-1] for label in labels)
    return 1 if alike and not numeric else 10


def _for_strangers(names: list[str], labels: Sample) -> float:
    """That two words which never recur are no edge: other labels do recur, or look different."""
    counts = Counter(labels.texts.ravel().tolist())
    singles = sum(count == 1 for count in counts.values())
    score = -math.log((singles + 1) / (labels.texts.size + 1))
    if len(labels) > 4:
        isolated = sum(counts[u] == counts[v] == 1 for u, v in labels.texts.tolist())
        score = max(2 * score, math.log(len(labels) / (isolated + 0.25)))
    shapes = set(map(words.shape, counts))
    twins = words.are_twins(*names)
    if shapes.isdisjoint(map(words.shape, names)):
        score += 3 * twins
        return score + math.log(1 + len(counts) / len(shapes)) * min(len(labels) / 4, 2)
    if (len(names[0]) > 1 or not words.end_columns(names)) and any(
        words.is_series([name, label]) for name in names for label in counts
    ):
        return 0
    return min(score, 6.5) + 4 * (twins and len(names[0]) > 1)


def _for_positions(grid: Grid, sample: Sample) -> float:
    """pandas calls unnamed columns 0, 1, 2, which is also a likely first edge."""
    if sample.kinds[0, 0] == EMPTY:
        return 8
    body = sample.without_first_row()
    columns = range(min(int(grid.filled_widths[0]), sample.width))
    worded = [column for column in columns if not body.numeric[column]]
    if np.isin(sample.ids[0, worded], body.ids[:, worded]).any():
        return -8
    if worded or any(all("." in text for text in body.texts[:, column]) for column in columns):
        return 8 if worded or len(body) > 2 else -3
    score = -5.0 - 2 * (grid.delimiter == BLANKS)
    pairs = list(map(frozenset, body.ids[:, :2].tolist()))
    if frozenset(sample.ids[0, :2]) in pairs and len(set(pairs)) == len(pairs) > 2:
        score += 6  # it would be the only parallel edge
    labels = set(body.ids[:, :2].ravel().tolist())
    if len(body) > 1.5 * len(labels) > 10 and sample.ids[0, 0] not in labels:
        score += 4  # the other labels recur, and count from 1
    if len(body) > 7 and np.mean(np.diff(body.values[:, 0]) < 0) > 0.3:
        score += min(math.log(len(body)) + 2, 6)  # nothing would have put that edge first
    for column in columns:
        values = body.values[:, column if column > 1 else np.s_[:2]]
        values = values[~np.isnan(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0, 0)
        gap = max(low - column - 1, column - high - 1, 0) / (high - low + 1)
        score += min(len(body) * math.log1p(gap), 5) * min(len(body) / 8, 1)
        score += min(math.log(high - low + 1), len(body) / 2) * (column > 1)
    # Lists that people type are short, are text rather than sheets, and go on from the first edge.
    # Any other list is in more doubt, which is never enough to show a header.
    unusual = min(max(len(body) - 6, 0) / 3, 2) + 3.5 * (grid.source.unit == "row")
    unusual += 2 * (sample.ids[0, 0] not in labels and sample.ids[0, 1] not in body.ids[:2, :2])
    return max(score, min(score + unusual, 0))


def commented_header(body: Grid) -> list[str] | None:
    """Names given in the comment just above the data, as numpy.savetxt writes them."""
    line = body.line_of(body.starts[0])
    lines = body.source.data[: 2**16].splitlines()
    if not 2 <= line <= len(lines) or not lines[line - 2].startswith(
        tuple(m.encode() for m in MARKS)
    ):
        return None
    comment = replace(body.source, data=lines[line - 2].lstrip(MARKS.encode()))
    for delimiter in (body.delimiter, ",", BLANKS):
        rows = corner(Grid.split(comment, delimiter, "", tabular=True))
        if rows and len(rows[0]) == body.widths[0] and words.end_columns(rows[0]):
            return rows[0]
    return None
