"""Complete graphs on points, whose edges are computed and not stored."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.model.arrays import Floats, Int32s, Int64s
from fcore.model.errors import InputError, LimitError
from fcore.model.graph import Graph
from fcore.model.labels import check_counts, given_labels
from fcore.model.metric import Finish, Fold, pair_distances, pair_ends
from fcore.model.values import as_int64_or_float64, frozen, numeric_array
from fcore.structures.monitor import Monitor

# The most pairs that are ever listed at once, as all edges or as candidates.
MAX_LISTED_PAIRS = 2**26
# Whole distances below this are computed exactly in float64.
EXACT_BELOW = 2.0**52
HALF_THE_EQUATOR = 20040.0

METRICS = {
    "euclidean": (Fold.SQUARES, Finish.ROOT),
    "sqeuclidean": (Fold.SQUARES, Finish.PLAIN),
    "cityblock": (Fold.SUM, Finish.PLAIN),
    "chebyshev": (Fold.LARGEST, Finish.PLAIN),
    "hamming": (Fold.NONZERO_SHARE, Finish.PLAIN),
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
    "GEO": (Fold.GLOBE, Finish.PLAIN),
}


@dataclass(frozen=True, eq=False)
class Points:
    """Coordinates and the rule for measuring between them; see metric.pxd."""

    coordinates: Floats  # (n, at least 1), finite and C-contiguous
    fold: int
    finish: int
    longest: float  # no distance is greater, or else it counts as this in a standard form
    whole: bool  # every distance is a whole number below EXACT_BELOW


class PointGraph(Graph):
    """The complete graph on a point set, with edges numbered as by SciPy's ``pdist``."""

    _points: Points
    _integer_weights: bool

    def __init__(self, X: ArrayLike, metric: str = "euclidean") -> None:
        if not isinstance(metric, str) or metric not in METRICS:
            raise InputError(f"metric must be one of {', '.join(METRICS)}, not {metric!r}")
        given = _coordinates(X)
        fold, finish = METRICS[metric]
        at = _transformed(given, metric)
        longest = _longest(at, fold, finish)
        whole = finish == Finish.PLAIN and fold != Fold.NONZERO_SHARE
        whole = whole and longest < EXACT_BELOW and bool((at == np.floor(at)).all())
        self._set(given, Points(frozen(at), int(fold), int(finish), longest, whole), None)
        self._integer_weights = whole and given.dtype.kind == "i"

    @staticmethod
    def from_tsplib(coordinates: ArrayLike, kind: str, vertices: Any = None) -> PointGraph:
        """The graph with the integer distances that TSPLIB defines for an EDGE_WEIGHT_TYPE."""
        if kind not in TSPLIB_KINDS:
            raise InputError(f"the kind must be one of {', '.join(TSPLIB_KINDS)}, not {kind!r}")
        given = _coordinates(coordinates)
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
            given, longest = given[:, ::-1], HALF_THE_EQUATOR
        else:
            longest = _longest(at, fold, Finish.ROOT if fold == Fold.SQUARES else Finish.PLAIN) + 1
        if longest >= EXACT_BELOW:
            raise LimitError(f"distances of up to {longest:.3g} pass the limit of 2**52 for {kind}")
        graph = PointGraph.__new__(PointGraph)
        graph._set(given, Points(frozen(at), int(fold), int(finish), longest, True), vertices)
        graph._integer_weights = True
        return graph

    def _set(self, given: NDArray[Any], points: Points, vertices: Any) -> None:
        self._points = points
        self._labels = given_labels(len(given) if vertices is None else vertices)
        if len(self._labels) != len(given):
            raise InputError(f"there are {len(given)} points but {len(self._labels)} labels")
        if given.shape[1] > 1:
            self._coordinates = frozen(given[:, :2].astype(np.float64))

    @property
    def edge_count(self) -> int:
        return self.vertex_count * (self.vertex_count - 1) // 2

    def _ends_of(self, edge_ids: NDArray[Any]) -> Int32s:
        ids = np.ascontiguousarray(edge_ids, np.int64)
        if len(ids) and not 0 <= ids.min() <= ids.max() < self.edge_count:
            raise IndexError(f"edge ids must be below {self.edge_count} and not negative")
        return pair_ends(self.vertex_count, ids)

    def _weights_of(self, edge_ids: NDArray[Any]) -> NDArray[Any]:
        distances = pair_distances(self._points, self._ends_of(edge_ids), Monitor())
        return distances.astype(np.int64) if self._integer_weights else distances

    def _all_ids(self) -> Int64s:
        require_listable(self.vertex_count)
        return np.arange(self.edge_count, dtype=np.int64)

    @cached_property
    def _ends(self) -> Int32s:  # type: ignore[override]
        return frozen(self._ends_of(self._all_ids()))

    @cached_property
    def _weights(self) -> NDArray[Any]:  # type: ignore[override]
        return frozen(self._weights_of(self._all_ids()))

    @cached_property
    def edges(self) -> tuple[tuple[Any, Any], ...]:
        """The two labels of each edge."""
        return tuple(self._pairs(self._all_ids()))

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in ("_ends", "_weights")}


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


def _coordinates(X: Any) -> NDArray[Any]:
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
