"""Arc costs, linear or convex, as a flat list of linear pieces."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fcore.model.amounts import as_reals, has_fraction, is_whole, read_amounts
from fcore.model.arrays import Int32s, Int64s
from fcore.model.errors import InputError, LimitError
from fcore.model.standard import MAX_EDGES, MAX_TOTAL_DEGREE
from fcore.model.values import (
    UNLIMITED,
    Place,
    as_fraction,
    frozen,
    numeric_array,
    real_numbers,
    whole_numbers,
)


@dataclass(frozen=True, eq=False)
class ConvexCost:
    """What `convex` returns: two arrays of one shape, (pieces,) or (arcs, pieces)."""

    marginal_costs: NDArray[Any]
    lengths: NDArray[Any]


def convex(
    marginal_costs: ArrayLike | Iterable[float], lengths: ArrayLike | Iterable[float] = 1
) -> ConvexCost:
    """An arc cost whose price per unit rises in steps, for the ``cost`` argument of `Network`.

    The first ``lengths[0]`` units cost ``marginal_costs[0]`` each, the next ``lengths[1]`` cost
    ``marginal_costs[1]`` each, and so on. A solve's work grows with the number of pieces, and not
    with their lengths.

    Parameters
    ----------
    marginal_costs : array_like
        The price of a unit in each piece, which must not decrease. A 2-D array has one row for each
        arc of the network.
    lengths : number or array_like
        The units in each piece. The arc carries at most their sum, and the last may be
        ``math.inf``.

    Returns
    -------
    convex cost
        For one arc or for all.

    Raises
    ------
    InputError
        If the shapes do not fit. `Network` checks the numbers.

    Examples
    --------
    >>> from fcore import FlowSolver, Network, convex
    >>> overtime = convex([2, 5], lengths=[100, 50])
    >>> plant = Network([("plant", "shop")], cost=overtime)
    >>> FlowSolver(plant, supply={"plant": 110, "shop": -110}).solve().cost
    250
    """
    slopes = np.array(numeric_array(marginal_costs, "marginal_costs"))
    if slopes.ndim not in (1, 2) or slopes.shape[-1] == 0:
        raise InputError(
            "marginal_costs must be a sequence of one or more numbers, or one such row for each "
            f"arc, but has shape {slopes.shape}"
        )
    if np.ma.is_masked(marginal_costs) or np.ma.is_masked(lengths):
        raise InputError("a convex cost has a masked entry; give an unused piece the length 0")
    spans = np.array(numeric_array(lengths, "lengths"))
    try:
        return ConvexCost(frozen(slopes), np.broadcast_to(spans, slopes.shape))
    except ValueError:
        raise InputError(
            f"lengths must be one number or one for each marginal cost, but has shape "
            f"{spans.shape} against {slopes.shape}"
        ) from None


def read_costs(
    cost: Any, arc_count: int, arc_name: Place
) -> tuple[NDArray[Any], Int32s | None, Int64s | None]:
    """The cost of each piece, its arc, and the flow on the arc at which the piece is used up.

    Pieces come in order of arc. If no cost is convex, each arc is one piece and only the costs
    are returned.
    """
    if isinstance(cost, ConvexCost):
        slopes, lengths, counts = _from_table(cost, arc_count)
    else:
        entries = list(cost) if isinstance(cost, Iterator) else cost
        holds_objects = isinstance(entries, list | tuple) or (
            np.ndim(entries) == 1 and getattr(entries, "dtype", None) == np.dtype(object)
        )
        if not (holds_objects and ConvexCost in set(map(type, entries))):
            return real_numbers(entries, arc_count, "cost", arc_name), None, None
        slopes, lengths, counts = _from_entries(list(entries), arc_count, arc_name)
    arcs = np.repeat(np.arange(arc_count, dtype=np.int32), counts)
    first = np.cumsum(counts) - counts

    def place(piece: int) -> str:
        arc = int(arcs[piece])
        return arc_name(arc) + (f", piece {piece - first[arc]}," if counts[arc] > 1 else "")

    costs = real_numbers(slopes, len(arcs), "cost", place)
    falls = np.flatnonzero((costs[1:] < costs[:-1]) & (arcs[1:] == arcs[:-1]))
    if len(falls):
        piece = int(falls[0])
        raise InputError(
            f"the cost of {arc_name(int(arcs[piece]))} is not convex: its marginal cost falls "
            f"from {costs[piece]} to {costs[piece + 1]}"
        )
    read = read_amounts if has_fraction(numeric_array(lengths, "length")) else whole_numbers
    spans = read(lengths, len(arcs), "length", place, unlimited=True)
    return costs, frozen(arcs), frozen(_stops(spans, arcs, first, place))


def _from_table(cost: ConvexCost, arc_count: int) -> tuple[Any, Any, Int64s]:
    if cost.marginal_costs.ndim == 2 and len(cost.marginal_costs) != arc_count:
        raise InputError(
            f"a convex cost with {len(cost.marginal_costs)} rows does not fit {arc_count} arcs"
        )
    shape = arc_count, cost.marginal_costs.shape[-1]
    _check_piece_count(shape[0] * shape[1])
    return (
        np.broadcast_to(cost.marginal_costs, shape).ravel(),
        np.broadcast_to(cost.lengths, shape).ravel(),
        np.full(arc_count, shape[1], np.int64),
    )


def _from_entries(entries: list[Any], arc_count: int, arc_name: Place) -> tuple[Any, Any, Int64s]:
    if len(entries) != arc_count:
        raise InputError(f"cost must have {arc_count} entries, but has {len(entries)}")
    counts = [len(entry.lengths) if isinstance(entry, ConvexCost) else 1 for entry in entries]
    _check_piece_count(sum(counts))
    slopes: list[Any] = []
    lengths: list[Any] = []
    for arc, entry in enumerate(entries):
        if not isinstance(entry, ConvexCost):
            slopes.append(entry)
            lengths.append(math.inf)
        elif entry.marginal_costs.ndim == 1:
            slopes += entry.marginal_costs.tolist()
            lengths += entry.lengths.tolist()
        else:
            raise InputError(f"the cost of {arc_name(arc)} must be one row of marginal costs")
    return slopes, lengths, np.array(counts, np.int64)


def _check_piece_count(count: int) -> None:
    if count > MAX_EDGES:
        raise LimitError(f"{count} pieces of cost pass the limit of {MAX_EDGES}")


def _stops(lengths: Int64s, arcs: Int32s, first: Int64s, place: Place) -> Int64s:
    """The running sum of the lengths along each arc."""
    endless = as_reals(lengths) == math.inf
    early = np.flatnonzero(endless[:-1] & (arcs[1:] == arcs[:-1]))
    if len(early):
        raise InputError(f"length at {place(int(early[0]))} is infinite, but is not the last")
    if not is_whole(lengths):  # summed exactly, so that decimals stay decimals
        exact = np.array(list(map(as_fraction, np.where(endless, 0, lengths))), object)
        sums = np.cumsum(exact)
        return np.where(endless, math.inf, sums - (sums - exact)[first][arcs])
    finite = np.where(endless, 0, lengths).astype(np.uint64)
    too_long = np.bincount(arcs, finite.astype(np.float64)) > MAX_TOTAL_DEGREE
    if too_long.any():
        piece = int(first[np.argmax(too_long)])
        raise LimitError(f"the lengths from {place(piece)} add up to more than 2**61")
    # The sum over all arcs may wrap around, which cancels in the difference.
    running = np.cumsum(finite)
    stops = (running - (running - finite)[first][arcs]).astype(np.int64)
    return np.where(endless, UNLIMITED, stops)
