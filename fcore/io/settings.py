"""The options that settle what a file leaves open."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Literal, TypeAlias

import numpy as np

from fcore.model.errors import InputError

# A column's name, its position counted from 1, None to find it, or False for no such column.
ColumnChoice: TypeAlias = str | int | Literal[False] | None

FORMATS = ("csv", "tsv", "edges", "matrix", "dimacs", "mtx", "tsplib", "npy")
DIRECTIONS = ("keep", "sum", "min", "max")
SUBJECT_OPTIONS = ("points", "id", "metric", "max_distance", "within", "sides", "against")
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Settings:
    """See ``read_graph`` and ``read_network``."""

    format: str | None = None
    ends: Sequence[str | int] | None = None
    weight: ColumnChoice = None
    capacity: ColumnChoice = None
    lower: ColumnChoice = None
    required: ColumnChoice = None  # the column of flags for `fcore postman`
    bipartite: bool = False
    loops: bool = False
    directions: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    missing: float | str | None = None
    sheet: str | int | None = None
    as_typed: bool = False  # keeps a label such as 2.0 as text, which results of 0.1.0 may rely on
    # A table of subjects, on the command line. Several columns are joined by commas.
    points: str | None = None
    id: str | None = None
    metric: str | None = None
    max_distance: float | None = None
    within: str | None = None
    sides: str | None = None
    against: str | None = None  # the file of the right side

    def __post_init__(self) -> None:
        for name in ("bipartite", "loops", "as_typed"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        self._check_subjects()
        for name, allowed in (
            ("format", FORMATS),
            ("directions", DIRECTIONS),
            ("decimal", (".", ",")),
            ("header", (True, False)),
        ):
            value = getattr(self, name)
            if value is not None and value not in allowed:
                choices = ", ".join(map(repr, allowed))
                raise InputError(f"{name} must be one of {choices}, not {value!r}")
        for name in ("weight", "capacity", "lower", "required"):
            value = getattr(self, name)
            if value is True or not isinstance(value, str | int | None):
                raise InputError(f"{name} must be a column's name or position, not {value!r}")
        if self.ends is not None:
            pair = isinstance(self.ends, tuple | list) and len(self.ends) == 2
            if not (pair and all(type(end) in (str, int) for end in self.ends)):
                raise InputError(f"ends must be two columns' names or positions, not {self.ends!r}")
        if not isinstance(self.missing, str | Real | np.bool_ | None):
            raise InputError(f"missing must be a number or a word, not {self.missing!r}")
        if isinstance(number := self.missing_number, int) and abs(number) > sys.float_info.max:
            raise InputError("missing is outside the float64 range")
        if isinstance(self.sheet, bool) or not isinstance(self.sheet, str | int | None):
            raise InputError(f"sheet must be a name or a number from 1, not {self.sheet!r}")
        if self.delimiter is not None:
            mark = DELIMITER_NAMES.get(str(self.delimiter), str(self.delimiter))
            if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
                raise InputError(f"delimiter must be one ASCII character, not {self.delimiter!r}")
            object.__setattr__(self, "delimiter", mark)

    def _check_subjects(self) -> None:
        for name in SUBJECT_OPTIONS:
            if (value := getattr(self, name)) is None:
                continue
            if name != "max_distance" and not isinstance(value, str):
                raise InputError(f"{name} must be text, not {value!r}")
            if name == "max_distance" and not (type(value) in (int, float) and 0 <= value < np.inf):
                raise InputError(f"max_distance must be a finite number from 0 up, not {value!r}")
            if self.points is None:
                raise InputError(f"--{name.replace('_', '-')} needs --points")
        if self.points is None:
            return
        plain = Settings()
        for name in ("ends", "weight", "capacity", "lower", "required", "loops", "directions"):
            if (value := getattr(self, name)) is not getattr(plain, name):
                raise InputError(
                    f"--{'unweighted' if value is False else name} does not go with --points"
                )
        if self.sides is not None and self.against is not None:
            raise InputError("--sides and --against cannot be given together")

    @property
    def missing_number(self) -> float | None:
        """The number that stands for no edge, which may be NaN."""
        if not isinstance(self.missing, str):
            return self.missing
        for convert in (int, float):
            with suppress(ValueError):
                return convert(self.missing)
        return 0 if self.missing.casefold() == "false" else None

    @property
    def missing_words(self) -> set[str]:
        """What else stands for it in a table, in lower case."""
        number = self.missing_number
        if number is None:
            return set() if self.missing is None else {str(self.missing).strip().casefold()}
        return {"false"} if number == 0 else set() if number == number else {"", "na", "nan"}

    @property
    def columns(self) -> tuple[ColumnChoice, ColumnChoice, ColumnChoice]:
        return self.weight, self.capacity, self.lower


def option(name: str, value: str) -> str:
    """An option as both the command line and Python spell it, for messages."""
    return f"--{name} {shlex.quote(value)} ({name}={value!r} in Python)"


BIPARTITE = "--bipartite (bipartite=True in Python)"
UNWEIGHTED = "--unweighted (weight=False in Python)"
