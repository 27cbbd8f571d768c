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
from fcore.model.arrays import Bools, Int32s, Int64s, Integers
from fcore.model.implicit import ImplicitForm
from fcore.model.slack import homes, slacks
from fcore.model.standard import Duals, Optimum, StandardForm, edge_counts, vertex_duals
from fcore.structures.incidence import degrees_of
from fcore.structures.monitor import Monitor


class Repair:
    """For listed pairs, and a start with `fitted_duals`. It sees about ``near`` pairs a vertex."""

    def __init__(self, form: ImplicitForm, start: Optimum, near: float, monitor: Monitor) -> None:
        self.form, self.duals, self.monitor = form, start.duals, monitor
        self.n, self.real = form.frame.vertex_count, form.frame.vertex_count - form.frame.hubs
        own = start.edge_ids.searchsorted(form.pairs.count)
        self.ids = start.edge_ids[:own]
        start = Optimum(self.ids, start.counts[:own], self.duals)
        self.near = Neighbourhood(form, start, self._reach(near), monitor)
        self.outermost = None
        if len(self.duals.z):
            self.outermost = _outermost(self.duals)
            self._mark_blossoms(self.outermost, self.near.troubled)
        self.seeds = np.flatnonzero(self.near.troubled[: self.real])

    def optimum(self) -> Optimum | None:
        """Unchecked, and best only among the near edges; None if the search does not find one."""
        inside, budget = self.near.troubled.copy(), self.real // thresholds.REGION_DIVISOR
        inside[self.real :] = False
        most, margin = thresholds.FIRST_STEPS, thresholds.FIRST_MARGIN
        if self.form.frame.free_size:
            most = budget
        while margin < budget and self.near.surround(
            self.seeds, most, margin, budget, inside.view(np.uint8)
        ):
            for _ in range(thresholds.RIM_ROUNDS):
                self._close(inside)
                members = np.flatnonzero(inside)
                if len(members) > budget or inside[self.real :].any():
                    return self._solve_everywhere()
                answer = self._solve_on(distinct(self.near.links_at(members)), inside)
                if not isinstance(answer, np.ndarray):
                    break
                steps = thresholds.RIM_STEPS
                self.near.surround(answer, steps, steps, budget, inside.view(np.uint8))
                inside[answer] = True
            if isinstance(answer, Optimum):
                return answer
            most, margin = thresholds.REGION_GROWTH * most, thresholds.REGION_GROWTH * margin
        return self._solve_everywhere()

    def _solve_everywhere(self) -> Optimum | None:
        answer = self._solve_on(slice(None), np.ones(self.n, bool))
        assert not isinstance(answer, np.ndarray)
        return answer

    def _reach(self, near: float) -> int:
        """The slack below which there are about so many pairs a vertex."""
        pairs = self.form.pairs
        sample = np.arange(0, pairs.count, pairs.count // thresholds.SAMPLED_SLACKS | 1)
        ends, weights, _ = pairs.take(sample, self.monitor)
        y = self.duals.y[ends].astype(np.float64)
        slack = np.sort(y[:, 0] + y[:, 1] - 4.0 * weights)
        slack = slack[slack > 0]
        place = int(near * self.n * len(sample) / max(pairs.count, 1))
        return min(int(slack[place]), MAX_DUAL - 1) if place < len(slack) else MAX_DUAL - 1

    def _part(self, pairs: Int64s, at_hubs: Int64s) -> tuple[StandardForm, Int64s]:
        """The form of only these pairs and edges of the frame, and their ids in the whole."""
        frame = self.form.frame
        ends, weights = frame.ends.take(at_hubs, axis=0), frame.weights[at_hubs]
        frame = replace(frame, ends=ends, weights=weights, capacity=frame.capacity[at_hubs])
        part = replace(self.form, frame=frame).restricted(pairs, self.monitor)
        return part, np.append(pairs, self.form.pairs.count + at_hubs)

    def _mark_blossoms(self, outermost: Int64s, troubled: Bools) -> None:
        """Adds the ends of their edges whose cover is wrong, and those that are not full."""
        duals, near, pairs = self.duals, self.near, self.form.pairs
        blossoms, home, forest = len(duals.z), homes(duals), Cover(duals)
        first, second = home[pairs.ends_of(self.ids).T]
        at_blossoms, named = np.minimum(first, second) < blossoms, duals.flagged_ends >> 1
        ids = distinct(near.suspects, self.ids[at_blossoms], named[named < pairs.count])
        at_hubs = np.flatnonzero(home[self.form.frame.ends[:, 0]] < blossoms)
        part, edges = self._part(ids, at_hubs)
        counts = np.append(np.zeros(len(ids), np.int64), near.at_hubs[at_hubs])
        counts[ids.searchsorted(self.ids[at_blossoms])] = near.counts[at_blossoms]
        flagged = _renumbered(duals.flagged_ends, edges)
        slack = slacks(part, replace(duals, flagged_ends=flagged), forest)
        troubled[part.ends[_faulty(slack, counts, part.capacity)]] = True
        # A blossom is full if one unit at most is used outside its edge set or unused within it.
        stray = np.minimum(counts, 2).repeat(2)
        stray[flagged] = np.minimum(part.capacity - counts, 2)[flagged >> 1]
        gaps = np.bincount(home[part.ends].ravel(), stray, blossoms + 1)
        gaps -= np.bincount(forest.common_blossoms(part.ends).repeat(2), stray, blossoms + 1)
        sums = gaps.tolist()
        for blossom, above in enumerate(home[self.n :].tolist()):
            sums[above] += sums[blossom]
        if len(broken := outermost[self.n :][np.array(sums[:-1]) > 1]):
            troubled |= self._marked(broken)[outermost[: self.n]]

    def _marked(self, nodes: Int64s) -> Bools:
        marks = np.zeros(len(self.duals.parent), bool)
        marks[nodes] = True
        return marks

    def _close(self, inside: Bools) -> None:
        """A blossom lies wholly inside the region or outside it."""
        if self.outermost is not None:
            inside |= self._marked(self.outermost[: self.n][inside])[self.outermost[: self.n]]

    def _solve_on(self, links: Int64s | slice, inside: Bools) -> Optimum | Int64s | None:
        """The optimum, or the vertices of the rim that stand in its way, or None."""
        frame, duals, near = self.form.frame, self.duals, self.near
        taken = inside.take(frame.ends[:, 0])
        taken[len(taken) - frame.free_size :] = True
        at_hubs, chosen = np.flatnonzero(taken), near.chosen[links]
        part, edges = self._part(near.edges[links].astype(np.int64), at_hubs)
        counts = np.append(np.append(near.counts, 0).take(chosen), near.at_hubs[at_hubs])
        vertices, ends = np.arange(self.n), part.ends
        if not isinstance(links, slice):
            present = inside.copy()
            present[ends.ravel()] = present[self.real :] = True
            vertices, number = np.flatnonzero(present), np.empty(self.n, np.int32)
            number[vertices] = np.arange(len(vertices))
            ends = number.take(ends)
        degree = near.missing[vertices] + degrees_of(len(vertices), ends, counts)
        part, rim = replace(part, ends=ends, degree=degree, side=None), ~inside[vertices]
        y, in_blossom = duals.y[vertices], duals.parent[vertices] >= 0
        start = vertex_duals(y, 4)
        if self.outermost is not None:
            flagged = ends.ravel()[_renumbered(duals.flagged_ends, edges)]
            if len(held := flagged[rim[flagged] & in_blossom[flagged]]):
                return vertices[held]
            parent = np.append(np.where(rim, -1, duals.parent[vertices]), duals.parent[self.n :])
            parent[parent >= 0] += len(vertices) - self.n
            start = Duals(y, parent, duals.z, start.flagged_ends, 4)
        best = WarmSearch(part, start).solve(part.capacity, degree, counts, self.monitor)
        if best is None:
            return None
        new_counts, new = edge_counts(part, best), best.duals
        changed, moved = np.flatnonzero(new_counts != counts), rim & (new.y != y)
        new = replace(new, y=np.where(rim, y, new.y))
        blocking = new.parent[: len(vertices)] >= 0
        blocking[ends[changed]] |= in_blossom[ends[changed]]
        if moved.any():
            slack = slacks(part, new, Cover(new) if len(new.z) else None)
            faulty = ends[_faulty(slack, new_counts, part.capacity)]
            blocking[faulty] |= moved[faulty]
        if (blocking & rim).any():
            return vertices[blocking & rim]
        choice = self._with_counts(edges[changed], new_counts[changed])
        return Optimum(*choice, self._with_duals(new, vertices, edges, inside))

    def _with_counts(self, edges: Int64s, counts: Int64s) -> tuple[Int64s, Int64s]:
        """The whole choice, with these changes to the start."""
        count, at_hubs = self.form.pairs.count, self.near.at_hubs
        own = edges.searchsorted(count)
        at_hubs[edges[own:] - count] = counts[own:]
        edges, counts, kept = edges[:own], counts[:own], self.near.counts > 0
        at = self.ids.searchsorted(edges)
        kept[at[np.append(self.ids, -1)[at] == edges]] = False
        ids, edges, counts = self.ids[kept], edges[counts > 0], counts[counts > 0]
        at, used = ids.searchsorted(edges), np.flatnonzero(at_hubs != 0)
        ids, counts = np.insert(ids, at, edges), np.insert(self.near.counts[kept], at, counts)
        return np.append(ids, count + used), np.append(counts, at_hubs[used])

    def _with_duals(self, new: Duals, vertices: Int64s, edges: Int64s, inside: Bools) -> Duals:
        """The old duals outside the region, and the new ones within it."""
        old, n = self.duals, len(inside)
        y = old.y.astype(new.y.dtype)
        y[vertices] = new.y
        parent, z, flagged = old.parent.copy(), old.z, old.flagged_ends
        if self.outermost is not None:
            kept = ~self._marked(self.outermost[:n][inside])[self.outermost[n:]]
            number = np.concatenate(
                [np.full(n, -1), np.where(kept, n - 1 + kept.cumsum(), -1), [-1]]
            )
            parent = number[np.append(parent[:n], parent[n:][kept])].astype(np.int32)
            z, flagged = z[kept], flagged[parent[self._feet(flagged)] >= 0]
        above = np.where(new.parent < 0, -1, new.parent + (len(parent) - len(vertices)))
        parent[vertices[inside[vertices]]] = above[: len(vertices)][inside[vertices]]
        parent = np.append(parent, above[len(vertices) :]).astype(np.int32, copy=False)
        added = 2 * edges[new.flagged_ends >> 1] + (new.flagged_ends & 1)
        return Duals(y, parent, np.append(z, new.z), distinct(flagged, added), 4)

    def _feet(self, ends: Int64s) -> Int32s:
        """The vertex at each of these ends of edges."""
        count, feet = self.form.pairs.count, np.empty(len(ends), np.int32)
        own = ends < 2 * count
        feet[own] = self.form.pairs.ends_of(ends[own] >> 1)[np.arange(own.sum()), ends[own] & 1]
        feet[~own] = self.form.frame.ends.ravel()[ends[~own] - 2 * count]
        return feet


def _faulty(slack: Integers, counts: Int64s, capacity: Int64s) -> Bools:
    return (slack > 0) & (counts > 0) | (slack < 0) & (counts < capacity)


def _renumbered(flagged_ends: Int64s, edges: Int64s) -> Int64s:
    """The flagged ends that belong to these ascending edges, in a list of only those."""
    at = edges.searchsorted(flagged_ends >> 1)
    among = at < edges.searchsorted(flagged_ends >> 1, "right")
    return 2 * at[among] + (flagged_ends[among] & 1)


def _outermost(duals: Duals) -> Int64s:
    """Per node, the top of its tree in the forest."""
    top = np.where(duals.parent < 0, np.arange(len(duals.parent)), duals.parent)
    while not np.array_equal(higher := top[top], top):
        top = higher
    return top
