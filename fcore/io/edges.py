"""Edges as a file lists them, and what to do when it lists them in both directions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.io.settings import BIPARTITE, Settings, option
from fcore.io.text.grid import Grid
from fcore.io.text.source import Source
from fcore.model.arrays import Bools, Int32s, Int64s, magnitude, narrowed, with_room
from fcore.model.errors import InputError
from fcore.model.graph import Graph
from fcore.model.labels import Labels
from fcore.model.network import Network
from fcore.model.values import frozen, real_numbers, repeated

# In a plain edge list, fewer reversed rows than this are parallel edges typed either way round.
MIRRORED_SHARE = 0.1
DIRECTIONS_ADVICE = (
    f"{option('directions', 'min')}, max or sum makes one edge of each pair of vertices, "
    "and keep makes an edge of every entry"
)


@dataclass(frozen=True, eq=False)
class Edges:
    ends: Int32s  # (m, 2) vertex numbers
    weights: NDArray[Any] | None
    labels: Labels | tuple[Labels, Labels]  # two for a bipartite graph
    capacity: Int64s | None = None
    required: Bools | None = None

    def graph(self) -> Graph:
        capacity = None if self.capacity is None else frozen(self.capacity)
        graph = Graph._of(np.ascontiguousarray(self.ends), self._weights(), self.labels, capacity)
        graph._required = self.required
        return graph

    def _weights(self) -> NDArray[Any]:
        if self.weights is None:
            return repeated(np.ones((), np.int64), len(self.ends))
        if self.weights.dtype == object:  # integers beyond int64
            return real_numbers(self.weights, len(self.ends), "the weight", "edge {}".format)
        return self.weights

    def two_sided(self, source: Source, right: Bools | None = None) -> Edges:
        """The same edges between two sets of labels. Left out, first ends are the left side."""
        assert isinstance(self.labels, Labels)
        if right is None:
            right = np.ones(len(self.labels), bool)
            right[self.ends[:, 0]] = False
        if (inside := right[self.ends[:, 0]] == right[self.ends[:, 1]]).any():
            tail, head = self.labels._take(self.ends[inside.argmax()])
            raise source.error(f"{tail!r} and {head!r} are joined, but are on the same side")
        sides = np.flatnonzero(~right), np.flatnonzero(right)
        numbers = np.empty(len(right), np.int32)
        numbers[np.concatenate(sides)] = np.arange(len(right))
        left_labels, right_labels = (Labels(self.labels._take(side)) for side in sides)
        return replace(self, ends=np.sort(numbers[self.ends]), labels=(left_labels, right_labels))

    def only(self, keep: Any) -> Edges:
        columns = self.weights, self.capacity, self.required
        weights, capacity, required = (None if each is None else each[keep] for each in columns)
        return Edges(self.ends[keep], weights, self.labels, capacity, required)


def from_listed(edges: Edges, rows: Grid, settings: Settings, share: float) -> Graph:
    """The graph of an edge list, unless at least ``share`` of its rows reverse another."""
    if settings.directions is not None:
        return combined(edges, rows.source, settings.directions).graph()
    if isinstance(edges.labels, tuple):
        return edges.graph()
    keys = _pair_keys(edges.ends) << 1 | (edges.ends[:, 0] > edges.ends[:, 1])
    ordered = np.sort(keys)
    doubled = ordered[:-1][(ordered[:-1] ^ ordered[1:]) == 1]
    if len(doubled):
        involved = np.isin(keys & ~1, doubled)
        first = int(involved.argmax())
        second = int((keys == keys[first] ^ 1).argmax())
        tail, head = edges.labels._take(edges.ends[first])
        earlier, line = (rows.line_of(rows.starts[row]) for row in (first, second))
        where = rows.source.line_name(earlier)
        others = f" ({len(doubled)} pairs are)" if len(doubled) > 1 else ""
        fact = f"{tail!r} and {head!r} are listed in both directions, here and on {where}"
        if involved.sum() >= share * len(keys):
            raise rows.source.error(f"{fact}{others}; {DIRECTIONS_ADVICE}", line)
        rows.source.note(f"{fact}{others}; they count as parallel edges", line)
    return edges.graph()


def from_arcs(arcs: Edges, source: Source, settings: Settings, *, matrix: bool = False) -> Graph:
    """The graph of directed input, which is undirected if every arc has an equal reverse."""
    forward, backward = arcs.ends[:, 0] < arcs.ends[:, 1], arcs.ends[:, 0] > arcs.ends[:, 1]
    if settings.directions is not None:
        return combined(arcs, source, settings.directions).graph()
    if matrix and not (forward.any() and backward.any()):
        return arcs.graph()
    if _mirror_images(arcs, forward, backward):
        source.choices.append("each arc and its reverse as one edge")
        return arcs.only(~backward).graph()
    if matrix:
        raise source.error(
            f"the matrix is not symmetric, so it is directed or two-sided; {BIPARTITE} or "
            f"`fcore assign` sets its rows against its columns, {DIRECTIONS_ADVICE}"
        )
    raise source.error(
        "the graph is directed, and some arcs have no equal reverse; `fcore flow` and "
        f"read_network take it as it is, {DIRECTIONS_ADVICE}"
    )


def numbered_network(
    source: Source, ends: Int32s, labels: Labels, arguments: dict[str, Any]
) -> Network:
    """``arguments`` name vertices by number."""
    try:
        network = Network(ends, vertices=len(labels), **arguments)
    except InputError as error:
        raise source.error(str(error)) from None
    network._labels = labels
    return network


def _pair_keys(ends: Int32s) -> Int64s:
    first, second = ends.T
    return np.minimum(first, second).astype(np.int64) << 30 | np.maximum(first, second)


def _mirror_images(arcs: Edges, forward: Bools, backward: Bools) -> bool:
    if forward.sum() != backward.sum():
        return False
    halves = []
    for half in (arcs.only(forward), arcs.only(backward)):
        columns = half.required, half.capacity, half._weights(), _pair_keys(half.ends)
        given = [column for column in columns if column is not None]
        order = np.lexsort(given)
        halves.append([column[order] for column in given])
    return all(map(np.array_equal, *halves))


def combined(edges: Edges, source: Source, rule: str) -> Edges:
    """One edge for each pair of vertices, where the pair first occurs."""
    if rule == "keep" or not len(edges.ends):
        return edges
    source.choices.append(f"the {rule} for each pair")
    if edges.capacity is not None:
        raise source.error("edges with capacities cannot be combined; only 'keep' is possible")
    keys = _pair_keys(edges.ends)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    weights = edges._weights()[order]
    if rule == "sum":
        weights = _sums(weights, starts, source)
    else:
        weights = (np.minimum if rule == "min" else np.maximum).reduceat(weights, starts)
    appearance = np.argsort(order[starts])
    unweighted = edges.weights is None and rule != "sum"
    firsts = edges.only(order[starts][appearance])
    if edges.required is not None:
        required = np.logical_or.reduceat(edges.required[order], starts)
        firsts = replace(firsts, required=required[appearance])
    return replace(firsts, weights=None if unweighted else weights[appearance])


def _sums(weights: NDArray[Any], starts: NDArray[Any], source: Source) -> NDArray[Any]:
    if weights.dtype.kind == "f":
        # In decimal, so that 0.1 + 0.2 is still a short decimal and is solved exactly.
        decimals = np.array([Decimal(repr(weight)) for weight in weights.tolist()], object)
        sums = np.add.reduceat(decimals, starts).astype(np.float64)
    else:
        sums = np.add.reduceat(with_room(weights, magnitude(weights) * len(weights)), starts)
        sums = narrowed(sums)
    if sums.dtype.kind == "f" and not np.isfinite(sums).all():
        raise source.error("a sum of weights is outside the float64 range")
    return sums
