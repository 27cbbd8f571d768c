"""Every format that is read, or refused by its name, and how each is recognised."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fcore.io.formats import (
    arrays,
    attributed,
    dimacs,
    edge_dicts,
    gml,
    graphml,
    json_files,
    konect,
    pajek,
)
from fcore.io.formats.matrix_market import matrix_market_graph
from fcore.io.formats.tsplib import tsplib_graph
from fcore.io.formats.workbooks import workbook_sheets
from fcore.io.settings import Settings, option
from fcore.io.tables.contest import table_graph, table_network
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.text.source import Source
from fcore.io.text.unpacking import NPY_MAGIC, ZIP_MAGIC
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.network import Network

HEAD_BYTES = 2**20
# Comments and keywords, which may come before a signature.
PREAMBLE = rb"(?i)(?:[ \t]*(?:[A-Za-z#%][^\r\n]*)?(?:\r\n?|\n(?<!\r\n))){0,50000}?[ \t]*"
LAYOUTS = ("edges", "matrix")


@dataclass(frozen=True)
class Format:
    title: str
    signature: bytes  # a pattern for the start of the file
    graph: Callable[[Source, Settings], Graph] | None = None
    network: Callable[[Source, Settings], Network] | None = None
    # The tables in a file by name, each split only when it is asked for.
    sheets: Callable[[Source, Settings], dict[str, Callable[[], Sheet]]] | None = None
    option: str | None = None  # the value of `format` that asks for it
    suffixes: str = ""  # for a file with no signature
    binary: bool = False
    columns: bool = True  # whether options can name columns or attributes
    advice: str = "save it as CSV or GraphML"  # if it has no reader


def _text_sheets(source: Source, settings: Settings) -> dict[str, Callable[[], Sheet]]:
    delimiter = settings.delimiter or {"tsv": "\t"}.get(settings.format or "")
    return {"": lambda: split_sheet(source, delimiter)}


def _through(load: Callable[[Source], attributed.Attributed]) -> dict[str, Any]:
    return {
        "graph": lambda source, settings: load(source).graph(settings),
        "network": lambda source, settings: load(source).network(settings),
    }


def _foreign(title: str, signature: bytes, advice: str = "save it as CSV") -> Format:
    return Format(title, signature, binary=True, advice=advice)


TABLE = Format("a table", rb"", sheets=_text_sheets)
FORMATS = [
    Format(
        "a .npy file",
        NPY_MAGIC,
        arrays.npy_graph,
        option="npy",
        suffixes="npy",
        binary=True,
        columns=False,
    ),
    Format(
        "a .npz file",
        ZIP_MAGIC + rb"(?s:.{26})[^\0/]{1,200}?\.npy",
        arrays.npz_graph,
        binary=True,
        columns=False,
    ),
    _foreign("an OpenDocument file", ZIP_MAGIC + rb"(?s:.{26})mimetype", "save it as xlsx or CSV"),
    Format("a workbook", ZIP_MAGIC, sheets=workbook_sheets, binary=True),
    _foreign(
        "an old Excel workbook (.xls), or one with a password",
        rb"\xd0\xcf\x11\xe0",
        "save it as xlsx or CSV",
    ),
    _foreign(
        "a Parquet file",
        rb"PAR1[\x00-\x1f]",
        "save it as CSV, or give the frame to Graph.from_frame",
    ),
    _foreign("an Arrow or Feather file", rb"ARROW1\0|FEA1\0"),
    _foreign("a pickle", rb"\x80[\x02-\x05]"),
    _foreign("an HDF5 file", rb"\x89HDF"),
    _foreign("a MATLAB file", rb"MATLAB \d\.\d MAT-file", "save it in Matrix Market format"),
    _foreign("an R data file", rb"RD[AXB][23]\n|X\n\0\0\0"),
    _foreign("an SQLite database", rb"SQLite format 3\0"),
    _foreign("a Stata or SPSS file", rb"<stata_dta>|\$FL[23]@"),
    _foreign("a PDF document", rb"%PDF-"),
    _foreign("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a"),
    _foreign("compressed with zstd", rb"\x28\xb5\x2f\xfd", "unpack it, or use gzip"),
    _foreign("a 7z or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", "unpack it"),
    _foreign("a tar archive", rb"(?s:.{257})ustar[\0 ][0 ]", "unpack it"),
    _foreign("packed twice", rb"\x1f\x8b|\xfd7zXZ\0|BZh\d1AY&SY", "unpack it once"),
    Format(
        "a Matrix Market file",
        rb"(?i)\s*%%?MatrixMarket",
        matrix_market_graph,
        option="mtx",
        suffixes="mtx",
        columns=False,
    ),
    Format(
        "a DIMACS file",
        PREAMBLE + rb"p[ \t]+(edges?|col|mat|sp|asn|min|max)[ \t]+\S+[ \t]+\d",
        dimacs.dimacs_graph,
        dimacs.dimacs_network,
        option="dimacs",
        suffixes="dimacs dmx gr col clq asn min max",
        columns=False,
    ),
    Format(
        "a TSPLIB file",
        PREAMBLE + rb"(DIMENSION[ \t]*:|(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION)",
        tsplib_graph,
        option="tsplib",
        suffixes="tsp atsp hcp vrp",
        columns=False,
    ),
    Format("a GraphML file", rb"(?s)\s*(<[?!].{0,4000}?)?<graphml\b", **_through(graphml.load)),
    Format(
        "a GML file",
        rb"(\s*(#|Creator|Version)[^\n]*\n){0,50}\s*graph\s*\[",
        **_through(gml.load),
    ),
    Format(
        "a Pajek file",
        rb"(?i)(\s*%[^\n]*\n){0,500}\s*\*(vertices\s+\d|network\s)",
        **_through(pajek.load),
    ),
    Format(
        "a JSON file",
        rb'\s*(\{\s*"[^"\n]*"\s*:|\[\s*\{\s*["}]|\[\s*\[\s*'
        rb'(-?\d[-+.\deE]*|"[^"\n]*"|null|true|false|NaN|-?Infinity)\s*(,|\]\s*[,\]]))',
        json_files.json_graph,
        json_files.json_network,
        json_files.json_sheets,
        suffixes="json",
    ),
    Format(
        "a KONECT file",
        konect.SIGNATURE,
        konect.konect_graph,
        konect.konect_network,
        sheets=_text_sheets,
    ),
    Format(
        "a networkx edge list",
        edge_dicts.SIGNATURE,
        edge_dicts.dicts_graph,
        edge_dicts.dicts_network,
    ),
    Format("a GEXF file", rb"(?s)\s*(<[?!].{0,4000}?)?<gexf\b"),
    Format(
        "a web page", rb"(?i)\s*<(!DOCTYPE html|html|table)[\s>]", advice="download the file itself"
    ),
    Format("an XML file", rb"\s*<\?xml"),
    Format("a Graphviz DOT file", rb'\s*(strict\s+)?(di)?graph(\s+(\w+|"[^"]*"))?\s*\{'),
    Format(
        "a networkx adjacency list",
        rb"#[^\n]*\n# GMT [^\n]*\n# ",
        advice="save it with write_edgelist",
    ),
    Format("a LEDA file", rb"(#[^\n]*\n){0,50}LEDA\.GRAPH"),
    Format("a LEMON graph file", rb"(#[^\n]*\n|\r?\n){0,50}@nodes\s*\n"),
    Format("a UCINET DL file", rb"(?i)dl[\s,]+n[rcm]?\s*=\s*\d"),
    Format("a graph6 or sparse6 file", rb">>(di)?(graph|sparse)6<<", suffixes="g6 s6"),
    Format("a TNTP file", rb"<NUMBER OF "),
    Format("a SteinLib file", rb"(?i)33D32945"),
    Format("a METIS file", rb"(?!)", suffixes="metis"),
    Format(
        "a Git LFS pointer", rb"version https://git-lfs", advice="fetch the file with git lfs pull"
    ),
]


def recognised(source: Source, settings: Settings) -> tuple[Format, Source]:
    """A file's format, by its content or else its name; and the file, decoded if it is text."""
    asked = next((each for each in FORMATS if each.option and each.option == settings.format), None)
    found = _by_signature(source, [each for each in FORMATS if each.binary])
    if found is None:
        source = source.decoded()
        found = asked or _text_format(source, settings)
    elif settings.format not in (None, found.option, *LAYOUTS) and (found.graph or found.sheets):
        raise source.error(f"this is {found.title}, not {settings.format}")
    if not (found.graph or found.sheets):
        raise InputError(f"{source.name} is {found.title}, which is not read; {found.advice}")
    if settings.sheet is not None and found.sheets is not workbook_sheets:
        raise source.error(f"{found.title} has no sheets")
    if not found.columns:
        for choice in (*settings.columns, *(settings.ends or ())):
            if choice not in (None, False, "weight", "cost"):  # which name the one set of weights
                raise source.error(f"there is no column {choice!r}, as {found.title} has none")
    return found, source


def _by_signature(source: Source, formats: list[Format]) -> Format | None:
    head = source.data[:HEAD_BYTES]
    return next((each for each in formats if re.match(each.signature, head)), None)


def _text_format(source: Source, settings: Settings) -> Format:
    formats = [each for each in FORMATS if not each.binary]
    if settings.format is not None:  # which says that it is a table
        tabular = [each for each in formats if each.sheets or each.graph is edge_dicts.dicts_graph]
        return _by_signature(source, tabular) or TABLE
    suffix = source.suffix
    if suffix == "edge" and re.search(rb"(?m)^e \d+ \d+", source.data[:HEAD_BYTES]):
        suffix = "dimacs"
    named = (each for each in FORMATS if suffix in each.suffixes.split())
    return _by_signature(source, formats) or next(named, TABLE)


def graph_of(source: Source, settings: Settings) -> Graph:
    found, source = recognised(source, settings)
    if found.graph:
        return found.graph(source, settings)
    return table_graph(only_sheet(found, source, settings), settings)


def network_of(source: Source, settings: Settings) -> Network:
    found, source = recognised(source, settings)
    if found.network:
        return found.network(source, settings)
    if found.sheets:
        return table_network(only_sheet(found, source, settings), settings)
    raise source.error(
        f"a network must be a DIMACS file or have one arc a row, unlike {found.title}"
    )


def sheets_of(found: Format, source: Source, settings: Settings) -> dict[str, Callable[[], Sheet]]:
    if found.sheets is None:
        raise source.error(f"expected a table, not {found.title}")
    return found.sheets(source, settings)


def only_sheet(found: Format, source: Source, settings: Settings) -> Sheet:
    """The one table of a file. `tables.table.headings` then gives its columns."""
    sheets = sheets_of(found, source, settings)
    if len(sheets) > 1:
        raise source.error(
            f"the workbook has the sheets {', '.join(map(repr, sheets))}; choose one with "
            f"{option('sheet', next(iter(sheets)))}"
        )
    return next(iter(sheets.values()))()
