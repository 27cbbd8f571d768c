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

    It finds what is left out as `read_graph` does, at the same cost.

    Parameters
    ----------
    path, format, ends, header, delimiter, decimal, encoding, sheet
        As in `read_graph`.
    cost, capacity, lower : str, int or False, optional
        A column's name in any letter case, its position counted from 1, or False for none.
    missing : number or str, optional
        Leaves out the arcs of that cost or, if there are no costs, of that capacity.

    Returns
    -------
    Network
        It keeps the supplies, or source and sink, of a DIMACS file, so that
        ``FlowSolver(read_network(path))`` is the problem that the file poses.

    Raises
    ------
    InputError, LimitError
        As in `read_graph`.

    Examples
    --------
    >>> import io
    >>> from fcore import read_network
    >>> read_network(io.StringIO('''from,to,capacity
    ... well,pump,9
    ... pump,town,4''')).arcs
    (('well', 'pump'), ('pump', 'town'))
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
