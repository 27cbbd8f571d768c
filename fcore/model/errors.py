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
    """Base of every error fcore raises."""


class InputError(FcoreError, ValueError):
    """An argument, edge or line of a file is wrong; the message says which."""


class InfeasibleError(FcoreError, Drawable):
    """No choice meets the requirements.

    ``witness`` is the checked proof, ``vertices`` the labels of the vertices that block, and
    ``shortfall`` how far short they fall. If it is only an exact weight that cannot be had, there
    is no witness, and ``nearest`` holds the achievable weights on either side.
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
    """The graph has a cycle of negative ``weight``, through ``cycle`` along ``edge_ids``."""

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
    """The objective improves for ever along the edges ``edge_ids``."""

    def __init__(self, message: str, *, edge_ids: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.edge_ids = [int(edge) for edge in edge_ids]


class LimitError(FcoreError):
    """The input passes a stated limit. Raised before the memory is asked for."""


class TimeLimitError(FcoreError):
    """``time_limit`` ran out; ``progress`` says how far the solve had come."""

    def __init__(self, message: str, *, progress: Progress | None = None) -> None:
        super().__init__(message)
        self.progress = progress


class CertificateError(FcoreError):
    """A result fails its check; the message names the condition."""
