"""Solves B(z) X = C over the rational functions: one inversion, lifting, one reconstruction.

The series of X in t, where z = point * (1 + t), is lifted until a random projection of it looks
rational. The denominator found is then proved on every row: if X * denominator has deg B zero
coefficients in a row, above the degree of the denominator, the polynomial below them solves the
system exactly. So stopping early risks nothing, and bad luck gives None.

The terms come one at a time or, for a large degree, by high-order lifting: see `costs`.

Degrees for a random right-hand side can be lifted on a block of them instead. That takes fewer
steps in proportion, each a matrix product, and the reconstruction is of a matrix fraction.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats, Int64s
from fcore.modular.approximant import SETTLED_LEAD, Reconstruction
from fcore.modular.costs import Shape, cheapest_route, step_limit
from fcore.modular.elimination import inverse
from fcore.modular.field import Field
from fcore.modular.high_order import HighOrderSeries
from fcore.modular.polynomial import NO_DEGREE, degrees_of, product_window, substitute
from fcore.modular.product import multiply
from fcore.modular.series import BLOCK_COLUMNS, Series
from fcore.modular.sparse import PolynomialMatrix
from fcore.structures.monitor import Monitor

# A numerator whose lowest coefficients vanish this far, at a random point, is taken to be zero.
_ZERO_TEST_TERMS = 64


def generic_degrees(
    field: Field,
    matrix: PolynomialMatrix,
    outputs: PolynomialMatrix,
    rng: np.random.Generator,
    monitor: Monitor,
    *,
    skew: bool = False,
) -> Int64s | None:
    """The degree of each entry of ``outputs @ matrix^-1 @ c``, for a random constant vector c.

    A degree is the numerator's less the denominator's, or NO_DEGREE for zero. None means that the
    matrix is singular or the draw unlucky. ``skew`` promises a skew-symmetric matrix.
    """
    system = _System.at_random_point(field, matrix, rng, monitor, skew)
    if system is None:
        return None
    fraction = system.random_block_fraction() if _block_pays(field, matrix, skew) else None
    fraction = fraction or system.random_fraction()
    return None if fraction is None else system.degrees(fraction, outputs)


def generic_denominator(
    field: Field,
    matrix: PolynomialMatrix,
    rng: np.random.Generator,
    monitor: Monitor,
    *,
    skew: bool = False,
) -> Floats | None:
    """The least common denominator of ``matrix^-1 @ c`` for a random c, lowest power of z first."""
    system = _System.at_random_point(field, matrix, rng, monitor, skew)
    fraction = None if system is None else system.random_fraction()
    if system is None or fraction is None:
        return None
    return system.in_powers_of_z(fraction.denominator.T)[0]


def solution_degrees(
    field: Field,
    matrix: PolynomialMatrix,
    right: Floats,
    outputs: PolynomialMatrix,
    rng: np.random.Generator,
    monitor: Monitor,
    *,
    skew: bool = False,
) -> Int64s | None:
    """Like `generic_degrees`, for each given constant column of ``right``."""
    system = _System.at_random_point(field, matrix, rng, monitor, skew)
    if system is None:
        return None
    degrees = np.empty((outputs.shape[0], right.shape[1]), dtype=np.int64)
    for first in range(0, right.shape[1], BLOCK_COLUMNS):
        fractions = system.fractions(right[:, first : first + BLOCK_COLUMNS])
        if fractions is None:
            return None
        for column, fraction in enumerate(fractions, first):
            degrees[:, column] = system.degrees(fraction, outputs)
    return degrees


def _block_pays(field: Field, matrix: PolynomialMatrix, skew: bool) -> bool:
    """Whether the speed of matrix products outweighs a matrix reconstruction."""
    order, terms, tuning = matrix.shape[0], matrix.varying_terms, field.thresholds
    dense = order**2 * (1 if order <= tuning.cached_order else tuning.uncached_penalty)
    # A block meets both Pfaffian factors of a skew determinant, and a single column only one.
    single = (dense + tuning.gather_work * terms) // (2 if skew else 1)
    reconstruction = tuning.block_step_work + tuning.block_degree_work * order * matrix.degree
    return single > order**2 + tuning.block_gather_work * terms + reconstruction


@dataclass(frozen=True)
class _Fraction:
    """``series @ denominator`` is a vector of polynomials in t with ``length`` coefficients."""

    series: NDArray[Any]  # by row, term and lane; float32 holds residues exactly
    denominator: Floats  # by power and lane
    length: int


@dataclass(frozen=True)
class _System:
    """A matrix with its inverse at one point."""

    field: Field
    matrix: PolynomialMatrix
    point: float
    inverse: Floats
    skew: bool
    rng: np.random.Generator
    monitor: Monitor

    @staticmethod
    def at_random_point(
        field: Field,
        matrix: PolynomialMatrix,
        rng: np.random.Generator,
        monitor: Monitor,
        skew: bool,
    ) -> _System | None:
        point = float(field.random(rng, 1, nonzero=True)[0])
        inverted = inverse(field, matrix.evaluate(field, point), monitor)
        if inverted is None:
            return None
        return _System(field, matrix, point, inverted, skew, rng, monitor)

    def random_fraction(self) -> _Fraction | None:
        fractions = self.fractions(self.field.random(self.rng, (len(self.inverse), 1)))
        return None if fractions is None else fractions[0]

    def random_block_fraction(self) -> _Fraction | None:
        """Solves for a polynomial mixture of random columns, which has the degrees of one.

        None also if the solution grows so fast at infinity that a single column is cheaper.
        """
        order, degree = len(self.inverse), self.matrix.degree
        right = self.field.random(self.rng, (order, BLOCK_COLUMNS))
        limit = 2 * degree * (order // BLOCK_COLUMNS + 2) + SETTLED_LEAD + 1
        found = self.lift(right, None, self.field.thresholds.block_projections, limit)
        return None if found is None else found[0]

    def fractions(self, right: Floats) -> list[_Fraction] | None:
        """The solution for each column, all over the same denominator."""
        order, count = right.shape
        mixture = self.field.random(self.rng, (count, 1), nonzero=True)
        limit = step_limit(order, self.matrix.degree, self.skew)
        tuning = self.field.thresholds
        projections = min(tuning.most_projections, 1 + isqrt(order // tuning.projection_order))
        return self.lift(right, mixture, projections, limit)

    def lift(
        self, right: Floats, mixture: Floats | None, projections: int, limit: int
    ) -> list[_Fraction] | None:
        """Lifts until the solution is proved, or for ``limit`` terms.

        The denominator is sought for the ``mixture`` of the columns, or else for them as a block.
        """
        field, monitor, (order, count) = self.field, self.monitor, right.shape
        sources = self.sources(right, limit)
        projection = field.random(self.rng, (projections, order))
        search = Reconstruction(field, count if mixture is None else 1, projections, monitor)
        chunks = []
        monitor.begin("lifting", limit * len(sources))
        while search.order < limit:
            steps = min(self.chunk_steps(search.order, count), limit - search.order)
            parts = [source.advance(steps, monitor) for source in sources]
            terms = (parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2))[:, :, :count]
            chunks.append(terms.astype(np.float32))
            seen = multiply(field, projection, terms.reshape(order, steps * count), monitor)
            if mixture is not None:
                seen = multiply(field, seen.reshape(-1, count), mixture, monitor)
            search.extend(seen.reshape(projections, steps, -1).transpose(2, 1, 0))
            if search.looks_settled() or search.order == limit:
                chunks = [np.concatenate(chunks, axis=1)]
                lanes = [chunks[0]] if mixture is None else np.split(chunks[0], count, axis=2)
                found = self.proved(search, lanes)
                if found is not None:
                    return found
        return None

    def sources(self, right: Floats, limit: int) -> Sequence[Series | HighOrderSeries]:
        """The series of the columns, by the cheaper route."""
        field, matrix = self.field, self.matrix
        shape = Shape(len(right), matrix.degree, matrix.varying_terms)
        schedule = cheapest_route(field, shape, right.shape[1], limit)[1]
        system = field, matrix, self.point, self.inverse
        if schedule is None:
            return [Series(*system, lanes) for lanes in _lanes(right)]
        return [HighOrderSeries(*system, right, schedule, self.monitor)]

    def chunk_steps(self, done: int, columns: int) -> int:
        """Terms to lift before the next look: few enough that little is lifted in vain."""
        tuning = self.field.thresholds
        least = tuning.chunk_columns // columns
        return max(1, least, int(done * tuning.chunk_growth))

    def proved(self, search: Reconstruction, series: list[NDArray[Any]]) -> list[_Fraction] | None:
        denominator = search.denominator(self.rng)
        if denominator is None:
            return None
        length = max(len(denominator), search.numerator_degree(denominator) + 1)
        stop = length + self.matrix.degree
        fractions = [_Fraction(part, denominator, length) for part in series]
        if stop > search.order or any(self.window(f, length, stop).any() for f in fractions):
            return None
        return fractions

    def window(self, fraction: _Fraction, start: int, stop: int) -> Floats:
        """Some coefficients of the numerators of X."""
        column = fraction.denominator.T[:, :, None]
        window = product_window(self.field, fraction.series, column, start, stop, self.monitor)
        return window[:, :, 0]

    def numerators(
        self, fraction: _Fraction, outputs: PolynomialMatrix, start: int, stop: int
    ) -> Floats:
        """What those coefficients add to the numerators of ``outputs @ X``, from ``start`` up."""
        window = self.window(fraction, start, stop)
        return outputs.times_vector(self.field, self.point, window, self.monitor)

    def degrees(self, fraction: _Fraction, outputs: PolynomialMatrix) -> Int64s:
        """Reads the numerators from the top, only as far down as some are still zero."""
        length, nonzero = fraction.length, None
        depth = 2 * outputs.degree + self.matrix.degree + self.field.thresholds.window_margin
        while True:
            start = max(0, length - depth)
            found = degrees_of(self.numerators(fraction, outputs, start, length))
            # The coefficients left out reach this far into the window.
            known = found >= (outputs.degree if start else 0)
            if start and nonzero is None and not known.all():
                low = min(length, _ZERO_TEST_TERMS)
                nonzero = self.numerators(fraction, outputs, 0, low)[:, :low].any(axis=1)
            if start == 0 or nonzero is None or known[nonzero].all():
                return np.where(known, found + start - len(fraction.denominator) + 1, NO_DEGREE)
            depth *= 4

    def in_powers_of_z(self, polynomials: Floats) -> Floats:
        return substitute(self.field, polynomials, -1, self.field.invert(self.point), self.monitor)


def _lanes(right: Floats) -> list[Floats]:
    """The columns in the widths that a Series takes: singly if few, else in padded blocks."""
    count = right.shape[1]
    width = 1 if 2 * count < BLOCK_COLUMNS else BLOCK_COLUMNS
    padded = np.zeros((len(right), -(-count // width) * width))
    padded[:, :count] = right
    return [padded[:, first : first + width].copy() for first in range(0, count, width)]
