"""Takes the forced edges first, which leaves an ordinary problem with some capacities cut."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.errors import LimitError
from fcore.model.problem import FactorProblem, Remainder, SizeRange, size_between
from fcore.model.restriction import Restriction
from fcore.model.sums import total
from fcore.model.values import UNLIMITED, frozen
from fcore.reductions.refusals.restrictions import missing_error, overfull_error, oversized_error
from fcore.structures.incidence import degrees_of


def remainder_of(problem: FactorProblem) -> FactorProblem:
    """What is left to choose. Raises InfeasibleError if the forced edges alone break a bound."""
    if problem.restriction is None:
        return problem
    rules = problem.restriction.bounded(best_options(problem, problem.restriction), lower=1)
    ids, taken = rules.ids, rules.lower
    room = np.minimum(rules.upper, problem.capacity_of(ids))
    ends = problem.graph._ends_of(ids)
    if (room < taken).any():
        raise missing_error(problem, ends[room < taken])
    rest = replace(
        problem, restriction=None, remainder=Remainder(problem, ids, taken, _less(room, taken))
    )
    if not (count := total(taken)):
        return rest
    used = degrees_of(len(problem.low), ends, taken)
    if (used > problem.high).any():
        raise overfull_error(problem, ends[taken > 0], used)
    low = high = frozen(_less(problem.high, used))
    if problem.low is not problem.high:
        low = frozen(np.maximum(problem.low - used, 0))
    size, (fewest, most) = problem.size, problem.size_range
    if count > most:
        raise oversized_error(problem, ends[taken > 0], count)
    if isinstance(size, int | SizeRange):
        size = size_between(max(fewest - count, 0), most if most == UNLIMITED else most - count)
    return replace(rest, low=low, high=high, size=size)


def usable_options(problem: FactorProblem, rules: Restriction) -> tuple[Int64s, Int64s]:
    """The edges that could serve the forced pairs which no bound serves yet, and their pairs."""
    options, owners = rules.options, rules.owners
    usable = (problem.capacity_of(options) > 0) & ~np.isin(options, rules.ids[rules.upper == 0])
    missing = np.bincount(owners[usable], minlength=len(rules.pairs)) == 0
    if missing.any():
        raise missing_error(problem, rules.pairs[missing])
    usable &= ~np.isin(owners, owners[np.isin(options, rules.ids[rules.lower > 0])])
    return options[usable], owners[usable]


def best_options(problem: FactorProblem, rules: Restriction) -> Int64s:
    """The best of those for each pair. A choice that uses a worse one loses nothing by a swap."""
    options, owners = usable_options(problem, rules)
    if problem.sign and np.bincount(owners).max(initial=0) > 1:
        _, ranks = np.unique(problem.graph._exact_weights[options], return_inverse=True)
        order = np.argsort(-problem.sign * ranks, kind="stable")
        options, owners = options[order], owners[order]
    return options[np.unique(owners, return_index=True)[1]]


def require_single_options(problem: FactorProblem, question: str) -> None:
    """For questions about all choices, some of which a remainder would lose."""
    if problem.restriction is not None:
        options, owners = usable_options(problem, problem.restriction)
        if (parallel := np.bincount(owners)[owners] > 1).any():
            name = problem.graph._edge_name(int(options[parallel][0]))
            raise LimitError(f"{question} cannot force a pair with parallel edges, such as {name}")


def _less(limits: Int64s, used: Int64s) -> Int64s:
    return np.where(limits == UNLIMITED, limits, limits - used)
