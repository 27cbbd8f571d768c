"""Reads the coordinates that a caller gives, and prepares them for a metric."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats
from fcore.model.errors import InputError, LimitError
from fcore.model.labels import check_counts
from fcore.model.metric import Finish, Fold, pair_distances
from fcore.model.points import METRICS, TSPLIB_KINDS, Points
from fcore.model.values import Place, as_int64_or_float64, frozen, numeric_array
from fcore.structures.monitor import Monitor

# Whole distances below this are computed exactly in float64.
EXACT_BELOW = 2.0**52
HALF_THE_EQUATOR = 20040.0


@dataclass(frozen=True)
class Names:
    """What messages call a point and an axis."""

    point: Place = "point {}".format
    axis: Place = "coordinate {}".format


def measured(given: NDArray[Any], metric: str, names: Names, by_svd: bool = False) -> Points:
    """Checked coordinates under a metric.

    Every machine gets the same distances, so a certificate travels, unless Mahalanobis distances
    are taken ``by_svd``. Stored certificates on all pairs of one set refer to those.
    """
    if not isinstance(metric, str) or metric not in METRICS:
        raise InputError(f"metric must be one of {', '.join(METRICS)}, not {metric!r}")
    fold, finish = METRICS[metric]
    at = _transformed(given, metric, names)
    if metric == "mahalanobis" and len(at) > 1:
        at = _whitened_by_svd(at) if by_svd else _whitened(at, names)
    longest = _longest(at, fold, finish)
    whole = finish == Finish.NOTHING and fold != Fold.NONZERO_SHARE
    whole = whole and longest < EXACT_BELOW and bool((at == np.floor(at)).all())
    return Points(frozen(at), int(fold), int(finish), longest, whole)


def measured_by_tsplib(given: NDArray[Any], kind: str) -> Points:
    """The same under the integer distances that TSPLIB defines for an EDGE_WEIGHT_TYPE."""
    if kind not in TSPLIB_KINDS:
        raise InputError(f"the kind must be one of {', '.join(TSPLIB_KINDS)}, not {kind!r}")
    dimension = 3 if kind.endswith("3D") else 2
    if given.shape[1] != dimension:
        raise InputError(f"{kind} needs {dimension} coordinates a point, not {given.shape[1]}")
    fold, finish = TSPLIB_KINDS[kind]
    at = given.astype(np.float64)
    if fold == Fold.GLOBE:
        if (np.abs(at) >= 2.0**31).any():
            raise InputError("GEO coordinates must be degrees and minutes")
        degrees = np.trunc(at)
        at = 3.141592 * (degrees + 5.0 * (at - degrees) / 3.0) / 180.0  # TSPLIB's own pi
        longest = HALF_THE_EQUATOR
    else:
        longest = _longest(at, fold, Finish.ROOT if fold == Fold.SQUARES else Finish.NOTHING) + 1
    if longest >= EXACT_BELOW:
        raise LimitError(f"distances of up to {longest:.3g} pass the limit of 2**52 for {kind}")
    return Points(frozen(at), int(fold), int(finish), longest, True)


def checked_coordinates(X: Any, names: Names, name: str = "the points") -> NDArray[Any]:
    """A checked int64 or float64 copy."""
    # The columns of a frame may be rounded to one type, as distances are floats anyway.
    array = numeric_array(np.asarray(X) if hasattr(X, "columns") else X, name)
    if array.ndim != 2 or array.shape[1] == 0:
        advice = "; for points on a line, use X.reshape(-1, 1)" if array.ndim == 1 else ""
        raise InputError(f"{name} must have shape (n, d), not {array.shape}{advice}")
    check_counts(len(array), 0)

    def where(position: int) -> str:
        point, axis = divmod(position, array.shape[1])
        return f"{names.axis(axis)} of {names.point(point)}"

    if isinstance(X, np.ma.MaskedArray) and np.ma.is_masked(X):
        raise InputError(f"{where(int(X.mask.argmax()))} is masked")
    values = as_int64_or_float64(array, where)
    if not (finite := np.isfinite(values)).all():
        position = int(finite.argmin())
        value = "NaN" if np.isnan(values.flat[position]) else values.flat[position]
        raise InputError(f"{where(position)} is {value}, not a finite number")
    return values


def _transformed(given: NDArray[Any], metric: str, names: Names) -> Floats:
    """Coordinates between which the metric depends on the differences alone."""
    if metric == "haversine":
        return _on_the_sphere(given.astype(np.float64), names)
    if len(given) < 2:
        return np.zeros(given.shape)
    if metric in ("cosine", "correlation"):
        return _directions(given.astype(np.float64), metric, names)
    if given.dtype.kind == "i":  # large integers that lie close together stay exact
        given = (given - given.min(axis=0)).view(np.uint64)
    at = given.astype(np.float64, copy=False)
    if metric in ("seuclidean", "mahalanobis"):
        constant = at.min(axis=0) == at.max(axis=0)
        if constant.any():
            raise InputError(
                f"{metric} is undefined: {names.axis(int(constant.argmax()))} never varies"
            )
        at = _scaled_down(at, axis=0)
        at -= at.mean(axis=0)
        at /= at.std(axis=0, ddof=1)
    return at


def _whitened(at: Floats, names: Names) -> Floats:
    """Standardised columns made uncorrelated, by Gram and Schmidt's steps taken twice."""
    columns, freedom = np.ascontiguousarray(at.T), len(at) - 1
    for axis, column in enumerate(columns):
        for earlier in [*columns[:axis]] * 2:
            column -= earlier * ((column * earlier).sum() / freedom)
        spread = np.sqrt((column * column).sum() / freedom)
        if axis >= freedom or spread <= max(len(at), 1000) * np.finfo(float).eps:
            raise InputError(
                "mahalanobis is undefined: the covariance of the points is singular, as "
                f"{names.axis(axis)} follows from those before it"
            )
        column /= spread
    return np.ascontiguousarray(columns.T)


def _whitened_by_svd(at: Floats) -> Floats:
    whitened, spreads, _ = np.linalg.svd(at, full_matrices=False)
    if len(at) <= at.shape[1] or spreads[-1] <= spreads[0] * len(at) * np.finfo(float).eps:
        raise InputError("mahalanobis is undefined: the covariance of the points is singular")
    return np.ascontiguousarray(whitened * np.sqrt(len(at) - 1))


def _on_the_sphere(degrees: Floats, names: Names) -> Floats:
    """Unit vectors, whose chord grows with the arc."""
    if degrees.shape[1] != 2:
        raise InputError(
            f"haversine needs 2 coordinates a point, latitude and longitude, not {degrees.shape[1]}"
        )
    for axis, (noun, most) in enumerate([("latitude", 90), ("longitude", 360)]):
        if (wrong := np.abs(degrees[:, axis]) > most).any():
            point = int(wrong.argmax())
            raise InputError(
                f"{names.axis(axis)} of {names.point(point)} is {degrees[point, axis]:g}, which is "
                f"no {noun}; haversine takes latitude and then longitude, in degrees"
            )
    (sin_lat, sin_lon), (cos_lat, cos_lon) = _sines_and_cosines(degrees.T)
    return np.column_stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])


def _sines_and_cosines(degrees: Floats) -> tuple[Floats, Floats]:
    """By their series, as the C library's last digits differ from machine to machine."""
    quarters = np.rint(degrees / 90)
    x = (degrees - 90 * quarters) * (np.pi / 180)
    sine = cosine = np.ones_like(x)
    for k in range(20, 0, -2):
        sine, cosine = 1 - sine * x * x / (k * (k + 1)), 1 - cosine * x * x / (k * (k - 1))
    turn, cycle = quarters.astype(np.int64), [sine * x, cosine, -sine * x, -cosine]
    return np.choose(turn % 4, cycle), np.choose((turn + 1) % 4, cycle)


def _directions(at: Floats, metric: str, names: Names) -> Floats:
    """Unit vectors, for which one minus the cosine is half the squared distance."""
    centred = metric == "correlation"
    flat = (at == (at[:, :1] if centred else 0)).all(axis=1)
    if flat.any():
        fault = "all equal" if centred else "all 0"
        point = names.point(int(flat.argmax()))
        raise InputError(f"{metric} is undefined: {point} has coordinates {fault}")
    at = _scaled_down(at, axis=1)
    if centred:
        at -= at.mean(axis=1, keepdims=True)
    return at / np.linalg.norm(at, axis=1, keepdims=True)


def _scaled_down(at: Floats, axis: int) -> Floats:
    """Scaled by powers of two so that squares neither overflow nor all vanish."""
    return np.ldexp(at, -np.frexp(np.abs(at).max(axis=axis, keepdims=True))[1])


def _longest(at: Floats, fold: Fold, finish: Finish) -> float:
    """The distance between opposite corners of the box around the points."""
    if len(at) == 0:
        return 0.0
    axes = np.ascontiguousarray(at.T) if at.shape[1] < 16 else at.T  # short rows reduce slowly
    box = Points(np.array([axes.min(axis=1), axes.max(axis=1)]), fold, finish, np.inf, False)
    longest = float(pair_distances(box, np.array([[0, 1]], np.int32), Monitor())[0])
    if longest == np.inf:
        raise InputError("the points are so far apart that distances overflow float64; scale them")
    return longest
