"""The options that several commands share."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeAlias

import click

from fcore.io.settings import DIRECTIONS, FORMATS, Settings
from fcore.io.tables.vertex_table import parse_range
from fcore.model.points import METRICS

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


class Amount(click.ParamType):
    name = "amount"

    def convert(self, value: Any, param: Any, ctx: Any) -> int | float:
        for kind in (int, float):
            with suppress(ValueError):
                if 0 <= (amount := kind(value)) < 2**63:
                    return amount
        self.fail(f"{value!r} is not an amount such as 3 or 2.5", param, ctx)


class Range(click.ParamType):
    name = "range"

    def convert(self, value: Any, param: Any, ctx: Any) -> tuple[int, int]:
        bounds = parse_range(value.strip())
        if bounds is None:
            self.fail(
                f"{value!r} is not a whole number such as 2, or a range such as 1:3, :3 or 1:"
            )
        if bounds[0] > bounds[1]:
            self.fail(f"{value!r} has its upper bound first")
        return bounds


def _seconds(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and (math.isnan(value) or value < 0):
        raise click.BadParameter("must be 0 or more seconds")
    return value


def _together(*decorators: Decorator) -> Decorator:
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _flag(*names: str, help: str) -> Decorator:
    return click.option(*names, is_flag=True, help=help)


objective = _together(
    _flag("--min", "minimise", help="Make the total weight as small as possible."),
    _flag("--max", "maximise", help="Make it as large as possible; the default without weights."),
    _flag("--minimax", help="Make the heaviest chosen edge as light as possible, then the total."),
    _flag("--maximin", help="Make the lightest chosen edge as heavy as possible, then the total."),
)
size = _together(
    _flag("--largest", help="Choose as many edges as possible, then the best weight."),
    click.option("--size", type=Range(), help="Choose so many edges: 5, 2:8, :8 or 2:."),
)
asking_again = _together(
    click.option("--force", metavar="FILE", help="Pairs that must be chosen, two labels a row."),
    click.option("--forbid", metavar="FILE", help="Pairs that must not be chosen."),
    click.option(
        "--best", type=click.IntRange(1, 2**62), metavar="K", help="List the K best choices."
    ),
)
solving = _together(
    click.option(
        "--method",
        type=click.Choice(["auto", "combinatorial", "algebraic"]),
        default="auto",
        help="The engine.",
    ),
    click.option(
        "--presolve/--no-presolve",
        default=None,
        help="Whether the flow core first shrinks the algebraic engine's weights.",
    ),
    click.option(
        "--time-limit", type=float, callback=_seconds, metavar="SECONDS", help="Give up after this."
    ),
)
writing = _together(
    _flag("--json", "as_json", help="Write JSON, with the problem and the certificate."),
    click.option("-o", "--output", metavar="FILE", help="Write here; a .json name implies --json."),
    click.option("--plot", metavar="IMAGE", help="Draw the answer, as .png, .svg or .pdf."),
)
reading = _together(
    click.option("--weight", metavar="COLUMN", help="The weights or costs, by name or position."),
    _flag("--unweighted", help="Ignore any weights or costs."),
    click.option("--capacity", metavar="COLUMN", help="The capacities, by name or position."),
    click.option("--ends", nargs=2, metavar="COLUMN COLUMN", help="The two columns of labels."),
    click.option("--missing", metavar="VALUE", help="The entry that means no edge, such as 0."),
    click.option("--sheet", metavar="SHEET", help="The sheet of a workbook, by name or number."),
    click.option("--format", type=click.Choice(FORMATS), help="If not that of the content."),
    click.option("--header/--no-header", default=None, help="Whether the first row has names."),
    click.option("--delimiter", metavar="CHARACTER", help="Between columns; also tab or space."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--encoding", metavar="NAME", help="Such as cp1250, if the file is not UTF-8."),
)
subjects = _together(
    click.option(
        "--points", metavar="COLUMN,...", help="Join the rows by their distance in these."
    ),
    click.option("--id", metavar="COLUMN", help="With --points, the name of each row."),
    click.option("--metric", type=click.Choice(list(METRICS)), help="By default euclidean."),
    click.option("--max-distance", type=float, metavar="D", help="Join no rows further apart."),
    click.option("--within", metavar="COLUMN,...", help="Join only rows that are equal in these."),
)
sides = _together(
    click.option("--sides", metavar="COLUMN", help="With --points: 1, true or yes is the left."),
    click.option("--against", metavar="FILE", help="With --points: the rows of the right side."),
)
directions = click.option(
    "--directions",
    type=click.Choice(DIRECTIONS),
    help="Keep every entry as an edge, or make one edge of all that join the same two vertices.",
)
undirected = _together(
    directions,
    _flag("--bipartite", help="Keep first and second ends, or rows and columns, apart."),
    _flag("--loops", help="Read the diagonal of a symmetric matrix."),
)


def only_one(**given: Any) -> str | None:
    """The name of the one option that is given, if any."""
    names = [name for name, value in given.items() if value is not None and value is not False]
    if len(names) > 1:
        raise click.UsageError(f"--{names[0]} and --{names[1]} cannot be given together")
    return names[0] if names else None


def reading_choices(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Settings` that the options set."""
    choices = {field.name: options.get(field.name, field.default) for field in fields(Settings)}
    if only_one(weight=options["weight"], unweighted=options["unweighted"]) == "unweighted":
        choices["weight"] = False
    return changed(Settings(**choices))


def changed(settings: Settings) -> dict[str, Any]:
    values = ((field, getattr(settings, field.name)) for field in fields(Settings))
    return {field.name: value for field, value in values if value is not field.default}
