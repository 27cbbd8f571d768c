"""The commands that solve. Each turns its options into a posed problem, and runs that."""

from __future__ import annotations

from typing import Any

import click
import numpy as np

from fcore.cli import options
from fcore.cli.factor_task import FactorTask, bounds_record
from fcore.cli.flow_task import FlowTask
from fcore.cli.options import only_one
from fcore.cli.output import tell
from fcore.cli.path_task import PathTask
from fcore.cli.run import Run
from fcore.cli.tour_task import TourTask
from fcore.io.text.labels import find_vertex
from fcore.io.vertices import read_degrees, read_pairs, read_supplies
from fcore.model.edges.points import PointEdges
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels

Bounds = tuple[Any, Any]


@click.command()
@click.argument("file")
@options.objective
@click.option("--perfect", is_flag=True, help="Match every vertex.")
@options.size
@options.asking_again
@options.solving
@options.writing
@options.reading
@options.undirected
@options.subjects
def match(perfect: bool, **given: Any) -> None:
    """Pair vertices, each with at most one other.

    \b
    Examples:
      fcore match players.csv --max
      fcore match cities.tsp --min --perfect --plot pairs.png
      fcore match people.csv --min --largest --points age,pay --id name
    """
    only_one(perfect=perfect, largest=given["largest"], size=given["size"])
    run = Run("match", given, given["force"], given["forbid"])
    graph = run.graph()
    degree = bounds_record(int(perfect), 1)
    task = FactorTask(graph, {**_goal(graph, given), "degree": degree, "repeat": False})
    objective = task.problem["objective"]
    if not (perfect or task.problem["size"] is not None or objective == "max"):
        chosen = "only negative edges" if objective == "min" else "no edge"
        tell(f"note: --{objective} alone chooses {chosen}; see --perfect, --largest and --size")
    run.solve(task)


@click.command()
@click.argument("file")
@options.objective
@click.option("--degree", type=options.Range(), help="Edges at each vertex: 2, 1:3, :3 or 1:.")
@click.option("--degrees", metavar="FILE", help="A label and its degree, or two bounds, a row.")
@click.option("--repeat", is_flag=True, help="Let an edge be chosen many times: a b-matching.")
@options.size
@options.asking_again
@options.solving
@options.writing
@options.reading
@options.undirected
@options.subjects
def factor(degree: Bounds | None, degrees: str | None, repeat: bool, **given: Any) -> None:
    """Choose edges so that each vertex has a given number.

    \b
    Examples:
      fcore factor cities.tsp --min --degree 2
      fcore factor games.csv --max --degree 1:3
      fcore factor games.csv --max --degrees quotas.csv --repeat
    """
    if only_one(degree=degree, degrees=degrees) is None:
        raise click.UsageError("give --degree or --degrees")
    run = Run("factor", given, given["force"], given["forbid"], degrees)
    graph = run.graph()
    if degree is None:
        if graph.bipartite and len(set(graph.vertices)) < graph.vertex_count:
            raise InputError("the two sides share labels; use `fcore assign --left-degrees`")
        degree = read_degrees(str(degrees), graph.vertices, given["encoding"])
    posed = {**_goal(graph, given), "degree": bounds_record(*degree), "repeat": repeat}
    run.solve(FactorTask(graph, posed))


@click.command()
@click.argument("file")
@options.objective
@click.option("--left", type=options.Range(), help="Edges at each row, or first end: 3 or 2:6.")
@click.option("--right", type=options.Range(), help="Edges at each column, or second end.")
@click.option("--left-degrees", metavar="FILE", help="The same for each label on the left.")
@click.option("--right-degrees", metavar="FILE", help="The same for each label on the right.")
@options.size
@options.asking_again
@options.solving
@options.writing
@options.reading
@options.directions
@options.subjects
@options.sides
def assign(**given: Any) -> None:
    """Assign rows to columns, or first ends to second ends.

    A side for which nothing is given gets 1 edge a vertex. It gets at most 1 if the other side has
    too few to go round, or with --largest or --size.

    \b
    Examples:
      fcore assign costs.csv --min
      fcore assign scores.npy --max --left 0:4 --right 3
      fcore assign study.csv --min --points age,pay --sides treated --left 3
    """
    files = [given["left_degrees"], given["right_degrees"]]
    for side, file in zip(("left", "right"), files, strict=True):
        only_one(**{side: given[side], f"{side}-degrees": file})
    run = Run("assign", {**given, "bipartite": True}, given["force"], given["forbid"], *files)
    graph = run.graph()
    assert graph._sides is not None
    stated = [
        given[side] if file is None else read_degrees(file, labels, given["encoding"])
        for side, file, labels in zip(("left", "right"), files, graph._sides, strict=True)
    ]
    posed = _goal(graph, given)
    for side, own, other in (("left", 0, 1), ("right", 1, 0)):
        offered = np.broadcast_to((stated[other] or (1, 1))[1], len(graph._sides[other]))
        covered = posed["size"] is None and sum(offered.tolist()) >= len(graph._sides[own])
        posed[side] = bounds_record(*(stated[own] or (int(covered), 1)))
    if stated == [None, None]:
        run.advice = "to let vertices stay unassigned, give --largest, or --left 0:1 --right 0:1"
    run.solve(FactorTask(graph, posed))


@click.command()
@click.argument("file")
@click.option("--source", required=True, metavar="V", help="Where the paths start.")
@click.option("--to", metavar="V", help="List the path to this vertex, not all distances.")
@options.solving
@options.writing
@options.reading
@options.undirected
def paths(source: str, to: str | None, **given: Any) -> None:
    """Find shortest simple paths; edges may be negative.

    \b
    Examples:
      fcore paths roads.csv --source depot
      fcore paths roads.csv --source depot --to harbour
    """
    run = Run("paths", given)
    graph = run.graph()
    ends = {"source": source, "to": to}
    run.solve(PathTask(graph, _labels(graph.vertices, ends)))


@click.command()
@click.argument("file")
@click.option("--start", metavar="V", help="Where the tour starts, and by default ends.")
@click.option("--end", metavar="V", help="Where it ends.")
@click.option("--open", "is_open", is_flag=True, help="Let an end that is not given lie anywhere.")
@click.option("--required", metavar="COLUMN", help="Only rows with 1, true or yes must be walked.")
@click.option("--directed", is_flag=True, help="Walk each edge only from its first end.")
@options.solving
@options.writing
@options.reading
@options.undirected
def postman(
    start: str | None, end: str | None, is_open: bool, directed: bool, **given: Any
) -> None:
    """Find the shortest walk along every edge, or every required one.

    \b
    Examples:
      fcore postman trails.csv --weight distance
      fcore postman trails.csv --start gate --plot route.png
      fcore postman streets.csv --directed --start depot --open --required plough
    """
    if directed:
        only_one(directed=directed, bipartite=given["bipartite"])
        if given["directions"] not in (None, "keep"):
            raise click.UsageError("--directed keeps both directions, so leave out --directions")
        given["directions"] = "keep"
    run = Run("postman", given)
    graph = run.graph()
    if given["required"] is not None and graph._required is None:
        raise InputError("--required needs a table with one edge a row")
    ends = _labels(graph.vertices, {"start": start, "end": end})
    run.solve(TourTask(graph, {**ends, "closed": not is_open, "directed": directed}))


@click.command()
@click.argument("file")
@click.option("--source", metavar="V", help="Send as much as possible from here...")
@click.option("--sink", metavar="V", help="...to here, at the least cost.")
@click.option("--amount", type=options.Amount(), metavar="N", help="Send exactly N.")
@click.option("--supplies", metavar="FILE", help="A label and its supply a row; demand is < 0.")
@options.solving
@options.writing
@options.reading
@click.option("--lower", metavar="COLUMN", help="The lower bounds, by name or position.")
def flow(
    source: str | None, sink: str | None, amount: float | None, supplies: str | None, **given: Any
) -> None:
    """Find a maximum flow or a cheapest flow.

    A DIMACS file poses its own problem. A table has one arc a row, with columns named capacity,
    cost and lower, any of which may be left out.

    \b
    Examples:
      fcore flow network.min
      fcore flow pipes.csv --source well --sink town
      fcore flow routes.csv --supplies stock.csv
    """
    if (source is None) != (sink is None) or (amount is not None and source is None):
        raise click.UsageError("give both --source and --sink")
    only_one(source=source, supplies=supplies)
    run = Run("flow", given, supplies)
    network = run.network()
    posed = _labels(network.vertices, {"source": source, "sink": sink})
    supply = None
    if supplies is not None:
        supply = read_supplies(supplies, network.vertices, given["encoding"]).tolist()
    from_file = source is None and supplies is None
    run.solve(
        FlowTask(network, {**posed, "amount": amount, "supply": supply, "from_file": from_file})
    )


COMMANDS = [match, factor, assign, paths, postman, flow]


def _goal(graph: Graph, given: dict[str, Any]) -> dict[str, Any]:
    objective = only_one(
        min=given["minimise"],
        max=given["maximise"],
        minimax=given["minimax"],
        maximin=given["maximin"],
    )
    if objective is None and (isinstance(graph._store, PointEdges) or (graph.weights != 1).any()):
        raise click.UsageError("the edges have weights, so give --min or --max")
    largest = only_one(largest=given["largest"], size=given["size"]) == "largest"
    size = "largest" if largest else given["size"]
    if isinstance(size, tuple):
        size = size[0] if size[0] == size[1] else bounds_record(*size)
    posed = {"objective": objective or "max", "size": size, "best": given["best"]}
    for name, file in (("forced", given["force"]), ("forbidden", given["forbid"])):
        posed[name] = [] if file is None else read_pairs(file, graph, given["encoding"])
    return posed


def _labels(vertices: Labels, typed: dict[str, str | None]) -> dict[str, Any]:
    """The label that each option names."""
    labels = dict.fromkeys(typed)
    for name, text in typed.items():
        if text is not None:
            vertex = find_vertex(vertices, text.strip())
            if vertex is None:
                raise InputError(f"--{name} {text!r} is not among the vertices, {vertices!r}")
            labels[name] = vertices[vertex]
    return labels
