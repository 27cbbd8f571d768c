"""Weighted factors of general graphs: perturbed weights, then blossoms, then the edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.algebraic.blossoms import Blossoms, find_blossoms
from fcore.algebraic.draws import Draw
from fcore.algebraic.face import extract
from fcore.algebraic.scaling import perturbed_weights
from fcore.model.arrays import Int64s, Integers, magnitude, with_room
from fcore.model.standard import Duals, StandardForm


def general_optimum(form: StandardForm, draw: Draw) -> tuple[Int64s, Duals]:
    """For a feasible form with positive degrees and capacities, and 0 within its weights' range."""
    critical = with_apex(form)
    perturbed = perturbed_weights(critical, draw)
    blossoms = find_blossoms(critical, perturbed, draw.monitor)
    counts = extract(replace(critical, degree=np.append(form.degree, 0)), blossoms, draw)
    return counts[: form.edge_count], _duals(form, perturbed.lower, blossoms)


def with_apex(form: StandardForm) -> StandardForm:
    """Adds a last vertex of degree 1, with a loop and a double edge of weight 0 to every vertex.

    The result is critical and has no bridge, and the form is its lower perturbation at the apex.
    """
    n = form.vertex_count
    spokes = np.column_stack([np.arange(n + 1), np.full(n + 1, n)]).astype(np.int32)
    return StandardForm(
        np.concatenate([form.ends, spokes]),
        np.concatenate([form.weights, np.zeros(n + 1, form.weights.dtype)]),
        np.concatenate([form.capacity, np.full(n + 1, 2)]),
        np.append(form.degree, 1),
    )


def _duals(form: StandardForm, lower: Integers, blossoms: Blossoms) -> Duals:
    """Duals at scale 2, without the apex.

    Without the apex a blossom that held it is even, and its z becomes z / 2 at each vertex.
    """
    n, parent = form.vertex_count, blossoms.parent.tolist()
    holds_apex = [False] * len(parent)
    node = n
    while node >= 0:
        holds_apex[node], node = True, parent[node]
    meets_apex = list(range(len(parent)))
    for node in range(len(parent) - 2, -1, -1):
        if not holds_apex[node]:
            meets_apex[node] = meets_apex[parent[node]]
    kept = ~np.array(holds_apex)
    renumbered = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
    room = 4 * max(magnitude(lower), magnitude(blossoms.level))
    return Duals(
        y=with_room(blossoms.level[meets_apex[:n]], room) - 2 * with_room(lower[:n], room),
        parent=renumbered[blossoms.parent[kept]],
        z=2 * with_room(blossoms.z[kept][n:], room),
        flagged_ends=np.flatnonzero(blossoms.flagged[: form.edge_count] & kept[parent][form.ends]),
        scale=2,
    )
