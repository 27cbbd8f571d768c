"""Rational reconstruction of matrix power series, through minimal approximant bases.

The divide and conquer is that of Giorgi, Jeannerod and Villard. For a single series it does the
work of the half-gcd, in the same near-linear time.
"""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Floats, Int64s
from fcore.modular.elimination import null_vector, rank
from fcore.modular.field import Field
from fcore.modular.polynomial import degrees_of, product, product_window, trimmed
from fcore.modular.product import multiply
from fcore.modular.short_basis import short_basis
from fcore.structures.monitor import Monitor

# Exact rows stop growing while the others gain a degree with each term. This lead gives them away.
SETTLED_LEAD = 3


def order_basis(field: Field, series: Floats, degrees: Int64s, monitor: Monitor) -> Floats:
    """A basis of the rows r for which ``r @ series`` vanishes as far as the series is given.

    It has the least degrees, column i counting ``degrees[i]`` extra. These replace ``degrees``.
    """
    order = series.shape[1]
    if order <= field.thresholds.short_basis_order:
        return short_basis(field, series, degrees, monitor)
    first = order_basis(field, series[:, : order // 2], degrees, monitor)
    return _continued(field, first, series, order // 2, degrees, monitor)


def _continued(
    field: Field, basis: Floats, series: Floats, order: int, degrees: Int64s, monitor: Monitor
) -> Floats:
    """Turns a basis for the first ``order`` terms into one for all of them."""
    residual = product_window(field, basis, series, order, series.shape[1], monitor)
    return trimmed(product(field, order_basis(field, residual, degrees, monitor), basis, monitor))


class Reconstruction:
    """Finds the polynomial rows g for which ``g @ F`` is a polynomial, as terms of F arrive.

    A basis row is g followed by that polynomial. If F is rational, as many rows as F has become
    exact once there are enough terms, and they have the least degrees.
    """

    def __init__(self, field: Field, rows: int, columns: int, monitor: Monitor) -> None:
        self.field, self.rows, self.monitor = field, rows, monitor
        self.series = np.zeros((rows + columns, 0, columns))  # F above minus the identity
        self.degrees = np.zeros(rows + columns, dtype=np.int64)

    @property
    def order(self) -> int:
        return self.series.shape[1]

    def extend(self, terms: Floats) -> None:
        known, columns = self.order, terms.shape[2]
        fresh = np.concatenate([terms, np.zeros((columns, terms.shape[1], columns))])
        self.series = np.concatenate([self.series, fresh], axis=1)
        if known == 0:
            self.series[self.rows :, 0] = -np.eye(columns)
            self.basis = order_basis(self.field, self.series, self.degrees, self.monitor)
        else:
            self.basis = _continued(
                self.field, self.basis, self.series, known, self.degrees, self.monitor
            )

    def looks_settled(self) -> bool:
        ordered = np.sort(self.degrees)
        return bool(ordered[self.rows] - ordered[self.rows - 1] >= SETTLED_LEAD)

    def denominator(self, rng: np.random.Generator) -> Floats | None:
        """A candidate g, by power and entry, whose leading coefficient is a random vector.

        For a single row it is the least denominator. None if the rows are plainly not exact.
        """
        lowest = np.argsort(self.degrees, kind="stable")[: self.rows]
        reduced = _row_reduced(self.field, self.basis[lowest, :, : self.rows], rng, self.monitor)
        if reduced is None:
            return None
        mixture = self.field.random(rng, (1, self.rows), nonzero=True)
        mixed = multiply(self.field, mixture, reduced.reshape(self.rows, -1), self.monitor)
        return mixed.reshape(-1, self.rows)[::-1]

    def numerator_degree(self, denominator: Floats) -> int:
        """The degree of ``denominator @ F`` as far as F is known."""
        series = self.series[: self.rows]
        window = product_window(self.field, denominator[None], series, 0, self.order, self.monitor)
        return int(degrees_of(window)[0])


def _row_reduced(
    field: Field, matrix: Floats, rng: np.random.Generator, monitor: Monitor
) -> Floats | None:
    """Rows with the same span and independent leading coefficients, each highest power first."""
    degrees, count = degrees_of(matrix), len(matrix)
    if degrees.min() < 0:
        return None
    rows = np.zeros((count, degrees.max() + 1, count))
    for row, degree in enumerate(degrees):
        rows[row, : degree + 1] = matrix[row, degree::-1]
    while rank(field, rows[:, 0], monitor) < count:
        relation = null_vector(field, rows[:, 0].T, rng, monitor)
        if not relation.any():
            continue
        row = int(np.argmax(np.where(relation != 0, degrees, -1)))
        lowered = multiply(field, relation[None], rows.reshape(count, -1), monitor)
        rows[row, :-1], rows[row, -1] = lowered.reshape(-1, count)[1:], 0
        degrees[row] -= 1
        if degrees[row] < 0:
            return None
    return rows[:, : degrees.max() + 1]
