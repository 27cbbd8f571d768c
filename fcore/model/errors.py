"""The errors fcore raises.

Each takes its message as the one positional argument and keeps the rest as attributes, which is
what lets it survive pickling.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

from fcore.model.drawable import Drawable
from fcore.model.progress import Progress


def warn(message: str) -> None:
    """A UserWarning that points at the caller's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("fcore."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, UserWarning, level)


class FcoreError(Exception):
    """Base of fcore's own errors. All of them survive pickling.

    Examples
    --------
    >>> from fcore import FcoreError, InfeasibleError
    >>> issubclass(InfeasibleError, FcoreError)
    True
    """


class InputError(FcoreError, ValueError):
    """An argument, edge or line of a file is wrong; the message says which.

    It is also a ValueError.

    Examples
    --------
    >>> from fcore import Graph, InputError
    >>> try:
    ...     Graph([("a", "b")], [float("nan")])
    ... except InputError as error:
    ...     print(error)
    weights at edge 0 ('a', 'b') is NaN, not a finite number
    """


class InfeasibleError(FcoreError, Drawable):
    """No choice meets the requirements. The message says what stands in the way.

    Attributes
    ----------
    vertices : list
        The labels of vertices that cannot all be served. The set is kept small, so mending it may
        uncover another.
    shortfall : int or float
        How many edges, or units of flow, they miss at least.
    witness : object
        The checked proof, which a solver's ``verify`` checks again when given the error: a
        `Witness` for degrees, and a `Cut` for a flow in a directed network. Tours and bidirected
        networks have forms of their own. None if only an exact weight cannot be had.
    nearest : tuple
        In that last case, the achievable weights on either side; otherwise empty.

    Examples
    --------
    >>> from fcore import FFactorSolver, Graph, InfeasibleError
    >>> try:
    ...     FFactorSolver(Graph([("hub", "a"), ("hub", "b"), ("hub", "c")]), 1).solve()
    ... except InfeasibleError as error:
    ...     print(error.vertices, error.shortfall)
    ['a', 'b', 'c'] 2
    """

    nearest: tuple[float, ...] = ()
    _graph: Any = None  # for plots; too large to pickle

    def __init__(
        self,
        message: str,
        *,
        witness: Any = None,
        vertices: Iterable[Hashable] = (),
        shortfall: float = 0,
    ) -> None:
        super().__init__(message)
        self.witness = witness
        self.vertices = list(vertices)
        self.shortfall = shortfall

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, {**vars(self), "_graph": None}


class NegativeCycleError(FcoreError):
    """The graph has a cycle of negative weight, which makes shortest simple paths NP-hard.

    Attributes
    ----------
    cycle : list
        The labels of its vertices, in order, each once.
    edge_ids : list of int
        ``edge_ids[i]`` leads from ``cycle[i]`` to the next, and the last closes the cycle.
    weight : int or float
        Its total weight.

    Examples
    --------
    >>> from fcore import Graph, GspTreeSolver, NegativeCycleError
    >>> triangle = Graph([("a", "b"), ("b", "c"), ("c", "a")], [1, 1, -3])
    >>> try:
    ...     GspTreeSolver(triangle).solve("a")
    ... except NegativeCycleError as error:
    ...     print(sorted(error.cycle), error.weight)
    ['a', 'b', 'c'] -1
    """

    def __init__(
        self,
        message: str,
        *,
        cycle: Iterable[Hashable] = (),
        edge_ids: Iterable[int] = (),
        weight: float = 0,
    ) -> None:
        super().__init__(message)
        self.cycle = list(cycle)
        self.edge_ids = [int(edge) for edge in edge_ids]
        self.weight = weight


class UnboundedError(FcoreError):
    """No answer is best, because the objective improves for ever.

    Attributes
    ----------
    edge_ids : list of int
        The edges or arcs that nothing limits.

    Examples
    --------
    >>> from fcore import BMatchingSolver, Graph, UnboundedError, at_least
    >>> try:
    ...     BMatchingSolver(Graph([("a", "b")], [5]), at_least(1)).solve()
    ... except UnboundedError as error:
    ...     print(error.edge_ids)
    [0]
    """

    def __init__(self, message: str, *, edge_ids: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.edge_ids = [int(edge) for edge in edge_ids]


class LimitError(FcoreError):
    """The input passes a limit, which the message states.

    Where the need for memory can be foreseen, it is raised before that memory is asked for.

    Examples
    --------
    >>> from fcore import Graph, LimitError
    >>> try:
    ...     Graph([], vertices=2**30)
    ... except LimitError as error:
    ...     print(error)
    1073741824 vertices pass the limit of 536870912
    """


class TimeLimitError(FcoreError):
    """``time_limit`` ran out. No partial answer is kept.

    Attributes
    ----------
    progress : Progress or None
        How far the solve had come.

    Examples
    --------
    >>> from fcore import BipartiteSolver, TimeLimitError
    >>> try:
    ...     BipartiteSolver([[9, 1], [2, 7]]).solve(time_limit=0)
    ... except TimeLimitError:
    ...     print("out of time")
    out of time
    """

    def __init__(self, message: str, *, progress: Progress | None = None) -> None:
        super().__init__(message)
        self.progress = progress


class CertificateError(FcoreError):
    """A result fails its check; the message names the condition.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from fcore import BipartiteSolver, CertificateError
    >>> solver = BipartiteSolver([[9, 1], [2, 7]])
    >>> try:
    ...     solver.verify(replace(solver.solve(), weight=17))
    ... except CertificateError as error:
    ...     print(error)
    weight is 17, but the chosen edges give 16
    """
