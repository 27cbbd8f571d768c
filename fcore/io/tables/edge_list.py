"""Graphs from tables with one edge a row."""

from __future__ import annotations

import numpy as np

from fcore.io.edges import MIRRORED_SHARE, Edges, from_listed
from fcore.io.settings import UNWEIGHTED, Settings, option
from fcore.io.tables.table import Table, read_labels
from fcore.io.text.flags import read_flags
from fcore.io.text.numbers import read_counts, read_finite
from fcore.model.graph import Graph
from fcore.model.labels import Labels


def edge_list_graph(table: Table, settings: Settings) -> Graph:
    weight, capacity, required = table.chosen_apart(
        (settings.weight, ["weight", "weights"]),
        (settings.capacity, ["capacity"]),
        (settings.required, []),
    )
    first, second = table.end_columns([weight, capacity, required])
    if weight is None and settings.weight is None:
        weight = _only_numbers(table, [first, second, capacity, required])
    table.check_widths([first, second, weight, capacity, required])

    rows = table.rows
    labels: Labels | tuple[Labels, Labels]
    if settings.bipartite:
        (tails, left), (heads, right) = (read_labels(rows, rows.column(c)) for c in (first, second))
        ends, labels = np.column_stack([tails, heads + np.int32(len(left))]), (left, right)
    else:
        numbers, labels = read_labels(rows, rows.block([first, second]))
        ends = numbers.reshape(-1, 2)
    weights = limits = None
    if weight is not None:
        weights = read_finite(rows, rows.column(weight), "weight", settings.decimal)
    if capacity is not None:
        cells = rows.column(capacity)
        limits = read_counts(rows, cells, "capacity", settings.decimal, unlimited=True)
    flags = None if required is None else read_flags(rows, rows.column(required), "required flag")
    return from_listed(Edges(ends, weights, labels, limits, flags), rows, settings, MIRRORED_SHARE)


def _only_numbers(table: Table, taken: list[int | None]) -> int | None:
    columns = table.spare_numbers(taken)
    if len(columns) > 1:
        raise table.source.error(
            f"several columns hold numbers ({table.describe(columns)}); choose the weights, as "
            f"with {option('weight', table.title(columns[0]))}, or give {UNWEIGHTED}, or "
            "--format matrix if this is a matrix"
        )
    if not columns and table.width > 2 and not table.names:
        table.source.note("no column holds numbers, so every edge weighs 1")
    return columns[0] if columns else None
