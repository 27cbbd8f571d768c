"""Which edges some factor uses and which every factor does, from inverses of the random matrix.

A draw can prove that an edge is possible, or that it is avoidable, but never the opposite. So draws
are repeated until it is unlikely enough that such a proof was missed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.pieces import live_part, split, tightened
from fcore.algebraic.selection import select_copies
from fcore.algebraic.unweighted import require_matrices
from fcore.model.arrays import Bools, Floats
from fcore.model.standard import StandardForm
from fcore.modular.elimination import inverse, rank
from fcore.modular.product import multiply

MOST_SINGULAR_DRAWS = 100


class Roles(NamedTuple):
    possible: Bools
    required: Bools


def factor_roles(form: StandardForm, asked: Bools, miss_bits: float, draw: Draw) -> Roles:
    """For a feasible form. Each answer for an ``asked`` edge errs with chance 2**-miss_bits."""
    fixed, rest = tightened(form, draw.monitor)
    possible, required = fixed > 0, fixed > 0
    pieces = [piece for piece in split(live_part(rest)) if asked[piece.edges].any()]
    orders = [int(piece.form.degree.sum()) for piece in pieces]
    require_matrices(pieces, rounds=_rounds(max(orders, default=1), miss_bits, draw))
    for (part, _, edges), order in zip(pieces, orders, strict=True):
        unproved = asked[edges] & ~required[edges]
        # The edges not yet shown to be possible, and those not yet shown to be avoidable.
        never, always = unproved.copy(), unproved.copy()
        for _ in range(_rounds(order, miss_bits, draw)):
            if never.any() or always.any():
                _strike_off(part, never, always, draw)
        possible[edges] |= unproved & ~never
        required[edges] |= always
    return Roles(possible, required)


def _rounds(order: int, miss_bits: float, draw: Draw) -> int:
    """A proof is a Pfaffian of degree ``order`` in nonzero values, given that another is not 0."""
    return math.ceil(miss_bits / math.log2(max((draw.field.prime - 1 - order) / order, 2)))


def _strike_off(form: StandardForm, never: Bools, always: Bools, draw: Draw) -> None:
    for _ in range(MOST_SINGULAR_DRAWS):
        copies = Copies(form, draw)
        inverted = inverse(draw.field, copies.matrix(), draw.monitor)
        if inverted is not None:
            break
    else:
        raise UnluckyDraw("the matrix of a feasible form stays singular")
    inverted = np.ascontiguousarray(inverted)
    pairings = copies.first_pairings(inverted)
    never &= pairings == 0
    # Deleting one copy multiplies the Pfaffian by 1 + t. For several, see `_is_required`.
    several = copies.counts > 1
    always &= several | (pairings == -1)
    if (always & several).any():
        always &= select_copies(copies, inverted.copy()) > 0
        for edge in np.flatnonzero(always & several).tolist():
            always[edge] = _is_required(form, copies, inverted, edge, draw)


def _is_required(
    form: StandardForm, copies: Copies, inverted: Floats, edge: int, draw: Draw
) -> bool:
    """Whether the matrix is singular without all the copies of an edge, as a small one tells."""
    x, y = copies.vectors(edge)
    count = len(x)
    rows = np.concatenate(
        [copies.first_row[v] + np.arange(form.degree[v]) for v in form.ends[edge]]
    )
    vectors = np.zeros((2 * count, len(rows)))
    vectors[:count, : x.shape[1]], vectors[count:, x.shape[1] :] = x, y
    half = multiply(draw.field, vectors, inverted[np.ix_(rows, rows)], draw.monitor)
    small = multiply(draw.field, half, vectors.T, draw.monitor)
    small += np.eye(2 * count, k=count) - np.eye(2 * count, k=-count)
    return rank(draw.field, draw.field.reduce(small), draw.monitor) < 2 * count
