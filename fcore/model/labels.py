"""Vertex labels, and the numbering of the ends of the edges that a caller gives."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int32s, Int64s
from fcore.model.errors import InputError, LimitError
from fcore.model.numbering import copy_small_labels, renumber
from fcore.model.plain import plain_ends
from fcore.model.standard import MAX_EDGES, MAX_VERTICES

_COMPILED_DTYPES = (np.dtype(np.int64), np.dtype(np.int32))


class Labels(Sequence[Any]):
    """The labels of vertices 0..n-1. Integers stay a range or an array until they are read."""

    def __init__(self, values: range | Int64s | list[Any], shown: list[Any] | None = None) -> None:
        self._values = values
        self._shown = shown  # the labels of a frame whose vertices are its positions

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, position: Any) -> Any:
        found = self._values[position]
        return found.tolist() if isinstance(self._values, np.ndarray) else found

    def __iter__(self) -> Iterator[Any]:
        values = self._values
        return iter(values.tolist() if isinstance(values, np.ndarray) else values)

    def __contains__(self, label: object) -> bool:
        return self._find(label) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Labels | list | tuple | range):
            return NotImplemented
        return len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = ", ".join(map(repr, self[:8]))
        return f"[{shown}, ... {len(self)} in all]" if len(self) > 8 else f"[{shown}]"

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self._values, self._shown)

    def index(self, label: Any, start: int = 0, stop: int | None = None) -> int:
        """The number of the vertex with this label."""
        position = self._find(label)
        if position is None or position not in range(len(self))[start:stop]:
            raise InputError(f"{label!r} is not a vertex")
        return position

    def _take(self, positions: NDArray[Any]) -> list[Any]:
        """The labels of an array of vertex numbers."""
        values = self._values
        if isinstance(values, range):
            return (positions.astype(np.int64) + values.start).tolist()
        if isinstance(values, np.ndarray):
            return values[positions].tolist()
        return [values[position] for position in positions.tolist()]

    def _displayed(self, positions: NDArray[Any]) -> list[Any]:
        """`_take` for a table, which shows a frame's own labels."""
        return (self if self._shown is None else Labels(self._shown))._take(positions)

    def _find(self, label: Any) -> int | None:
        if isinstance(self._values, range) and isinstance(label, int | np.integer):
            return int(label) - self._values.start if int(label) in self._values else None
        try:
            return self._positions.get(label)
        except TypeError:
            return None

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        # Backwards, so that a label on both sides of a bipartite graph gets its first position.
        return dict(zip(self[::-1], range(len(self) - 1, -1, -1), strict=True))

    def _integers(self) -> Int64s | None:
        values = self._values
        if isinstance(values, range):
            return np.arange(values.start, values.stop, dtype=np.int64)
        return values if isinstance(values, np.ndarray) else None


def joined(first: Labels, second: Labels) -> Labels:
    """The labels of both sides of a bipartite graph, which may share some."""
    head, tail = first._integers(), second._integers()
    shown = None
    if first._shown is not None or second._shown is not None:
        shown = [*(first._shown or first), *(second._shown or second)]
    if head is None or tail is None:
        return Labels([*first, *second], shown)
    return Labels(np.concatenate([head, tail]), shown)


def paired(first: Any, second: Any) -> NDArray[Any] | list[tuple[Any, Any]]:
    """Two columns of labels as pairs. NumPy would round ids to give both one dtype."""
    columns = first, second
    if all(hasattr(column, "__array__") and not np.ma.isMA(column) for column in columns):
        arrays = [np.asarray(column) for column in columns]
        if all(array.ndim == 1 and len(array) and array.dtype.kind in "iuf" for array in arrays):
            whole = [_integer_pairs(array) for array in arrays]
            if all(isinstance(array, np.ndarray) for array in whole):
                return np.column_stack(whole)
    lists = (column.tolist() if hasattr(column, "tolist") else column for column in columns)
    return list(zip(*lists, strict=True))


def number_ends(edges: Any, vertices: Any = None, noun: str = "edge") -> tuple[Int32s, Labels]:
    """A new (m, 2) array of vertex numbers, and the labels of the vertices."""
    if plain := plain_ends(edges, vertices):
        return plain[0], Labels(range(plain[1]))
    pairs = _pairs(edges, noun)
    given = None if vertices is None else given_labels(vertices)
    if isinstance(pairs, np.ndarray):
        ends, seen, _ = _small_labels(pairs, shared=True)
        if ends is not None:
            labels, table = _table(seen, given, pairs, noun)
            if table is not None:
                renumber(ends, table, table)
            return ends, labels
        numbers, labels = _number(pairs.ravel(), given, noun, 2)
    else:
        numbers, labels = _number(pairs, given, noun, 2)
    return numbers.reshape(-1, 2), labels


def number_sides(edges: Any, vertices: Any = None) -> tuple[Int32s, Labels, Labels]:
    """Like `number_ends` for two label sets: second ends are numbered after all first ends."""
    pairs = _pairs(edges, "edge")
    left, right = _given_sides(vertices)
    if isinstance(pairs, np.ndarray):
        ends, left_seen, right_seen = _small_labels(pairs, shared=False)
        if ends is not None:
            left, first = _table(left_seen, left, pairs[:, :1], "edge")
            right, second = _table(right_seen, right, pairs[:, 1:], "edge")
            check_counts(len(left) + len(right), len(ends))
            same = np.arange(len(left_seen), dtype=np.int32)
            second = (same if second is None else second) + np.int32(len(left))
            renumber(ends, same if first is None else first, second)
            return ends, left, right
    columns = pairs.T if isinstance(pairs, np.ndarray) else (pairs[::2], pairs[1::2])
    first, left = _number(columns[0], left, "edge", 1)
    second, right = _number(columns[1], right, "edge", 1)
    check_counts(len(left) + len(right), len(first))
    return np.column_stack([first, second + np.int32(len(left))]), left, right


def check_counts(vertex_count: int, edge_count: int) -> None:
    if vertex_count > MAX_VERTICES:
        raise LimitError(f"{vertex_count} vertices pass the limit of {MAX_VERTICES}")
    if edge_count > MAX_EDGES:
        raise LimitError(f"{edge_count} edges pass the limit of {MAX_EDGES}")


def given_labels(vertices: Any) -> Labels:
    """The labels that a ``vertices`` argument stands for."""
    if isinstance(vertices, Labels) and isinstance(vertices._values, range):
        return vertices
    if isinstance(vertices, int | np.integer) and not isinstance(vertices, bool):
        if vertices < 0:
            raise InputError(f"vertices must not be negative, but is {vertices}")
        check_counts(int(vertices), 0)
        return Labels(range(vertices))
    if isinstance(vertices, range) and vertices.step == 1 and 0 <= vertices.start < 2**62:
        check_counts(vertices.stop - vertices.start, 0)
        return Labels(vertices)
    if isinstance(vertices, str | bytes) or not isinstance(vertices, Iterable):
        raise InputError(f"vertices must be a count or a sequence of labels, not {vertices!r}")
    values = vertices.tolist() if hasattr(vertices, "tolist") else list(vertices)
    labels = Labels(values)
    try:
        positions = labels._positions
    except TypeError as error:
        raise InputError(f"vertices must be hashable labels: {error}") from None
    if len(positions) < len(values):
        twice = next(label for i, label in enumerate(values) if positions[label] != i)
        raise InputError(f"vertices lists {twice!r} more than once")
    return labels


def _given_sides(vertices: Any) -> tuple[Labels | None, Labels | None]:
    if vertices is None:
        return None, None
    if not (isinstance(vertices, tuple | list) and len(vertices) == 2):
        raise InputError(
            "with bipartite=True, vertices must be a pair (left, right) of counts or of sequences "
            "of labels"
        )
    left, right = (None if side is None else given_labels(side) for side in vertices)
    return left, right


def flat_labels(pairs: Any, noun: str) -> list[Any]:
    """The two labels of each pair, one after another."""
    checked = _pairs(pairs, noun)
    return checked.ravel().tolist() if isinstance(checked, np.ndarray) else checked


def _pairs(edges: Any, noun: str) -> NDArray[Any] | list[Any]:
    """An (m, 2) array of int32 or int64 labels, or else all the labels in one flat list."""
    if type(edges) is np.ndarray and edges.shape[1:] == (2,) and 0 < len(edges) <= MAX_EDGES:
        return _integer_pairs(edges)
    advice = f"for a matrix, use {'Network' if noun == 'arc' else 'Graph'}.from_matrix"
    if hasattr(edges, "tocoo"):
        raise InputError(f"{noun}s must be pairs of labels; {advice}")
    if hasattr(edges, "columns") and hasattr(edges, "dtypes") and len(edges.columns) == 2:
        columns = [edges.iloc[:, c] if hasattr(edges, "iloc") else edges[:, c] for c in (0, 1)]
        edges = paired(*columns)
    if hasattr(edges, "__array__"):
        if isinstance(edges, np.ma.MaskedArray) and np.ma.is_masked(edges):
            raise InputError(f"{noun} {np.argwhere(edges.mask)[0, 0]} has a masked end")
        array = np.asarray(edges)
        if array.shape in ((0,), (0, 2)):
            return np.empty((0, 2), np.int32)
        if array.dtype != object or array.ndim != 1:
            if array.ndim != 2 or array.shape[1] != 2:
                raise InputError(
                    f"{noun}s must have shape (m, 2), not {array.shape}; {advice}, and for a "
                    "table, from_frame"
                )
            check_counts(0, len(array))
            return _integer_pairs(array)
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise InputError(f"{noun}s must be pairs of labels, not {type(edges).__name__}")
    if isinstance(edges, Mapping) and any(isinstance(value, Number) for value in edges.values()):
        raise InputError(
            f"{noun}s is a mapping to numbers, which would be lost; give its keys as the {noun}s "
            "and its values in their own argument"
        )
    pairs = list(edges)
    if not (set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) <= {2}):
        for position, pair in enumerate(pairs):
            if isinstance(pair, str | bytes) or not hasattr(pair, "__len__") or len(pair) != 2:
                raise InputError(
                    f"{noun} {position} must be a pair of labels, not {pair!r}; "
                    "numbers such as weights go in their own argument"
                )
    return list(chain.from_iterable(pairs))


def _integer_pairs(array: NDArray[Any]) -> NDArray[Any] | list[Any]:
    if array.dtype in _COMPILED_DTYPES and array.flags.aligned:
        return array
    kind = array.dtype.kind
    if kind == "i" or (kind == "u" and int(array.max()) < 2**63):
        return array.astype(np.int64)
    if kind == "f" and float(np.abs(array).max()) <= 2**53 and (array == np.rint(array)).all():
        return array.astype(np.int64)
    return array.ravel().tolist()


def _small_labels(pairs: NDArray[Any], shared: bool) -> tuple[Int32s | None, Any, Any]:
    """A copy of labels that are small enough to index a table, and which occur in each column."""
    size = min(8 * len(pairs) + 1024, MAX_VERTICES)
    first_seen = np.zeros(size, np.uint8)
    second_seen = first_seen if shared else np.zeros(size, np.uint8)
    ends = np.empty(pairs.shape, np.int32)
    top = copy_small_labels(pairs, ends, first_seen, second_seen)
    return ends if top >= 0 else None, first_seen[:top], second_seen[:top]


def _table(
    seen: NDArray[np.uint8], given: Labels | None, pairs: NDArray[Any], noun: str
) -> tuple[Labels, Int32s | None]:
    """The labels, and the vertex number of each small integer; None if it is its own number."""
    if given is None:
        count = int(np.count_nonzero(seen))
        if count == len(seen):
            return Labels(range(count)), None
        return _sorted_labels(np.flatnonzero(seen)), np.cumsum(seen, dtype=np.int32) - np.int32(1)
    values = given._values
    if isinstance(values, range) and values.start == 0 and not seen[len(values) :].any():
        return given, None
    occurring = np.flatnonzero(seen)
    table = np.zeros(len(seen), np.int32)
    table[occurring] = _look_up(occurring, given)
    if (table < 0).any():
        position = int(np.argmax(table[pairs].ravel() < 0))
        raise _unknown(noun, position // pairs.shape[1], pairs.flat[position].item())
    return given, table


def _sorted_labels(values: NDArray[Any]) -> Labels:
    if len(values) and int(values[-1]) - int(values[0]) == len(values) - 1 < 2**62 - int(values[0]):
        return Labels(range(int(values[0]), int(values[-1]) + 1))
    return Labels(values.astype(np.int64))


def _look_up(values: NDArray[Any] | list[Any], labels: Labels) -> Int32s:
    """The vertex number of each label, -1 if it has none."""
    known = labels._values
    if isinstance(values, np.ndarray):
        if isinstance(known, range):
            inside = (values >= known.start) & (values < known.stop)
            return np.where(inside, values.astype(np.int64) - known.start, -1).astype(np.int32)
        values = values.tolist()
    found = map(labels._find, values)
    return np.array([-1 if number is None else number for number in found], np.int32)


def _number(
    flat: NDArray[Any] | list[Any], given: Labels | None, noun: str, per_edge: int
) -> tuple[Int32s, Labels]:
    """Numbers labels of any kind, of which each edge has ``per_edge`` in ``flat``."""
    distinct: Any
    if isinstance(flat, np.ndarray):
        distinct, inverse = np.unique(flat, return_inverse=True)
        numbers, labels = inverse.astype(np.int32), _sorted_labels(distinct)
    else:
        distinct = _distinct(flat, noun, per_edge)
        labels = Labels(distinct)
        numbers = np.fromiter(map(labels._positions.__getitem__, flat), np.int32, len(flat))
    if given is None:
        return numbers, labels
    renumbered = _look_up(distinct, given)[numbers]
    if (renumbered < 0).any():
        position = int(np.argmax(renumbered < 0))
        raise _unknown(noun, position // per_edge, labels[numbers[position]])
    return renumbered, given


def _distinct(flat: list[Any], noun: str, per_edge: int) -> list[Any]:
    """The labels that occur: sorted if all are integers, else in order of first appearance."""
    try:
        distinct = list(dict.fromkeys(flat))
    except TypeError:
        distinct = flat
    kinds = set(map(type, distinct))
    if all(issubclass(kind, np.integer) or kind is int for kind in kinds):
        return sorted(map(int, distinct))
    if kinds != {str} and not all(map(is_label, distinct)):
        position = next(i for i, label in enumerate(flat) if not is_label(label))
        raise InputError(
            f"{noun} {position // per_edge} has the end {flat[position]!r}, which is missing or "
            "not hashable"
        )
    return distinct


def is_label(label: Any) -> bool:
    try:
        hash(label)
        return bool(label == label)  # NaN is not equal to itself, and pandas.NA raises
    except TypeError:
        return False


def is_missing(value: Any) -> bool:
    return value is None or not is_label(value)


def _unknown(noun: str, edge: int, label: Any) -> InputError:
    return InputError(f"{noun} {edge} has the end {label!r}, which is not among the vertices")
