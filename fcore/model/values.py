"""Reads the numbers that a caller gives into arrays of our own, or says which one is wrong.

In each function ``name`` is the argument's name, and ``place(i)`` words entry i, as in "edge 3".
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping, ValuesView
from dataclasses import is_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Int64s
from fcore.model.errors import InputError, LimitError
from fcore.model.plain import frozen, plain_amounts, plain_numbers
from fcore.model.standard import MAX_TOTAL_DEGREE
from fcore.model.wide import MAX_WEIGHT_BITS

# Stands for an infinite capacity or degree in an int64 array.
UNLIMITED = 2**63 - 1

Place: TypeAlias = Callable[[int], str]


def repeated(value: NDArray[Any], count: int) -> NDArray[Any]:
    """A read-only array of ``count`` entries that all share the memory of one 0-d array."""
    if value.dtype == object:
        return np.broadcast_to(value, count)
    return frozen(np.ndarray((count,), value.dtype, value, 0, (0,)))


@lru_cache(maxsize=64)
def constant(number: int, count: int) -> Int64s:
    """`repeated` for an integer. Shared, since making one is a fair part of a tiny solve."""
    return repeated(frozen(np.array(number, np.int64)), count)


def is_repeated(values: NDArray[Any]) -> bool:
    return values.strides == (0,) and len(values) > 0


class _Repeated(tuple[NDArray[Any], int]):
    """The value and length of a repeated array, which NumPy would pickle in full."""


def packed(state: dict[str, Any]) -> dict[str, Any]:
    """An object's attributes, ready to be pickled compactly."""
    return {
        name: _Repeated((np.array(value[0]), len(value)))
        if isinstance(value, np.ndarray) and is_repeated(value)
        else value
        for name, value in state.items()
    }


def unpacked(state: dict[str, Any]) -> dict[str, Any]:
    """The inverse of `packed`, with all arrays read-only and aligned."""
    return {name: _restored(value) for name, value in state.items()}


def _restored(value: Any) -> Any:
    if isinstance(value, _Repeated):
        return repeated(value[0].copy(), value[1])
    if isinstance(value, np.ndarray):
        # An array that travelled outside the pickle, as with dask, may start at any byte.
        return frozen(value if value.flags.aligned else value.copy())
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_restored, value))
    if is_dataclass(value) and not isinstance(value, type):
        vars(value).update(unpacked(vars(value)))
    return value


def real_numbers(values: Any, count: int, name: str, place: Place) -> NDArray[Any]:
    """``count`` finite numbers as a new read-only array of `exact_numbers`; one number repeats."""
    if (plain := plain_numbers(values, count)) is not None:
        return plain
    array = _shaped(values, count, name, place)
    numbers = exact_numbers(array, _locator(array, name, place))
    if numbers.dtype.kind == "f" and np.count_nonzero(np.isfinite(numbers)) < numbers.size:
        where = _locator(numbers, name, place)
        position = int(np.argmin(np.isfinite(numbers)))
        value = numbers.flat[position]
        advice = "" if math.isnan(value) else "; leave out what must not be chosen"
        raise InputError(f"{where(position)} is {_shown(value)}, not a finite number{advice}")
    return repeated(numbers, count) if numbers.ndim == 0 else frozen(numbers)


def whole_numbers(
    values: Any,
    count: int,
    name: str,
    place: Place,
    *,
    unlimited: bool = False,
    signed: bool = False,
) -> Int64s:
    """``count`` whole numbers as a new read-only array; one number repeats.

    With ``unlimited``, infinity and anything above MAX_TOTAL_DEGREE become UNLIMITED. Negative
    numbers need ``signed``.
    """
    if type(values) is int and 0 <= values <= MAX_TOTAL_DEGREE:
        return constant(values, count)
    if unlimited and type(values) is float and values == math.inf:
        return constant(UNLIMITED, count)
    if (plain := plain_amounts(values, count, signed)) is not None:
        return plain
    array = _shaped(values, count, name, place)
    where = _locator(array, name, place)
    flat = array.reshape(-1)

    def refuse(wrong: NDArray[Any], reason: str, error: type[Exception] = InputError) -> None:
        if wrong.any():
            position = int(np.argmax(wrong))
            raise error(f"{where(position)} is {_shown(flat[position])}, {reason}")

    if flat.dtype.kind == "f":
        flat = flat.astype(np.promote_types(flat.dtype, np.float64))
        refuse(flat != np.floor(flat), "not a whole number")
    elif flat.dtype == object:
        refuse(np.array([not _is_whole(value) for value in flat]), "not a whole number")
    elif flat.dtype.itemsize < 8:
        flat = flat.astype(np.int64)
    if not signed:
        refuse(flat < 0, "but must not be negative")
    huge = flat > MAX_TOTAL_DEGREE
    beyond = flat < -MAX_TOTAL_DEGREE if signed else np.zeros(len(flat), bool)
    if not unlimited:
        beyond |= huge
    if beyond.any():
        refuse(beyond & (abs(flat) == math.inf), "but must be finite")
        refuse(beyond, "beyond the limit of 2**61", LimitError)
    if huge.any():
        numbers = np.where(huge, 0, flat).astype(np.int64)
        numbers[huge] = UNLIMITED
    else:
        numbers = flat.astype(np.int64)
    return repeated(numbers.reshape(()), count) if array.ndim == 0 else frozen(numbers)


def numeric_array(values: Any, name: str) -> NDArray[Any]:
    """The values as an array, of dtype object if NumPy's own choice would round an integer."""
    if isinstance(values, Iterator | ValuesView):
        values = list(values)
    if isinstance(values, Mapping | set | frozenset):
        raise InputError(f"{name} must be a number or a sequence, not a {type(values).__name__}")
    if (
        type(values) is list
        and values
        and type(values[0]) is int
        and abs(values[0]) >> 64
        and set(map(type, values)) == {int}
    ):
        return np.fromiter(values, object, len(values))  # several times quicker than NumPy's guess
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is not a regular array of numbers: {error}") from None
    kind = array.dtype.kind
    if isinstance(values, list | tuple):
        if array.ndim == 2 and type(values[0]) is not list and any(map(np.ma.is_masked, values)):
            raise InputError(f"{name} has masked rows; join them with numpy.ma.array")
        if kind in "US" or (kind == "f" and (np.abs(array) >= np.float64(2**53)).any()):
            return np.array(values, dtype=object)
    elif kind == "f" and array.ndim == 2 and _rounds_a_column(values, array):
        return np.array(values.astype(object) if hasattr(values, "iloc") else values.rows(), object)
    if kind in "US":
        return array.astype(object)
    if kind not in "biufO":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def _rounds_a_column(frame: Any, floats: NDArray[Any]) -> bool:
    """A pandas or polars frame makes floats of long integers if its columns differ in type."""
    whole = ["int" in str(dtype).lower() for dtype in getattr(frame, "dtypes", ())]
    return any(whole) and bool((np.abs(floats[:, whole]) >= np.float64(2**53)).any())


def exact_numbers(array: NDArray[Any], where: Place) -> NDArray[Any]:
    """A C-ordered copy that loses nothing: int64, float64, all Python ints, or all Fractions.

    Fractions whose common denominator is longer than a weight may be become floats after all.
    """
    if array.dtype.kind == "u" and array.size and int(array.max()) >= 2**63:
        return array.astype(object, order="C")
    if array.dtype != object:
        return as_int64_or_float64(array, where)
    values = array.ravel().tolist()
    kinds = set(map(type, values))
    if all(issubclass(kind, Integral | np.bool_) for kind in kinds):
        return _integers(values if kinds <= {int} else list(map(int, values)), where).reshape(
            array.shape
        )
    for position, value in enumerate(values):
        if not isinstance(value, Real | Decimal | np.bool_):
            raise InputError(f"{where(position)} is {value!r}, not a number")
        if _is_beyond_floats(value):
            raise InputError(
                f"{where(position)} is outside the range of float64, in which totals are given "
                "unless all entries are integers"
            )
    floats = np.array(values, np.float64)
    floatable = (
        isinstance(value, float | np.floating | np.bool_)
        or (isinstance(value, Integral) and float(value) == int(value))
        for value in values
    )
    if all(floatable) or not np.isfinite(floats).all():
        return floats.reshape(array.shape)
    fractions = list(map(as_fraction, values))
    exact = common_denominator(fractions) is not None
    return (np.array(fractions, object) if exact else floats).reshape(array.shape)


def _is_beyond_floats(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite() and math.isinf(value)
    return isinstance(value, int | Fraction) and abs(int(value)) > sys.float_info.max


def _integers(values: list[int], where: Place) -> NDArray[Any]:
    try:
        return np.array(values, np.int64)
    except OverflowError:
        pass
    if max(map(int.bit_length, values)) > MAX_WEIGHT_BITS:
        position = next(i for i, value in enumerate(values) if abs(value) >> MAX_WEIGHT_BITS)
        raise LimitError(
            f"{where(position)} has {values[position].bit_length()} bits; the limit is "
            f"{MAX_WEIGHT_BITS}"
        )
    return np.fromiter(values, object, len(values))


def is_rational(values: NDArray[Any]) -> bool:
    """Whether `exact_numbers` gave Fractions."""
    return values.dtype.hasobject and values.size > 0 and type(values.flat[0]) is Fraction


def as_floats(values: NDArray[Any]) -> NDArray[Any]:
    """Fractions as callers see them again; any other numbers as they are."""
    return frozen(values.astype(np.float64)) if is_rational(values) else values


def as_fraction(value: Any) -> Fraction:
    """A float of up to 15 digits stands for the decimal that it was written as."""
    if isinstance(value, Integral | np.bool_):
        return Fraction(int(value))
    if isinstance(value, Decimal) and value and value.adjusted() < -MAX_WEIGHT_BITS:
        return Fraction(1, 2 << MAX_WEIGHT_BITS)  # as far out of reach, and quick to make
    if isinstance(value, Rational | Decimal):
        return Fraction(value)
    short = f"{float(value):.15g}"
    return Fraction(short if float(short) == float(value) else float(value))


def common_denominator(fractions: list[Fraction]) -> int | None:
    """None if it is longer than a weight may be."""
    common = 1
    for denominator in {fraction.denominator for fraction in fractions}:
        if (common := math.lcm(common, denominator)) >> MAX_WEIGHT_BITS:
            return None
    return common


def as_int64_or_float64(array: NDArray[Any], where: Place) -> NDArray[Any]:
    """A C-ordered copy that holds every integer exactly. ``where`` takes a flat position."""
    if array.dtype == object:
        return _from_objects(array, where)
    if array.dtype.kind == "u" and array.size and int(array.max()) >= 2**63:
        position = int(array.argmax())
        raise _outside_int64(where(position), array.flat[position])
    return np.array(array, np.float64 if array.dtype.kind == "f" else np.int64, order="C")


def _from_objects(array: NDArray[Any], where: Place) -> NDArray[Any]:
    values = array.ravel().tolist()
    for position, value in enumerate(values):
        if not isinstance(value, Real | Decimal | np.bool_):
            raise InputError(f"{where(position)} is {value!r}, not a number")
    integral = all(isinstance(value, Integral | np.bool_) for value in values)
    for position, value in enumerate(values):
        if _is_beyond_floats(value):
            raise InputError(f"{where(position)} is outside the range of float64")
        if isinstance(value, Integral):
            number = int(value)
            if integral and not -(2**63) <= number < 2**63:
                raise _outside_int64(where(position), number)
            if not integral and float(number) != number:
                raise InputError(
                    f"{where(position)} is the integer {number}, which would be rounded because "
                    "other entries are floats; give all as integers or all as floats"
                )
    return np.array(values, np.int64 if integral else np.float64).reshape(array.shape)


def _shaped(values: Any, count: int, name: str, place: Place) -> NDArray[Any]:
    array = numeric_array(values, name)
    if array.ndim and array.shape != (count,):
        found = f"has {len(array)}" if array.ndim == 1 else f"has shape {array.shape}"
        raise InputError(f"{name} must be one number or {count} numbers, but {found}")
    if isinstance(values, np.ndarray) and type(values) is not np.ndarray:
        masked = np.flatnonzero(np.ma.getmaskarray(values))
        if len(masked):
            raise InputError(f"{_locator(array, name, place)(int(masked[0]))} is masked")
    return array.astype(np.int64) if array.size == 0 else array


def _locator(array: NDArray[Any], name: str, place: Place) -> Place:
    return lambda position: f"{name} at {place(position)}" if array.ndim else name


def _is_whole(value: Any) -> bool:
    if not isinstance(value, Real | Decimal | np.bool_) or value != value:
        return False
    return value in (math.inf, -math.inf) or value == int(value)  # type: ignore[arg-type]


def _shown(value: Any) -> str:
    if isinstance(value, float | np.floating) and math.isnan(value):
        return "NaN"
    return str(value) if isinstance(value, Real) else repr(value)


def _outside_int64(where: str, value: Any) -> InputError:
    return InputError(f"{where} is {value}, outside the int64 range; give such numbers as floats")
