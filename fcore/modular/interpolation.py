"""The Pfaffian of a polynomial matrix from its values at many points. For small orders."""

from __future__ import annotations

import numpy as np

from fcore.model.arrays import Floats
from fcore.modular.elimination import inverse
from fcore.modular.field import Field
from fcore.modular.pfaffians import pfaffians
from fcore.modular.product import multiply
from fcore.modular.sparse import PolynomialMatrix
from fcore.modular.transform import coefficients, unit_roots
from fcore.structures.monitor import Monitor

# The points come in groups of equal size. With at least this many, few points are spare.
GROUPS = 8
# Fewer points than this at a time would not repay a pass over the terms of the matrix.
LEAST_POINTS = 64


def pfaffian(
    field: Field, matrix: PolynomialMatrix, lowest: int, count: int, monitor: Monitor
) -> Floats:
    """Its coefficients, given that they are the ``count`` from power ``lowest`` up.

    The count is below the prime. The values at the roots of z**size = c give the remainder by
    z**size - c, and the remainders for different c are the values of a polynomial in z**size.
    """
    size = min(1 << max(0, (count // GROUPS).bit_length() - 1), field.longest_transform)
    shifts = field.powers(field.generator, -(-count // size))
    points = field.reduce(unit_roots(field, size)[:, None] * shifts).ravel()
    divisor = PolynomialMatrix((1, 1), [0], [0], [-lowest % (field.prime - 1)], [1])
    values = divisor.at_points(field, points, monitor)[0, 0]
    slab = LEAST_POINTS * (
        1 + field.thresholds.slab_entries // (2 * LEAST_POINTS * matrix.shape[0] ** 2)
    )
    monitor.begin("evaluating", len(points))
    for first in range(0, len(points), slab):
        matrices = matrix.at_points(field, points[first : first + slab], monitor)
        values[first : first + slab] *= pfaffians(field, matrices, monitor)
        monitor.done = first

    shifted = coefficients(field, field.reduce(values).reshape(size, -1), 0, size, monitor).T
    remainders = field.reduce(shifted * [field.powers(field.invert(s), size) for s in shifts])
    constants = field.powers(pow(field.generator, size, field.prime), len(shifts))
    solver = inverse(field, np.array([field.powers(c, len(shifts)) for c in constants]), monitor)
    assert solver is not None  # the constants differ
    return multiply(field, solver, remainders, monitor).ravel()[:count]
