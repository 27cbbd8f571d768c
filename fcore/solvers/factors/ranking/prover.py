"""Where a ranking gets its optima: from an engine, or from the record of an earlier ranking.

All else that decides the order is deterministic and runs no search. So a ranking is verified by
running it again on the recorded answers, each of which is checked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from fcore.dispatch.engines import Engine, checked, first_proved
from fcore.model.errors import CertificateError
from fcore.model.implicit import Form
from fcore.model.standard import Obstruction, Optimum
from fcore.structures.monitor import Monitor

Answer: TypeAlias = Optimum | Obstruction
Guesses: TypeAlias = Callable[[], Iterable[Optimum]]


class Prover:
    """Solves with an engine, and appends each answer to ``record`` if there is one."""

    def __init__(self, engine: Engine, record: list[Answer] | None = None) -> None:
        self.engine, self.record = engine, record

    @property
    def monitor(self) -> Monitor:
        return self.engine.monitor

    def optimum(self, form: Form, guesses: Guesses = tuple) -> Optimum | None:
        """The checked optimum, or None if the form is proved to have none."""
        answer = self._answer(form, guesses)
        if self.record is not None:
            self.record.append(answer)
        return answer if isinstance(answer, Optimum) else None

    def _answer(self, form: Form, guesses: Guesses) -> Answer:
        if self.engine.method != "algebraic" and (
            best := first_proved(form, guesses(), self.monitor)
        ):
            return best
        return self.engine.solve(form)


class Replay(Prover):
    def __init__(self, answers: Iterable[Answer], method: str) -> None:
        super().__init__(Engine(method, 0, Monitor()))
        self.answers = iter(answers)

    def _answer(self, form: Form, guesses: Guesses) -> Answer:
        if (answer := next(self.answers, None)) is None:
            raise CertificateError("the proof of the ranking lacks the optimum of a part")
        return checked(form, answer, self.monitor)
