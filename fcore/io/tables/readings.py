"""Lets the readings of a table compete, and takes one only if it clearly wins.

A score is evidence for a reading, less what it leaves unexplained. It is meant as a natural
logarithm of odds, so only differences count, and a few rows can never say much.
tests/io/test_writers.py is the benchmark for every figure in this folder.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from fcore.io.text.source import Source

T = TypeVar("T")

CLEAR_LEAD = 2  # below this, two readings tie
QUIET_LEAD = 3.5  # below this, the user is told of the runner-up
PLAINLY_A_MATRIX = 12  # takes symmetry, or the same labels on both axes


@dataclass(frozen=True)
class Reading(Generic[T]):
    score: float
    meaning: str  # as in "a matrix with labels on top"
    advice: str  # how to ask for it, as in "give --format matrix"
    build: Callable[[], T]  # raises InputError for a damaged row
    ruled_out_by: float = CLEAR_LEAD  # the lead that another reading needs over this one


def take_best(source: Source, readings: Iterable[Reading[T]]) -> T:
    best, *others = sorted(readings, key=lambda reading: -reading.score)
    tied = [best, *(each for each in others if best.score - each.score < each.ruled_out_by)][:3]
    if len(tied) > 1:
        choices = "; or ".join(f"{reading.meaning}: {reading.advice}" for reading in tied)
        raise source.error(f"this can be read in more than one way. It may be {choices}")
    result = best.build()
    if others and best.score - others[0].score < QUIET_LEAD:
        source.note(f"read as {best.meaning}; if it is {others[0].meaning}, {others[0].advice}")
    return result
