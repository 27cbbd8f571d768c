"""The directed or bidirected network that users give to FlowSolver, and the question put to it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.model.amounts import Amounts, as_reals, is_whole, read_amounts
from fcore.model.arrays import Int64s
from fcore.model.attributes import edge_values, warn_of_unused_numbers
from fcore.model.costs import ConvexCost, read_costs
from fcore.model.errors import InputError
from fcore.model.foreign import Frame, Matrix, NetworkxGraph
from fcore.model.frames import by_edge, by_vertex, edge_columns, lined_up, square_labels
from fcore.model.graph import is_networkx, node_coordinates
from fcore.model.internals import NetworkInternals
from fcore.model.labels import Labels, check_counts, number_ends
from fcore.model.matrices import arc_entries
from fcore.model.values import (
    UNLIMITED,
    Place,
    as_floats,
    frozen,
    is_repeated,
    numeric_array,
    packed,
    repeated,
    unpacked,
)

PerArc: TypeAlias = "ArrayLike | Iterable[float]"
PerVertex: TypeAlias = "ArrayLike | Iterable[float] | Mapping[Any, float]"

OUT, IN = 1, -1
# The attributes of a Network that hold amounts, beside its supply.
BOUNDS = ("_piece_stops", "_capacity", "_lower", "_vertex_capacity", "_vertex_lower")


class Network(NetworkInternals):
    """An immutable directed graph with bounds and costs. Arc ``i`` is the ``i``-th given.

    An *arc* is an edge with a direction, from its tail to its head. Loops and parallel arcs are
    ordinary. The input is copied, in time about linear in its size.

    Parameters
    ----------
    arcs : iterable of pairs, or array_like
        (tail, head) pairs of hashable labels, or an integer array of shape (m, 2).
    capacity, lower : number or array_like
        Bounds on the flow of an arc: one number, or one per arc. ``math.inf`` is no limit. These
        and all other amounts may be fractional, unless the network has ``signs``.
    cost : number, array_like or convex cost
        The cost of a unit of flow: a number or a `convex` cost, or one of those per arc.
    vertex_capacity, vertex_lower : number, array_like or mapping
        Bounds on all that enters a vertex, its own supply included: a number, one per vertex, or
        a mapping from some labels to numbers. They do not apply to a source or a sink.
    vertices : int or iterable, optional
        ``n`` for ``range(n)``, or the labels in order. Left out, it is the labels that occur:
        sorted if all are integers, else in order of first appearance.
    signs : array_like of shape (m, 2), optional
        Makes the network bidirected: for both ends of each arc, +1 if flow leaves the vertex
        there and -1 if it enters. An ordinary arc has (+1, -1).
    source, sink, supply : optional
        The question that a `FlowSolver` answers if it is given none of its own.

    Raises
    ------
    InputError
        If an arc or a number is wrong, a lower bound is above its capacity, or a cost is not
        convex. The message names the place.

    See Also
    --------
    read_network : Reads a network from a file.

    Examples
    --------
    >>> from fcore import Network
    >>> Network([("well", "pump"), ("pump", "town")], capacity=[9, 4], cost=[1, 2])
    <Network of 3 vertices and 2 arcs>
    """

    def __init__(
        self,
        arcs: Iterable[Any] | ArrayLike,
        *,
        capacity: PerArc = math.inf,
        cost: ArrayLike | ConvexCost | Iterable[float | ConvexCost] = 0,
        lower: PerArc = 0,
        vertex_capacity: PerVertex = math.inf,
        vertex_lower: PerVertex = 0,
        vertices: int | Iterable[Any] | None = None,
        signs: ArrayLike | None = None,
        source: Hashable = None,
        sink: Hashable = None,
        supply: PerVertex | None = None,
    ) -> None:
        if is_networkx(arcs):
            raise InputError("arcs is a networkx graph; use Network.from_networkx")
        ends, self._labels = number_ends(arcs, vertices, noun="arc")
        self._ends, count = frozen(ends), len(ends)
        capacity, cost, lower = (
            by_edge(values, arcs, ends, self._labels, name, False)
            for name, values in (("capacity", capacity), ("cost", cost), ("lower", lower))
        )
        self._signs = None if signs is None else self._read_signs(signs)
        self._capacity = read_amounts(capacity, count, "capacity", self._arc_name, unlimited=True)
        self._lower = read_amounts(lower, count, "lower", self._arc_name)
        self._cost, self._piece_arcs, self._piece_stops = read_costs(cost, count, self._arc_name)
        if self._piece_arcs is not None and self._piece_stops is not None:
            last = np.cumsum(np.bincount(self._piece_arcs, minlength=count)) - 1
            limits = self._capacity, self._piece_stops[last]
            self._capacity = frozen(
                np.minimum(*(limits if all(map(is_whole, limits)) else map(as_reals, limits)))
            )
        self._vertex_capacity = self._per_vertex(
            vertex_capacity, "vertex_capacity", math.inf, unlimited=True
        )
        self._vertex_lower = self._per_vertex(vertex_lower, "vertex_lower", 0)
        _check_order(self._lower, self._capacity, self._arc_name)
        _check_order(self._vertex_lower, self._vertex_capacity, self._vertex_name)
        check_counts(2 * self.vertex_count, len(self._cost) + self.vertex_count)
        self._source, self._sink, self._supply = self._read_question(source, sink, supply)
        if signs is not None:
            for name in BOUNDS:
                self._require_whole(name[1:], getattr(self, name))

    @staticmethod
    def from_frame(
        frame: Frame,
        ends: tuple[Hashable, Hashable],
        *,
        cost: Hashable = None,
        capacity: Hashable = None,
        lower: Hashable = None,
        **options: Any,
    ) -> Network:
        """The network of a table with one arc a row. Nothing is guessed. It takes linear time.

        Parameters
        ----------
        frame : DataFrame or dict
            A pandas or polars frame, or a dict of columns.
        ends : pair of hashable
            The names of the columns of tails and of heads.
        cost, capacity, lower : hashable, optional
            The names of those columns, if there are any.
        **options
            The other keywords of `Network`, such as ``supply``.

        Returns
        -------
        Network
            Arc ``i`` is the ``i``-th row.

        Raises
        ------
        InputError
            If a column is not there, or a cell is empty or wrong.

        Examples
        --------
        >>> from fcore import Network
        >>> pipes = {"from": ["well", "pump"], "to": ["pump", "town"], "litres": [9, 4]}
        >>> Network.from_frame(pipes, ("from", "to"), capacity="litres")
        <Network of 3 vertices and 2 arcs>
        """
        pairs, columns = edge_columns(frame, ends, cost=cost, capacity=capacity, lower=lower)
        return Network(pairs, **columns, **options)

    @staticmethod
    def from_matrix(capacity: Matrix, cost: Matrix | None = None) -> Network:
        """The network of a square matrix of capacities, in time linear in its entries.

        Parameters
        ----------
        capacity : array_like, sparse matrix or DataFrame
            Dense or sparse, as SciPy's ``maximum_flow`` takes: 0 is no arc. Infinity is no limit.
        cost : array_like, sparse matrix or DataFrame, optional
            A matrix of the same shape, which is read only where there is an arc.

        Returns
        -------
        Network
            Vertices are positions, and arcs come in row-major order.

        Raises
        ------
        InputError
            If the matrix is not square, the shapes differ, or a capacity is negative.

        Examples
        --------
        >>> from fcore import Network
        >>> Network.from_matrix([[0, 5, 0], [0, 0, 4], [0, 0, 0]]).arcs
        ((0, 1), (1, 2))
        """
        capacity = lined_up(capacity)
        count, ends, limits, costs = arc_entries(
            capacity, 0 if cost is None else lined_up(cost, capacity)
        )
        labels = square_labels(capacity, count, None)
        return Network(ends, capacity=limits, cost=costs, vertices=labels)

    @staticmethod
    def from_networkx(
        G: NetworkxGraph, weight: Hashable = "weight", capacity: Hashable = "capacity"
    ) -> Network:
        """The network of a networkx DiGraph or MultiDiGraph. It takes linear time.

        Parameters
        ----------
        G : networkx.DiGraph
            Its nodes' ``demand``, if any, becomes the network's own supply, with the other sign.
        weight, capacity : hashable or None
            The edge attributes for the cost and the capacity, or None. As in networkx, an edge
            without them costs 0 and has no limit.

        Returns
        -------
        Network
            Arcs come in the order of ``G.edges``.

        Raises
        ------
        InputError
            If ``G`` is undirected, or an attribute is not a valid number.

        Examples
        --------
        >>> import networkx as nx
        >>> from fcore import Network
        >>> Network.from_networkx(nx.DiGraph([("a", "b", {"length": 7})]), weight="length").arcs
        (('a', 'b'),)
        """
        if not is_networkx(G):
            raise InputError(f"expected a networkx graph, not {type(G).__name__}")
        if not G.is_directed():
            raise InputError("the networkx graph is undirected; convert it with to_directed()")
        arcs, nodes = list(G.edges(data=True)), list(G)
        warn_of_unused_numbers(arcs, weight, capacity, "Network")
        demands = [demand for _, demand in G.nodes(data="demand", default=0)]
        demand = read_amounts(
            demands, len(nodes), "demand", lambda v: f"vertex {nodes[v]!r}", signed=True
        )
        network = Network(
            [arc[:2] for arc in arcs],
            capacity=math.inf
            if capacity is None
            else edge_values(arcs, capacity, math.inf, "capacity"),
            cost=0 if weight is None else edge_values(arcs, weight, 0, "weight"),
            vertices=nodes,
            supply=-demand if demand.any() else None,
        )
        network._coordinates = node_coordinates(G)
        return network

    @property
    def vertices(self) -> Labels:
        """The labels in the order that per-vertex arrays follow, as a read-only sequence."""
        return self._labels

    @property
    def arcs(self) -> tuple[tuple[Any, Any], ...]:
        """The two labels of each arc."""
        return self._all_pairs

    @cached_property
    def _all_pairs(self) -> tuple[tuple[Any, Any], ...]:
        labels = self._labels._take(self._ends.ravel())
        return tuple(zip(labels[::2], labels[1::2], strict=True))

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self._labels)

    @property
    def arc_count(self) -> int:
        """The number of arcs. Their ids run from 0 to one less."""
        return len(self._ends)

    @property
    def source(self) -> Any:
        """The label of the network's own source, or None."""
        return None if self._source is None else self._labels[self._source]

    @property
    def sink(self) -> Any:
        """The label of the network's own sink, or None."""
        return None if self._sink is None else self._labels[self._sink]

    @property
    def supply(self) -> NDArray[Any] | None:
        """The network's own supply at each vertex, or None."""
        return None if self._supply is None else as_floats(self._supply)

    def _read_signs(self, signs: ArrayLike) -> NDArray[np.int8]:
        array = numeric_array(signs, "signs")
        if array.shape != self._ends.shape and (array.size or self.arc_count):
            raise InputError(f"signs must have shape {self._ends.shape}, not {array.shape}")
        array = array.reshape(-1, 2)
        wrong = ((array != OUT) & (array != IN)).any(axis=1)
        if wrong.any():
            arc = int(np.argmax(wrong))
            raise InputError(
                f"signs at {self._arc_name(arc)} are {tuple(array[arc].tolist())}, "
                "but each must be +1 (out) or -1 (in)"
            )
        return frozen(np.array(array, np.int8, order="C"))

    def _per_vertex(self, values: Any, name: str, default: float, **kinds: bool) -> Int64s:
        values = by_vertex(values, self._labels, name)
        if isinstance(values, Mapping):
            entries = [default] * self.vertex_count
            for label, value in values.items():
                entries[self._vertex(label, name)] = value
            values = entries
        return read_amounts(values, self.vertex_count, name, self._vertex_name, **kinds)

    def _require_whole(self, name: str, amounts: Amounts | None) -> None:
        if self._signs is None or amounts is None or is_whole(amounts):
            return
        at = next(at for at, amount in enumerate(amounts) if amount < math.inf and amount % 1)
        place = self._vertex_name if name.startswith(("vertex", "supply")) else self._arc_name
        if name == "piece_stops" and self._piece_arcs is not None:
            name, at = "a length", int(self._piece_arcs[at])
        raise InputError(
            f"{name} at {place(at)} is not a whole number. A bidirected network takes only whole "
            "amounts, since its best flow in whole units is not its best flow in fractions"
        )

    def _vertex(self, label: Any, name: str) -> int:
        vertex = self._labels._find(label)
        if vertex is None:
            raise InputError(f"{name} names {label!r}, which is not a vertex of the network")
        return vertex

    def _read_question(
        self, source: Hashable, sink: Hashable, supply: PerVertex | None
    ) -> tuple[int | None, int | None, Int64s | None]:
        if source is None and sink is None:
            if supply is None:
                return None, None, None
            amounts = self._per_vertex(supply, "supply", 0, signed=True)
            self._require_whole("supply", amounts)
            return None, None, amounts
        if supply is not None:
            raise InputError("give either source and sink, or supply, but not both")
        if source is None or sink is None:
            raise InputError(f"{'source' if source is None else 'sink'} is missing: give both")
        first, last = self._vertex(source, "source"), self._vertex(sink, "sink")
        if first == last:
            raise InputError(f"source and sink must differ, but both are {source!r}")
        return first, last, None

    def __repr__(self) -> str:
        kind = "Network" if self._signs is None else "bidirected Network"
        return f"<{kind} of {self.vertex_count} vertices and {self.arc_count} arcs>"

    def __getstate__(self) -> dict[str, Any]:
        return packed({name: value for name, value in vars(self).items() if name != "_all_pairs"})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))


def as_network(network: Any) -> Network:
    """The Network that a solver's first argument stands for."""
    if isinstance(network, Network):
        return network
    if not is_networkx(network):
        raise InputError(
            f"network must be a Network or a networkx DiGraph, not {type(network).__name__}; "
            "use Network(arcs), Network.from_frame or Network.from_matrix"
        )
    return Network.from_networkx(network)


@dataclass(frozen=True, eq=False)
class FlowProblem:
    """A network with either a source and a sink, or supplies."""

    network: Network
    source: int | None
    sink: int | None
    given_supply: Amounts | None
    # If set, these whole amounts stand for fractional ones, which are so many steps each.
    step: Fraction | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(unpacked(state))

    @staticmethod
    def posed(
        network: Network, source: Hashable, sink: Hashable, supply: PerVertex | None
    ) -> FlowProblem:
        if source is None and sink is None and supply is None:
            return FlowProblem(network, network._source, network._sink, network._supply)
        return FlowProblem(network, *network._read_question(source, sink, supply))

    @property
    def supply(self) -> Int64s:
        given = self.given_supply
        return _zeros(self.network.vertex_count) if given is None else given

    @property
    def terminals(self) -> list[int]:
        """The source and the sink, or nothing."""
        return [] if self.source is None or self.sink is None else [self.source, self.sink]

    @property
    def fractional(self) -> bool:
        amounts = self.given_supply, *(getattr(self.network, name) for name in BOUNDS)
        return not all(each is None or is_whole(each) for each in amounts)

    def stated(self, amount: int) -> Any:
        """A whole amount in the caller's terms."""
        return amount if self.step is None else float(amount * self.step)

    def vertex_bounds(self) -> tuple[Int64s, Int64s]:
        """The lower and upper bound of each vertex; the terminals have none."""
        lower, upper = self.network._vertex_lower.copy(), self.network._vertex_capacity.copy()
        lower[self.terminals], upper[self.terminals] = 0, UNLIMITED
        return lower, upper


def _zeros(count: int) -> Int64s:
    return repeated(np.zeros((), np.int64), count)


def _check_order(lower: Int64s, upper: Int64s, place: Place) -> None:
    if is_repeated(lower) and not lower.item(0):
        return
    crossed = lower > (upper if is_whole(lower) else as_reals(upper))
    if crossed.any():
        at = int(np.argmax(crossed))
        raise InputError(
            f"{place(at)} has the lower bound {lower[at]}, above its capacity {upper[at]}"
        )
