"""The arguments of `Graph.from_points`: one set or two, a caliper and strata."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import replace
from numbers import Real
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int32s
from fcore.model.coordinates import Names, checked_coordinates, measured
from fcore.model.edges.points import PointEdges
from fcore.model.errors import InputError
from fcore.model.frames import axis_labels, by_row
from fcore.model.labels import Labels, check_counts, is_missing
from fcore.model.values import frozen


def read_sets(
    X: Any, Y: Any, labels: Any, groups: Any
) -> tuple[NDArray[Any], Labels | tuple[Labels, Labels], list[Any] | None, Names]:
    """The coordinates, labels and groups of all points, those of X first."""
    if Y is None:
        given = checked_coordinates(X, Names())
        values = None if groups is None else _group_values(groups, X, len(given), "groups")
        return given, axis_labels(X, 0, len(given), labels), values, Names()
    first = checked_coordinates(X, Names("point {} of X".format), "X")
    second = checked_coordinates(Y, Names("point {} of Y".format), "Y")
    if first.shape[1] != second.shape[1]:
        raise InputError(f"X has {first.shape[1]} coordinates a point, but Y has {second.shape[1]}")
    left, right = len(first), len(second)
    check_counts(left + right, 0)
    if labels is None or isinstance(labels, bool):
        labels = labels, labels
    x_labels, y_labels = _pair(labels, "labels")
    values = None
    if groups is not None:
        x_groups, y_groups = _pair(groups, "groups")
        values = _group_values(x_groups, X, left, "groups[0]")
        order = _matching_columns(x_groups, y_groups, "groups[0]", "groups[1]")
        theirs = _group_values(y_groups, Y, right, "groups[1]")
        values += theirs if isinstance(order, slice) else map(itemgetter(*order), theirs)
    return (
        np.concatenate([first, second[:, _matching_columns(X, Y, "X", "Y")]]),
        (axis_labels(X, 0, left, x_labels), axis_labels(Y, 0, right, y_labels)),
        values,
        Names(lambda i: f"point {i} of X" if i < left else f"point {i - left} of Y"),
    )


def point_edges(
    given: NDArray[Any],
    metric: str,
    names: Names,
    *,
    left: int | None,
    max_distance: Any,
    groups: list[Any] | None,
    by_svd: bool = False,
) -> PointEdges:
    """The edges between checked coordinates. With two sets, ``left`` of them form the first."""
    reach = math.inf if max_distance is None else _valid_reach(max_distance)
    points = measured(given, metric, names, by_svd)
    points = replace(points, left=left, groups=None if groups is None else _numbered(groups, names))
    if reach < points.longest:
        points = replace(points, longest=reach, reach=reach)
    return PointEdges(points, points.whole and given.dtype.kind == "i")


def drawn_at(given: NDArray[Any], latitude_first: bool) -> Floats | None:
    """Where pictures put the points."""
    if given.shape[1] < 2:
        return None
    return frozen(np.array(given[:, 1::-1] if latitude_first else given[:, :2], np.float64))


def _pair(value: Any, name: str) -> tuple[Any, Any]:
    if not (isinstance(value, tuple | list) and len(value) == 2):
        raise InputError(f"with Y, {name} must be a pair: those of X and those of Y")
    return value[0], value[1]


def _matching_columns(X: Any, Y: Any, x_name: str, y_name: str) -> slice | list[int]:
    """Where Y has each column of X. Two frames that share a column name are lined up by name."""
    ours, theirs = (list(getattr(frame, "columns", ())) for frame in (X, Y))
    if all(name == other or name not in theirs for name, other in zip(ours, theirs, strict=False)):
        return slice(None)
    if len(set(ours)) < len(ours) or set(ours) != set(theirs):
        raise InputError(
            f"{x_name} has the columns {ours!r:.200}, but {y_name} has {theirs!r:.200}"
        )
    return [theirs.index(name) for name in ours]


def _valid_reach(max_distance: Any) -> float:
    if isinstance(max_distance, bool) or not isinstance(max_distance, Real):
        raise InputError(f"max_distance must be a number, not {max_distance!r:.60}")
    if not max_distance >= 0:  # type: ignore[operator]
        raise InputError(f"max_distance must be 0 or more, not {max_distance}")
    return math.inf if max_distance >= 2**1023 else float(max_distance)  # type: ignore[operator]


def _group_values(groups: Any, frame: Any, count: int, name: str) -> list[Any]:
    """One value a point. Several columns count as one, of tuples."""
    if isinstance(groups, str | bytes | Mapping | Set) or not isinstance(groups, Iterable):
        raise InputError(f"{name} must hold one value for each point, not {groups!r:.60}")
    groups = by_row(groups, frame, name)
    if hasattr(groups, "columns") or getattr(groups, "ndim", 1) == 2:
        values = list(map(tuple, np.asanyarray(groups, object).tolist()))
    elif getattr(groups, "ndim", 1) != 1:
        raise InputError(f"{name} must hold one value for each point, but has shape {groups.shape}")
    else:
        values = groups.tolist() if hasattr(groups, "tolist") else list(groups)
    if len(values) != count:
        raise InputError(f"there are {count} points, but {name} has {len(values)} values")
    return values


def _numbered(values: list[Any], names: Names) -> Int32s:
    numbers: dict[Hashable, int] = {}
    try:
        groups = np.array([numbers.setdefault(value, len(numbers)) for value in values], np.int32)
    except TypeError as error:
        raise InputError(f"groups must hold numbers, text or tuples of them: {error}") from None
    for value, number in numbers.items():
        if any(map(is_missing, value if isinstance(value, tuple) else [value])):
            point = names.point(int((groups == number).argmax()))
            raise InputError(f"{point} has no group: its value is {value!r}")
    return frozen(groups)
