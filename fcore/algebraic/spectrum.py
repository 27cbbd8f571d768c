"""Every weight that a factor of a form can have: the powers of z in its Pfaffian.

A small Pfaffian is interpolated from its values. For a large one, the denominator of one lifting
solve divides it, and is all of it but a power of z if its powers span as much as the weights of
the lightest and heaviest factors. Draws that span less are thrown away, so every weight found is
certain. A weight is missed only if its coefficient, a nonzero polynomial in the random vectors,
happens to vanish in every draw that was kept.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb, gcd
from typing import TypeAlias

import numpy as np

from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import MISS_BITS, MOST_DRAWS, Draw
from fcore.algebraic.limits import excess, matrix_cost, weighted_cost
from fcore.algebraic.matrices import bipartite_matrix, skew_matrix
from fcore.algebraic.pieces import Piece, degrees_of, left_to_right, live_part, split, tightened
from fcore.model.arrays import Bools, Floats, Int64s, Integers, magnitude, with_room
from fcore.model.errors import CertificateError, LimitError
from fcore.model.standard import StandardForm
from fcore.modular.costs import Cost, Shape, interpolation_cost
from fcore.modular.field import Field
from fcore.modular.interpolation import pfaffian
from fcore.modular.lifting import generic_denominator

# The work limit allows for this many draws at their worst, which cost what a usual run does.
BUDGETED_DRAWS = 3
# Most terms have a positive exponent here, so lifting takes about this many times its estimate.
LIFTING_OVERRUN = 2

# Gives the copies of each edge in a heaviest factor, or None if there is no factor.
Optimiser: TypeAlias = Callable[[StandardForm], Int64s | None]


@dataclass
class _Part:
    """A union of components with weights from 0 up, and the totals seen so far."""

    form: StandardForm
    lowest: int  # the weight of the lightest factor
    found: Bools  # from the lightest factor to the heaviest
    kept: int = 0
    rejected: int = 0

    def draw_again(self, draw: Draw) -> None:
        while self.kept + self.rejected < MOST_DRAWS:
            powers = np.flatnonzero(self._polynomial(draw))
            if len(powers) and powers[-1] - powers[0] == len(self.found) - 1:
                self.found[powers - powers[0]] = True
                self.kept += 1
                return
            self.rejected += 1
        raise CertificateError(f"{MOST_DRAWS} random draws did not settle the achievable weights")

    def miss_chance(self, prime: int) -> Fraction:
        """A bound that holds although the number of draws depends on how they went.

        A coefficient has degree sum(degree), so it vanishes with a chance of at most that over
        prime - 1. Each weight, and each order of kept and rejected draws, counts separately. The
        last two factors share the bound among all numbers of rejections, as their inverses add
        up to 1.
        """
        if self.found.all():
            return Fraction(0)
        vanishing = Fraction(int(self.form.degree.sum()), prime - 1)
        ways = len(self.found) * comb(self.kept + self.rejected, self.rejected)
        return vanishing**self.kept * ways * (self.rejected + 1) * (self.rejected + 2)

    def _polynomial(self, draw: Draw) -> Floats:
        """A divisor of the Pfaffian of a new draw."""
        if _cheaper_route(self.form, len(self.found), draw.field)[1]:
            matrix = skew_matrix(Copies(self.form, draw), self.form.weights)
            return pfaffian(draw.field, matrix, self.lowest, len(self.found), draw.monitor)
        skew = self.form.side is None
        form = self.form if skew else left_to_right(self.form)
        copies = Copies(form, draw, by_side=not skew)
        matrix = (skew_matrix if skew else bipartite_matrix)(copies, form.weights)
        found = generic_denominator(draw.field, matrix, draw.rng, draw.monitor, skew=skew)
        return np.zeros(0) if found is None else found


class Spectrum:
    """What is known of the weights of a form's factors. Raises LimitError before any solve.

    Attributes
    ----------
    feasible
        Whether there is a factor. If not, the other attributes are not set.
    lightest, heaviest
        The copies of each edge in two factors, which weigh ``lowest`` and ``highest``.
    settled, rest
        Copies that can be taken without losing any weight, and the form that they leave.
    """

    def __init__(self, form: StandardForm, optimise: Optimiser, draw: Draw) -> None:
        self._draw = draw
        fixed, rest = tightened(form, draw.monitor)
        self._unit, pieces = _normalised(list(split(live_part(rest))))
        _require_reach(pieces, draw.field)
        exponents = np.zeros(form.edge_count, np.int64)
        for piece in pieces:
            exponents[piece.edges] = piece.form.weights
        high = optimise(replace(rest, weights=exponents))
        low = optimise(replace(rest, weights=-exponents)) if exponents.any() else high
        self.feasible = high is not None
        if high is None or low is None:
            return

        self._parts, capacity, taken = [], rest.capacity.copy(), np.zeros_like(fixed)
        for part, _, edges in pieces:
            if span := int(part.weights @ (high[edges] - low[edges])):
                self._parts.append(
                    _Part(part, int(part.weights @ low[edges]), np.zeros(span + 1, np.bool_))
                )
                self._parts[-1].found[[0, span]] = True
            else:
                taken[edges], capacity[edges] = high[edges], 0
                low[edges] = high[edges]
        self.settled, self.lightest, self.heaviest = fixed + taken, fixed + low, fixed + high
        self.rest = replace(rest, capacity=capacity, degree=rest.degree - degrees_of(rest, taken))
        self.lowest = weight_of(form, self.lightest)
        self.highest = weight_of(form, self.heaviest)

    def draw_again(self) -> bool:
        """Looks for more weights. False, with nothing drawn, once a miss is unlikely enough."""
        prime, share = self._draw.field.prime, len(self._parts) << MISS_BITS
        unsure = [part for part in self._parts if part.miss_chance(prime) * share >= 1]
        for part in unsure:
            part.draw_again(self._draw)
        return bool(unsure)

    def weights(self) -> Integers:
        """The weights found so far, ascending."""
        room = max(-self.lowest, self.highest, self.highest - self.lowest, self._unit)
        return self.lowest + self._unit * with_room(np.flatnonzero(self._sums()), room)

    def reaches(self, weight: int) -> bool:
        """Whether one more draw finds this weight. False is wrong with a small probability."""
        if not (self.feasible and self.lowest <= weight <= self.highest):
            return False
        steps, remainder = divmod(weight - self.lowest, self._unit)
        if remainder:
            return False
        return bool(self._sums()[steps] or (self.draw_again() and self._sums()[steps]))

    def _sums(self) -> Bools:
        """Which totals, in units above the lowest, the parts can make together."""
        total = np.ones(1, np.bool_)
        for part in self._parts:
            short, long = sorted((total, part.found), key=len)
            total = np.zeros(len(short) + len(long) - 1, np.bool_)
            for shift in np.flatnonzero(short):
                total[shift : shift + len(long)] |= long
                self._draw.monitor.check()
        return total


def weight_of(form: StandardForm, counts: Int64s) -> int:
    used = np.flatnonzero(counts)
    return int(form.weights[used].astype(object) @ counts[used].astype(object))


def _normalised(pieces: list[Piece]) -> tuple[int, list[Piece]]:
    """The common factor, and the pieces with their offsets and that factor taken out.

    All factors of a piece have the same number of edges, so its offset moves them alike.
    """
    pieces = [piece for piece in pieces if piece.form.edge_count]
    shifted, unit = [], 0
    for piece in pieces:
        weights = with_room(piece.form.weights, 2 * magnitude(piece.form.weights))
        shifted.append(weights - weights.min())
        unit = gcd(unit, int(np.gcd.reduce(shifted[-1])))
    unit = unit or 1
    scaled = []
    for piece, weights in zip(pieces, shifted, strict=True):
        weights = with_room(weights, max(unit, magnitude(weights))) // unit
        form = replace(piece.form, weights=with_room(weights, magnitude(weights)))
        scaled.append(piece._replace(form=form))
    return unit, scaled


def _cheaper_route(form: StandardForm, totals: int, field: Field) -> tuple[Cost, bool]:
    """The cost of a draw with this many ``totals``, and whether that is by interpolation."""
    span = int(form.weights.max())
    lifting, drawing = weighted_cost(form, span), matrix_cost(form)
    terms = 2 * int(form.degree.astype(np.float64)[form.ends].prod(axis=1).sum())
    points = interpolation_cost(field, Shape(int(form.degree.sum()), span, terms), totals)
    if points is None or points.work + drawing.work >= LIFTING_OVERRUN * lifting.work:
        return lifting, False
    return Cost(points.bytes + drawing.bytes, points.work + drawing.work), True


def _require_reach(pieces: list[Piece], field: Field) -> None:
    forms = [piece.form for piece in pieces if piece.form.weights.any()]
    if not forms:
        return
    lengths = [int(form.weights.max()) * int(form.degree.sum()) // 2 for form in forms]
    costs = [
        _cheaper_route(f, 1 + length, field)[0] for f, length in zip(forms, lengths, strict=True)
    ]
    # Beside the draws, the totals are listed, and those of different pieces added in all ways.
    memory = max(cost.bytes for cost in costs) + 200 * sum(lengths)
    work = BUDGETED_DRAWS * sum(cost.work for cost in costs)
    work += sum(lengths) * (sum(lengths) - max(lengths)) // 8
    if needs := excess(Cost(memory, work)):
        form = forms[max(range(len(costs)), key=lambda i: costs[i].work)]
        raise LimitError(
            f"too large for exact weights: degrees that add up to {int(form.degree.sum())}, with "
            f"weights of {int(form.weights.max()).bit_length()} bits once their common factor is "
            f"divided out, need {needs}; coarser weights or narrower degree intervals cost less"
        )
