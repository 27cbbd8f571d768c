"""The result of ``--best``: the best choices in order, and the answers that prove the order."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from fcore.cli.task import Record
from fcore.dispatch.engines import Engine
from fcore.dispatch.options import generator, monitored, thread_count
from fcore.model.errors import CertificateError, UnboundedError
from fcore.model.problem import FactorProblem
from fcore.model.solution import Solution
from fcore.records.entries import entry
from fcore.records.factors import answer_from_record, answer_record
from fcore.solvers.factors.answers import best_choice
from fcore.solvers.factors.ranking.prover import Answer, Prover, Replay
from fcore.solvers.factors.ranking.streams import ranking


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Solution):
    """The answer of `solve`, with the choices that were asked for."""

    choices: list[Solution] = field(kw_only=True)
    answers: list[Answer] = field(kw_only=True)

    def _table(self, sided: bool, repeats: bool) -> dict[str, list[Any]]:
        """A choice of no edges has a row with only its rank and total."""
        columns: dict[str, list[Any]] = {}
        for rank, choice in enumerate(self.choices, 1):
            own, rows = choice._table(sided, repeats), len(choice.edge_ids) or 1
            own = {"rank": [rank] * rows, "total": [choice.weight] * rows, **own}
            for name, column in own.items():
                columns.setdefault(name, []).extend(column or [""])
        return columns


def solve_ranking(
    problem: FactorProblem,
    count: int,
    proving: bool,
    *,
    method: str,
    presolve: bool | None,
    **watching: Any,
) -> Ranking:
    answers: list[Answer] = []
    with monitored(**watching) as monitor:
        monitor.threads = thread_count(None)
        engine = Engine(method, generator(0), monitor, presolve)
        first = best_choice(problem, engine)
        choices = ranking(problem, first, Prover(engine, answers if proving else None))
        return Ranking(**vars(first), choices=list(islice(choices, count)), answers=answers)


def ranking_record(result: Ranking, record: Record) -> Record:
    """The record of the best solution, with the ranking added."""
    ranked = [
        {
            "weight": choice.weight,
            "pairs": [list(pair) for pair in choice.pairs],
            "edge_ids": choice.edge_ids.tolist(),
            "counts": choice.counts.tolist(),
        }
        for choice in result.choices
    ]
    proof = {**record["certificate"], "ranking": list(map(answer_record, result.answers))}
    return {**record, "certificate": proof, "ranked": ranked}


def restored_ranking(
    problem: FactorProblem, count: int, first: Solution, record: Record
) -> Ranking:
    """The ranking that follows from a verified best solution and the recorded answers."""
    answers = list(map(answer_from_record, entry(record["certificate"], "ranking", list)))
    replay = Replay(answers, first.method)
    try:
        choices = list(islice(ranking(problem, first, replay), count))
    except UnboundedError as error:
        raise CertificateError(f"there are no {count} best choices: {error}") from None
    if next(replay.answers, None) is not None:
        raise CertificateError("the proof of the ranking has more answers than parts")
    return Ranking(**vars(first), choices=choices, answers=answers)
