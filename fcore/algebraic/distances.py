"""Shortest simple paths from one source, as the perturbed weights of a critical form.

Every vertex has degree 2 and a loop of weight 0, and the edges have their weights negated. One
more vertex, of degree 1, has a loop and an edge to the source. With one edge less at v, a factor
is then a path from the source to v, and cycles that gain nothing unless one is negative.
"""

from __future__ import annotations

import numpy as np

from fcore.algebraic.blossoms import find_blossoms
from fcore.algebraic.critical import perturbed_form
from fcore.algebraic.draws import Draw
from fcore.algebraic.face import extract
from fcore.algebraic.limits import require
from fcore.algebraic.scaling import perturbed_weights, stages_of
from fcore.model.arrays import Bools, Int64s, Integers, magnitude, narrowed, with_room
from fcore.model.gsp import SignedGraph
from fcore.model.standard import StandardForm


class Distances:
    """One draw for the source's component ``reachable``. Bad luck may raise UnluckyDraw."""

    def __init__(self, graph: SignedGraph, source: int, reachable: Bools, draw: Draw) -> None:
        self._reachable, self._draw = reachable, draw
        self._edge_ids = np.flatnonzero(reachable[graph.ends[:, 0]])
        numbers = np.cumsum(reachable) - 1
        n = int(numbers[-1]) + 1
        added = np.append(np.arange(n + 1).repeat(2), [numbers[source], n]).reshape(-1, 2)
        ends = np.concatenate([numbers[graph.ends[self._edge_ids]], added]).astype(np.int32)
        weights = graph.weights[self._edge_ids]
        weights = np.append(-with_room(weights, magnitude(weights)), np.zeros(n + 2, np.int64))
        self._unit = abs(int(np.gcd.reduce(weights))) or 1
        self._form = StandardForm(
            ends,
            narrowed(weights // self._unit),
            np.ones(len(ends), np.int64),
            np.append(np.full(n, 2), 1),
        )
        require(stages_of(self._form).cost(), 2 * n + 1, magnitude(self._form.weights))
        self._perturbed = perturbed_weights(self._form, draw)

    def values(self) -> Integers:
        """Right unless the draw was unlucky or a cycle is negative. Other components get 0."""
        lower = self._perturbed.lower.astype(object)
        distances = np.zeros(len(self._reachable), object)
        distances[self._reachable] = self._unit * (lower[-1] - lower[:-1])
        return narrowed(distances)

    def lightest_cycles(self) -> Int64s:
        """The edges of the disjoint cycles that weigh least together."""
        form, draw = self._form, self._draw
        blossoms = find_blossoms(form, self._perturbed, draw.monitor)
        counts = extract(perturbed_form(form, form.vertex_count - 1, -1), blossoms, draw)
        return self._edge_ids[counts[: len(self._edge_ids)] > 0]
