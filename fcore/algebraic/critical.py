"""Whether a form is critical, and the proof that its perturbed weights are attained."""

from __future__ import annotations

import numpy as np

from fcore.algebraic.blossoms import Blossoms
from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.face import Face
from fcore.algebraic.pieces import Piece, split
from fcore.algebraic.unweighted import require_matrices
from fcore.model.arrays import Bools
from fcore.model.standard import StandardForm
from fcore.modular.elimination import null_vector, rank


def perturbable(form: StandardForm, odd_parts: int, draw: Draw) -> tuple[Bools, Bools]:
    """The vertices whose degree can be lowered by one, and raised by one. True is certain.

    The form is ``odd_parts`` separate problems of odd total degree, with no edge of capacity 0.
    """
    lowered, raised = np.zeros((2, form.vertex_count), np.bool_)
    pieces = list(split(Piece(form, np.arange(form.vertex_count), np.arange(form.edge_count))))
    require_matrices(pieces, rounds=2)
    corank = 0
    for part, vertices, _ in pieces:
        copies = Copies(part, draw, spare=1)
        matrix = copies.matrix()
        corank += copies.order - rank(draw.field, matrix, draw.monitor)
        null = null_vector(draw.field, matrix, draw.rng, draw.monitor)
        lowered[np.repeat(vertices, part.degree)[null != 0]] = True
        raised[vertices] = copies.reached_by(null)
    # Only with corank 1 in each part are the entries of a null vector Pfaffians.
    return lowered & (corank == odd_parts), raised & (corank == odd_parts)


def confirm_attained(form: StandardForm, blossoms: Blossoms, draw: Draw) -> None:
    """Raises UnluckyDraw unless every perturbation has a factor that meets the duals' bound.

    It does if the tight edges can complete each blossom from any of its children.
    """
    full = np.where(blossoms.slack > 0, form.capacity, 0)
    face = Face(form, blossoms, blossoms.slack == 0, full)
    if (face.graph.degree < 0).any():
        raise UnluckyDraw("the duals overfill a vertex")
    count, nodes = form.vertex_count, len(blossoms.parent)
    odd = face.graph.degree[count:nodes].all()
    face.graph.degree[nodes - 1] = 0  # the root has no siblings
    lowered, raised = perturbable(face.graph, nodes - count, draw)
    if not (odd and lowered[: nodes - 1].all() and raised[:count].all()):
        raise UnluckyDraw("a blossom could not be completed from one of its children")
