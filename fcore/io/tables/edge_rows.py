"""Builds the graph or the network of an edge list whose ends have been chosen."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from fcore.io.edges import MIRRORED_SHARE, Edges, from_listed, numbered_network
from fcore.io.settings import UNWEIGHTED, Settings, option
from fcore.io.tables import words
from fcore.io.tables.edge_list import EdgeList, Roles
from fcore.io.tables.sample import FRACTION
from fcore.io.text.flags import read_flags
from fcore.io.text.grid import Grid
from fcore.io.text.labels import read_labels
from fcore.io.text.numbers import holding, read_amounts, read_counts, read_finite, refuse
from fcore.model.arrays import Int32s
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.network import Network
from fcore.model.wording import counted

CAPACITY_NAMES = ["capacity", "cap", "upper", "upperbound", "max", "maxflow", "limit"]
COST_NAMES = ["cost", "unitcost", "price", "weight"]
LENGTH_NAMES = ["distance", "dist", "length", "km", "miles", "duration"]
LOWER_NAMES = ["lower", "lowerbound", "low", "min", "minflow"]


def graph_roles(settings: Settings) -> Roles:
    return {
        "weight": (settings.weight, ["weight", "weights"]),
        "capacity": (settings.capacity, ["capacity"]),
        "required": (settings.required, []),
    }


def network_roles(settings: Settings) -> Roles:
    return {
        "cost": (settings.weight, COST_NAMES),
        "capacity": (settings.capacity, CAPACITY_NAMES),
        "lower": (settings.lower, LOWER_NAMES),
    }


def listed_graph(edges: EdgeList, settings: Settings) -> Graph:
    return from_listed(*listed_edges(edges, settings), settings, MIRRORED_SHARE)


def listed_edges(
    edges: EdgeList, settings: Settings, vertices: Labels | None = None
) -> tuple[Edges, Grid]:
    """The edges and their rows. With ``vertices``, the ends are written as numbers of those."""
    roles = dict(edges.roles)
    if "weight" not in roles and settings.weight is None:
        roles = {**_only_numbers(edges), **roles}
    edges.settle(roles)
    if "weight" not in roles:
        edges.table.source.choices.append("no weights")
    rows, decimal = edges.table.rows, settings.decimal
    labels: Labels | tuple[Labels, Labels]
    if settings.bipartite and vertices is None:
        (tails, left), (heads, right) = (
            read_labels(rows, rows.column(column), settings.as_typed) for column in edges.ends
        )
        ends, labels = np.column_stack([tails, heads + np.int32(len(left))]), (left, right)
    else:
        ends, labels = _ends(edges, settings, vertices)
    rows, ends = _without_missing(rows, ends, roles.get("weight"), settings)
    weights = limits = flags = None
    if "weight" in roles:
        weights = read_finite(rows, rows.column(roles["weight"]), "weight", decimal)
    if "capacity" in roles:
        cells = rows.column(roles["capacity"])
        limits = read_counts(rows, cells, "capacity", decimal, unlimited=True)
    if "required" in roles:
        flags = read_flags(rows, rows.column(roles["required"]), "required flag")
    return Edges(ends, weights, labels, limits, flags), rows


def _only_numbers(edges: EdgeList) -> dict[str, int]:
    table, columns = edges.table, edges.spare_numbers()
    if len(columns) > 1:
        others = (
            ""
            if edges.declared or words.end_columns(table.names or [])
            else ("; for a matrix give --format matrix, and for points --points")
        )
        raise table.source.error(
            f"several columns hold numbers ({table.describe(*columns)}); choose the weights, as "
            f"with {option('weight', table.title(columns[0]))}, or give {UNWEIGHTED}{others}"
        )
    if not columns and edges.free_columns() and not table.names:
        table.source.note("no column holds numbers, so every edge weighs 1")
    return {"weight": columns[0]} if columns else {}


def _ends(edges: EdgeList, settings: Settings, vertices: Labels | None) -> tuple[Int32s, Labels]:
    table = edges.table
    if {table.key(column) for column in edges.ends} & words.PLAIN_AMOUNTS and not settings.ends:
        found = table.describe(*range(table.width))
        raise table.source.error(f"an edge list needs two columns of labels, but has {found}")
    for column in () if settings.ends else edges.ends:
        if table.sample.share(column, FRACTION) > 0.5:
            table.source.note(
                f"{table.describe(column)} is read as labels, though it has fractions"
            )
    cells = table.rows.block(edges.ends)
    if vertices is not None:
        return table.rows.cells.numbers(cells, ord("."))[1].astype(np.int32).reshape(
            -1, 2
        ), vertices
    numbers, labels = read_labels(table.rows, cells, settings.as_typed)
    return numbers.reshape(-1, 2), labels


def _without_missing(
    rows: Grid, ends: Int32s, column: int | None, settings: Settings
) -> tuple[Grid, Int32s]:
    """Drops the rows whose number means no edge. Their vertices stay."""
    if settings.missing is None:
        return rows, ends
    if column is None:
        raise rows.source.error("there are no numbers among which an entry could mean no edge")
    absent = holding(rows, rows.column(column), settings.missing_number, settings.missing_words)
    rows.source.ignored.append(f"{counted(int(absent.sum()), 'row')} with {settings.missing}")
    return rows[~absent], ends[~absent]


def listed_network(
    edges: EdgeList, settings: Settings, vertices: Labels | None = None, **question: Any
) -> Network:
    edges = replace(edges, roles={**edges.roles, **_spare_role(edges, settings)})
    roles, decimal = edges.roles, settings.decimal
    edges.settle(roles)
    ends, labels = _ends(edges, settings, vertices)
    column = roles.get("cost", roles.get("capacity"))
    rows, ends = _without_missing(edges.table.rows, ends, column, settings)
    numbers = {}
    if "cost" in roles:
        numbers["cost"] = read_finite(rows, rows.column(roles["cost"]), "cost", decimal)
    if "capacity" in roles:
        cells = rows.column(roles["capacity"])
        numbers["capacity"] = read_amounts(rows, cells, "capacity", decimal, unlimited=True)
    if "lower" in roles:
        cells = rows.column(roles["lower"])
        numbers["lower"] = least = read_amounts(rows, cells, "lower bound", decimal)
        crossed = least > numbers.get("capacity", np.inf)
        refuse(rows, cells, crossed, "lower bound", "is above the capacity")
    return numbered_network(rows.source, ends, labels, {**numbers, **question})


def _spare_role(edges: EdgeList, settings: Settings) -> dict[str, int]:
    """What the numbers are that no option or usual name accounts for."""
    table, spare = edges.table, edges.spare_numbers()
    open_capacity = "capacity" not in edges.roles and settings.capacity is None
    open_cost = "cost" not in edges.roles and settings.weight is None
    if not spare or not (open_capacity or open_cost):
        return {}
    described = table.describe(*spare)
    if len(spare) == 1 and open_cost and table.key(spare[0]) in LENGTH_NAMES:
        return {"cost": spare[0]}
    if len(spare) == 1 and open_capacity and open_cost:
        advice = "for costs, give --weight COLUMN (cost='COLUMN' in Python)"
        table.source.note(f"{described} is read as the capacity; {advice}")
        return {"capacity": spare[0]}
    if settings.weight or settings.capacity:  # the user has seen the columns, and has chosen
        lacking, flag = ("capacities", "capacity") if open_capacity else ("costs", "weight")
        table.source.note(f"there are no {lacking}; to take them from {described}, give --{flag}")
        return {}
    raise table.source.error(
        f"it is not clear what the numbers in {described} are; name the columns capacity, cost "
        f"and lower, or choose with {option('capacity', 'COLUMN')}, --weight COLUMN "
        "(cost='COLUMN') or --unweighted (cost=False)"
    )
