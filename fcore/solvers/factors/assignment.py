"""Assignment as one function, with the arguments and results of SciPy's."""

from __future__ import annotations

import math
from contextlib import suppress
from decimal import Decimal
from numbers import Rational, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.dispatch.routes import reduction_of
from fcore.model.arrays import Int64s, magnitude
from fcore.model.degrees import at_most
from fcore.model.errors import InfeasibleError, InputError
from fcore.model.matrices import is_sparse
from fcore.model.values import numeric_array
from fcore.solvers.factors.pipeline import Pipeline
from fcore.solvers.factors.small.assigner import best_pairs
from fcore.solvers.factors.solver import BipartiteSolver
from fcore.structures.monitor import Monitor

_NO_FLOOR = -math.inf
_EXACT_AS_FLOAT = 2**53


def linear_sum_assignment(
    cost_matrix: ArrayLike, maximize: bool = False, *, cost_limit: float | None = None
) -> tuple[Int64s, Int64s]:
    """Pairs rows with columns at the least total cost, as SciPy's function of this name does.

    Every answer is checked against its duals. Integer costs are solved exactly, and floats to
    within 2**-40 of the sum of the chosen costs' sizes. Among equally good answers, the one
    returned may differ from SciPy's. The time is O(rows * columns * min(rows, columns)) at worst,
    and is spent without the GIL.

    Parameters
    ----------
    cost_matrix : array_like
        A matrix of real numbers of any shape. ``inf`` forbids a pair (``-inf`` with ``maximize``),
        and so does a masked entry.
    maximize : bool
        Asks for the greatest total.
    cost_limit : float, optional
        Lets any row or column stay single. The sum of ``cost - cost_limit`` over the pairs is then
        least (greatest with ``maximize``), and each pair is strictly better than the limit.

    Returns
    -------
    row_ind, col_ind : ndarray of int
        The rows in ascending order, and the column of each. Without ``cost_limit`` there are
        ``min(rows, columns)`` pairs.

    Raises
    ------
    InputError
        A ValueError, for NaN, for the other infinity, or if forbidden pairs leave no assignment.

    See Also
    --------
    BipartiteSolver : For other degrees, sparse matrices, labels and the certificate.

    Examples
    --------
    >>> from fcore import linear_sum_assignment
    >>> cost = [[4, 1, 3], [2, 0, 5], [3, 2, 2]]
    >>> linear_sum_assignment(cost)
    (array([0, 1, 2]), array([1, 0, 2]))
    >>> linear_sum_assignment(cost, cost_limit=1.5)
    (array([1]), array([1]))
    """
    sign = 1 if maximize else -1
    if cost_limit is None:
        found = best_pairs(cost_matrix, sign, _NO_FLOOR)
    elif isinstance(cost_limit, float) and not math.isnan(cost_limit):
        found = best_pairs(cost_matrix, sign, sign * cost_limit)
    else:
        found = None
    return found or _unusual_pairs(cost_matrix, sign, cost_limit)


def _unusual_pairs(given: Any, sign: int, cost_limit: Any) -> tuple[Int64s, Int64s]:
    """Converts the arguments for the compiled path, and solves what that declines in full."""
    costs, limit = _as_matrix(given, sign), _as_limit(cost_limit)
    floor = _NO_FLOOR if limit is None else sign * limit
    if math.inf > floor > _NO_FLOOR:
        costs = _comparable(costs, limit)
    tried = costs is given and (cost_limit is None or isinstance(cost_limit, float))
    if not tried and costs.dtype != object and (found := best_pairs(costs, sign, floor)):
        return found
    _refuse_invalid(costs, sign)
    if not costs.size or floor == math.inf:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    if limit is None:
        try:
            return _solved(costs, sign)
        except InfeasibleError as error:
            raise InputError(f"cost matrix is infeasible: {error}") from error
    if floor == _NO_FLOOR:
        return _solved(costs, sign, size="largest")
    better = costs > limit if sign > 0 else costs < limit
    rows, columns = _solved(np.where(better, costs, np.array(limit, costs.dtype)), sign)
    kept = better[rows, columns]
    return rows[kept], columns[kept]


def _solved(costs: NDArray[Any], sign: int, size: Any = None) -> tuple[Int64s, Int64s]:
    rows, columns = costs.shape
    left = at_most(1) if size or rows > columns else 1
    right = at_most(1) if size or rows < columns else 1
    solver = BipartiteSolver(costs, left, right, objective="max" if sign > 0 else "min", size=size)
    best = Pipeline(reduction_of(solver._problem), "combinatorial", 0, Monitor()).solution()
    ends = solver.graph._ends_of(best.edge_ids).astype(np.int64)
    return ends[:, 0].copy(), ends[:, 1] - rows


def _as_matrix(given: Any, sign: int) -> NDArray[Any]:
    """As int64 or float64 where that loses no integer, and else as objects."""
    if is_sparse(given):
        raise InputError("cost_matrix is sparse; give it to BipartiteSolver, or use its toarray()")
    costs = numeric_array(given, "cost_matrix")
    if costs.ndim != 2:
        raise InputError(f"expected a matrix (2-D array), but cost_matrix has shape {costs.shape}")
    if type(given) is not np.ndarray and np.ma.is_masked(given):
        costs = costs.astype(np.float64 if costs.dtype.kind == "f" else object)
        costs[given.mask] = -sign * math.inf
    kind = costs.dtype.kind
    if kind == "O":
        with suppress(TypeError, ValueError, OverflowError):
            floats = costs.astype(np.float64)
            huge = costs[np.abs(floats) >= _EXACT_AS_FLOAT].tolist()
            if (floats == costs).all() and all(isinstance(value, float) for value in huge):
                return floats
        return costs
    if kind == "u" and costs.itemsize == 8 and costs.max(initial=0) >= 2**63:
        return costs.astype(object)
    return costs.astype(np.float64 if kind == "f" else np.int64, copy=False)


def _as_limit(limit: Any) -> Any:
    if limit is None:
        return None
    given = numeric_array(limit, "cost_limit")
    with suppress(TypeError, ValueError):
        if given.ndim == 0 and not isinstance(number := given.item(), str):
            if isinstance(number, Rational):
                return number
            if not math.isnan(number):
                return float(number)
    raise InputError(f"cost_limit must be a number or None, not {limit!r}")


def _comparable(costs: NDArray[Any], limit: Any) -> NDArray[Any]:
    """The costs in a dtype that holds both them and the limit exactly."""
    kind = costs.dtype.kind
    fit = kind == "f" or (kind == "i" and magnitude(costs) <= _EXACT_AS_FLOAT)
    if fit and (type(limit) is float or (abs(limit) < 2**1000 and float(limit) == limit)):
        return costs.astype(np.float64, copy=False)
    return costs.astype(object)


def _refuse_invalid(costs: NDArray[Any], sign: int) -> None:
    if costs.dtype.kind == "i" or not costs.size:
        return
    if costs.dtype.kind == "f" and sign * (costs.max() if sign > 0 else costs.min()) < math.inf:
        return
    if costs.dtype == object:
        for position, value in enumerate(costs.flat):
            if not isinstance(value, Real | Decimal | np.bool_):
                entry = divmod(position, costs.shape[1])
                raise InputError(f"matrix entry {entry} is {value!r}, not a number")
    if (invalid := (costs != costs) | (costs == sign * math.inf)).any():
        entry = divmod(int(invalid.argmax()), costs.shape[1])
        raise InputError(
            f"matrix contains invalid numeric entries: entry {entry} is {costs[entry]}; "
            f"{-sign * math.inf} forbids a pair"
        )
