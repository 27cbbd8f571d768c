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

    Whatever is left out is found from the content. How the file was read is logged to "fcore" at
    the level INFO. The whole file is held in memory, and the time is about linear in its size. The
    manual's page on file formats has the formats, the rules and the limits.

    Parameters
    ----------
    path : str, path or file
        A file name, ``"-"`` for standard input, or an open file. It may be compressed.
    format : str, optional
        "csv" or "tsv" for any table, "edges" or "matrix" for that kind of table, "dimacs",
        "mtx", "tsplib" or "npy".
    ends : pair of str or int, optional
        The two columns of labels, by name or position.
    weight, capacity : str, int or False, optional
        A column's name in any letter case, its position counted from 1, or False for none.
    bipartite : bool
        Makes first and second ends, or rows and columns, separate sets of labels.
    loops : bool
        Reads the diagonal of a symmetric matrix.
    directions : str, optional
        For a file that is directed or lists edges both ways: "min", "max" or "sum" makes one
        edge of each pair of vertices, and "keep" makes an edge of every entry.
    header, delimiter, decimal, encoding : optional
        Whether a table's first row names its columns; what separates them (" " for any blanks);
        the decimal mark, "." or ","; and the name of a codec.
    missing : number or str, optional
        The entry of a matrix, or the weight in a list, that means "no edge": 0, NaN, 9999, "?".
    sheet : str or int, optional
        The sheet of a workbook, by name or by its number counted from 1.

    Returns
    -------
    Graph
        What the file holds.

    Raises
    ------
    InputError
        If the file cannot be read or a row is malformed. Where the content is ambiguous, it names
        the option that settles it.
    LimitError
        If the file is too large.

    Examples
    --------
    >>> import io
    >>> from fcore import read_graph
    >>> graph = read_graph(io.StringIO('''source,target,weight
    ... ann,bo,4
    ... bo,cy,2'''))
    >>> graph.edges, graph.weights.tolist()
    ((('ann', 'bo'), ('bo', 'cy')), [4, 2])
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
