"""NumPy's .npy files, and SciPy's sparse matrices in .npz files."""

from __future__ import annotations

import io
import math
import operator
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fcore.io.matrices import matrix_graph
from fcore.io.settings import Settings, option
from fcore.io.tables.contest import table_graph
from fcore.io.tables.dialect import Sheet, split_sheet
from fcore.io.tables.evidence import for_ends
from fcore.io.tables.readings import Reading, take_best
from fcore.io.tables.sample import Sample
from fcore.io.text.limits import check_declared
from fcore.io.text.source import Source
from fcore.io.text.unpacking import NPY_MAGIC, opened_zip
from fcore.io.text.writing import DELIMITER, as_text
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.standard import MAX_EDGES

AS_MATRIX = 4  # the evidence for a matrix, which is what an array usually is


def npy_graph(source: Source, settings: Settings) -> Graph:
    matrix = _array(source)
    if matrix.dtype.kind not in "biuf" or matrix.ndim != 2:
        found = f"{matrix.dtype} of shape {matrix.shape}"
        raise source.error(f"expected a matrix of real numbers, not {found}")

    def sheet(rows: Any) -> Sheet:
        return split_sheet(as_text(source, rows.tolist(), "row"), DELIMITER)

    def as_list() -> Graph:
        return table_graph(sheet(matrix), replace(settings, format="edges", header=False))

    def as_matrix() -> Graph:
        source.choices.append("an array")
        return _numbered(source, matrix, settings)

    if settings.format == "edges":
        return as_list()
    height, width = matrix.shape
    if settings.format == "matrix" or settings.bipartite or not 2 <= width <= 3 or height <= width:
        return as_matrix()
    score = for_ends(Sample.of(sheet(matrix[:1000]).rows), 0, 1, False) + 1.5
    if score > -5:  # whole numbers always get a note, and a few rows show nothing
        score = min(max(score, 1), height - 1.5)
    return take_best(
        source,
        [
            Reading(AS_MATRIX, "a matrix", f"give {option('format', 'matrix')}", as_matrix),
            Reading(score, "an edge list", f"give {option('format', 'edges')}", as_list),
        ],
    )


def npz_graph(source: Source, settings: Settings) -> Graph:
    from scipy import sparse

    with opened_zip(source.name, source.data) as (archive, members):
        parts = {
            member.removesuffix(".npy"): _array(replace(source, data=archive.read(member)))
            for member in members
        }
    if not {"format", "shape", "data"} <= parts.keys():
        names = ", ".join(map(repr, list(parts)[:8]))
        raise source.error(f"this is no sparse matrix but the arrays {names}; save one as .npy")
    if (dtype := parts["data"].dtype).kind not in "biuf" or dtype.char == "e":
        raise source.error(f"expected a sparse matrix of real numbers, not of {dtype}")
    try:
        kind, shape = parts["format"].item(), tuple(map(operator.index, parts["shape"]))
        kind = kind.decode() if isinstance(kind, bytes) else kind
        check_declared(source.name, max(shape), parts["data"].size)
        places = {"coo": ["row", "col"], "dia": ["offsets"]}.get(kind, ["indices", "indptr"])
        indices = tuple(parts["coords"]) if "coords" in parts else [parts[name] for name in places]
        _check_indices(indices, parts.get("indptr"), len(parts["data"]))
        values = parts["data"].astype(dtype.newbyteorder("="))
        given = (values, tuple(indices)) if kind == "coo" else (values, *indices)
        kinds = {"csr", "csc", "bsr", "coo", "dia"}
        matrix = getattr(sparse, f"{kind}_matrix" if kind in kinds else "")(given, shape, copy=True)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # or a bad index would be followed
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise source.error(f"the sparse matrix is damaged ({str(error)[:100]})") from None
    source.choices.append("a sparse matrix")
    return _numbered(source, matrix, settings)


def _check_indices(arrays: Iterable[np.ndarray], starts: np.ndarray | None, count: int) -> None:
    """SciPy rounds indices, drops the entries after the last row, and may follow a bad start."""
    for array in arrays:
        if array.dtype.kind not in "iu" or ((array > MAX_EDGES) | (array < -MAX_EDGES)).any():
            raise ValueError("an index is too large, or is no integer")
    if starts is not None and (starts[-1] != count or (starts[1:] < starts[:-1]).any()):
        raise ValueError("its rows do not share out its entries")


def _numbered(source: Source, matrix: Any, settings: Settings) -> Graph:
    rows, columns = (Labels(range(size)) for size in matrix.shape)
    return matrix_graph(source, matrix, rows, columns, settings)


def _array(source: Source) -> np.ndarray:
    """The header is checked first, as numpy.load would allocate whatever it claims."""
    if not source.data.startswith(NPY_MAGIC):
        raise source.error("this is not a .npy file")
    stream = io.BytesIO(source.data)
    try:
        major, _ = np.lib.format.read_magic(stream)
        formats = np.lib.format
        read = formats.read_array_header_1_0 if major == 1 else formats.read_array_header_2_0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape, fortran, dtype = read(stream)
    except Exception as error:  # the header is Python text, which can fail in many ways
        raise source.error(f"the .npy header is damaged ({str(error)[:100]})") from None
    if dtype.hasobject:
        raise source.error("the array holds pickled objects, which are never loaded")
    if min(shape, default=0) < 0 or not dtype.itemsize:
        raise source.error(f"the .npy header is damaged ({dtype} of shape {shape})")
    check_declared(source.name, sum(shape), math.prod(shape))
    expected, found = math.prod(shape) * dtype.itemsize, len(source.data) - stream.tell()
    if expected != found:
        raise source.error(
            f"the shape {shape} needs {expected} bytes of data, but there are {found}"
        )
    flat = np.frombuffer(source.data, dtype, offset=stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")
