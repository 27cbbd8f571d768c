"""read_network: from a DIMACS file or a table of arcs to a Network."""

from __future__ import annotations

import math
from typing import Any

from fcore.io.formats.dimacs import Dimacs
from fcore.io.formats.registry import format_of
from fcore.io.settings import ColumnChoice, Settings, option
from fcore.io.tables.dialect import split_sheet
from fcore.io.tables.table import Table, read_labels
from fcore.io.tables.words import key
from fcore.io.text.numbers import read_counts, read_finite, refuse
from fcore.io.text.source import Readable, Source, load, within_memory
from fcore.model.arrays import Int32s, Int64s
from fcore.model.errors import InputError
from fcore.model.labels import Labels
from fcore.model.network import Network
from fcore.model.values import UNLIMITED

CAPACITY_NAMES = ["capacity", "cap", "upper", "upperbound", "max", "maxflow", "limit"]
COST_NAMES = ["cost", "unitcost", "price", "weight"]
LENGTH_NAMES = ["distance", "dist", "length", "km", "miles", "duration"]
LOWER_NAMES = ["lower", "lowerbound", "low", "min", "minflow"]


def read_network(
    path: Readable,
    *,
    format: str | None = None,
    ends: tuple[str | int, str | int] | None = None,
    cost: ColumnChoice = None,
    capacity: ColumnChoice = None,
    lower: ColumnChoice = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Reads a DIMACS min, max, sp or asn file, or a table with one arc a row.

    The supplies, or source and sink, of a DIMACS file stay with the network, so that
    ``FlowSolver(read_network(path))`` is the problem that the file poses. ``cost``, ``capacity``
    and ``lower`` choose columns of a table; these and the other options work as in `read_graph`.
    """
    settings = Settings(
        format=format,
        ends=ends,
        weight=cost,
        capacity=capacity,
        lower=lower,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    with within_memory(path):
        return parse_network(load(path, encoding), settings)


def parse_network(source: Source, settings: Settings) -> Network:
    name = format_of(source, settings)
    if name == "dimacs":
        dimacs = Dimacs(source)
        arguments = dimacs.network_arguments()
        for choice, field in zip(settings.columns, ("cost", "capacity", "lower"), strict=True):
            if choice is False:
                arguments.pop(field, None)
        return _network(source, dimacs.ends, dimacs.labels, arguments)
    if name != "table" or settings.format == "matrix":
        raise source.error("a network must be a DIMACS file or a table with one arc a row")
    return _table_network(Table(split_sheet(source, settings), settings), settings)


def _table_network(table: Table, settings: Settings) -> Network:
    cost, capacity, lower = table.chosen_apart(
        (settings.weight, COST_NAMES),
        (settings.capacity, CAPACITY_NAMES),
        (settings.lower, LOWER_NAMES),
    )
    first, second = table.end_columns([cost, capacity, lower])
    spare = table.spare_numbers([first, second, cost, capacity, lower])
    open_capacity = capacity is None and settings.capacity is None
    open_cost = cost is None and settings.weight is None
    if len(spare) == 1 and open_cost and key(table.title(spare[0])) in LENGTH_NAMES:
        cost = spare[0]
        table.source.note(f"column {table.describe(spare)} is read as the cost")
    elif len(spare) == 1 and open_capacity and open_cost:
        capacity = spare[0]
        table.source.note(f"column {table.describe(spare)} is read as the capacity")
    elif spare and (open_capacity or open_cost):
        raise table.source.error(
            f"it is not clear what the numbers in column {table.describe(spare)} are; name the "
            f"columns capacity, cost and lower, or choose with {option('capacity', 'COLUMN')}, "
            "--weight COLUMN (cost='COLUMN') or --unweighted (cost=False)"
        )
    table.check_widths([first, second, cost, capacity, lower])

    rows, decimal = table.rows, settings.decimal
    numbers, labels = read_labels(rows, rows.block([first, second]))
    arguments = {}
    if cost is not None:
        arguments["cost"] = read_finite(rows, rows.column(cost), "cost", decimal)
    if capacity is not None:
        cells = rows.column(capacity)
        arguments["capacity"] = read_counts(rows, cells, "capacity", decimal, unlimited=True)
    if lower is not None:
        cells = rows.column(lower)
        arguments["lower"] = least = read_counts(rows, cells, "lower bound", decimal)
        crossed = least > arguments.get("capacity", UNLIMITED)
        refuse(rows, cells, crossed, "lower bound", "is above the capacity")
    return _network(table.source, numbers.reshape(-1, 2), labels, arguments)


def _network(source: Source, ends: Int32s, labels: Labels, arguments: dict[str, Any]) -> Network:
    """``arguments`` name vertices by number."""
    if "capacity" in arguments:
        arguments["capacity"] = _with_infinity(arguments["capacity"])
    try:
        network = Network(ends, vertices=len(labels), **arguments)
    except InputError as error:
        raise source.error(str(error)) from None
    network._labels = labels
    return network


def _with_infinity(counts: Int64s) -> Any:
    """The counts as a caller would give them, with ``math.inf`` for UNLIMITED."""
    endless = counts == UNLIMITED
    if not endless.any():
        return counts
    values = counts.astype(float if counts[~endless].max(initial=0) < 2**53 else object)
    values[endless] = math.inf
    return values
