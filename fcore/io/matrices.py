"""Graphs from matrices, in whichever format they came."""

from __future__ import annotations

from typing import Any

import numpy as np

from fcore.io.edges import Edges, from_arcs
from fcore.io.settings import Settings
from fcore.io.text.source import Source
from fcore.model.edges.matrix import MatrixEdges
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.matrices import is_sparse, matrix_entries, symmetric_entries, without_missing
from fcore.model.wording import counted


def matrix_graph(
    source: Source, matrix: Any, rows: Labels, columns: Labels, settings: Settings
) -> Graph:
    """One set of vertices if rows and columns have the same labels, else rows against columns."""
    two_sided = settings.bipartite or not (rows is columns or rows == columns)
    source.choices.append(
        f"{counted(len(rows), 'row')} against {counted(len(columns), 'column')}"
        if two_sided
        else "one set of vertices"
    )
    if settings.missing is not None:
        source.choices.append(f"no edge at {settings.missing}")
    try:
        matrix = without_missing(matrix, settings.missing_number)
    except InputError as error:
        raise source.error(str(error)) from None
    if not (two_sided or is_sparse(matrix) or settings.directions):
        matrix = _without_zero_half(source, matrix)
    graph = _graph(source, matrix, rows, columns if two_sided else None, settings)
    if not (two_sided or settings.loops):
        source.ignored.append("the diagonal")
    if settings.missing is None and not is_sparse(matrix):
        _note_zeros(
            source, np.ma.compressed(matrix) if settings.weight is False else graph._weights
        )
    return graph


def _graph(
    source: Source, matrix: Any, rows: Labels, columns: Labels | None, settings: Settings
) -> Graph:
    weighted, two_sided = settings.weight is not False, columns is not None
    if columns is not None and weighted and not is_sparse(matrix):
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
    if columns is not None:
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


def _without_zero_half(source: Source, matrix: Any) -> Any:
    """People fill in one half of a symmetric table, and leave zeros in the other."""
    entries = np.ma.filled(matrix, 0)
    entries = (entries != 0) & (entries != np.inf) & (entries != -np.inf)
    below = np.tri(len(matrix), k=-1, dtype=bool)
    upper, lower = entries[below.T].any(), entries[below].any()
    if upper == lower:
        return matrix
    source.choices.append(f"{'upper' if upper else 'lower'} triangle")
    return np.ma.masked_where(below if upper else below.T, matrix)


def _note_zeros(source: Source, entries: Any) -> None:
    count, zeros = len(entries), len(entries) - np.count_nonzero(entries)
    if (
        count > 2
        and zeros
        and (3 * zeros >= count or np.count_nonzero(entries == 1) == count - zeros)
    ):
        source.note(
            f"{zeros} of the {count} entries are 0, and each is read as an edge; "
            "if 0 means no edge, give --missing 0 (missing=0 in Python)"
        )
