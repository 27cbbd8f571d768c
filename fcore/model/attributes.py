"""Reads the attributes of the edges of a networkx graph."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Number
from typing import Any

from fcore.model.errors import InputError, warn


def edge_values(edges: list[Any], name: Hashable, default: float, usual: str) -> list[Any]:
    """An attribute of each (u, v, data). Only the ``usual`` name may be on no edge at all."""
    if edges and name != usual and not any(name in data for _, _, data in edges):
        raise InputError(f"no edge of the networkx graph has the attribute {name!r}")
    return [data.get(name, default) for _, _, data in edges]


def warn_of_unused_numbers(
    edges: list[Any], weight: Hashable, capacity: Hashable, kind: str
) -> None:
    """Street graphs have a length and no weight, and would be solved as if all were as long."""
    if weight != "weight" or any("weight" in data for _, _, data in edges):
        return
    names = {
        name: None
        for _, _, data in edges
        for name, value in data.items()
        if name != capacity and isinstance(value, Number) and not isinstance(value, bool)
    }
    if names:
        likely = "length" if "length" in names else next(iter(names))
        warn(
            f"no edge of the networkx graph has a 'weight', and the numbers in "
            f"{', '.join(map(repr, names))} are not used; choose with "
            f"{kind}.from_networkx(G, weight={likely!r}), or give weight=None"
        )
