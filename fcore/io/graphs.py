"""read_graph: from a file in any format to a Graph."""

from __future__ import annotations

from fcore.io.formats.registry import graph_of
from fcore.io.settings import ColumnChoice, Settings
from fcore.io.text.source import Readable, Source, load, within_memory
from fcore.model.graph import Graph
from fcore.model.wording import counted


def read_graph(
    path: Readable,
    *,
    format: str | None = None,
    ends: tuple[str | int, str | int] | None = None,
    weight: ColumnChoice = None,
    capacity: ColumnChoice = None,
    bipartite: bool = False,
    loops: bool = False,
    directions: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: float | str | None = None,
    sheet: str | int | None = None,
) -> Graph:
    """Reads an edge list, a matrix, a workbook, or a file in a format for graphs.

    Whatever is left out is found from the content. Where the content is ambiguous, the
    InputError names the option that settles it. How the file was read is logged to "fcore" at
    the level INFO. docs/formats.md has the formats, the rules and the limits.

    Parameters
    ----------
    path
        A file name, ``"-"`` for standard input, or an open file. It may be compressed.
    format
        "csv" or "tsv" for any table, "edges" or "matrix" for that kind of table, "dimacs",
        "mtx", "tsplib" or "npy".
    ends
        The two columns of labels, by name or position.
    weight, capacity
        A column's name in any letter case, its position counted from 1, or False for none.
    bipartite
        Makes first and second ends, or rows and columns, separate sets of labels.
    loops
        Reads the diagonal of a symmetric matrix.
    directions
        For a file that is directed or lists edges both ways: "min", "max" or "sum" makes one
        edge of each pair of vertices, and "keep" makes an edge of every entry.
    header, delimiter, decimal, encoding
        Whether a table's first row names its columns; what separates them (" " for any blanks);
        the decimal mark, "." or ","; and the name of a codec.
    missing
        The entry of a matrix, or the weight in a list, that means "no edge": 0, NaN, 9999, "?".
    sheet
        The sheet of a workbook, by name or by its number counted from 1.
    """
    settings = Settings(
        format=format,
        ends=ends,
        weight=weight,
        capacity=capacity,
        bipartite=bipartite,
        loops=loops,
        directions=directions,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        missing=missing,
        sheet=sheet,
    )
    with within_memory(path):
        return parse_graph(load(path, encoding), settings)


def parse_graph(source: Source, settings: Settings) -> Graph:
    source.forget()
    graph = graph_of(source, settings)
    source.report(f"{counted(graph.edge_count, 'edge')} on {counted(graph.vertex_count, 'vertex')}")
    return graph
