"""What every step of one attempt shares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fcore.modular.field import DEFAULT_PRIME, Field
from fcore.structures.monitor import Monitor

# Any odd prime gives right answers. Tests patch in a tiny one, which makes bad luck common.
PRIME = DEFAULT_PRIME


class Draw(NamedTuple):
    field: Field
    rng: np.random.Generator
    monitor: Monitor


def new_draw(rng: np.random.Generator, monitor: Monitor) -> Draw:
    return Draw(Field(PRIME), rng, monitor)
