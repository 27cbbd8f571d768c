"""Graphs between networkx and the backend."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np

from fcore.model.arrays import Int32s
from fcore.model.errors import InputError, LimitError


class BackendGraph:
    """A networkx graph that is read afresh by each call.

    networkx caches converted graphs, and does not notice ``G[u][v]["weight"] = w``. A copy could
    therefore give a stale answer.
    """

    __networkx_backend__ = "fcore"

    def __init__(self, graph: Any) -> None:
        self.graph = graph

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.graph.is_multigraph())


def convert_from_nx(G: Any, **_: Any) -> BackendGraph:
    return BackendGraph(G)


def convert_to_nx(obj: Any, *, name: str | None = None) -> Any:
    return obj.graph if isinstance(obj, BackendGraph) else obj


def numbered_ends(graph: Any, edges: Iterable[tuple[Any, ...]]) -> Int32s:
    """The ends of edges as positions among the graph's nodes, so that nodes come back as given."""
    position = {node: index for index, node in enumerate(graph)}
    ends = chain.from_iterable(edge[:2] for edge in edges)
    return np.fromiter(map(position.__getitem__, ends), np.int32).reshape(-1, 2)


@contextmanager
def declining() -> Iterator[None]:
    """Turns input that fcore refuses into what makes networkx try another implementation."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise NotImplementedError(f"fcore cannot take this graph: {error}") from error
