"""Frames and Series, in and out. pandas is imported only to make one.

Data that carries labels is lined up by them, and never silently taken by position.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s
from fcore.model.errors import InputError, warn
from fcore.model.labels import Labels, given_labels, is_label, paired
from fcore.model.wording import listed


def to_frame(columns: dict[str, Any]) -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas.DataFrame(columns)


def is_series(values: Any) -> bool:
    return hasattr(values, "to_dict") and getattr(values, "ndim", 0) == 1


def _is_pandas_frame(values: Any) -> bool:
    return hasattr(values, "iloc") and getattr(values, "ndim", 0) == 2


def _counts_rows(index: Any) -> bool:
    """Whether this is the index that pandas gives to data that has none."""
    unnamed = index.name is None and index.dtype.kind in "iu"
    return unnamed and np.array_equal(index, np.arange(len(index)))


def column_of(frame: Any, name: Hashable, role: str) -> Any:
    """A column of a pandas or polars frame, or of a dict. A level of the index counts as one."""
    if not (isinstance(frame, Mapping) or hasattr(frame, "columns")):
        raise InputError(f"expected a frame or a dict of columns, not {type(frame).__name__}")
    names = list(frame if isinstance(frame, Mapping) else frame.columns)
    if is_label(name):
        if names.count(name) > 1:
            raise InputError(f"{role} is {name!r}, but several columns have that name")
        if name in names:
            if isinstance(column := frame[name], Mapping | Set | str):
                raise InputError(f"the column {name!r} is a {type(column).__name__}, not a list")
            return column
        if name is not None and _is_pandas_frame(frame) and name in frame.index.names:
            return frame.index.get_level_values(name)
    known = listed(map(repr, names[:12]), len(names))
    raise InputError(f"{role} must name a column, but {name!r:.60} is none of {known}")


def edge_columns(frame: Any, ends: Any, **roles: Hashable) -> tuple[Any, dict[str, Any]]:
    """The pairs of labels in the two columns ``ends``, and the column of each role that has one."""
    if not (isinstance(ends, tuple | list) and len(ends) == 2):
        raise InputError(f"ends must be the names of two columns, not {ends!r:.60}")
    first, second = (column_of(frame, name, "each of ends") for name in ends)
    if ends[0] == ends[1]:
        raise InputError(f"ends names the column {ends[0]!r} twice")
    columns = {
        role: column_of(frame, name, role) for role, name in roles.items() if name is not None
    }
    indexes = [c.index for c in (first, second, *columns.values()) if is_series(c)]
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise InputError("the columns are Series with different indexes; put them in one frame")
    if len(first) != len(second):
        raise InputError(f"the two ends have {len(first)} and {len(second)} rows")
    pairs = paired(first, second)
    if isinstance(pairs, list):
        for row, pair in enumerate(pairs):
            if pair[0] is None or pair[1] is None:
                raise InputError(f"row {row} has no label in {ends[pair[0] is not None]!r}")
    return pairs, {role: c.array if is_series(c) else c for role, c in columns.items()}


def columns_by_edge(table: Any, ends: Int32s, labels: Labels, name: str, turn: bool) -> Any:
    """A frame with its columns in the order of the edges, if pairs of labels name them."""
    if not _is_pandas_frame(table) or table.shape[1] != len(ends):
        return table
    import pandas

    places = pandas.Series(range(len(ends)), table.columns)
    return table.iloc[:, np.asarray(by_edge(places, None, ends, labels, name, turn))]


def by_edge(values: Any, edges: Any, ends: Int32s, labels: Labels, name: str, turn: bool) -> Any:
    """A Series in the order of the edges; anything else as it is.

    Its index may hold pairs of labels, which with ``turn`` count either way round, or the rows of
    the frame ``edges``.
    """
    if not is_series(values):
        return values
    index = values.index
    if _is_pandas_frame(edges):
        if index.equals(edges.index):
            return values
        if index.is_unique and len(index) == len(ends) and edges.index.isin(index).all():
            if not _counts_rows(index):
                return values.loc[edges.index]
            warn(f"{name} is taken by position, though the frame's rows are in another order")
    if not (len(index) and isinstance(index[0], tuple) and len(index[0]) == 2):
        return values
    flat = labels._take(ends.ravel())
    pairs, keys = list(zip(flat[::2], flat[1::2], strict=True)), index.tolist()
    if keys == pairs:
        return values
    row_of = {key: row for row, key in enumerate(keys)}
    rows = [row_of.get(pair, row_of.get(pair[::-1]) if turn else None) for pair in pairs]
    if set(rows) <= {None}:
        warn(f"{name} is taken by position, as no pair in its index is an edge")
        return values
    if None in rows:
        raise InputError(f"{name} has no entry for {pairs[rows.index(None)]!r}")
    if unused := set(range(len(keys))) - set(rows):
        raise InputError(f"{name} has an entry too many, for {keys[min(unused)]!r}")
    return values.iloc[rows]


def by_row(values: Any, frame: Any, name: str) -> Any:
    """A Series or a frame in the order of the rows of ``frame``; anything else as it is."""
    if not (_is_pandas_frame(frame) and hasattr(values, "iloc")) or values.index.equals(
        frame.index
    ):
        return values
    if values.index.is_unique and frame.index.isin(values.index).all():
        if _counts_rows(frame.index):
            warn_if_shuffled(values, name)
        return values.loc[frame.index]
    if _counts_rows(values.index) or _counts_rows(frame.index):
        return values
    raise InputError(f"the index of {name} does not hold the rows of the frame, each once")


def rows_by_label(table: Any, labels: Sequence[Any]) -> Any:
    """A mapping to the rows of a frame or Series whose index has these labels; else the table."""
    if not hasattr(table, "iloc") or _counts_rows(table.index) or not table.index.is_unique:
        return table
    rows = dict(zip(table.index, table.to_numpy(), strict=True))
    return rows if all(label in rows for label in labels) else table


def by_vertex(values: Any, labels: Labels, name: str) -> Any:
    """A mapping from labels to numbers if ``values`` has labels; anything else as it is."""
    series = is_series(values)
    if not (series or isinstance(values, Mapping)):
        return values
    keys = values.index.tolist() if series else list(values)
    if labels._shown is not None:
        shown = Labels(labels._shown)
        if series and shown == keys:
            return values.array
        # Positions stay the names of the vertices, so a plain mapping of them means those.
        positions = all(key in labels for key in keys) and not (
            series and all(key in shown for key in keys)
        )
        if not positions and (not series or _names_vertices(values, keys, shown, name)):
            if len(shown._positions) < len(shown):
                raise InputError(f"{name} has labels, but those of the frame are not distinct")
            if unknown := [key for key in keys if key not in shown]:
                raise InputError(f"{name} names {unknown[0]!r}, which is no label of the frame")
            return {shown.index(key): value for key, value in _mapping(keys, values, name).items()}
    if not series:
        return values
    if labels == keys or not _names_vertices(values, keys, labels, name):
        return values.array
    if _counts_rows(values.index) and len(keys) == len(labels):
        entries = values.tolist()
        if entries != [entries[int(label)] for label in labels]:
            raise InputError(
                f"the index of {name} may hold labels or row numbers, and the vertices are in "
                "another order; give .to_dict() for labels, or .to_numpy() for that order"
            )
    return _mapping(keys, values, name)


def warn_if_shuffled(values: Any, name: str) -> None:
    """Beside data without labels, a sorted frame's old row numbers pass for positions."""
    if not hasattr(values, "iloc") or values.index.dtype.kind not in "iu":
        return
    if not _counts_rows(values.index) and _counts_rows(values.index.sort_values()):
        warn(
            f"{name} is lined up by its index, which holds row numbers in another order; give "
            ".to_numpy() to take it as it stands, or .sort_index()"
        )


def _mapping(keys: list[Any], values: Any, name: str) -> dict[Any, Any]:
    mapping = dict(values.items())
    if len(mapping) < len(keys):
        raise InputError(f"{name} names a vertex more than once")
    return mapping


def _names_vertices(series: Any, keys: list[Any], labels: Labels, name: str) -> bool:
    """Whether the index holds labels rather than mere row numbers."""
    known = sum(key in labels for key in keys)
    if known == len(keys) or series.index.dtype.kind not in "iu":
        return True
    if _counts_rows(series.index):
        return False
    if known or series.index.name is not None:
        return True
    if any(isinstance(label, int) for label in labels):
        warn(f"{name} is taken by position, as nothing in its index is a vertex")
    return False


def axis_labels(data: Any, axis: int, count: int, labels: Any) -> Labels:
    """What ``labels=`` makes of the rows (axis 0) or columns of a matrix or a frame.

    True takes the frame's own. Left out, vertices are positions that remember those.
    """
    own = None
    if _is_pandas_frame(data):
        own = None if _counts_rows(data.axes[axis]) else data.axes[axis].tolist()
    elif axis and hasattr(data, "columns"):
        own = list(data.columns)
    if labels is None or labels is False:
        return Labels(range(count), own)
    if labels is True and not hasattr(data, "columns"):
        raise InputError(f"labels=True needs a frame, not {type(data).__name__}; give the labels")
    if isinstance(labels, set | frozenset):
        raise InputError("labels must be in order, which a set is not")
    if own and is_series(labels) and labels.index.is_unique and set(own) <= set(labels.index):
        labels = labels.loc[own]
    try:
        found = given_labels((own or count) if labels is True else labels)
    except InputError as error:
        raise InputError(str(error).replace("vertices", "labels", 1)) from None
    if len(found) != count:
        raise InputError(f"there are {count} {('rows', 'columns')[axis]} but {len(found)} labels")
    return found


def side_labels(matrix: Any, shape: tuple[int, ...], labels: Any) -> tuple[Labels, Labels]:
    if labels is None or isinstance(labels, bool):
        labels = labels, labels
    if not (isinstance(labels, tuple | list) and len(labels) == 2):
        raise InputError("labels must be True, or a pair: those of the rows and of the columns")
    return axis_labels(matrix, 0, shape[0], labels[0]), axis_labels(matrix, 1, shape[1], labels[1])


def square_labels(matrix: Any, count: int, labels: Any) -> Labels:
    """`axis_labels` for a matrix whose rows and columns are the same vertices."""
    rows, columns = (axis_labels(matrix, axis, count, None)._shown for axis in (0, 1))
    if labels is True and rows and columns and list(map(str, rows)) != list(map(str, columns)):
        row, column = next(p for p in zip(rows, columns, strict=True) if str(p[0]) != str(p[1]))
        raise InputError(
            f"the frame has the row {row!r} where it has the column {column!r}; give the labels "
            "themselves, or use Graph.from_biadjacency for two sides"
        )
    numbered = columns is not None and list(map(str, columns)) == list(map(str, range(count)))
    return axis_labels(matrix, int(rows is None and not numbered), count, labels)


def lined_up(matrix: Any, model: Any = None) -> Any:
    """A frame with its columns in the order of its rows, and those in the order of ``model``'s."""
    if not _is_pandas_frame(matrix):
        return matrix
    if _is_pandas_frame(model) and not (_counts_rows(matrix.index) or _counts_rows(model.index)):
        rows = _order(matrix.index, model.index)
        if rows is None:
            raise InputError("the two frames have different labels")
        matrix = matrix.iloc[rows]
    columns = _order(matrix.columns, matrix.index)
    return matrix if columns is None else matrix.iloc[:, columns]


def _order(index: Any, wanted: Any) -> NDArray[Any] | None:
    """Where each wanted label is, if the two hold the same ones. read_csv makes text of one."""
    position = {str(label): at for at, label in enumerate(index)}
    found = [position.get(str(label), -1) for label in wanted]
    return np.array(found, np.intp) if sorted(found) == list(range(len(index))) else None
