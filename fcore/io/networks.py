"""read_network: from a DIMACS file or a table of arcs to a Network."""

from __future__ import annotations

from fcore.io.formats.registry import network_of
from fcore.io.settings import ColumnChoice, Settings
from fcore.io.text.source import Readable, Source, load, within_memory
from fcore.model.network import Network
from fcore.model.wording import counted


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
    missing: float | str | None = None,
    sheet: str | int | None = None,
) -> Network:
    """Reads a DIMACS min, max, sp or asn file, a table with one arc a row, or a directed graph.

    The supplies, or source and sink, of a DIMACS file stay with the network, so that
    ``FlowSolver(read_network(path))`` is the problem that the file poses. ``cost``, ``capacity``
    and ``lower`` choose columns of a table; these and the other options work as in `read_graph`.
    ``missing`` leaves out the arcs of that cost or, if there are no costs, of that capacity.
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
        missing=missing,
        sheet=sheet,
    )
    with within_memory(path):
        return parse_network(load(path, encoding), settings)


def parse_network(source: Source, settings: Settings) -> Network:
    source.forget()
    network = network_of(source, settings)
    arcs, vertices = counted(network.arc_count, "arc"), counted(network.vertex_count, "vertex")
    source.report(f"{arcs} on {vertices}")
    return network
