"""Storjohann's lifting: the series of `Series`, a whole block of terms at a time.

Vectors are rows here, so M is B transposed. With X = t**block, where the block is no shorter than
the degree, the series is one in X whose digits are polynomials. After k digits of r / M, what is
left is X**k times *residual* / M, and a residual is no longer than a digit.

A step turns a residual into a digit and the next residual, by two fast products. The residual of
the identity after k digits is a high-order component: times that, one step passes k + 1 digits.
Applied to itself it gives the component for twice as far. Such jumps find the residuals at which
segments of the series begin, and the segments then step together, as the rows of one matrix.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fcore.model.arrays import Floats
from fcore.modular.costs import Schedule
from fcore.modular.field import Field
from fcore.modular.sparse import PolynomialMatrix
from fcore.modular.transform import coefficients, pointwise, transformed, unit_roots
from fcore.structures.monitor import Monitor

# Mostly float32, which holds a residue, and the sum of three, exactly.
Residues: TypeAlias = NDArray[Any]


class HighOrderSeries:
    """Arrays within are indexed by power or point, then by row and column."""

    def __init__(
        self,
        field: Field,
        matrix: PolynomialMatrix,
        point: float,
        inverse: Floats,
        right: Floats,
        schedule: Schedule,
        monitor: Monitor,
    ) -> None:
        self.field, self.schedule, self.monitor = field, schedule, monitor
        self.block, self.order = schedule.block, len(inverse)
        self.matrix = self._at_roots(matrix, point)
        first_digit = self._inverted(matrix.evaluate(field, point).T, inverse.T)
        self.inverse = transformed(field, first_digit, 2 * self.block, monitor)
        # Entry i passes 2**(i + 1) digits.
        self.jumps: list[Residues] = []
        if schedule.squarings:
            component = self._residual(np.eye(self.order)[None], first_digit)
            del first_digit
            self.jumps.append(transformed(field, component, 2 * self.block, monitor))
            for _ in range(schedule.squarings - 1):
                component = self._jumped(self.jumps[-1], self.jumps[-1])
                self.jumps.append(transformed(field, component, 2 * self.block, monitor))
        self.residual: Residues = np.zeros((self.block, right.shape[1], self.order), np.float32)
        self.residual[0] = right.T
        self.ahead = self.residual[:0]  # terms that were lifted and not yet asked for

    def advance(self, count: int, monitor: Monitor) -> Floats:
        """The next ``count`` terms, indexed by row, term and column."""
        parts = [self.ahead]
        while sum(map(len, parts)) < count:
            parts.append(self._batch())
        terms = np.concatenate(parts) if len(parts) > 1 else self.ahead
        self.ahead = terms[count:]
        monitor.done += count
        return np.ascontiguousarray(terms[:count].transpose(2, 0, 1), np.float64)

    def _batch(self) -> Residues:
        """The terms of the next segments."""
        block, columns, order = self.residual.shape
        starts, level = [self.residual], len(self.jumps)
        for _ in range(self.schedule.segments - 1):
            starts.append(self._jumped(self._values(starts[-1]), self.jumps[-1]))
        residuals = np.concatenate(starts, axis=1)
        for _ in range(self.schedule.halvings):
            level -= 1
            middles = self._jumped(self._values(residuals), self.jumps[level - 1])
            halves = [rows.reshape(block, -1, columns, order) for rows in (residuals, middles)]
            residuals = np.stack(halves, axis=2).reshape(block, -1, order)
        terms = np.empty(
            (residuals.shape[1] // columns, 1 << level, block, columns, order), np.float32
        )
        for step in range(1 << level):
            digits = self._digit(residuals)
            residuals = self._residual(residuals, digits)
            terms[:, step] = digits.reshape(block, -1, columns, order).swapaxes(0, 1)
        self.residual = residuals[:, -columns:]
        return terms.reshape(-1, columns, order)

    def _values(self, rows: Residues) -> Residues:
        return transformed(self.field, rows, 2 * self.block, self.monitor)

    def _product(self, left: Residues, right: Residues, start: int, stop: int) -> Residues:
        """Some coefficients of the product of two matrices that are given by their values."""
        values = pointwise(self.field, left, right, self.monitor)
        return coefficients(self.field, values, start, stop, self.monitor)

    def _digit(self, rows: Residues) -> Residues:
        return self._product(self._values(rows[: self.block]), self.inverse, 0, self.block)

    def _residual(self, rows: Residues, digit: Residues) -> Residues:
        """(rows - digit * M) / X. It is shorter than X, so it can be found with X = 1."""
        values = transformed(self.field, digit, self.block, self.monitor)
        difference = self._product(values, self.matrix, 0, self.block)
        difference *= -1
        for part in (rows[: self.block], rows[self.block :]):
            difference[: len(part)] += part
        return self.field.reduce(difference)

    def _jumped(self, values: Residues, jump: Residues) -> Residues:
        rows = self._product(values, jump, 0, 2 * self.block)
        return self._residual(rows, self._digit(rows))

    def _at_roots(self, matrix: PolynomialMatrix, point: float) -> Residues:
        """M at the roots of X = 1."""
        points = self.field.reduce(point * (1 + unit_roots(self.field, self.block)))
        values = np.empty((self.block, self.order, self.order), np.float32)
        slab = max(64, self.field.thresholds.slab_entries // self.order**2)
        for first in range(0, self.block, slab):
            found = matrix.at_points(self.field, points[first : first + slab], self.monitor)
            values[first : first + slab] = found.astype(np.float32).T
        return values

    def _inverted(self, constant: Residues, inverse: Residues) -> Residues:
        """The first digit of 1 / M, by Newton's iteration from the inverse of its constant term."""
        field, monitor, known = self.field, self.monitor, 1
        matrix = coefficients(field, self.matrix, 0, max(1, self.block // 2), monitor)
        matrix[0] = constant  # the coefficient of X, if there is one, was added to it
        digit = np.empty_like(self.matrix)
        digit[0] = inverse
        while known < self.block:
            size = 2 * known
            values = transformed(field, digit[:known], size, monitor)
            # What wraps around lands on the terms that are known.
            leading = (
                self.matrix
                if size == self.block
                else transformed(field, matrix[:size], size, monitor)
            )
            error = self._product(values, leading, known, size)
            correction = self._product(transformed(field, error, size, monitor), values, 0, known)
            np.negative(correction, out=digit[known:size])
            known = size
        return digit
