"""From a split table to a graph or a network, by way of all its readings."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from fcore.io.settings import Settings
from fcore.io.tables.dialect import Sheet
from fcore.io.tables.edge_list import EdgeList, Roles, edge_readings
from fcore.io.tables.edge_rows import graph_roles, listed_graph, listed_network, network_roles
from fcore.io.tables.header import below_matrix_title, check_for_entries, check_title
from fcore.io.tables.matrix_layouts import Layout, matrix_layouts
from fcore.io.tables.matrix_table import matrix_table_graph
from fcore.io.tables.points import point_readings
from fcore.io.tables.readings import PLAINLY_A_MATRIX, Reading, take_best
from fcore.io.tables.table import Table, headings
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.network import Network


def table_graph(sheet: Sheet, settings: Settings) -> Graph:
    tables = headings(sheet, settings.header)
    if settings.header is None and settings.format != "edges" and tables[0].names is None:
        check_for_entries(sheet.rows)

    def build(layout: Layout) -> Graph:
        check_title(sheet, layout.grid, labels=False)
        sheet.account_for_title(layout.grid)
        return matrix_table_graph(layout, settings)

    readings = _matrix_readings(sheet, settings, build)
    as_matrix = max((reading.score for reading in readings), default=-20)
    if settings.format != "matrix":
        as_list = partial(listed_graph, settings=settings)
        readings += _list_readings(
            sheet, tables, settings, graph_roles(settings), as_list, readings
        )
    if settings.format not in ("matrix", "edges") and not _chooses_columns(settings):
        readings += point_readings(tables[0], as_matrix, settings.bipartite)
    if not readings:
        raise sheet.rows.source.error("a matrix needs a row of entries below its labels")
    return take_best(sheet.rows.source, readings)


def table_network(sheet: Sheet, settings: Settings) -> Network:
    def refuse(_: Layout | None) -> NoReturn:
        raise sheet.rows.source.error(
            "a network needs a table with one arc a row, and this is a matrix; "
            "Network.from_matrix takes one in Python"
        )

    if settings.format == "matrix":
        refuse(None)
    tables = headings(sheet, settings.header)
    matrices = _matrix_readings(sheet, settings, refuse)
    # A network is never a matrix, so what may be a list is one.
    readings = [reading for reading in matrices if reading.score > PLAINLY_A_MATRIX]
    as_list = partial(listed_network, settings=settings)
    readings += _list_readings(sheet, tables, settings, network_roles(settings), as_list, readings)
    return take_best(sheet.rows.source, readings)


def _chooses_columns(settings: Settings) -> bool:
    return bool(settings.weight or settings.ends or settings.capacity or settings.required)


def _matrix_readings(
    sheet: Sheet, settings: Settings, build: Callable[[Layout], Any]
) -> list[Reading[Any]]:
    if settings.format == "edges" or (settings.format != "matrix" and _chooses_columns(settings)):
        return []
    grid = sheet.rows if settings.header is not None else below_matrix_title(sheet.rows)
    scored = matrix_layouts(grid, settings)
    # The blanks of a sparse square look like a title, a margin and empty rows.
    if (whole := sheet.untrimmed()) is not None:
        squares = [
            (score + 6, layout)
            for score, layout in matrix_layouts(whole, settings)
            if len(layout.body) == len(layout.columns) and layout.has_inner_blanks
        ]
        scored += squares
    return [
        Reading(score, layout.meaning, layout.advice, partial(build, layout))
        for score, layout in scored
    ]


def _list_readings(
    sheet: Sheet,
    tables: list[Table],
    settings: Settings,
    roles: Roles,
    build: Callable[[EdgeList], Any],
    rivals: list[Reading[Any]],
) -> list[Reading[Any]]:
    def checked(edges: EdgeList) -> Any:
        rows = edges.table.rows
        headed = len(rows) < max(len(table.rows) for table in tables) or settings.header
        if not headed:
            check_title(sheet, rows)
        sheet.account_for_title(sheet.rows[len(sheet.rows) - len(rows) - bool(headed) :])
        return build(edges)

    try:
        return edge_readings(tables, settings, roles, checked)
    except InputError:
        if any(rival.score > 0 for rival in rivals):
            return []
        raise
