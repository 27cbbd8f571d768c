"""The Matrix Market format.

scipy.io.mmread is not used because it reads "3,5" as 3 and drops extra fields without a word.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.matrices import matrix_graph
from fcore.io.settings import Settings
from fcore.io.text.grid import BLANKS, Grid
from fcore.io.text.limits import check_declared
from fcore.io.text.numbers import declared_count, read_numbers, read_vertices, refuse
from fcore.io.text.source import Source
from fcore.model.arrays import Int32s
from fcore.model.graph import Graph
from fcore.model.labels import Labels

BANNER = re.compile(
    rb"\s*%%?MatrixMarket[ \t]+matrix[ \t]+(coordinate|array)[ \t]+"
    rb"(real|double|integer|unsigned-integer|pattern|complex)[ \t]+"
    rb"(general|symmetric|skew-symmetric|hermitian)\b",
    re.IGNORECASE,
)


def matrix_market_graph(source: Source, settings: Settings) -> Graph:
    from scipy.sparse import coo_matrix

    banner = BANNER.match(source.data)
    if banner is None:
        raise source.error("expected '%%MatrixMarket matrix LAYOUT FIELD SYMMETRY'", 1)
    layout, field, symmetry = (word.decode().lower() for word in banner.groups())
    if field == "complex" or (field, layout) == ("pattern", "array"):
        raise source.error(f"a {field} {layout} has no real weights", 1)
    grid = Grid.split(source, BLANKS, "%#")
    height, width, count = _size_line(grid, layout, symmetry)
    body = grid[1:]
    fields = 1 if layout == "array" else 2 if field == "pattern" else 3
    body.refuse_rows(body.widths != fields, f"{fields} fields" if fields > 1 else "one number")
    if len(body) != count:
        raise grid.row_error(0, f"{count} entries are declared, but {len(body)} follow")

    if layout == "array":
        rows, columns = _array_positions(height, width, symmetry)
    else:
        rows = read_vertices(body, body.column(0), "row", height)
        columns = read_vertices(body, body.column(1), "column", width)
    values, absent = np.ones(count, np.int64), np.zeros(count, bool)
    if field != "pattern":
        values, absent = _values(body, body.column(fields - 1), field, symmetry)
    if symmetry != "general":
        _refuse_both_triangles(body, rows, columns)
    rows, columns, values = rows[~absent], columns[~absent], values[~absent]
    if symmetry == "symmetric" and not (settings.bipartite or settings.directions):
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    elif symmetry != "general":
        off = rows != columns
        mirrored = -values[off] if symmetry == "skew-symmetric" else values[off]
        rows, columns = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        values = np.r_[values, mirrored]
    source.choices.append(f"Matrix Market {symmetry}")
    matrix = coo_matrix((values, (rows, columns)), (height, width))
    down = Labels(range(1, height + 1))
    across = down if width == height else Labels(range(1, width + 1))
    return matrix_graph(source, matrix, down, across, settings)


def _size_line(grid: Grid, layout: str, symmetry: str) -> tuple[int, int, int]:
    expected = "'ROWS COLUMNS'" if layout == "array" else "'ROWS COLUMNS ENTRIES'"
    if not len(grid):
        raise grid.source.error(f"expected {expected}, but there is no such line")
    if grid.widths[0] != len(expected.split()):
        raise grid.unexpected(0, expected)
    height, width, *rest = (declared_count(grid, 0, text) for text in grid.row(0))
    if symmetry != "general" and height != width:
        raise grid.row_error(0, f"a {symmetry} matrix must be square")
    if rest:
        count = rest[0]
    elif symmetry == "general":
        count = height * width
    else:
        count = height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    check_declared(grid.source.place(grid.line_of(0)), max(height, width), count)
    return height, width, count


def _array_positions(height: int, width: int, symmetry: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """An array is listed column by column; a symmetric one from the diagonal down."""
    if symmetry == "general":
        columns, rows = np.divmod(np.arange(height * width), max(height, 1))
    else:
        columns, rows = np.triu_indices(height, symmetry == "skew-symmetric")
    return rows, columns


def _values(body: Grid, cells: Int32s, field: str, symmetry: str) -> tuple[Any, Any]:
    values, absent = read_numbers(body, cells, "entry")
    if values.dtype == object:
        refuse(body, cells, np.abs(values) >= 2**63, "entry", "is outside the int64 range")
    if field.endswith("integer") and values.dtype.kind == "f":
        reason = "is not whole, though the banner says integer"
        refuse(body, cells, values != np.floor(values), "entry", reason)
    if symmetry == "skew-symmetric" and values.dtype.kind == "i":
        refuse(body, cells, values == -(2**63), "entry", "has no negative within int64")
    return values, absent


def _refuse_both_triangles(body: Grid, rows: NDArray[Any], columns: NDArray[Any]) -> None:
    """Mirroring an entry that is listed on both sides would double it."""
    upper, lower = rows < columns, rows > columns
    if upper.any() and lower.any():
        keys = np.minimum(rows, columns).astype(np.int64) << 32 | np.maximum(rows, columns)
        twice = upper & np.isin(keys, keys[lower])
        body.refuse_rows(twice, "each entry of a symmetric matrix in one triangle only")
