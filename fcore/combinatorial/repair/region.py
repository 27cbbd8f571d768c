"""Repairs an optimum in a region around the places where it fails, and keeps the rest as it was.

The search runs on the edges at the region, with the vertices at their far ends as a rim. Its
answer fits in if the rim can keep its old duals and blossoms. Otherwise the region grows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fcore.combinatorial import thresholds
from fcore.combinatorial.pricing.cover import Cover
from fcore.combinatorial.pricing.pools import distinct
from fcore.combinatorial.repair.neighbourhood import Neighbourhood
from fcore.combinatorial.repair.search import WarmSearch
from fcore.combinatorial.repair.starts import MAX_DUAL
from fcore.model.arrays import Bools, Int64s, Integers
from fcore.model.implicit import without_list
from fcore.model.slack import homes, slacks
from fcore.model.standard import Duals, Optimum, StandardForm, edge_counts, vertex_duals
from fcore.structures.incidence import degrees_of
from fcore.structures.monitor import Monitor


class Repair:
    """``start`` has `fitted_duals`. Only about ``near`` edges a vertex are looked at closely."""

    def __init__(self, form: StandardForm, start: Optimum, near: int, monitor: Monitor) -> None:
        self.form, self.duals, self.monitor = form, start.duals, monitor
        self.real = form.vertex_count - form.hubs
        self._take_choice(start)
        troubled = self.missing != 0
        choice, reach = (self.ids, self.counts), self._reach(near)
        self.near = Neighbourhood(
            form, *choice, self.duals.y, reach, troubled.view(np.uint8), monitor
        )
        self.outermost = _outermost(self.duals) if len(self.duals.z) else None
        self._mark_faults(troubled)
        self.seeds = np.flatnonzero(troubled[: self.real])

    def optimum(self) -> Optimum | None:
        """Unchecked, and best only among the near edges; None if the search does not find one."""
        inside = np.zeros(self.form.vertex_count, bool)
        inside[self.seeds] = True
        most, margin = thresholds.FIRST_STEPS, thresholds.FIRST_MARGIN
        largest = self.real // thresholds.REGION_DIVISOR
        while max(len(self.seeds), 1) * margin <= largest:
            self.near.surround(self.seeds, most, margin, inside.view(np.uint8))
            for _ in range(thresholds.RIM_ROUNDS):
                self._close(inside)
                members = np.flatnonzero(inside)
                if len(members) > largest or inside[self.real :].any():
                    return self._solve_everywhere()
                answer = self._solve_on(distinct(self.near.edges_at(members)), inside)
                if not isinstance(answer, np.ndarray):
                    break
                inside[answer] = True
            if isinstance(answer, Optimum):
                return answer
            most, margin = thresholds.REGION_GROWTH * most, thresholds.REGION_GROWTH * margin
        return self._solve_everywhere()

    def _solve_everywhere(self) -> Optimum | None:
        answer = self._solve_on(self.near.all_edges(), np.ones(self.form.vertex_count, bool))
        assert not isinstance(answer, np.ndarray)
        return answer

    def _take_choice(self, start: Optimum) -> None:
        """Keeps what the capacities allow, and lets the hubs take what they can of the rest."""
        form, listed = self.form, without_list(self.form)
        own = start.edge_ids.searchsorted(listed.pairs.count)
        ids = start.edge_ids[:own]
        counts = np.minimum(start.counts[:own], form.capacity[ids])
        used = degrees_of(form.vertex_count, form.ends.take(ids, axis=0), counts)
        self.missing = form.degree - used
        if form.hubs:
            at_hubs = slice(listed.pairs.count, form.edge_count - form.free_size)
            extra = self.missing.take(form.ends[at_hubs, 0]).clip(0, form.capacity[at_hubs])
            self.missing -= degrees_of(form.vertex_count, form.ends[at_hubs], extra)
            taken = np.flatnonzero(extra != 0)
            ids, counts = np.append(ids, taken + at_hubs.start), np.append(counts, extra[taken])
        self.ids, self.counts = (
            (ids, counts) if counts.all() else (ids[counts > 0], counts[counts > 0])
        )

    def _reach(self, near: int) -> int:
        """The slack below which there are about so many edges a vertex."""
        form = self.form
        sample = np.arange(0, form.edge_count, form.edge_count // thresholds.SAMPLED_SLACKS | 1)
        y = self.duals.y[form.ends[sample]].astype(np.float64)
        slack = np.sort(y[:, 0] + y[:, 1] - 4.0 * form.weights[sample])
        slack = slack[slack > 0]
        place = near * form.vertex_count * len(sample) // max(form.edge_count, 1)
        return min(int(slack[place]), MAX_DUAL - 1) if place < len(slack) else MAX_DUAL - 1

    def _mark_faults(self, troubled: Bools) -> None:
        """Adds the ends of the edges whose cover is wrong, and the blossoms that are not full."""
        form, duals, edges = self.form, self.duals, self.near.suspects()
        if self.outermost is None:
            troubled[form.ends[edges]] = True
            return
        blossoms, home, forest = len(duals.z), homes(duals), Cover(duals)
        first, second = home[form.ends[self.ids].T]
        edges = distinct(
            edges, self.ids[np.minimum(first, second) < blossoms], duals.flagged_ends >> 1
        )
        ends, counts, capacity = form.ends[edges], self._counts_of(edges), form.capacity[edges]
        flagged = _renumbered(duals.flagged_ends, edges)
        part = StandardForm(ends, form.weights[edges], capacity, form.degree)
        slack = slacks(part, replace(duals, flagged_ends=flagged), forest)
        troubled[ends[_faulty(slack, counts, capacity)]] = True
        # A blossom is full if one unit at most is used outside its edge set or unused within it.
        stray = counts.clip(max=2).repeat(2)
        stray[flagged] = (capacity - counts).clip(max=2)[flagged >> 1]
        gaps = np.bincount(home[ends].ravel(), stray, blossoms + 1)
        gaps -= np.bincount(forest.common_blossoms(ends).repeat(2), stray, blossoms + 1)
        sums = gaps.tolist()
        for blossom, above in enumerate(home[form.vertex_count :].tolist()):
            sums[above] += sums[blossom]
        slack_blossoms = np.append(np.array(sums[:-1]) > 1, False)
        if slack_blossoms.any():
            outer = self.outermost[form.vertex_count :][slack_blossoms[:-1]]
            troubled |= np.isin(self.outermost[: form.vertex_count], outer)

    def _close(self, inside: Bools) -> None:
        """A blossom lies wholly inside the region or outside it."""
        if self.outermost is not None:
            touched = np.zeros(len(self.outermost), bool)
            touched[self.outermost[: len(inside)][inside]] = True
            inside |= touched[self.outermost[: len(inside)]]

    def _counts_of(self, edges: Int64s) -> Int64s:
        if not len(self.ids):
            return np.zeros(len(edges), np.int64)
        at = self.ids.searchsorted(edges).clip(max=len(self.ids) - 1)
        return np.where(self.ids[at] == edges, self.counts[at], 0)

    def _solve_on(self, edges: Int64s, inside: Bools) -> Optimum | Int64s | None:
        """The optimum, or the vertices of the rim that stand in its way, or None."""
        form, duals = self.form, self.duals
        if form.free_size:
            edges = np.append(edges, form.edge_count - 1)
        ends, counts = form.ends.take(edges, axis=0), self._counts_of(edges)
        present = inside.copy()
        present[ends] = present[self.real :] = True
        vertices, number = np.flatnonzero(present), np.empty(len(present), np.int32)
        number[vertices] = np.arange(len(vertices))
        ends, rim = number.take(ends), ~inside[vertices]
        degree = self.missing[vertices] + degrees_of(len(vertices), ends, counts)
        weights, capacity = form.weights[edges], form.capacity[edges]
        part = StandardForm(ends, weights, capacity, degree, None, form.hubs, form.free_size)
        y, in_blossom = duals.y[vertices], duals.parent[vertices] >= 0
        start = vertex_duals(y, 4)
        if self.outermost is not None:
            flagged = ends.ravel()[_renumbered(duals.flagged_ends, edges)]
            if len(held := flagged[rim[flagged] & in_blossom[flagged]]):
                return vertices[held]
            parent = np.append(
                np.where(rim, -1, duals.parent[vertices]), duals.parent[len(inside) :]
            )
            parent[parent >= 0] += len(vertices) - len(inside)
            start = Duals(y, parent, duals.z, start.flagged_ends, 4)
        best = WarmSearch(part, start).solve(capacity, degree, counts, self.monitor)
        if best is None:
            return None
        new_counts, new = edge_counts(part, best), best.duals
        new = replace(new, y=np.where(rim, y, new.y))
        if rim.any():
            slack = slacks(part, new, Cover(new) if len(new.z) else None)
            blocking = new.parent[: len(vertices)] >= 0
            blocking[ends[_faulty(slack, new_counts, capacity)]] = True
            moved = ends[new_counts != counts]
            blocking[moved[in_blossom[moved]]] = True
            if (blocking & rim).any():
                return vertices[blocking & rim]
        changed = new_counts != counts
        ids, counts = self._with_counts(edges[changed], new_counts[changed])
        return Optimum(ids, counts, self._with_duals(new, vertices, edges, inside))

    def _with_counts(self, edges: Int64s, counts: Int64s) -> tuple[Int64s, Int64s]:
        kept = np.ones(len(self.ids), bool)
        kept[self.ids.searchsorted(edges[self._counts_of(edges) > 0])] = False
        ids, edges, counts = self.ids[kept], edges[counts > 0], counts[counts > 0]
        at = ids.searchsorted(edges)
        return np.insert(ids, at, edges), np.insert(self.counts[kept], at, counts)

    def _with_duals(self, new: Duals, vertices: Int64s, edges: Int64s, inside: Bools) -> Duals:
        """The old duals outside the region, and the new ones within it."""
        old, n = self.duals, len(inside)
        y = old.y.astype(new.y.dtype)
        y[vertices] = new.y
        parent, z, flagged = old.parent.copy(), old.z, old.flagged_ends
        if self.outermost is not None:
            kept = ~np.isin(self.outermost[n:], self.outermost[:n][inside])
            number = np.concatenate(
                [np.full(n, -1), np.where(kept, n - 1 + kept.cumsum(), -1), [-1]]
            )
            parent = number[np.append(parent[:n], parent[n:][kept])].astype(np.int32)
            z, flagged = z[kept], flagged[parent[self.form.ends.ravel()[flagged]] >= 0]
        above = np.where(new.parent < 0, -1, new.parent + (len(parent) - len(vertices)))
        parent[vertices[inside[vertices]]] = above[: len(vertices)][inside[vertices]]
        parent = np.append(parent, above[len(vertices) :]).astype(np.int32, copy=False)
        added = 2 * edges[new.flagged_ends >> 1] + (new.flagged_ends & 1)
        return Duals(y, parent, np.append(z, new.z), distinct(flagged, added), 4)


def _faulty(slack: Integers, counts: Int64s, capacity: Int64s) -> Bools:
    return (slack > 0) & (counts > 0) | (slack < 0) & (counts < capacity)


def _renumbered(flagged_ends: Int64s, edges: Int64s) -> Int64s:
    """The flagged ends that belong to these ascending edges, in a list of only those."""
    flagged = flagged_ends[np.isin(flagged_ends >> 1, edges)]
    return 2 * edges.searchsorted(flagged >> 1) + (flagged & 1)


def _outermost(duals: Duals) -> Int64s:
    """Per node, the top of its tree in the forest."""
    top = np.where(duals.parent < 0, np.arange(len(duals.parent)), duals.parent)
    while not np.array_equal(higher := top[top], top):
        top = higher
    return top
