"""Graphs from matrices, in whichever format they came."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy as np

from fcore.io.edges import Edges, from_arcs
from fcore.io.settings import Settings
from fcore.io.text.limits import check_declared
from fcore.io.text.source import NPY_MAGIC, Source
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.matrices import is_sparse, matrix_entries, symmetric_entries


def matrix_graph(
    source: Source, matrix: Any, rows: Labels, columns: Labels, settings: Settings
) -> Graph:
    """One set of vertices if rows and columns have the same labels, else rows against columns."""
    weighted = settings.weight is not False
    two_sided = settings.bipartite or not (rows is columns or rows == columns)
    if two_sided and weighted and not is_sparse(matrix):
        return _dense_sides(source, matrix, rows, columns)
    if not (two_sided or is_sparse(matrix) or settings.directions):
        try:
            _, ends, values = symmetric_entries(matrix, settings.loops)
            return Edges(ends, values if weighted else None, rows).graph()
        except InputError:
            pass  # what follows finds out why, and says so in the file's terms
    if not (two_sided or is_sparse(matrix) or settings.loops):
        matrix = np.ma.masked_where(np.eye(len(rows), dtype=bool), matrix)
    try:
        _, ends, values = matrix_entries(matrix)
    except InputError as error:
        raise source.error(str(error)) from None
    if two_sided:
        ends[:, 1] += len(rows)
        return Edges(ends, values if weighted else None, (rows, columns)).graph()
    arcs = Edges(ends, values if weighted else None, rows)
    if not settings.loops:
        arcs = arcs.only(ends[:, 0] != ends[:, 1])
    return from_arcs(arcs, source, settings, matrix=True)


def _dense_sides(source: Source, matrix: Any, rows: Labels, columns: Labels) -> Graph:
    """Stays a matrix, which takes less room than its edges and is solved faster."""
    try:
        return Graph._on(MatrixEdges.read(matrix).exact(), (rows, columns))
    except InputError as error:
        raise source.error(str(error)) from None


def npy_graph(source: Source, settings: Settings) -> Graph:
    matrix = _npy_array(source)
    narrow = matrix.shape[1] == 2 < len(matrix) and matrix.dtype.kind in "iu"
    if narrow and not settings.bipartite:
        source.note("read as a matrix of rows against columns; save a list of edges as CSV")
    rows, columns = (Labels(range(size)) for size in matrix.shape)
    return matrix_graph(source, matrix, rows, columns, settings)


def _npy_array(source: Source) -> np.ndarray:
    """The header is checked first, as numpy.load would allocate whatever it claims."""
    if not source.data.startswith(NPY_MAGIC):
        raise source.error("this is not a .npy file")
    stream = io.BytesIO(source.data)
    try:
        major, _ = np.lib.format.read_magic(stream)
        formats = np.lib.format
        read = formats.read_array_header_1_0 if major == 1 else formats.read_array_header_2_0
        shape, fortran, dtype = read(stream)
    except Exception as error:  # the header is Python text, which can fail in many ways
        raise source.error(f"the .npy header is damaged ({str(error)[:100]})") from None
    if dtype.hasobject:
        raise source.error("the array holds pickled objects, which are never loaded")
    if dtype.kind not in "biuf" or len(shape) != 2 or min(shape) < 0:
        raise source.error(f"expected a matrix of real numbers, not {dtype} of shape {shape}")
    check_declared(source.name, sum(shape), math.prod(shape))
    expected, found = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if expected != found:
        raise source.error(
            f"the shape {shape} needs {expected} bytes of data, but there are {found}"
        )
    flat = np.frombuffer(source.data, dtype, offset=stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")
