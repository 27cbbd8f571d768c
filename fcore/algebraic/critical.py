"""Critical forms: the test, their perturbed weights, and the duals that bound them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.blossoms import Blossoms, PerturbedWeights, find_blossoms
from fcore.algebraic.copies import Copies
from fcore.algebraic.draws import Draw
from fcore.algebraic.engine import normalised, optimum_of
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.face import Face, blossoms_of, extract
from fcore.algebraic.limits import require
from fcore.algebraic.pieces import split, usable_part
from fcore.algebraic.scaling import perturbed_weights, stages_of
from fcore.algebraic.shrinking import branches, sums_below
from fcore.algebraic.unweighted import require_matrices
from fcore.model.arrays import Bools, Int64s, magnitude, narrowed, with_room
from fcore.model.standard import Duals, Optimum, StandardForm
from fcore.modular.elimination import null_vector, rank
from fcore.structures.monitor import Monitor


def perturbable(form: StandardForm, odd_parts: int, draw: Draw) -> tuple[Bools, Bools]:
    """The vertices whose degree can be lowered by one, and raised by one. True is certain.

    The form is ``odd_parts`` separate problems of odd total degree.
    """
    lowered, raised = np.zeros((2, form.vertex_count), np.bool_)
    pieces = list(split(usable_part(form)))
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


def _confirm_attained(form: StandardForm, blossoms: Blossoms, draw: Draw) -> None:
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


def require_critical(form: StandardForm) -> None:
    """Raises LimitError if `solve_critical` would be beyond the limits."""
    usable = usable_part(form).form
    weights = normalised(usable.weights)[0]
    cost = stages_of(replace(usable, weights=weights)).cost()
    require(cost, int(form.degree.sum()), magnitude(weights))


def solve_critical(form: StandardForm, draw: Draw) -> Optimum:
    """The optimum with vertex 0's degree one less, under duals that suit every perturbation.

    For a critical form. If the answer passes its check, every perturbation attains its bound.
    """
    usable = usable_part(form).form
    weights, unit, offset = normalised(usable.weights)
    lower, upper = perturbed_weights(replace(usable, weights=weights), draw)
    room = unit * (1 + max(magnitude(lower), magnitude(upper))) + abs(offset)
    found = PerturbedWeights(unit * with_room(lower, room), unit * with_room(upper, room) + offset)
    blossoms = critical_blossoms(form, found, draw.monitor)
    _confirm_attained(form, blossoms, draw)
    return with_duals(extract(perturbed_form(form, 0, -1), blossoms, draw), found, blossoms)


def critical_blossoms(form: StandardForm, weights: PerturbedWeights, monitor: Monitor) -> Blossoms:
    """`find_blossoms` for a form that may have edges of capacity 0, which come out as unused."""
    usable = usable_part(form)
    found = find_blossoms(usable.form, weights, monitor)
    if usable.form is form:
        return found
    flagged = np.zeros(form.ends.shape, np.bool_)
    slack = np.full(form.edge_count, -1, found.slack.dtype)
    flagged[usable.edges], slack[usable.edges] = found.flagged, found.slack
    branch = branches(found.parent, form.ends, monitor)
    return replace(found, branch=branch, flagged=flagged, slack=slack)


def perturbed_form(form: StandardForm, vertex: int, change: int) -> StandardForm:
    degree = form.degree.copy()
    degree[vertex] += change
    return replace(form, degree=degree)


def with_duals(counts: Int64s, weights: PerturbedWeights, blossoms: Blossoms) -> Optimum:
    """A choice under the duals that suit every perturbation. The root's z is shared out over y."""
    n, root = len(weights.lower), len(blossoms.parent) - 1
    room = 4 * max(magnitude(weights.lower), magnitude(blossoms.level))
    duals = Duals(
        y=int(blossoms.level[root]) - 2 * with_room(weights.lower, room),
        parent=np.where(blossoms.parent == root, np.int32(-1), blossoms.parent)[:root],
        z=2 * with_room(blossoms.z[n:root], room),
        flagged_ends=np.flatnonzero(blossoms.flagged),
        scale=2,
    )
    return optimum_of(counts, duals)


def dual_bounds(form: StandardForm, first: Optimum, monitor: Monitor) -> PerturbedWeights:
    """The bound on every perturbation, from the checked optimum of vertex 0's lower one."""
    n, duals = form.vertex_count, first.duals
    blossoms = blossoms_of(form, duals, monitor)
    parent, flagged = blossoms.parent, blossoms.flagged
    # A bound counts z for half of a blossom's size, rounded down. So lowering a degree within it
    # takes z off if the size is even, and raising one adds z if the size is odd.
    size = np.zeros(len(parent), np.int64)
    size[:n] = form.degree
    capacity = form.capacity[np.nonzero(flagged)[0]]
    np.add.at(size, form.ends[flagged], capacity)
    np.subtract.at(size, parent[blossoms.branch[flagged]], capacity)
    even = np.where(sums_below(parent, size) & 1, 0, blossoms.z).tolist()
    for node, above in reversed(list(enumerate(parent[:-1].tolist()))):
        even[node] += even[above]
    lowering = duals.y.astype(object) + np.array(even[:n], object)
    raising = lowering + blossoms.level[:n] - 2 * np.array(even[:n], object)
    weight = (form.weights[first.edge_ids].astype(object) * first.counts.astype(object)).sum()
    base = duals.scale * int(weight) + lowering[0]
    return PerturbedWeights(
        narrowed((base - lowering) // duals.scale), narrowed((base + raising) // duals.scale)
    )
