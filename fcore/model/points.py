"""Point sets, and the rules for measuring between their points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.errors import InputError, LimitError
from fcore.model.labels import check_counts
from fcore.model.metric import Finish, Fold, pair_distances
from fcore.model.values import as_int64_or_float64, frozen, numeric_array
from fcore.structures.monitor import Monitor

# The most pairs that are ever listed at once, as all edges or as candidates.
MAX_LISTED_PAIRS = 2**26
# Whole distances below this are computed exactly in float64.
EXACT_BELOW = 2.0**52
HALF_THE_EQUATOR = 20040.0

METRICS = {
    "euclidean": (Fold.SQUARES, Finish.ROOT),
    "sqeuclidean": (Fold.SQUARES, Finish.NOTHING),
    "cityblock": (Fold.SUM, Finish.NOTHING),
    "chebyshev": (Fold.LARGEST, Finish.NOTHING),
    "hamming": (Fold.NONZERO_SHARE, Finish.NOTHING),
    # The rest are measured after `_transformed`.
    "cosine": (Fold.SQUARES, Finish.HALF),
    "correlation": (Fold.SQUARES, Finish.HALF),
    "seuclidean": (Fold.SQUARES, Finish.ROOT),
    "mahalanobis": (Fold.SQUARES, Finish.ROOT),
}
TSPLIB_KINDS = {
    "EUC_2D": (Fold.SQUARES, Finish.ROOT_NEAREST),
    "EUC_3D": (Fold.SQUARES, Finish.ROOT_NEAREST),
    "MAN_2D": (Fold.SUM, Finish.NEAREST),
    "MAN_3D": (Fold.SUM, Finish.NEAREST),
    "MAX_2D": (Fold.LARGEST, Finish.NEAREST),
    "MAX_3D": (Fold.LARGEST, Finish.NEAREST),
    "CEIL_2D": (Fold.SQUARES, Finish.ROOT_UP),
    "ATT": (Fold.SQUARES, Finish.TENTH_ROOT_UP),
    "GEO": (Fold.GLOBE, Finish.NOTHING),
}


@dataclass(frozen=True, eq=False)
class Points:
    """Coordinates and the rule for measuring between them; see metric.pxd."""

    coordinates: Floats  # (n, at least 1), finite and C-contiguous
    fold: int
    finish: int
    longest: float  # no distance is greater, or else it counts as this in a standard form
    whole: bool  # every distance is a whole number below EXACT_BELOW


def measured(given: NDArray[Any], metric: str) -> Points:
    """Checked coordinates under one of SciPy's metrics."""
    if not isinstance(metric, str) or metric not in METRICS:
        raise InputError(f"metric must be one of {', '.join(METRICS)}, not {metric!r}")
    fold, finish = METRICS[metric]
    at = _transformed(given, metric)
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


def require_listable(count: int) -> None:
    if (pairs := count * (count - 1) // 2) > MAX_LISTED_PAIRS:
        raise LimitError(
            f"this needs a list of all {pairs} pairs of {count} points, which passes the limit of "
            f"{MAX_LISTED_PAIRS}; only the combinatorial solve of a problem with small degrees "
            "works without one"
        )


def pair_ids(count: int, first: Int32s, second: Int32s) -> Int64s:
    """The edge that joins each two different points, out of ``count``."""
    low, high = np.minimum(first, second).astype(np.int64), np.maximum(first, second)
    return low * (2 * count - low - 3) // 2 + high - 1


def checked_coordinates(X: Any) -> NDArray[Any]:
    """A checked int64 or float64 copy."""
    array = numeric_array(X, "the points")
    if array.ndim != 2 or array.shape[1] == 0:
        advice = "; for points on a line, use X.reshape(-1, 1)" if array.ndim == 1 else ""
        raise InputError(f"the points must have shape (n, d), not {array.shape}{advice}")
    check_counts(len(array), 0)

    def where(position: int) -> str:
        point, axis = divmod(position, array.shape[1])
        return f"coordinate {axis} of point {point}"

    if isinstance(X, np.ma.MaskedArray) and np.ma.is_masked(X):
        raise InputError(f"{where(int(X.mask.argmax()))} is masked")
    values = as_int64_or_float64(array, where)
    if not (finite := np.isfinite(values)).all():
        position = int(finite.argmin())
        value = "NaN" if np.isnan(values.flat[position]) else values.flat[position]
        raise InputError(f"{where(position)} is {value}, not a finite number")
    return values


def _transformed(given: NDArray[Any], metric: str) -> Floats:
    """Coordinates between which the metric depends on the differences alone."""
    if len(given) < 2:
        return np.zeros(given.shape)
    if metric in ("cosine", "correlation"):
        return _directions(given.astype(np.float64), metric)
    if given.dtype.kind == "i":  # large integers that lie close together stay exact
        given = (given - given.min(axis=0)).view(np.uint64)
    at = given.astype(np.float64)
    if metric in ("seuclidean", "mahalanobis"):
        constant = at.min(axis=0) == at.max(axis=0)
        if constant.any():
            raise InputError(f"{metric} is undefined: coordinate {constant.argmax()} never varies")
        at = _scaled_down(at, axis=0)
        at -= at.mean(axis=0)
        at /= at.std(axis=0, ddof=1)
    if metric == "mahalanobis":
        whitened, spreads, _ = np.linalg.svd(at, full_matrices=False)
        if len(at) <= at.shape[1] or spreads[-1] <= spreads[0] * len(at) * np.finfo(float).eps:
            raise InputError("mahalanobis is undefined: the covariance of the points is singular")
        at = np.ascontiguousarray(whitened * np.sqrt(len(at) - 1))
    return at


def _directions(at: Floats, metric: str) -> Floats:
    """Unit vectors, for which one minus the cosine is half the squared distance."""
    centred = metric == "correlation"
    flat = (at == (at[:, :1] if centred else 0)).all(axis=1)
    if flat.any():
        fault = "all equal" if centred else "all 0"
        raise InputError(f"{metric} is undefined: point {flat.argmax()} has coordinates {fault}")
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
    box = Points(np.array([at.min(axis=0), at.max(axis=0)]), fold, finish, np.inf, False)
    longest = float(pair_distances(box, np.array([[0, 1]], np.int32), Monitor())[0])
    if longest == np.inf:
        raise InputError("the points are so far apart that distances overflow float64; scale them")
    return longest
