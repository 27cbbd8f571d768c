"""What every step of one attempt shares."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from fcore.algebraic.errors import UnluckyDraw
from fcore.model.errors import CertificateError
from fcore.modular.field import DEFAULT_PRIME, Field
from fcore.structures.monitor import Monitor

# Any odd prime gives right answers. Tests patch in a tiny one, which makes bad luck common.
PRIME = DEFAULT_PRIME
# With the default prime a draw rarely fails. The limit only keeps a fault from becoming a hang.
MOST_DRAWS = 1000
# Where no check can confirm an answer, the chance that any of it is wrong is below 2**-MISS_BITS.
MISS_BITS = 40

Result = TypeVar("Result")


class Draw(NamedTuple):
    field: Field
    rng: np.random.Generator
    monitor: Monitor


def new_draw(rng: np.random.Generator, monitor: Monitor) -> Draw:
    return Draw(Field(PRIME), rng, monitor)


def until_lucky(
    attempt: Callable[[Draw], Result], rng: np.random.Generator, monitor: Monitor
) -> Result:
    """Repeats an attempt while it breaks an invariant or fails its check."""
    for _ in range(MOST_DRAWS):
        try:
            return attempt(new_draw(rng, monitor))
        except (UnluckyDraw, CertificateError) as error:
            reason = str(error)
        monitor.check()
    raise CertificateError(f"{MOST_DRAWS} random draws failed in a row, the last because {reason}")
