"""Words the errors for problems that have no best choice, in the caller's labels."""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Int64s
from fcore.model.edges.points import PointEdges
from fcore.model.errors import InfeasibleError, UnboundedError
from fcore.model.problem import FactorProblem
from fcore.model.solution import Witness
from fcore.model.wording import counted, listed, plural
from fcore.reductions.refusals.blocking import Blocking
from fcore.reductions.refusals.restrictions import circumstances
from fcore.structures.incidence import saturating_total

# A message lists this many labels, or groups, and counts the rest.
MOST_LABELS, MOST_GROUPS = 12, 4


def blocked_error(problem: FactorProblem, blocking: Blocking, witness: Witness) -> InfeasibleError:
    """The degrees cannot be met, whatever the size."""
    sentences = [_shortage(problem, blocking), *_wider_picture(problem, blocking)]
    needy = np.sort(np.concatenate([blocking.starved, *blocking.groups]))
    opening = circumstances(problem, np.concatenate([needy, blocking.saturated]))
    return _error(problem, opening + ". ".join(sentences), witness, needy, blocking.shortfall)


def size_error(
    problem: FactorProblem, size: int, nearest: int, witness: Witness
) -> InfeasibleError:
    """The degrees can be met, but ``nearest`` is as close as a choice comes to ``size`` edges."""
    posed, taken = problem, 0
    if problem.remainder is not None:
        posed, taken = problem.remainder.posed, saturating_total(problem.remainder.taken)
    asked, reached = f"size={posed.size} cannot be met", counted(nearest + taken, "edge")
    if nearest < size:
        message, culprits = f"{asked}: the degree limits allow at most {reached}", witness.saturated
    else:
        message, culprits = f"{asked}: the degrees need at least {reached}", witness.starved
    vertices = culprits[culprits < problem.graph.vertex_count].astype(np.int64)
    if nearest > size:
        vertices = vertices[problem.low[vertices] > 0]
    if len(vertices):
        message += f", because of {_named(problem, vertices)}"
    message = circumstances(problem, vertices) + message
    return _error(problem, message, witness, vertices, abs(size - nearest))


def unbounded_error(problem: FactorProblem, edge_ids: Int64s) -> UnboundedError:
    goal = "number of edges" if problem.size == "largest" else "weight"
    trend = "falls" if goal == "weight" and problem.sign < 0 else "grows"
    others = f", and likewise along {len(edge_ids) - 1} more" if len(edge_ids) > 1 else ""
    return UnboundedError(
        f"the {goal} {trend} for ever along {problem.graph._edge_name(int(edge_ids[0]))}, which "
        f"has no capacity and no upper bound on the degree at either end{others}",
        edge_ids=edge_ids,
    )


def _error(
    problem: FactorProblem, message: str, witness: Witness, vertices: Int64s, shortfall: int
) -> InfeasibleError:
    labels = problem.graph._labels._take(vertices)
    error = InfeasibleError(message, witness=witness, vertices=labels, shortfall=shortfall)
    error._graph = problem.graph
    return error


def _shortage(problem: FactorProblem, blocking: Blocking) -> str:
    starved, groups, saturated = blocking.starved, blocking.groups, blocking.saturated
    if len(groups) == 1 and not len(starved) and not problem.high[saturated].any():
        total = saturating_total(problem.low[groups[0]])
        whole = len(groups[0]) == problem.graph.vertex_count
        whose = "" if whole else f" of {_named(problem, groups[0])}"
        apart = "" if whole else ", and no usable edge leads to another vertex"
        return f"the degrees{whose} add up to {total}, an odd number, but every edge adds 2{apart}"
    demands, need = [], saturating_total(problem.low[starved])
    alone = len(starved) == 1 and not groups
    if len(starved):
        verb = "needs" if len(starved) == 1 else "need"
        demands.append(f"{_named(problem, starved)} {verb} {counted(need, 'edge')}")
    if groups:
        shown = listed([f"{{{_labels(problem, g)}}}" for g in groups[:MOST_GROUPS]], len(groups))
        which = f"the group {shown}" if len(groups) == 1 else f"each of the groups {shown}"
        demands.append(f"{which} has an odd total and needs an edge from outside")
    supply = need + len(groups) - blocking.shortfall
    if not (groups or supply or len(saturated)):
        return f"{demands[0]} but {'has' if alone else 'have'} {_no_edge(problem)}"
    limit = f"only {supply}" if supply else "none"
    sentence = f"{', and '.join(demands)}, but {'its' if alone else 'their'} neighbours can give "
    if len(saturated):
        verb = "is" if len(saturated) == 1 else "are"
        limit += f" ({_named(problem, saturated)} {verb} at the limit)"
    return sentence + limit


def _no_edge(problem: FactorProblem) -> str:
    store = problem.graph._store
    if not isinstance(store, PointEdges) or store.points.complete:
        return "no usable edge"
    reach = store.points.reach
    within = "within reach" + (f" (a distance of {reach:.12g})" if reach < np.inf else "")
    return f"nobody {within}" + ("" if store.points.groups is None else " in the same group")


def _wider_picture(problem: FactorProblem, blocking: Blocking) -> list[str]:
    sentences = []
    if len(others := blocking.also_alone):
        verb = "has" if len(others) == 1 else "have"
        sentences.append(f"Likewise, {_named(problem, others)} {verb} too few usable edges")
    if (sides := problem.graph._sides) is not None:
        parts = slice(len(sides[0])), slice(len(sides[0]), None)
        for needy, giving in ((0, 1), (1, 0)):
            need = saturating_total(problem.low[parts[needy]])
            supply = saturating_total(problem.high[parts[giving]])
            if need > supply:
                nouns = plural(problem.nouns[needy]), plural(problem.nouns[giving])
                totals = f"In all, the {nouns[0]} need {need} and the {nouns[1]} allow {supply}"
                hint = "; at_most(...) lets a side take fewer" if problem.exact_degrees else ""
                return [*sentences, totals + hint]
    if blocking.overall > blocking.shortfall:
        sentences.append(f"In all, the degrees fall short by at least {blocking.overall}")
    return sentences


def _named(problem: FactorProblem, vertices: Int64s) -> str:
    """As in "vertex 'a'" or "rows 7, 12 and column 3"."""
    sides = problem.graph._sides
    if sides is None:
        parts = [("vertex", vertices)]
    else:
        right = vertices >= len(sides[0])
        parts = [(problem.nouns[0], vertices[~right]), (problem.nouns[1], vertices[right])]
    return " and ".join(
        f"{noun if len(members) == 1 else plural(noun)} {_labels(problem, members)}"
        for noun, members in parts
        if len(members)
    )


def _labels(problem: FactorProblem, vertices: Int64s) -> str:
    shown = problem.graph._labels._take(vertices[:MOST_LABELS])
    return listed([repr(label) for label in shown], len(vertices))
