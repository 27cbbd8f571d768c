"""Words the part that forced and forbidden pairs play in a refusal."""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Int32s, Int64s
from fcore.model.errors import InfeasibleError
from fcore.model.problem import FactorProblem
from fcore.model.solution import Witness
from fcore.model.wording import counted, listed

MOST_PAIRS = 12


def missing_error(problem: FactorProblem, pairs: Int32s) -> InfeasibleError:
    """Forced pairs that no usable edge joins."""
    assert problem.restriction is not None
    struck = problem.graph._ends_of(problem.restriction.ids[problem.restriction.upper == 0])
    forbidden = set(map(tuple, np.sort(struck, axis=1).tolist()))
    both = np.array([tuple(sorted(pair)) in forbidden for pair in pairs.tolist()])
    pairs = pairs[both] if both.any() else pairs
    be, have = ("is", "has") if len(pairs) == 1 else ("are", "have")
    fault = f"{be} also forbidden" if both.any() else f"{have} no usable edge"
    return _clash(problem, f"{_pairs(problem, 'forced', pairs)} {fault}", pairs, len(pairs))


def overfull_error(problem: FactorProblem, pairs: Int32s, used: Int64s) -> InfeasibleError:
    """Forced pairs that give some vertex more than its upper bound."""
    vertex = int(np.argmax(used > problem.high))
    pairs, most = pairs[(pairs == vertex).any(axis=1)], int(problem.high[vertex])
    sides = problem.graph._sides
    noun = "vertex" if sides is None else problem.nouns[vertex >= len(sides[0])]
    message = (
        f"{_pairs(problem, 'forced', pairs)} would give {noun} {problem.graph.vertices[vertex]!r} "
        f"degree {used[vertex]}, above its bound of {most}"
    )
    return _clash(problem, message, np.array([vertex]), int(used[vertex]) - most)


def oversized_error(problem: FactorProblem, pairs: Int32s, count: int) -> InfeasibleError:
    """More forced pairs than the size allows."""
    message = (
        f"size={problem.size} cannot be met: {_pairs(problem, 'forced', pairs)} "
        f"would be {counted(count, 'edge')}"
    )
    return _clash(problem, message, pairs, count - problem.size_range.high)


def circumstances(problem: FactorProblem, vertices: Int64s) -> str:
    """The opening of a refusal of a remainder: the restrictions at these vertices, if any."""
    if (rest := problem.remainder) is None:
        return ""
    ends = problem.graph._ends_of(rest.ids)
    forced, near = rest.taken > 0, np.isin(ends, vertices).any(axis=1)
    struck = near & ~forced & (rest.room == 0)
    if (forced & near).any():  # a distant pair can also block, as by changing a parity
        forced &= near
    parts = [f"after {_pairs(problem, 'forced', ends[forced])}"] * bool(forced.any())
    parts += [f"without {_pairs(problem, 'forbidden', ends[struck])}"] * bool(struck.any())
    return " and ".join(parts) + ", " if parts else ""


def _pairs(problem: FactorProblem, kind: str, ends: Int32s) -> str:
    ends = np.unique(ends, axis=0)
    labels = problem.graph.vertices._take(ends[:MOST_PAIRS].ravel())
    names = map(repr, zip(labels[::2], labels[1::2], strict=True))
    return f"the {kind} pair{'s' * (len(ends) > 1)} {listed(names, len(ends))}"


def _clash(problem: FactorProblem, message: str, vertices: Int32s, excess: int) -> InfeasibleError:
    """Counting shows it, so the witness has no sets."""
    nobody, labels = np.empty(0, np.int32), problem.graph.vertices._take(np.unique(vertices))
    error = InfeasibleError(
        message, witness=Witness(nobody, nobody), vertices=labels, shortfall=excess
    )
    error._graph = problem.graph
    return error
