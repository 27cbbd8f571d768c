"""Reduces a form with wide weights, stage by stage, to one with the same optima that fits.

A stage solves the leading bits. Any optimum differs from that stage's choice by alternating
closed trails of at most 2n edges, none of which may lose under the true weights. The dropped bits
win at most `reach` on such a trail, so no trail touches an edge whose slack is greater, or empties
a blossom whose z is. Those edges are fixed, and those z are cut to just above the reach. What the
duals then leave of the weights is shorter by most of the leading bits.

Solving and verifying both go through here, so this is trusted like the other reductions.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.certify.slackness import Checker
from fcore.model.arrays import Int64s, magnitude, narrowed, with_room
from fcore.model.errors import CertificateError, LimitError
from fcore.model.slack import blossom_cover
from fcore.model.standard import Duals, Optimum, StandardForm, edge_counts
from fcore.model.sums import total
from fcore.model.wide import LEADING_BITS, leading_part
from fcore.structures.incidence import degrees_of


class Stages:
    """``rest`` is the form that remains, on the edges ``free`` of the whole."""

    def __init__(self, form: StandardForm) -> None:
        self.rest, self.free = form, np.arange(form.edge_count)
        self.fixed = np.zeros(form.edge_count, np.int64)
        self.optima: list[Optimum] = []

    def leading(self) -> StandardForm:
        """The form of the next stage, while the rest is wide."""
        self._leading, self._shift = leading_part(self.rest.weights)
        return replace(self.rest, weights=self._leading)

    def reduce(self, optimum: Optimum, checker: Checker) -> None:
        """Takes an optimum of `leading`, and the checker that has just accepted it."""
        form, duals, scale = self.rest, optimum.duals, int(optimum.duals.scale)
        longest = min(2 * form.vertex_count, total(form.degree))  # trail
        room = 4 * (magnitude(duals.y) + total(duals.z) + (scale << LEADING_BITS))
        y = with_room(duals.y, room)
        slack = scale * with_room(self._leading, room) - y[form.ends[:, 0]] - y[form.ends[:, 1]]
        # Most edges are too light whatever was dropped, and never meet long arithmetic.
        edges = np.flatnonzero((slack >= -scale * longest) & (form.capacity > 0))
        slack = slack[edges] - blossom_cover(form, duals, with_room(duals.z, room), edges, checker)
        near = np.abs(slack) <= scale * longest
        edges, slack = edges[near], slack[near]

        dropped = form.weights[edges] - (self._leading[edges].astype(object) << self._shift)
        reach, shift = longest * magnitude(dropped), self._shift - (scale.bit_length() - 1)
        near = np.abs(slack) <= reach >> shift
        edges, weights = edges[near], dropped[near] + (slack[near].astype(object) << shift)
        if len(duals.z):
            z = np.minimum(duals.z.astype(object) << shift, np.array(reach + 1, object))
            weights += blossom_cover(form, duals, z, edges, checker)
        if magnitude(weights) >> (self._shift + LEADING_BITS - 2):
            raise LimitError("the blossoms of this problem nest too deeply for weights so long")

        counts = edge_counts(form, optimum)
        counts[edges] = 0
        self.fixed[self.free] = counts
        used = np.flatnonzero(counts)
        degree = form.degree - degrees_of(form.vertex_count, form.ends[used], counts[used])
        ends, capacity = form.ends[edges], form.capacity[edges]
        self.rest = StandardForm(ends, narrowed(weights), capacity, degree, form.side)
        self.free = self.free[edges]
        self.optima.append(optimum)

    def lifted(self, last: Optimum) -> Optimum:
        """The optimum of the whole form, given that of the rest."""
        counts = self.fixed.copy()
        counts[self.free[last.edge_ids]] = last.counts
        edge_ids = np.flatnonzero(counts)
        return Optimum(edge_ids, counts[edge_ids], replace(last.duals, stages=tuple(self.optima)))

    def lowered(self, counts: Int64s, duals: Duals) -> Optimum:
        """The inverse of `lifted`, given how often each edge of the whole form is chosen."""
        differs = counts != self.fixed
        differs[self.free] = False
        if differs.any():
            raise CertificateError(f"the leading bits settle edge {differs.argmax()} otherwise")
        edge_ids = np.flatnonzero(counts[self.free])
        return Optimum(edge_ids, counts[self.free[edge_ids]], replace(duals, stages=()))
