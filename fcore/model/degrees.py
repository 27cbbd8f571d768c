"""Degree requirements: exact values and intervals, and their bounds per vertex."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fcore.model.arrays import Int64s
from fcore.model.errors import InputError
from fcore.model.frames import by_vertex
from fcore.model.labels import Labels
from fcore.model.plain import plain_amounts
from fcore.model.values import whole_numbers
from fcore.model.wording import listed

PerVertex: TypeAlias = "ArrayLike | Mapping[Any, float]"


@dataclass(frozen=True, eq=False)
class Interval:
    """Any degree from ``low`` to ``high``, both included."""

    low: PerVertex
    high: PerVertex

    def __repr__(self) -> str:
        return f"between({self.low!r}, {self.high!r})"


Requirement: TypeAlias = "PerVertex | Interval"


def at_most(x: PerVertex) -> Interval:
    """Allows any degree, or any number of edges, from 0 to ``x``.

    Parameters
    ----------
    x : int, array_like or mapping
        One bound for all vertices, one for each in order, or a mapping from label to bound.
        ``math.inf`` is no limit.

    Returns
    -------
    interval
        For a solver's degrees or ``size``. The solver checks the numbers.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph, at_most
    >>> star = Graph([("hub", "a"), ("hub", "b"), ("hub", "c")], [1, 2, 3])
    >>> FFactorSolver(star, at_most(2)).solve().pairs
    [('hub', 'b'), ('hub', 'c')]
    """
    return Interval(0, x)


def at_least(x: PerVertex) -> Interval:
    """Allows any degree, or any number of edges, from ``x`` up.

    Parameters
    ----------
    x : int, array_like or mapping
        One bound for all vertices, one for each in order, or a mapping from label to bound.

    Returns
    -------
    interval
        For a solver's degrees or ``size``. The solver checks the numbers.

    Examples
    --------
    The lightest edges that touch every vertex:

    >>> from fcore import FFactorSolver, Graph, at_least
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])
    >>> FFactorSolver(triangle, at_least(1), objective="min").solve().pairs
    [('b', 'c'), ('a', 'c')]
    """
    return Interval(x, math.inf)


def between(x: PerVertex, y: PerVertex) -> Interval:
    """Allows any degree, or any number of edges, from ``x`` to ``y``, both included.

    Parameters
    ----------
    x, y : int, array_like or mapping
        The lower bound as in `at_least`, and the upper as in `at_most`.

    Returns
    -------
    interval
        For a solver's degrees or ``size``. The solver checks the numbers.

    Examples
    --------
    Each of three papers gets one reviewer, and each of two reviewers one or two papers:

    >>> from fcore import BipartiteSolver, between
    >>> BipartiteSolver([[9, 1], [8, 2], [7, 3]], 1, between(1, 2)).solve().pairs
    [(0, 0), (1, 0), (2, 1)]
    """
    return Interval(x, y)


def degree_bounds(requirement: Requirement, labels: Labels, name: str) -> tuple[Int64s, Int64s]:
    """The least and greatest degree of each vertex; the same array twice if degrees are exact."""
    if not isinstance(requirement, Interval):
        exact = plain_amounts(requirement, len(labels))
        if exact is None:
            exact = _per_vertex(requirement, labels, name, unlimited=False)
        return exact, exact
    low = _per_vertex(requirement.low, labels, name, unlimited=False)
    high = _per_vertex(requirement.high, labels, name, unlimited=True)
    if not (type(requirement.low) is int and requirement.low == 0) and (low > high).any():
        vertex = int(np.argmax(low > high))
        raise InputError(
            f"{name} at vertex {labels[vertex]!r} runs from {low[vertex]} down to {high[vertex]}; "
            "the lower bound comes first"
        )
    return low, high


def _per_vertex(values: Any, labels: Labels, name: str, unlimited: bool) -> Int64s:
    if type(values) is not int:
        if isinstance(values, Interval):
            raise InputError(f"{name} has an interval inside an interval")
        values = by_vertex(values, labels, name)
        if isinstance(values, Mapping):
            values = _in_order(values, labels, name)
        elif isinstance(values, np.ndarray) and values.ndim == 1 and len(values) > len(labels):
            raise InputError(
                f"{name} must be one number or {len(labels)} numbers, but has {len(values)}; "
                "a vertex without edges exists only if the Graph is given vertices=..."
            )
    return whole_numbers(
        values, len(labels), name, lambda at: f"vertex {labels[at]!r}", unlimited=unlimited
    )


def _in_order(mapping: Any, labels: Labels, name: str) -> list[Any]:
    if len(labels._positions) < len(labels):
        raise InputError(
            f"{name} is a mapping, but the two sides of the graph share labels; "
            "use BipartiteSolver, which takes one requirement for each side"
        )
    given = dict(mapping.items())
    if len(given) < len(mapping):
        raise InputError(f"{name} names a vertex more than once")
    for label in given:
        if label not in labels:
            raise InputError(f"{name} names {label!r}, which is not among its vertices")
    if len(given) < len(labels):
        missing = [label for label in labels if label not in given]
        shown = listed([repr(missing[0])], len(missing))
        raise InputError(f"{name} has no entry for vertex {shown}")
    return [given[label] for label in labels]
