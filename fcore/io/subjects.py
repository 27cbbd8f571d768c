"""Tables with one subject a row, read as the points that `--points` names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.formats.registry import only_sheet, recognised
from fcore.io.settings import Settings
from fcore.io.tables.dialect import corner
from fcore.io.tables.table import Table, headings
from fcore.io.text.flags import read_flags
from fcore.io.text.grid import BLANKS, Grid, shown
from fcore.io.text.labels import look, read_labels
from fcore.io.text.numbers import holding, read_finite, refuse
from fcore.io.text.source import Source
from fcore.model.arrays import Bools, Int32s
from fcore.model.coordinates import Names, checked_coordinates
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.subjects import drawn_at, point_edges
from fcore.model.wording import counted

# Among numbers, these are how statistical programs write a missing value.
NOT_AVAILABLE = {"na", "nan", "n/a", "null", "."}


@dataclass(frozen=True, eq=False)
class Subjects:
    graph: Graph
    columns: list[str]
    values: NDArray[Any]  # per vertex and column, as in the table


def parse_subjects(sources: Sequence[Source], settings: Settings) -> Subjects:
    """From one table, or from one for each side."""
    if settings.bipartite != (settings.sides is not None or settings.against is not None):
        raise InputError("two sides of --points come from `fcore assign` with --sides or --against")
    tables = [_SubjectTable(source, settings) for source in sources]
    parts = [(table, np.arange(len(table.rows))) for table in tables]
    if settings.sides is not None:
        left = tables[0].left_side(settings.sides)
        parts = [(tables[0], np.flatnonzero(side)) for side in (left, ~left)]
    titles, first = tables[0].titles, len(parts[0][1])

    def point_name(point: int) -> str:
        table, rows = parts[point >= first]
        return table.row_name(rows[point - first * (point >= first)])

    names = Names(point_name, lambda axis: f"column {shown(titles[axis])}")
    values = np.concatenate([table.values[rows] for table, rows in parts])
    values = checked_coordinates(values, names)
    groups = [table.groups[row] for table, rows in parts if table.groups for row in rows.tolist()]
    labels = [Labels(table.ids._take(rows)) for table, rows in parts]
    store = point_edges(
        values,
        settings.metric or "euclidean",
        names,
        left=first if len(parts) == 2 else None,
        max_distance=settings.max_distance,
        groups=groups or None,
    )
    graph = Graph._on(
        store,
        (labels[0], labels[1]) if len(parts) == 2 else labels[0],
        coordinates=drawn_at(values, settings.metric == "haversine"),
    )
    for table in tables:
        table.report()
    return Subjects(graph, titles, values)


@dataclass(frozen=True, eq=False)
class _NamedRows(Grid):
    """Its errors give the id of the row as well as its line."""

    id_column: int

    def cell_error(self, cell: int, message: str) -> InputError:
        start = self.starts[self.starts.searchsorted(cell, "right") - 1]
        return super().cell_error(cell, f"id {shown(self.text(start + self.id_column))}: {message}")


class _SubjectTable:
    def __init__(self, source: Source, settings: Settings) -> None:
        self.settings = settings
        points, within = (_listed(names) for names in (settings.points, settings.within))
        single = {"id": settings.id, "sides": settings.sides}
        choices = {"points": points, "within": within}
        choices |= {role: [name] for role, name in single.items() if name is not None}
        self.table = table = _table_with(source, settings, [*choices.values()])
        self.roles = {
            role: list(map(table.find, names)) for role, names in choices.items() if names
        }
        axes = self.roles["points"]
        for column in axes:
            if axes.count(column) > 1:
                raise table.source.error(f"--points names {table.describe(column)} twice")
        self.used = [column for columns in self.roles.values() for column in columns]
        if not len(table.rows):
            raise table.source.error("the table has no rows below its header")
        table.check_widths(self.used)
        self.rows, self.ids = table.rows, Labels(range(len(table.rows)))
        if settings.id is None:
            self._refuse_empty_rows()
        else:
            self._read_ids(self.roles["id"][0])
        self.titles = [table.title(column) for column in axes]
        self.values = np.column_stack([self._numbers(column) for column in axes])
        self.groups = list(zip(*map(self._strata, self.roles.get("within", [])), strict=True))

    def left_side(self, name: str) -> Bools:
        cells, what = self._filled(self.roles["sides"][0])
        left = read_flags(self.rows, cells, what)
        if left.all() or not left.any():
            side = "left" if left.any() else "right"
            raise self.table.source.error(f"--sides {name} puts every row on the {side}")
        return left

    def row_name(self, row: int) -> str:
        rows = self.rows
        place = rows.source.place(rows.line_of(rows.starts[row]))
        return place if self.settings.id is None else f"id {self.ids[row]!r} ({place})"

    def report(self) -> None:
        table, source = self.table, self.table.source
        source.choices.extend(f"{role} {table.describe(*at)}" for role, at in self.roles.items())
        table.account_for(self.used)
        source.report(f"{counted(len(self.rows), 'subject')} from {source.name}")

    def _refuse_empty_rows(self) -> None:
        """Splitting skips them, which would shift the numbers that stand for the later rows."""
        rows, data = self.rows, re.sub(rb"\r\n?", b"\n", self.rows.source.data)
        first, last = (rows.line_of(rows.starts[row]) for row in (0, -1))
        marks = re.escape(rows.delimiter.encode() if rows.delimiter != BLANKS else b'"')
        some = b"" if self.table.width == 1 else rb'(?= *["%b])' % marks
        empty = rb'(?m)^%b[ "%b]*\n' % (some, marks)
        line, counted_to = 1, 0
        for match in re.finditer(empty, data):
            line, counted_to = line + data.count(b"\n", counted_to, match.start()), match.start()
            if first - bool(self.table.names) <= line < last:
                raise rows.source.error("every value of this row is missing", line)

    def _read_ids(self, column: int) -> None:
        rows = self.rows
        cells = rows.column(column)
        refuse(rows, cells, rows.sizes(cells) == 0, "id", "is missing")
        numbers, labels = read_labels(rows, cells, sort=False)
        refuse(rows, cells, numbers != np.arange(len(cells)), "id", "occurs twice")
        self.ids = labels
        self.rows = _NamedRows(
            rows.source, rows.cells, rows.delimiter, rows.starts, rows.widths, column
        )

    def _filled(self, column: int) -> tuple[Int32s, str]:
        """The cells of a column in which none is missing, and what errors call one."""
        rows, settings = self.rows, self.settings
        cells, what = rows.column(column), f"value of {self.table.describe(column)}"
        refuse(rows, cells, rows.sizes(cells) == 0, what, "is missing")
        if settings.missing is not None:
            missing = holding(rows, cells, settings.missing_number, settings.missing_words)
            refuse(rows, cells, missing, what, "stands for a missing one")
        return cells, what

    def _numbers(self, column: int) -> NDArray[Any]:
        cells, what = self._filled(column)
        if self.rows.text(cells[0]).casefold() in ("true", "false"):
            return read_flags(self.rows, cells, what).astype(np.int64)
        return read_finite(self.rows, cells, what, self.settings.decimal)

    def _strata(self, column: int) -> list[str]:
        """As text, so that 1 in one file is 1.0 in another."""
        cells, what = self._filled(column)
        absent = holding(self.rows, cells, None, NOT_AVAILABLE)
        if self.rows.numeric(cells[~absent]).all():
            refuse(self.rows, cells, absent, what, "stands for a missing one")
        numbers, labels = read_labels(self.rows, cells, sort=False)
        return Labels([look(str(label)) for label in labels])._take(numbers)


def _listed(names: str | None) -> list[str]:
    return [] if names is None else [name.strip() for name in names.split(",")]


def _table_with(source: Source, settings: Settings, choices: list[list[str]]) -> Table:
    """The file's table. Its header is the first row with a name that was chosen, if any was."""
    found, source = recognised(source, settings)
    sheet = only_sheet(found, source, settings)
    wanted = {name.casefold() for names in choices for name in names if not name.isdigit()} - {""}
    for row, texts in enumerate(corner(sheet.rows) if settings.header is None else ()):
        if wanted.intersection(text.casefold() for text in texts):
            sheet.account_for_title(sheet.rows[row:])
            return headings(sheet._replace(rows=sheet.rows[row:]), True)[0]
    tables = headings(sheet, settings.header)
    rows = max(len(table.rows) for table in tables) + bool(settings.header)
    sheet.account_for_title(sheet.rows[len(sheet.rows) - rows :])
    return next((table for table in tables if table.names or not wanted), tables[0])
