"""What a ``progress`` callback receives."""

from __future__ import annotations

from typing import NamedTuple


class Progress(NamedTuple):
    """What a ``progress`` function receives, at most ten times a second.

    Attributes
    ----------
    stage : str
        What is being done, in words that are meant for people.
    done, total : int
        How many steps of the stage are finished, and of how many; ``total`` is 0 when unknown.
    seconds : float
        The time since the call began.

    Examples
    --------
    >>> from fcore import Progress
    >>> print(Progress("solving", 3, 8, 0.5))
    solving, 3 of 8
    """

    stage: str
    done: int
    total: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.stage}, {self.done} of {self.total}" if self.total else self.stage
