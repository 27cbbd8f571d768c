"""Types for what callers bring from other packages, stated without importing those."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike


class NetworkxGraph(Protocol):
    """Any of networkx's four graph classes."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __len__(self) -> int: ...


class SparseMatrix(Protocol):
    """A SciPy sparse array or matrix."""

    def tocoo(self) -> Any: ...


class Frame(Protocol):
    """A pandas or polars frame, or a dict of columns."""

    def __getitem__(self, name: Any, /) -> Any: ...


# Frames are ArrayLike, but lists of Fractions are not.
Matrix: TypeAlias = "ArrayLike | Sequence[Sequence[Any]] | SparseMatrix"
