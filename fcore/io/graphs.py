"""read_graph: from a file in any format to a Graph."""

from __future__ import annotations

from fcore.io.formats.dimacs import Dimacs
from fcore.io.formats.matrix_market import matrix_market_graph
from fcore.io.formats.registry import format_of
from fcore.io.formats.tsplib import tsplib_graph
from fcore.io.matrices import npy_graph
from fcore.io.settings import ColumnChoice, Settings
from fcore.io.tables.dialect import split_sheet
from fcore.io.tables.edge_list import edge_list_graph
from fcore.io.tables.matrix_table import below_title, is_matrix, matrix_table_graph
from fcore.io.tables.table import Table
from fcore.io.text.source import Readable, Source, load, within_memory
from fcore.model.graph import Graph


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
) -> Graph:
    """Reads an edge list, a matrix, or a DIMACS, Matrix Market, TSPLIB or .npy file.

    Whatever is left out is found from the content. Where the content is ambiguous, the
    InputError names the option that settles it. docs/formats.md has the rules and the limits.

    Parameters
    ----------
    path
        A file name, ``"-"`` for standard input, or an open file. It may be gzipped.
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
    )
    with within_memory(path):
        return parse_graph(load(path, encoding), settings)


def parse_graph(source: Source, settings: Settings) -> Graph:
    name = format_of(source, settings)
    if name == "dimacs":
        return Dimacs(source).graph(settings)
    if name != "table":
        readers = {"npy": npy_graph, "mtx": matrix_market_graph, "tsplib": tsplib_graph}
        return readers[name](source, settings)
    sheet = split_sheet(source, settings)
    if is_matrix(matrix := below_title(sheet.rows), settings):
        return matrix_table_graph(matrix, settings)
    return edge_list_graph(Table(sheet, settings), settings)
