"""Reads amounts of flow: capacities, bounds, supplies and masses.

Whole amounts are int64, with UNLIMITED for no limit. If any is fractional, the array holds floats
or Fractions, with infinity for no limit.
"""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats
from fcore.model.errors import InputError, LimitError
from fcore.model.plain import plain_amounts
from fcore.model.standard import MAX_TOTAL_DEGREE
from fcore.model.values import (
    UNLIMITED,
    Place,
    constant,
    frozen,
    numeric_array,
    real_numbers,
    whole_numbers,
)

Amounts: TypeAlias = NDArray[Any]


def is_whole(amounts: Amounts) -> bool:
    return amounts.dtype.kind == "i"


def as_reals(amounts: Amounts) -> Amounts:
    """With infinity for no limit, so that any two kinds can be compared."""
    return np.where(amounts == UNLIMITED, math.inf, amounts) if is_whole(amounts) else amounts


def rough(amounts: Amounts) -> Floats:
    return as_reals(amounts).astype(np.float64, copy=False)


def read_amounts(
    values: Any,
    count: int,
    name: str,
    place: Place,
    *,
    unlimited: bool = False,
    signed: bool = False,
) -> Amounts:
    """``count`` amounts as a new read-only array; one repeats. Only infinity means no limit."""
    if type(values) is float and values == math.inf and unlimited:
        return constant(UNLIMITED, count)
    if type(values) is int and 0 <= values <= MAX_TOTAL_DEGREE:
        return constant(values, count)
    if (plain := plain_amounts(values, count, signed)) is not None:
        return plain
    given = values if isinstance(values, np.ndarray | int) else numeric_array(values, name)
    if isinstance(given, np.ndarray) and has_fraction(given):
        return _fractional(given, count, name, place, unlimited, signed)
    numbers = whole_numbers(given, count, name, place, unlimited=unlimited, signed=signed)
    endless = numbers == UNLIMITED
    if endless.any() and (huge := endless & (np.asarray(given) != math.inf)).any():
        raise LimitError(
            f"{name} at {place(int(np.argmax(huge)))} is beyond the limit of 2**61; "
            "use math.inf for no limit"
        )
    return numbers


def has_fraction(given: NDArray[Any]) -> bool:
    if given.dtype.kind == "f":
        return bool((given > np.floor(given)).any())
    return given.dtype == object and any(
        isinstance(value, Real | Decimal)
        and value == value
        and abs(value) != math.inf
        and value % 1
        for value in given.flat
    )


def _fractional(
    given: NDArray[Any], count: int, name: str, place: Place, unlimited: bool, signed: bool
) -> Amounts:
    endless = np.asarray(given == math.inf) & unlimited
    if endless.any():
        given = given.copy()
        given[endless] = 0
    numbers = real_numbers(given, count, name, place)
    if not signed and (negative := numbers < 0).any():
        at = int(negative.argmax())
        raise InputError(f"{name} at {place(at)} is {numbers[at]}, but must not be negative")
    return frozen(np.where(endless, math.inf, numbers)) if endless.any() else numbers
