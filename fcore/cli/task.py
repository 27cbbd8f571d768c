"""What the commands have in common: a problem that can be solved, saved and checked again."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, TypeAlias

from fcore.model.errors import CertificateError, InfeasibleError
from fcore.model.labels import Labels
from fcore.records.entries import entry

# JSON data. What comes from a file is untrusted, and a fault in it is a CertificateError.
Record: TypeAlias = dict[str, Any]


class Task(ABC):
    """An input with a problem posed on it. It is made from the input and ``problem``."""

    problem: Record
    counts: Record  # of the input's vertices and edges
    proving = True  # whether the result will be written with its proof
    # The entries of ``problem`` that format 1 lacks, each with the value that it takes for granted.
    later_entries: ClassVar[Record] = {}

    def stated_problem(self) -> Record:
        """The problem as a result holds it: without the later entries that change nothing."""
        implied = {(name, repr(value)) for name, value in self.later_entries.items()}
        return {
            name: value
            for name, value in self.problem.items()
            if name not in self.later_entries or (name, repr(value)) not in implied
        }

    def needs_format_2(self, result: Any) -> bool:
        """Whether an entry that format 1 has holds something that format 1 does not allow."""
        return False

    @abstractmethod
    def question(self) -> str:
        """The problem in words."""

    @abstractmethod
    def solve(self, **options: Any) -> Any: ...

    @abstractmethod
    def record(self, result: Any) -> Record:
        """The answer and its certificate."""

    @abstractmethod
    def restore(self, record: Record) -> Any:
        """The result that a record stands for, checked against the input without solving."""

    @abstractmethod
    def table(self, result: Any) -> dict[str, list[Any]]:
        """The answer as named columns."""

    @abstractmethod
    def figures(self, result: Any) -> str:
        """The answer in a few words."""

    def doubts(self, result: Any) -> list[str]:
        """Signs in the answer that the input was not read as it was meant."""
        return []

    @abstractmethod
    def plot(self, result: Any, path: str) -> None: ...

    def plot_refusal(self, error: InfeasibleError, path: str) -> None:
        error.plot(path)


def label_in(problem: Record, name: str, vertices: Labels) -> Any:
    """An entry that names a vertex, or is None."""
    label = entry(problem, name, str, int, type(None))
    if label is not None and label not in vertices:
        raise CertificateError(f"the entry {name!r} is {label!r}, which is not a vertex")
    return label
