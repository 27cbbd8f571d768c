"""The readings of a table as a matrix: whether it has labels on top, and down the side."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fcore.io.settings import Settings
from fcore.io.tables import evidence, words
from fcore.io.tables.dialect import quotes_names_only, quotes_side_only, usual_width
from fcore.io.tables.sample import EMPTY, FIRST_ROWS, FLAG, FRACTION, MARK, WORD, Sample
from fcore.io.text.grid import Grid


@dataclass(frozen=True, eq=False)
class Layout:
    grid: Grid
    sample: Sample
    top: bool  # whether the first row holds labels
    side: int | None  # the column that holds labels; any before it only number the rows
    width: int  # of the rows below any labels
    cornerless: bool = False  # the first row has nothing, not even an empty cell, above the side

    @cached_property
    def body(self) -> Grid:
        return self.grid[int(self.top) :]

    @cached_property
    def columns(self) -> list[int]:
        """Those that hold the entries."""
        if self.side is None:
            return list(range(self.width))
        indexed = self.side > 0 and self._below.is_counter(0)
        return [column for column in range(indexed, self.width) if column != self.side]

    @cached_property
    def _below(self) -> Sample:
        return self.sample.without_first_row() if self.top else self.sample

    @cached_property
    def entries(self) -> Sample:
        return self._below.only(self.columns)

    @cached_property
    def names(self) -> list[str]:
        """The first row's cells over the sampled entries."""
        columns = [c - self.cornerless for c in self.columns if c < self.sample.width]
        return self.sample.texts[0, columns].tolist()

    @cached_property
    def row_names(self) -> list[str]:
        return [] if self.side is None else self._below.texts[:, self.side].tolist()

    @property
    def corner(self) -> str:
        return "" if self.side is None or self.cornerless else self.sample.texts[0, self.side]

    @property
    def has_words_down_the_side(self) -> bool:
        return self.side is not None and not self._below.numeric[self.side]

    @property
    def has_inner_blanks(self) -> bool:
        """Whether some blank entries lie neither in an empty row nor in an empty column."""
        blank = self.entries.kinds == EMPTY
        return bool(blank[~blank.all(axis=1)][:, ~blank.all(axis=0)].any())

    @cached_property
    def mirror(self) -> evidence.Mirror:
        square = len(self.body) == len(self.columns)
        return evidence.for_one_set(self.entries) if square else evidence.Mirror()

    @cached_property
    def has_same_labels(self) -> bool:
        if not self.top or self.side is None or len(self.body) != len(self.columns):
            return False
        side = self.body.starts + np.minimum(self.side, self.body.widths - 1)
        top = self.grid.row(0)
        across = [top[column - self.cornerless] for column in self.columns]
        return set(map(words.loosely, self.grid.cells.texts(side))) == set(
            map(words.loosely, across)
        )

    @property
    def meaning(self) -> str:
        places = ["on top"] * self.top + ["down the side"] * (self.side is not None)
        return f"a matrix with {'labels ' + ' and '.join(places) if places else 'no labels'}"

    @property
    def advice(self) -> str:
        if self.top == (self.side is not None):
            return f"give --format matrix --{'no-' * (not self.top)}header"
        return f"give it a first {'column' if self.top else 'row'} of labels, with an empty corner"


def matrix_layouts(grid: Grid, settings: Settings) -> list[tuple[float, Layout]]:
    sample = Sample.of(grid)
    scored = []
    for layout in _possible(grid, sample, settings):
        kinds = layout.entries.kinds
        damaged = int(np.count_nonzero(kinds == WORD)) - sum(
            text.casefold() in settings.missing_words
            for text in layout.entries.texts[kinds == WORD]
        )
        numbers = np.count_nonzero(kinds >= FLAG)
        remarks = damaged and ((kinds == WORD).mean(axis=0) > 0.5).any()
        possible = numbers and damaged <= 0.3 * (numbers + damaged) and not remarks
        if possible or settings.format == "matrix":
            fit = _for_labels(layout, settings) - min(4 * damaged, 8) - 20 * (not possible)
            fit += max(layout.mirror.score, 20 * _named_alike(layout))
            scored.append((fit + _for_kind(layout, settings), fit, layout))
    if not scored:
        return []
    # What shows that the table is a matrix does not show where its labels are. So no layout is
    # further behind the best than its labels put it, unless it is so narrow as to be a list.
    best, best_fit, _ = max(scored, key=lambda entry: entry[0])
    no_list = max(_for_no_list(layout) for _, fit, layout in scored if fit >= best_fit)
    return [
        (
            max(score, best - max(best_fit - fit, 0)) + no_list
            if len(layout.columns) > 2
            else score,
            layout,
        )
        for score, fit, layout in scored
    ]


def _for_no_list(layout: Layout) -> float:
    """That three columns of integers, which is the shape of a list, hold no ends."""
    entries = layout.entries
    if len(layout.columns) != 3 or (entries.kinds == FRACTION).any():
        return 0
    return evidence.for_amounts_only(entries) * (evidence.for_one_unit(entries) > -4)


def _named_alike(layout: Layout) -> float:
    """Numbers from 0 on both axes may be an index beside unnamed columns."""
    doubtful = len(layout.body) < 4 and words.are_positions(layout.names or [""])
    if _may_be_a_blank_diagonal(layout):
        return layout.has_same_labels * 0.3
    return layout.has_same_labels * (0.2 if doubtful else 1)


def _bare_width(grid: Grid, square: int) -> int:
    """The last column of a triangle is blank, and yet is no padding if a square needs it."""
    if (grid.widths != grid.widths[0]).any():
        return usual_width(grid.filled_widths)
    return square if square == grid.widths[0] else int(grid.filled_widths.max())


def _possible(grid: Grid, sample: Sample, settings: Settings) -> Iterator[Layout]:
    if not settings.header:
        if sample.kinds[0, 0] != WORD or settings.header is False or len(grid) < 2:
            yield Layout(grid, sample, False, None, _bare_width(grid, len(grid)))
        if (width := _bare_width(grid, len(grid) + 1)) > 2 and sample.share(0, EMPTY) == 0:
            yield Layout(grid, sample, False, 0, width)
    if settings.header is False or len(grid) < 2:
        return
    width, below = int(grid.filled_widths[0]), grid[1:]
    widths = usual_width(below.widths), int(below.widths[-1])
    if grid.widths[0] + 1 in widths and below.filled_widths.max() == grid.widths[0] + 1:
        yield Layout(grid, sample, True, 0, width + 1, cornerless=True)
        return
    if sample.kinds[0, 0] != EMPTY:
        yield Layout(grid, sample, True, None, width)
    if settings.header or not words.is_number(sample.texts[0, 0]):
        yield Layout(grid, sample, True, 0, width)
    for side in range(1, min(width, sample.width)):
        if side == 1 or side == width - 1 or not sample.numeric[side]:
            layout = Layout(grid, sample, True, side, width)
            indexed = side == 1 and 0 not in layout.columns and layout.has_words_down_the_side
            named = layout.has_same_labels and not words.is_number(layout.corner)
            if len(layout.columns) > 1 and (indexed or named):
                yield layout


def _for_labels(layout: Layout, settings: Settings) -> float:
    """At most 0: what speaks against taking the first row and column as the layout does."""
    top, down = _for_top(layout), _for_side(layout)
    if _may_be_a_blank_diagonal(layout):
        sample, rest = layout.sample, list(range(1, layout.width))
        line, entries = sample.first_row().only(rest), sample.without_first_row().only(rest)
        top = down = evidence.for_numbers_as_labels(line, entries) + 4 * (not sample.texts[0, 0])
    if settings.header is not None:  # which stands for labels on both axes, or on neither
        top, down = 0, max(down, -2) + 8 if settings.header else min(down, 10) - 13
    has_side = layout.side is not None
    repeats = has_side and len(set(layout.row_names)) < len(layout.row_names)
    return min(0, top if layout.top else -top) + min(0, down if has_side else -down) - 8 * repeats


def _may_be_a_blank_diagonal(layout: Layout) -> bool:
    """Any symmetric matrix has its first row down its side too, as if those were labels."""
    sample, size = layout.sample, min(len(layout.grid), layout.sample.width, FIRST_ROWS)
    return bool(
        len(layout.grid) == layout.width > 2
        and not layout.cornerless
        and sample.kinds[0, 0] <= MARK
        and (sample.ids.diagonal()[:size] == sample.ids[0, 0]).all()
        and (sample.kinds[0, 1:size] >= FLAG).any()
        and np.array_equal(sample.ids[0, :size], sample.ids[:size, 0])
    )


def _for_top(layout: Layout) -> float:
    sample, side = layout.sample, layout.side or 0
    corner, below = sample.texts[0, side], sample.without_first_row()
    rest = [c for c in range(layout.width) if c != side or words.is_number(corner)]
    line = sample.first_row().only(rest)
    if not line.width:
        return -12
    if layout.cornerless or np.mean(line.kinds == WORD) > 0.5 or quotes_names_only(layout.grid):
        return 20
    if len(set(line.texts.flat)) < line.width and (line.kinds <= MARK).any():
        return -12
    if not corner and below.share(side, EMPTY) > 0.5:
        return -12
    if not corner and line.width < 3 and below.numeric[side] and line.values.max() > 1:
        return 20 if line.values.tolist() == [[1, 2]] or line.values.min() > 9 else -12
    if not corner or (sample.kinds[0, side] == WORD and below.numeric[side]):
        return 20 if line.share(0, EMPTY) == 0 and (line.kinds != FRACTION).all() else -12
    score = evidence.for_numbers_as_labels(line, below.only(rest))
    if line.width > 2 and (np.diff(below.only(rest).values[:1]) == 1).all():
        score = min(score, -7)  # the next row counts upwards too
    if sample.kinds[0, side] == WORD:
        score += evidence.for_stranger(corner, below.texts[:, side].tolist())
    return score + 10 * _heads_both_axes(corner)


def _heads_both_axes(corner: str) -> bool:
    """As "worker" and "from/to" do above a row of numbers."""
    return bool(words.is_role(corner) or re.search(r"[/\\]", corner))


def _for_side(layout: Layout) -> float:
    sample, rest = layout.sample, list(range(1, min(layout.width, layout.sample.width)))
    corner, names = sample.texts[0, 0], sample.texts[0, rest].tolist()
    rows = sample.without_first_row() if layout.top else sample
    if layout.cornerless or layout.side or rows.share(0, WORD) > 0.3 or (layout.top and not corner):
        return 20
    if len(rows) > 1 and quotes_side_only(layout.body):
        return 20
    score = evidence.for_numbers_as_labels(rows.only([0]), rows.only(rest))
    if not layout.top:
        return score - 4 * (layout.width == len(layout.grid))  # a square has no column to spare
    if words.is_number(corner):
        return -12
    if words.is_series([corner, *names]):
        return score - 8
    named = words.is_role(corner) or words.key(corner) in words.ROW_NUMBERS
    return score + 11 * (named or words.is_series(names))


def _for_kind(layout: Layout, settings: Settings) -> float:
    """That the table is a matrix at all, rather than a list."""
    count, worded, entries = len(layout.columns), layout.has_words_down_the_side, layout.entries
    labelled = layout.top and layout.side is not None
    if count < 2 and settings.format != "matrix":
        return -30
    if not labelled:
        score = -2.0 if count + worded > 3 else -6 if count > 2 else -9
        score -= 3 * max(3 - len(layout.body), 0)
    elif layout.corner:
        score = (1 if worded else -3 if count > 2 else -5) + 1.5 * (
            words.is_role(layout.corner) or words.is_amount(layout.corner)
        )
    else:
        score = 7 if worded else 3.5 if count > 2 else 2
    if not (labelled and worded):
        alike = evidence.for_one_unit(entries)
        score += alike + (4 + (alike > 1.5)) * settings.bipartite
        if 1 < count < 4 and not (entries.kinds == FRACTION).any():
            length = math.log2(len(layout.body) / count)  # lists are long
            score -= max(length, 2 * length - 2, 0)
            score -= 2.5 * sum(evidence.holds_ids(entries, column) for column in (0, 1))
    if len(layout.body) == count > 2 and not labelled:
        readable = settings.bipartite or settings.directions or layout.mirror.mirrored
        score += 3 if count > 3 else 1 if readable else -2
    return score + _for_names(layout)


def _for_names(layout: Layout) -> float:
    names, worded = layout.names, layout.has_words_down_the_side
    if not (layout.top and names) or layout.has_same_labels or layout.mirror.score > 10:
        return 0
    if any(map(words.is_number, names)) or words.are_generic(names):
        return 7 * (_heads_both_axes(layout.corner) and len(names) > 2)
    ends = words.end_columns(header := [layout.corner, *names])
    score = -12.0 * (ends is not None and len(header[ends[1]]) > 1)
    score -= 10 * (any(map(words.is_amount, names)) and not (worded and not layout.corner))
    if words.is_series(names) and len(names[0]) > 1:
        return score + 8 * (len(names) > 2 or worded or words.is_role(layout.corner))
    return score - 7 * (words.is_role(names[0]) and bool(layout.corner))
