"""Turns weights into the integers that the engines work with, and totals back.

Integers stay as they are. Floats that are all short decimals count in a power of ten, exactly.
Other floats count in a power of two: exactly if that is cheap, else rounded with a known error.
Where a few huge values dwarf any sum of the others, the empty range between them is closed up.

That is the *first grid*, to which stored certificates refer; it can never change. refinement.py
names a finer one when an answer needs it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.grid import EXACT, Grid
from fcore.model.standard import MAX_WEIGHT
from fcore.model.sums import dot
from fcore.model.values import as_floats, common_denominator, is_rational
from fcore.model.wide import MAX_WEIGHT_BITS
from fcore.reductions.weights.grids import (
    FLOAT_BITS,
    KEPT_BITS,
    NARROW_BITS,
    OUTLIER_BITS,
    TERMS_PER_OUTLIER,
    binary_range,
    decimal_places,
    ordinary_grid,
    round_scaled,
)

WIDE_BITS = MAX_WEIGHT.bit_length() - 1
# Wide integers are slow. To stay narrow, MANY_WEIGHTS may each keep LENIENCY_BITS fewer bits.
MANY_WEIGHTS, LENIENCY_BITS = 2**16, 12
DECIMAL_DIGITS = 15
POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
ONE = Fraction(1)


@dataclass(frozen=True, eq=False)
class ScaledWeights:
    """Each weight is ``integers * unit``, to within half a unit unless ``exact``.

    ``tiers`` is empty unless huge weights were brought closer. It then holds pairs (step, worth),
    largest first: a multiple of step among the integers stands for that multiple of worth.
    """

    integers: Integers
    unit: Fraction = ONE
    exact: bool = True
    floating: bool = False  # whether totals go back as floats
    tiers: tuple[tuple[int, Fraction], ...] = ()

    def value(self, total: int) -> int | float:
        """What a sum of the integers stands for."""
        total = int(total)
        if not self.floating:
            return total
        if not self.tiers and self.unit.numerator == 1 and abs(total) < 2**1000:
            return total / self.unit.denominator
        return nearest_float(self.worth(total))

    def worth(self, total: int) -> Fraction:
        """The same, unrounded."""
        worths = Fraction(0)
        for step, worth in self.tiers:
            multiple = (total + step // 2) // step
            total -= multiple * step
            worths += multiple * worth
        return worths + total * self.unit

    def values(self, totals: Integers) -> NDArray[Any]:
        """`value` of each entry, in an array of the same shape."""
        if not self.floating:
            return totals
        up, down = self.unit.as_integer_ratio()
        if not self.tiers and up == 1:
            in_range = totals.dtype != object or magnitude(totals) < 2**1000
            if down.bit_count() == 1 and down < 2**1000 and in_range:
                return totals.astype(np.float64) / float(down)
            if down <= 10**22 and magnitude(totals) <= 2**53:
                return totals.astype(np.float64) / float(down)
        return np.array([self.value(total) for total in totals.flat]).reshape(totals.shape)

    def error_bound(self, copies: int) -> float:
        """How far a choice that is best for the integers can be from the best one.

        Rounding moves each of the two by at most half a unit for each of its ``copies`` edges.
        """
        if self.exact or not copies:
            return 0.0
        up, down = self.unit.as_integer_ratio()
        return math.nextafter(
            copies / down if up == 1 else nearest_float(copies * self.unit), math.inf
        )


def scale_weights(
    weights: NDArray[Any],
    terms: int,
    copies: int | None = None,
    sign: int = 0,
    grid: Grid | None = None,
) -> ScaledWeights:
    """Integers for weights of any shape: on the first grid, unless another is named.

    ``terms`` is roughly how many different edges a total has, such as the number of vertices.
    ``copies``, if given, is a true bound on the number of edges in any choice, repeats included.
    It lets a filler such as 1e300 be brought close to the other weights; `ScaledWeights.value` is
    then right for sums and differences of up to twice that many integers, but not for duals.
    ``sign`` is 1 if the total is to be maximised and -1 if minimised, which hints at the weights
    that will matter. Neither it nor ``terms`` bears on the truth of the error bound.
    """
    if is_rational(weights) and grid is not None and grid.kind == "exact":
        return _common_fractions(weights)
    weights = as_floats(weights)
    if weights.dtype == object:
        return ScaledWeights(weights)
    if weights.dtype.kind != "f":
        least = (
            weights.item(weights.argmin()) if 0 < weights.size < 2048 else weights.min(initial=0)
        )
        return ScaledWeights(narrowed(weights) if least == -(2**63) else weights)
    values = np.ascontiguousarray(weights, np.float64).reshape(-1)
    if grid is None or not values.any():
        scaler = _Scaler(terms // TERMS_PER_OUTLIER, copies)
        scaled = _on_ordinary_grid(values, terms) or scaler.best(values, sign)
    else:
        scaled = _on_named_grid(values, grid, sign)
    if weights.ndim == 1:
        return scaled
    return replace(scaled, integers=scaled.integers.reshape(weights.shape))


def spreads_evenly_wide(values: Floats, terms: int, copies: int, sign: int) -> bool:
    """Whether the first grid would need long integers, with no gap among the larger sizes that
    would let it keep a tier of weights apart."""
    sizes = np.sort(np.abs(values[:: len(values) // 512 | 1]))
    sizes = sizes[sizes > 0]
    if not len(sizes) or sizes[-1] * 2.0**-LENIENCY_BITS < sizes[len(sizes) // 16]:
        return False  # the usual case, without a pass over all
    values = np.ascontiguousarray(values)
    scaler = _Scaler(terms // TERMS_PER_OUTLIER, copies)
    top, needed, _ = scaler.range_of(values)
    many = len(values) >= MANY_WEIGHTS
    if top - needed <= NARROW_BITS + many * LENIENCY_BITS or _all_short(values):
        return False
    tier = any(above > top - FLOAT_BITS for _, above in scaler.gaps(values))
    return not (tier or (many and scaler.for_the_largest(values, sign)))


def are_decimals(weights: NDArray[Any]) -> bool:
    """Whether they are floats that stand for the short decimals they were written as."""
    return weights.dtype.kind == "f" and _all_short(weights.reshape(-1))


def binary_integers(weights: Floats) -> ScaledWeights:
    """The floats exactly as they are, however long the integers get."""
    return scale_weights(weights, 0, grid=Grid("binary", -1200))


def first_grid(weights: NDArray[Any]) -> Grid | None:
    """What a solve starts with. Floats could not stand for Fractions."""
    return EXACT if is_rational(weights) else None


def capped(values: NDArray[Any], cap: Any, sign: int) -> NDArray[Any]:
    """No weight counts against the objective by more than ``cap``, unless that is 0."""
    if not cap:
        return values
    limit = np.array(-cap if sign > 0 else cap, values.dtype)
    return np.maximum(values, limit) if sign > 0 else np.minimum(values, limit)


def _on_named_grid(values: Floats, grid: Grid, sign: int) -> ScaledWeights:
    if grid.kind == "exact" and _all_short(values):
        scaled = _any_decimals(values, MAX_WEIGHT_BITS)
        assert scaled is not None
        # The cap is a float, and so are the weights that it is compared with; hence the margin.
        cap = math.ceil(2 * Fraction(grid.cap) / scaled.unit)
        integers = capped(scaled.integers.astype(object), cap, sign)
        return replace(scaled, integers=narrowed(integers))
    values = capped(values, grid.cap, sign)
    top, _, _, finest = binary_range(values, 0)
    exponent = finest if grid.kind == "exact" else max(grid.exponent, finest)
    return _on_binary_grid(values, top, exponent, finest)


def _common_fractions(weights: NDArray[Any]) -> ScaledWeights:
    fractions = weights.tolist()
    common = common_denominator(fractions)
    assert common is not None
    integers = [each.numerator * (common // each.denominator) for each in fractions]
    return ScaledWeights(narrowed(np.array(integers, object)), Fraction(1, common), floating=True)


def float_total(weights: Floats, counts: Int64s) -> float:
    """The sum of ``weights * counts``, rounded only once."""
    if not np.count_nonzero(counts != 1):
        try:
            return math.fsum(weights.tolist())
        except OverflowError:
            pass
    return nearest_float(exact_total(weights, counts))


def exact_total(weights: Floats, counts: Int64s) -> Fraction:
    mantissas, exponents = np.frexp(weights)
    lowest = int(exponents.min(initial=0))
    whole = np.ldexp(mantissas, FLOAT_BITS).astype(np.int64).astype(object)
    total = dot(whole << (exponents - lowest).astype(object), counts)
    return total * Fraction(2) ** (lowest - FLOAT_BITS)


def nearest_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


@dataclass(frozen=True)
class _Scaler:
    """The ways to scale floats. Each gives None if it cannot do well within ``bits`` bits."""

    outliers: int
    copies: int | None
    leniency: int = 0

    def best(self, values: Floats, sign: int) -> ScaledWeights:
        if _all_short(values):
            for bits in (NARROW_BITS, WIDE_BITS):
                if scaled := self.decimal(values, bits):
                    return scaled
        scaled = self.binary(values, NARROW_BITS)
        if not scaled and len(values) >= MANY_WEIGHTS:
            scaled = replace(self, leniency=LENIENCY_BITS).binary(values, NARROW_BITS)
            scaled = scaled or self.for_the_largest(values, sign)
        return scaled or self.finest(values, WIDE_BITS)

    def decimal(self, values: Floats, bits: int) -> ScaledWeights | None:
        aligned = _aligned_decimals(values)
        if aligned and magnitude(aligned.integers) < 2**bits:
            return aligned
        return self.tiered(values, bits, self.decimal, _as_decimal) or _any_decimals(values, bits)

    def range_of(self, values: Floats) -> tuple[int, int, int]:
        """The exponents above all values, of the last bit that matters, and of the last of all."""
        top, small, smallest, finest = binary_range(values, self.outliers)
        return top, max(finest, min(small - KEPT_BITS, smallest - OUTLIER_BITS)), finest

    def binary(self, values: Floats, bits: int) -> ScaledWeights | None:
        top, needed, finest = self.range_of(values)
        if top - needed > bits + self.leniency:
            return self.tiered(values, bits, self.binary, Fraction)
        exponent = max(finest, top - bits, min(needed, top - FLOAT_BITS))
        return _on_binary_grid(values, top, exponent, finest)

    def for_the_largest(self, values: Floats, sign: int) -> ScaledWeights | None:
        """Lets small weights go if the objective favours a crowd of large, unequal ones.

        That is the case for similarities, whose tail of tiny values vanishes in any total.
        """
        top, _, _, finest = binary_range(values, 0)
        favoured = values[sign * values >= math.ldexp(1, top - LENIENCY_BITS)]
        if len(np.unique(favoured[:MANY_WEIGHTS])) <= max(self.outliers, TERMS_PER_OUTLIER):
            return None
        return _on_binary_grid(values, top, top - FLOAT_BITS, finest)

    def finest(self, values: Floats, bits: int) -> ScaledWeights:
        """The last resort, which is as fine as ``bits`` allow."""
        top, _, _, finest = binary_range(values, 0)
        exponent = max(finest, top - bits)
        if exponent > finest:
            tiered = self.tiered(values, bits, self.finest, Fraction)
            if tiered and (tiered.exact or tiered.unit < Fraction(2) ** exponent):
                return tiered
        return _on_binary_grid(values, top, exponent, finest)

    @property
    def margin(self) -> int:
        """A ratio that no sum of smaller weights makes up for."""
        return 4 * ((self.copies or 0) + 1)

    def gaps(self, values: Floats) -> list[tuple[int, int]]:
        """The exponents on both sides of each gap wider than the margin, highest first."""
        exponents = np.frexp(values[values != 0])[1]
        occurring = np.flatnonzero(np.bincount(exponents - exponents.min())) + exponents.min()
        widest = self.margin.bit_length()
        return [gap for gap in pairwise(occurring.tolist()) if gap[1] - gap[0] > widest][::-1]

    def tiered(self, values: Floats, bits: int, scale: Any, read: Any) -> ScaledWeights | None:
        """Closes the highest gap above which all values are multiples of a dominant worth.

        No sum of the values below can make up for one such worth. So choices keep their order if
        it is replaced by any step that is dominant too.
        """
        if self.copies is None:
            return None
        margin, sizes = self.margin, np.abs(values)
        for below, _ in self.gaps(values):
            huge = sizes >= math.ldexp(1, below)
            distinct, inverse = np.unique(values[huge], return_inverse=True)
            least = max(margin * Fraction(2) ** below, Fraction(sizes.max()) / 2**bits)
            worth = _common_worth(map(read, distinct.tolist()), least)
            if worth is None:
                continue
            multiples = [int(read(value) / worth) for value in distinct.tolist()]
            left = bits - (margin * max(map(abs, multiples))).bit_length()
            rest = scale(np.where(huge, 0.0, values), left) if left > 0 else None
            if rest is None:
                return None
            step = margin * max(magnitude(rest.integers), 1)
            steps = narrowed(np.array(multiples, object) * step)
            integers = with_room(rest.integers, magnitude(steps))
            integers[huge] = steps[inverse]
            return replace(rest, integers=integers, tiers=((step, worth), *rest.tiers))
        return None


def _common_worth(values: Any, least: Fraction) -> Fraction | None:
    """The greatest common divisor of fractions, unless it is below ``least``."""
    up, down = 0, 1
    for value in values:
        up, down = math.gcd(up, value.numerator), math.lcm(down, value.denominator)
        if up < least * down:
            return None
    return Fraction(up, down)


def _on_binary_grid(values: Floats, top: int, exponent: int, finest: int) -> ScaledWeights:
    integers: Integers
    if top - exponent < 63:
        integers = np.empty(len(values), np.int64)
        round_scaled(values, 1, -exponent, integers)
    elif top - exponent > 1000:  # beyond any float
        mantissas, exponents = np.frexp(values)
        whole = np.ldexp(mantissas, FLOAT_BITS).astype(np.int64).astype(object)
        integers = whole << (exponents - finest).clip(0).astype(object) >> FLOAT_BITS
        if exponent > finest:
            integers = (integers + (1 << exponent - finest - 1)) >> exponent - finest
    else:
        with np.errstate(under="ignore"):
            rounded = np.rint(np.ldexp(values, -exponent))
        integers = np.fromiter(map(int, rounded.tolist()), object, len(values))
    unit = Fraction(1, 1 << -exponent) if exponent < 0 else Fraction(1 << exponent)
    return ScaledWeights(integers, unit, exact=exponent <= finest, floating=True)


def _on_ordinary_grid(values: Floats, terms: int) -> ScaledWeights | None:
    """The usual case, by the rule that the compiled pipeline follows too."""
    grid = ordinary_grid(values, terms)
    return None if grid is None else _times(values, grid["factor"], grid["exact"])


def _aligned_decimals(values: Floats) -> ScaledWeights | None:
    """If 15 digits hold all values when their decimal points are aligned."""
    places = decimal_places(values)
    return None if places < 0 else _times(values, 10**places, True)


def _times(values: Floats, factor: float, exact: bool) -> ScaledWeights:
    integers = np.empty(len(values), np.int64)
    round_scaled(values, factor, 0, integers)
    down, up = factor.as_integer_ratio()
    return ScaledWeights(integers, Fraction(up, down), exact, floating=True)


def _is_short(value: float) -> bool:
    return float(f"{value:.{DECIMAL_DIGITS}g}") == value


def _as_decimal(value: float) -> Fraction:
    return Fraction(repr(value))


def _all_short(values: Floats) -> bool:
    if not all(map(_is_short, values[:: len(values) // 8 + 1].tolist())):
        return False
    unsettled = values[~_digits(values)[2]]
    return all(map(_is_short, np.unique(unsettled).tolist()))


def _digits(values: Floats) -> tuple[Int64s, Int64s, NDArray[np.bool_]]:
    """Digits and places such that value = digits / 10**places, and where that was confirmed."""
    leading = np.floor(np.log10(np.abs(np.where(values == 0, 1, values)))).astype(np.int64)
    most = len(POWERS_OF_TEN) - 1
    places = np.clip(DECIMAL_DIGITS - 1 - leading, -most, most)
    up, down = POWERS_OF_TEN[np.maximum(places, 0)], POWERS_OF_TEN[np.maximum(-places, 0)]
    with np.errstate(over="ignore"):
        digits = np.rint(values * up / down)
        settled = (digits * down / up == values) & (np.abs(digits) < 10**DECIMAL_DIGITS)
    return np.where(settled, digits, 0).astype(np.int64), places, settled


def _any_decimals(values: Floats, bits: int) -> ScaledWeights | None:
    """Short decimals of any sizes, not all zero, counted in their last decimal place."""
    digits, places, settled = _digits(values)
    distinct, inverse = np.unique(values[~settled], return_inverse=True)
    if len(distinct):
        written = [Decimal(repr(value)).as_tuple() for value in distinct.tolist()]
        whole = [int(Decimal((sign, figures, 0))) for sign, figures, _ in written]
        digits[~settled] = np.array(whole)[inverse]
        places[~settled] = np.array([-int(number.exponent) for number in written])[inverse]
    for zeros in (8, 4, 2, 1):
        trailing = digits % 10**zeros == 0
        digits[trailing] //= 10**zeros
        places[trailing] -= zeros
    last = int(places[digits != 0].max())
    unit = Fraction(10) ** -last
    largest = int(_as_decimal(float(np.abs(values).max())) / unit)
    if largest >= 2**bits:
        return None
    shifts = np.where(digits == 0, 0, last - places)
    powers = with_room(np.array([10**k for k in range(shifts.max() + 1)], object), largest)
    return ScaledWeights(with_room(digits, largest) * powers[shifts], unit, floating=True)
