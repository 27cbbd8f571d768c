"""The problem behind ``match``, ``factor`` and ``assign``."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from fcore.cli.ranking import Ranking, ranking_record, restored_ranking, solve_ranking
from fcore.cli.task import Record, Task
from fcore.io.tables.words import loosely
from fcore.model.degrees import Requirement, between
from fcore.model.errors import CertificateError
from fcore.model.graph import Graph
from fcore.model.solution import Solution
from fcore.model.values import UNLIMITED
from fcore.model.wording import counted
from fcore.records.entries import entry
from fcore.records.factors import solution_from_record, solution_record
from fcore.solvers.factors.solver import (
    BipartiteSolver,
    BMatchingSolver,
    DegreeSolver,
    FFactorSolver,
)

MATCHINGS = {"degree 1": "perfect matching", "degree at most 1": "matching"}
GOALS = {"max": "heaviest", "min": "lightest", "maximin": "maximin", "minimax": "minimax"}


def bounds_record(low: Any, high: Any) -> Record:
    """Each bound is a number, or a list with one for each vertex. None is no limit."""

    def recorded(bound: Any) -> Any:
        if isinstance(bound, np.ndarray):
            return [recorded(number) for number in bound.tolist()]
        return None if bound == UNLIMITED else bound

    return {"low": recorded(low), "high": recorded(high)}


class FactorTask(Task):
    later_entries: ClassVar[Record] = {"forced": [], "forbidden": [], "best": None}

    def __init__(self, graph: Graph, problem: Record) -> None:
        self.problem = problem
        self.counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
        self.sides = ("left", "right") if "left" in problem else ("degree",)
        degrees = [_requirement(entry(problem, side, dict)) for side in self.sides]
        objective = entry(problem, "objective", str)
        size = entry(problem, "size", int, str, dict, type(None))
        size = _requirement(size) if isinstance(size, dict) else size
        self.best = entry(problem, "best", int, type(None))
        if self.best is not None and not 1 <= self.best <= 2**62:
            raise CertificateError("the entry 'best' must be a number of choices")
        kind: Any = BipartiteSolver
        if len(degrees) == 1:
            kind = BMatchingSolver if entry(problem, "repeat", bool) else FFactorSolver
        rules = {name: _pairs_in(problem, name) for name in ("forced", "forbidden")}
        solver = kind(graph, *degrees, objective=objective, size=size)
        self.solver: DegreeSolver = solver.restrict(**rules)
        self.repeats = kind is BMatchingSolver or graph._capacity is not None

    def needs_format_2(self, result: Solution) -> bool:
        return self.solver._problem.bottleneck or isinstance(self.problem["size"], dict)

    def question(self) -> str:
        problem, size = self.problem, self.problem["size"]
        goal = GOALS[problem["objective"]]
        terms = [f"{side} {_worded(problem[side])}" for side in self.sides]
        kind = "assignment" if len(terms) == 2 else "b-matching" if problem["repeat"] else "factor"
        if kind == "factor" and terms[0] in MATCHINGS:
            kind, terms = MATCHINGS[terms[0]], []
        if isinstance(size, dict):
            terms.append(f"{_worded(size)} edges")
        elif size is not None:
            terms.append("the most edges" if size == "largest" else counted(size, "edge"))
        for name in ("forced", "forbidden"):
            terms += [counted(len(problem[name]), f"{name} pair")] * bool(problem[name])
        return f"{goal} {kind}" + (f" with {' and '.join(terms)}" if terms else "")

    def solve(self, **options: Any) -> Solution:
        if self.best is not None:
            return solve_ranking(self.solver._problem, self.best, self.proving, **options)
        return self.solver.solve(**options)

    def record(self, result: Solution) -> Record:
        pairs = [list(pair) for pair in result.pairs]
        record = {"weight": result.weight, "pairs": pairs, **solution_record(result)}
        return ranking_record(result, record) if isinstance(result, Ranking) else record

    def restore(self, record: Record) -> Solution:
        solution = solution_from_record(self.solver.graph, record)
        self.solver.verify(solution)
        if self.best is not None:
            return restored_ranking(self.solver._problem, self.best, solution, record)
        return solution

    def table(self, result: Solution) -> dict[str, list[Any]]:
        return result._table(len(self.sides) == 2, self.repeats)

    def figures(self, result: Solution) -> str:
        figures = f"weight {result.weight}, {counted(sum(result.counts.tolist()), 'edge')}"
        if self.solver._problem.bottleneck and len(result.edge_ids):
            weights = self.solver.graph._weights_of(result.edge_ids).tolist()
            figures += f", worst edge {(min if self.solver._problem.sign > 0 else max)(weights)}"
        if isinstance(result, Ranking):
            count, last = len(result.choices), result.choices[-1].weight
            which = f"the best {count}" if count == self.best else f"all {counted(count, 'choice')}"
            figures += f"; {which} in order, the last of weight {last}"
        return figures

    def doubts(self, result: Solution) -> list[str]:
        graph, ids = self.solver.graph, result.edge_ids
        if len(ids) < 2 or graph._weights_of(ids).any():
            return []
        ends = graph._ends_of(ids)
        diagonal = graph._sides is not None and (np.diff(ends) == len(graph._sides[0])).all()
        if not (diagonal or all(loosely(str(u)) == loosely(str(v)) for u, v in result.pairs)):
            return []
        return [
            "everyone is paired with a namesake at weight 0; to pair one set of vertices among "
            "themselves, use `fcore match` on a matrix with the same labels on both axes"
        ]

    def plot(self, result: Solution, path: str) -> None:
        result.plot(path)


def _pairs_in(problem: Record, name: str) -> list[list[Any]]:
    pairs = entry(problem, name, list)
    if not all(type(pair) is list and set(map(type, pair)) <= {str, int} for pair in pairs):
        raise CertificateError(f"the entry {name!r} must be a list of pairs of labels")
    return pairs


def _requirement(bounds: Record) -> Requirement:
    low, high = entry(bounds, "low", int, list), entry(bounds, "high", int, list, type(None))
    for bound in (low, high):
        if isinstance(bound, list) and not set(map(type, bound)) <= {int, type(None)}:
            raise CertificateError("the bounds on degrees must be integers")
    if low == high:
        return low
    if isinstance(high, list):
        return between(low, [UNLIMITED if bound is None else bound for bound in high])
    return between(low, UNLIMITED if high is None else high)


def _worded(bounds: Record) -> str:
    low, high = bounds["low"], bounds["high"]
    if isinstance(low, list) or isinstance(high, list):
        return "as listed"
    if high is None:
        return f"at least {low}"
    return str(low) if low == high else f"{low} to {high}" if low else f"at most {high}"
