"""Reads the entries of dense, masked and sparse matrices as edges."""

from __future__ import annotations

from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Bools, Int32s
from fcore.model.errors import InputError
from fcore.model.labels import check_counts, is_missing
from fcore.model.values import as_int64_or_float64, exact_numbers, numeric_array

# Mirrored float entries may differ by this many roundings, as those of numpy.corrcoef do.
SYMMETRY_ROUNDINGS = 16


class Entries(NamedTuple):
    """The entries that stand for edges, in row-major order."""

    shape: tuple[int, int]
    ends: Int32s  # (m, 2): row and column
    values: NDArray[Any]  # int64 or finite float64


def is_sparse(matrix: Any) -> bool:
    return hasattr(matrix, "tocoo")


def without_missing(matrix: Any, missing: Any) -> Any:
    """The matrix with the entries that equal ``missing`` masked, or no longer stored."""
    if missing is None:
        return matrix
    if not isinstance(missing, Real | np.bool_):
        raise InputError(f"missing must be a number, not {missing!r}")
    if isinstance(missing, np.float64):  # NumPy rounds only a Python float to the entries' type
        missing = float(missing)
    if is_sparse(matrix):
        stored = _stored(matrix).tocsr().tocoo()
        keep = ~_equal(stored.data, missing)
        return type(stored)((stored.data[keep], (stored.row[keep], stored.col[keep])), stored.shape)
    masked = isinstance(matrix, np.ma.MaskedArray)
    array = numeric_array(matrix.data if masked else matrix, "the matrix")
    return np.ma.array(array, mask=_equal(array, missing) | (masked and matrix.mask))


def _equal(array: NDArray[Any], missing: Any) -> Bools:
    """NaN equals NaN here, and also the None and NA that frames have in its place."""
    if array.dtype != object:
        return array == missing if missing == missing else array != array
    absent = list(map(is_missing, array.flat))
    if missing == missing:
        absent = [
            not gap and value == missing for gap, value in zip(absent, array.flat, strict=True)
        ]
    return np.array(absent, bool).reshape(array.shape)


def _stored(matrix: Any) -> Any:
    """The entries of a sparse matrix, without the zeros that fill up its blocks."""
    stored = matrix.tocoo()
    if getattr(matrix, "blocksize", (1, 1)) != (1, 1):
        stored = stored.copy()
        stored.eliminate_zeros()
    return stored


def arc_entries(capacity: Any, cost: Any) -> tuple[int, Int32s, NDArray[Any], Any]:
    """The size of a square matrix, its entries that are not 0, and the costs at those places."""
    if is_sparse(capacity):
        _require_two_axes(capacity.shape)
        stored = without_missing(capacity, 0)
        shape, rows, columns, values = stored.shape, stored.row, stored.col, stored.data
    else:
        array = numeric_array(
            np.ma.filled(capacity, 0) if np.ma.isMA(capacity) else capacity, "capacity"
        )
        _require_two_axes(array.shape)
        shape, (rows, columns) = array.shape, np.nonzero(~_equal(array, 0))
        values = array[rows, columns]
    if shape[0] != shape[1]:
        raise InputError(f"capacity must be a square matrix, but has shape {shape}")
    costs = (
        cost.tocsr()
        if is_sparse(cost)
        else cost
        if np.ma.isMA(cost)
        else numeric_array(cost, "cost")
    )
    if costs.ndim:
        if costs.shape != shape:
            raise InputError(f"cost must have the shape {shape} of capacity, not {costs.shape}")
        costs = costs[rows, columns] if len(rows) else np.zeros(0, np.int64)
        costs = np.asarray(costs).ravel() if is_sparse(cost) else costs
    return shape[0], np.column_stack([rows, columns]).astype(np.int32), values, costs


def matrix_entries(matrix: Any) -> Entries:
    return _sparse_entries(matrix) if is_sparse(matrix) else _dense_entries(*dense_values(matrix))


def symmetric_entries(matrix: Any, loops: bool) -> Entries:
    """One entry for each pair of vertices, with row <= column."""
    if is_sparse(matrix):
        entries = _sparse_entries(matrix, diagonal=loops)
        _require_square(entries.shape)
        return _one_triangle(entries, _tolerance(matrix))
    values, present = dense_values(matrix, diagonal=loops)
    _require_square(values.shape)
    differs = (present != present.T) | (present & _differ(values, values.T, _tolerance(matrix)))
    if differs.any():
        row, column = divmod(int(differs.argmax()), len(values))
        pair = (values[at] if present[at] else "no edge" for at in ((row, column), (column, row)))
        raise _asymmetric(row, column, *pair)
    return _dense_entries(values, np.triu(present))


def dense_values(matrix: Any, diagonal: bool = True) -> tuple[NDArray[Any], Bools]:
    """A new array of the entries as `exact_numbers`, and which of them are edges."""
    masked = isinstance(matrix, np.ma.MaskedArray)
    array = numeric_array(matrix.filled(0) if masked else matrix, "the matrix")
    _require_two_axes(array.shape)
    check_counts(sum(array.shape), 0)
    present = ~np.ma.getmaskarray(matrix) if masked else np.ones(array.shape, bool)
    if not diagonal:
        np.fill_diagonal(present, False)
    if array.dtype == object:  # so that integers beside infinities stay exact
        kinds = float, np.floating, Decimal
        infinite = [isinstance(value, kinds) and abs(value) == np.inf for value in array.flat]
        present &= ~np.array(infinite, bool).reshape(array.shape)
        array = np.where(present, array, 0)
    width = array.shape[1]
    values = exact_numbers(array, lambda at: f"matrix entry {divmod(at, width)}")
    if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
        undefined = np.isnan(values) & present
        if undefined.any():
            raise _undefined(*divmod(int(undefined.argmax()), width))
        present &= finite
    return values, present


def _dense_entries(values: NDArray[Any], present: Bools) -> Entries:
    rows, columns = values.shape
    count = int(np.count_nonzero(present))
    check_counts(0, count)
    if count < values.size:
        return Entries((rows, columns), np.argwhere(present).astype(np.int32, "C"), values[present])
    ends = np.empty((rows, columns, 2), np.int32)
    ends[:, :, 0] = np.arange(rows)[:, None]
    ends[:, :, 1] = np.arange(columns)
    return Entries((rows, columns), ends.reshape(-1, 2), values.reshape(-1))


def _sparse_entries(matrix: Any, diagonal: bool = True) -> Entries:
    from scipy.sparse import coo_matrix

    _require_two_axes(matrix.shape)
    check_counts(sum(matrix.shape), matrix.nnz)
    stored = _stored(matrix)
    values = as_int64_or_float64(
        numeric_array(stored.data, "the matrix"),
        lambda at: f"matrix entry ({stored.row[at]}, {stored.col[at]})",
    )
    # As everywhere in SciPy, entries stored twice add up.
    merged = coo_matrix((values, (stored.row, stored.col)), matrix.shape).tocsr().tocoo()
    if merged.nnz < len(values) and values.dtype.kind == "i":
        _refuse_overflow(merged, stored)
    ends, values = np.column_stack([merged.row, merged.col]).astype(np.int32), merged.data
    keep = np.ones(len(ends), bool) if diagonal else merged.row != merged.col
    undefined = np.isnan(values) & keep
    if undefined.any():
        raise _undefined(*ends[undefined.argmax()])
    keep &= np.isfinite(values)
    if not keep.all():
        ends, values = ends[keep], values[keep]
    return Entries(matrix.shape, ends, values)


def _refuse_overflow(merged: Any, stored: Any) -> None:
    rough = type(merged)((stored.data.astype(float), (stored.row, stored.col)), merged.shape)
    wrapped = np.abs(rough.tocsr().data - merged.data) > 2.0**63
    if wrapped.any():
        at = int(wrapped.argmax())
        raise InputError(
            f"matrix entry ({merged.row[at]}, {merged.col[at]}) is stored more than once, and the "
            "sum is outside the int64 range"
        )


def _one_triangle(entries: Entries, tolerance: float) -> Entries:
    ends = np.sort(entries.ends, axis=1)
    keys = ends[:, 0].astype(np.int64) << 32 | ends[:, 1]
    order = np.argsort(keys, kind="stable")
    keys, ends, values = keys[order], ends[order], entries.values[order]
    mirrors = np.flatnonzero(keys[1:] == keys[:-1]) + 1
    differs = _differ(values[mirrors - 1], values[mirrors], tolerance)
    if differs.any():
        at = mirrors[differs.argmax()]
        raise _asymmetric(ends[at, 0], ends[at, 1], values[at - 1], values[at])
    return Entries(entries.shape, np.delete(ends, mirrors, axis=0), np.delete(values, mirrors))


def _tolerance(matrix: Any) -> float:
    given = getattr(matrix, "dtypes", [getattr(matrix, "dtype", None)])
    single = all(str(dtype).lower() == "float32" for dtype in given)
    return SYMMETRY_ROUNDINGS * float(np.finfo(np.float32 if single else np.float64).eps)


def _differ(first: NDArray[Any], second: NDArray[Any], tolerance: float) -> Bools:
    if first.dtype.kind != "f":
        return first != second
    with np.errstate(invalid="ignore", over="ignore"):
        return np.abs(first - second) > tolerance * np.abs(first)


def _require_two_axes(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(f"the matrix must have two dimensions, but has shape {shape}")


def _require_square(shape: tuple[int, ...]) -> None:
    if shape[0] != shape[1]:
        raise InputError(
            f"the matrix must be square, but has shape {shape}; "
            "Graph.from_biadjacency sets rows against columns"
        )


def _undefined(row: int, column: int) -> InputError:
    return InputError(
        f"matrix entry ({row}, {column}) is NaN; if that means no edge, give missing=nan"
    )


def _asymmetric(row: int, column: int, upper: Any, lower: Any) -> InputError:
    return InputError(
        f"the matrix must be symmetric, but entry ({row}, {column}) is {upper} "
        f"and entry ({column}, {row}) is {lower}"
    )
