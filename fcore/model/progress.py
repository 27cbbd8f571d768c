"""What a ``progress`` callback receives."""

from __future__ import annotations

from typing import NamedTuple


class Progress(NamedTuple):
    """``done`` of ``total`` steps of ``stage`` are finished; ``total`` is 0 when unknown."""

    stage: str
    done: int
    total: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.stage}, {self.done} of {self.total}" if self.total else self.stage
