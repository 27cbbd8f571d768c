"""The perturbed weights of a critical form, from one polynomial system solved by lifting.

The matrix of a critical form has odd order and a null vector whose entries are Pfaffians. The
degree of the entry on a row of v is the best weight with one edge less at v, and the degree of its
product with the extra row of v is the best weight with one edge more, up to a common constant.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fcore.algebraic.blossoms import PerturbedWeights
from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.limits import joint_cost
from fcore.algebraic.matrices import skew_matrix
from fcore.algebraic.pieces import batches, grouped, restricted
from fcore.model.arrays import Int64s
from fcore.model.standard import StandardForm
from fcore.modular.costs import Cost
from fcore.modular.lifting import solution_degrees
from fcore.modular.polynomial import NO_DEGREE
from fcore.modular.sparse import PolynomialMatrix
from fcore.structures.components import component_roots


class _Block(NamedTuple):
    """Components of the form without its last vertex, the anchor; then the anchor itself."""

    form: StandardForm
    vertices: Int64s


def lifted_weights(form: StandardForm, draw: Draw) -> PerturbedWeights:
    """For a form with small int64 weights and positive capacities, that has a factor once its last
    vertex's degree is lowered. A perturbation that has none gets a weight near NO_DEGREE.
    """
    n = form.vertex_count
    form = _anchored(form)
    anchor = form.vertex_count - 1
    lower, upper = np.zeros(anchor + 1, np.int64), np.full(anchor + 1, NO_DEGREE)
    upper[anchor] = form.weights[(form.ends == anchor).all(axis=1)].max(initial=NO_DEGREE)
    for block, vertices in _blocks(form):
        best_at_anchor = upper[anchor]
        lower[vertices], upper[vertices] = _solve_block(block, draw)
        upper[anchor] = max(upper[anchor], best_at_anchor)
    return PerturbedWeights(lower[:n], upper[:n])


def attainable(weights: PerturbedWeights) -> PerturbedWeights:
    """The same weights, which are those of a critical form."""
    if min(weights.lower.min(), weights.upper.min()) < NO_DEGREE // 2:
        raise UnluckyDraw("a perturbation seems to have no factor")
    return weights


def lifted_cost(form: StandardForm) -> Callable[[int], Cost]:
    """What `lifted_weights` would need if the weights lay within a given span of each other."""
    return joint_cost([block.form for block in _blocks(_anchored(form))])


def _with_pendant(form: StandardForm, weights: Int64s, last_degree: int) -> StandardForm:
    """Hangs a new vertex of degree 1 on the last one, by an edge of weight 0."""
    n = form.vertex_count
    return StandardForm(
        np.concatenate([form.ends, np.array([[n - 1, n]], np.int32)]),
        np.append(weights, 0),
        np.append(form.capacity, 1),
        np.append(form.degree[:-1], [last_degree, 1]),
    )


def _anchored(form: StandardForm) -> StandardForm:
    """A form with the same perturbed weights whose last vertex has degree 1."""
    last = int(form.degree[-1])
    return form if last == 1 else _with_pendant(form, form.weights, last + 1)


def _blocks(form: StandardForm) -> list[_Block]:
    anchor = form.vertex_count - 1
    if anchor == 0:
        return []
    labels = component_roots(anchor, form.ends[(form.ends != anchor).all(axis=1)])
    batch = batches(labels, form.degree[:anchor])
    count = int(batch.max()) + 1
    nearer = form.ends.min(axis=1)
    edges = np.flatnonzero(nearer != anchor)
    groups = zip(grouped(batch, count), grouped(batch[nearer[edges]], count), strict=True)
    pieces = (restricted(form, np.append(inner, anchor), edges[own]) for inner, own in groups)
    return [_Block(piece.form, piece.vertices) for piece in pieces]


def _solve_block(form: StandardForm, draw: Draw) -> tuple[Int64s, Int64s]:
    """The perturbed weights of one block, with 0 as the anchor's lower one."""
    n = form.vertex_count
    at_anchor = (form.ends == n - 1).any(axis=1)
    if not at_anchor.any():
        raise UnluckyDraw("a component has lost its edges to the rest")
    # Every lower perturbation but the anchor's has one edge at the anchor and as many others.
    anchor_base = int(form.weights[at_anchor].min())
    base = anchor_base if at_anchor.all() else int(form.weights[~at_anchor].min())
    exponents = form.weights - np.where(at_anchor, anchor_base, base)
    # A pendant on the anchor makes the order even. Its column of the inverse is the null vector.
    even = _with_pendant(form, exponents, 1)
    copies = Copies(even, draw, spare=1)
    edges, vertices, columns, values = copies.extra_row_terms(draw.rng)
    outputs = PolynomialMatrix(
        (2 * n + 1, copies.order),
        np.concatenate([np.arange(n), n + vertices]),
        np.concatenate([copies.first_row[:n], columns]),
        np.concatenate([np.zeros(n, np.int64), even.weights[edges]]),
        np.concatenate([np.ones(n), values]),
    )
    right = np.zeros((copies.order, 1))
    right[-1] = 1
    matrix = skew_matrix(copies, even.weights)
    degrees = solution_degrees(
        draw.field, matrix, right, outputs, draw.rng, draw.monitor, skew=True
    )
    if degrees is None:
        raise UnluckyDraw("the polynomial system lost rank")
    lower, upper = degrees[:n, 0] + (anchor_base - base), degrees[n:-1, 0] + anchor_base
    lower[-1] = 0
    upper[-1] += anchor_base - base
    return lower, upper
