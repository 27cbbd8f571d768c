"""Files of degrees, supplies and pairs, for the command line."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

from fcore.io.formats.registry import recognised, sheets_of
from fcore.io.settings import Settings
from fcore.io.tables.dialect import Sheet
from fcore.io.tables.pair_table import table_pairs
from fcore.io.tables.vertex_table import table_degrees, table_supplies
from fcore.io.text.source import Readable, load, within_memory
from fcore.model.arrays import Int64s
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels

T = TypeVar("T")


def read_degrees(path: Readable, labels: Labels, encoding: str | None) -> tuple[Int64s, Int64s]:
    """The least and greatest degree of each vertex, the latter perhaps UNLIMITED."""
    return _read(path, labels, encoding, table_degrees)


def read_supplies(path: Readable, labels: Labels, encoding: str | None) -> NDArray[Any]:
    """The supply of each vertex, 0 for those that the file leaves out."""
    return _read(path, labels, encoding, table_supplies)


def read_pairs(path: Readable, graph: Graph, encoding: str | None) -> list[list[Any]]:
    """The two labels in each row."""
    return _read(path, graph.vertices, encoding, lambda sheet, _: table_pairs(sheet, graph))


def _read(
    path: Readable, labels: Labels, encoding: str | None, read: Callable[[Sheet, Labels], T]
) -> T:
    """Of a workbook, the one sheet that lists these vertices."""
    with within_memory(path):
        found, source = recognised(load(path, encoding), Settings())
        sheets = sheets_of(found, source, Settings())
        results, faults = {}, []
        for name, sheet in sheets.items():
            try:
                results[name] = read(sheet(), labels)
            except InputError as error:
                if len(sheets) == 1:
                    raise
                faults.append(f"in {name!r}{str(error).removeprefix(source.name)}")
    if len(results) > 1:
        names = " and ".join(map(repr, results))
        raise source.error(f"the sheets {names} all list the vertices; save one on its own")
    if not results:
        raise source.error(f"no sheet lists the vertices: {'; '.join(faults)}")
    return next(iter(results.values()))
