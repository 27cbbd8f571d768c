"""Graphs between networkx and the backend."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from itertools import chain, repeat
from typing import Any

import numpy as np

from fcore.model.arrays import Int32s
from fcore.model.errors import InputError, LimitError
from fcore.model.flow import Flow
from fcore.reductions.flows.steps import measure_under


class BackendGraph:
    """What fcore 0.1 left in networkx's cache, and so in pickles of the graph. None is made now."""

    graph: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # which networkx takes for an empty place in its cache


def convert_from_nx(G: Any, **_: Any) -> Any:
    """The graph itself, which each call reads afresh.

    A cached copy would go stale after ``G[u][v]["weight"] = w``, and would be pickled with the
    graph. Taking our shelf out of the cache also spares the user networkx's warning about that.
    """
    cache = getattr(G, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("fcore", None)
    return G


def convert_to_nx(obj: Any, *, name: str | None = None) -> Any:
    return obj.graph if isinstance(obj, BackendGraph) else obj


def numbered_ends(graph: Any, edges: Iterable[tuple[Any, ...]]) -> Int32s:
    """The ends of edges as positions among the graph's nodes, so that nodes come back as given."""
    position = {node: index for index, node in enumerate(graph)}
    ends = chain.from_iterable(edge[:2] for edge in edges)
    return np.fromiter(map(position.__getitem__, ends), np.int32).reshape(-1, 2)


def adjacent_pairs(rows: Sequence[Mapping[Any, Any]], nodes: Iterable[Any]) -> Int32s:
    """For each entry of these rows of an adjacency, its row and its position among ``nodes``.

    The position is -1 for a neighbour that is not among them.
    """
    position = {node: index for index, node in enumerate(nodes)}
    first = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
    second = map(position.get, chain.from_iterable(rows), repeat(-1))
    return np.column_stack([first, np.fromiter(second, np.int32, len(first))])


def adjacent_values(rows: Sequence[Mapping[Any, Any]], name: Hashable, default: Any) -> list[Any]:
    """An edge attribute, in the order of `adjacent_pairs`."""
    return [data.get(name, default) for row in rows for data in row.values()]


def exact_kind(numbers: Iterable[Any]) -> type | None:
    """Fraction or Decimal, if some of the numbers are."""
    kinds = set(map(type, numbers))
    return next((kind for kind in (Fraction, Decimal) if kind in kinds), None)


def amounts_of(flow: Flow, kind: type | None, arcs: Any = slice(None)) -> list[Any]:
    """The flow on each arc, as the exact kind of number that networkx would compute with."""
    step, steps = flow.certificate.step, flow.certificate.steps
    if kind is None or step is None or steps is None:
        return list(flow.flows[arcs].tolist())
    if not flow._problem or not measure_under(flow._problem, flow.certificate.ceiling).exact:
        raise NotImplementedError("fcore cannot count these amounts exactly in 64 bits")
    return [kind(count * step.numerator) / step.denominator for count in steps[arcs].tolist()]


@contextmanager
def declining() -> Iterator[None]:
    """Turns input that fcore refuses into what makes networkx try another implementation."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise NotImplementedError(f"fcore cannot take this graph: {error}") from error
