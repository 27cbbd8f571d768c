"""The optimal choices under given duals, as one unweighted problem for each blossom.

An optimal choice agrees with I on the cut of each blossom, except for at most one copy of one
edge: its entry. So among its siblings a blossom is a single node that wants one edge, or none
once its entry is known. An edge in I reaches that node through a port, which takes from the node
the copy that the edge lacks.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fcore.algebraic.blossoms import Blossoms
from fcore.algebraic.draws import Draw
from fcore.algebraic.errors import UnluckyDraw
from fcore.algebraic.pieces import degrees_of, grouped, restricted, unweighted_form
from fcore.algebraic.shrinking import branches, depths, sums_below
from fcore.algebraic.unweighted import find_factor
from fcore.model.arrays import Bools, Int64s, Integers, magnitude, with_room
from fcore.model.standard import Duals, StandardForm
from fcore.structures.monitor import Monitor


class Face:
    """The choices that vary the ``free`` edges and take ``fixed`` copies of the others.

    ``graph`` holds all the blossoms' problems side by side. Its vertices are the nodes of the
    forest, then the ports. Its edges are the free ``edges``, then one from each port to its node.
    """

    def __init__(self, form: StandardForm, blossoms: Blossoms, free: Bools, fixed: Int64s) -> None:
        self.vertex_count, self.parent = form.vertex_count, blossoms.parent
        self.edges = np.flatnonzero(free)
        ends, capacity = form.ends[self.edges], form.capacity[self.edges]
        branch = blossoms.branch[self.edges]
        ported = blossoms.flagged[self.edges] & (branch >= self.vertex_count)
        port_degree = capacity[np.nonzero(ported)[0]]
        nodes, ports = len(self.parent), len(port_degree)
        links = np.column_stack([nodes + np.arange(ports), branch[ported]])
        self.owner = np.concatenate([self.parent, self.parent[links[:, 1]]])
        branch[ported] = links[:, 0]

        degree = np.concatenate([np.zeros(nodes, np.int64), port_degree])
        degree[: self.vertex_count] = form.degree - degrees_of(form, fixed)
        np.subtract.at(degree, ends[ported], port_degree)
        # A blossom still wants an entry exactly if the degrees within it add up to an odd number.
        within = np.bincount(self.owner[degree & 1 == 1], minlength=nodes)
        degree[self.vertex_count : nodes] = sums_below(self.parent, within)[self.vertex_count :] & 1

        self.graph = unweighted_form(
            np.concatenate([branch, links]), np.append(capacity, np.ones(ports, np.int64)), degree
        )
        # Taking an edge end at a blossom changes the degree of the vertex `inner` by `change`.
        self.at_blossom = (self.graph.ends >= self.vertex_count) & (self.graph.ends < nodes)
        self.inner = np.concatenate([ends, np.repeat(ends[ported][:, None], 2, axis=1)])
        self.change = np.repeat([-1, 1], [len(ends), ports])

    def layers(self) -> list[tuple[Int64s, Int64s]]:
        """The vertices and edges of ``graph`` at each depth, from the root's children down."""
        layer = np.where(self.owner < 0, 0, depths(self.parent)[self.owner])
        count = int(layer.max()) + 1
        by_edge = grouped(layer[self.graph.ends[:, 0]], count)
        return list(zip(grouped(layer, count), by_edge, strict=True))

    def entries(self, edges: Int64s) -> Iterator[tuple[int, int, int]]:
        """(blossom, inner vertex, change) for each end of these edges that is at a blossom."""
        rows, sides = np.nonzero(self.at_blossom[edges])
        rows = edges[rows]
        columns = self.graph.ends[rows, sides], self.inner[rows, sides], self.change[rows]
        return zip(*(column.tolist() for column in columns), strict=True)


def extract(form: StandardForm, blossoms: Blossoms, draw: Draw) -> Int64s:
    """An optimal choice, found from the root down, all the blossoms of one depth together."""
    counts = np.where(blossoms.slack > 0, form.capacity, 0)
    face = Face(form, blossoms, blossoms.slack == 0, counts)
    degree, parent = face.graph.degree, face.parent.tolist()
    chosen = np.zeros(face.graph.edge_count, np.int64)
    draw.monitor.begin("choosing edges")
    for vertices, edges in face.layers():
        found = find_factor(restricted(face.graph, vertices, edges).form, draw)
        if found is None:
            raise UnluckyDraw("the tight edges of a blossom have no factor")
        chosen[edges] = found
        for blossom, vertex, change in face.entries(edges[found > 0]):
            degree[vertex] += change
            node = parent[vertex]
            while node != blossom:
                degree[node], node = 0, parent[node]
        draw.monitor.check()
    counts[face.edges] = chosen[: len(face.edges)]
    return counts


def blossoms_of(form: StandardForm, duals: Duals, monitor: Monitor) -> Blossoms:
    """The blossoms of a certificate that have z > 0, under a new root, and the slack they leave."""
    n, nodes = form.vertex_count, len(duals.parent)
    above = [*np.where(duals.parent < 0, nodes, duals.parent).tolist(), -1]
    z = [0] * n + duals.z.tolist() + [0]
    kept = np.array([node < n or node == nodes or z[node] > 0 for node in range(nodes + 1)])
    levels = [0] * (nodes + 1)
    for node in range(nodes - 1, -1, -1):
        levels[node] = levels[above[node]] + z[node]
        if not kept[above[node]]:
            above[node] = above[above[node]]
    parent = (np.cumsum(kept) - 1)[above][kept].astype(np.int32)
    parent[-1] = -1
    room = 8 * max(max(levels), magnitude(duals.y), duals.scale * magnitude(form.weights))
    level = with_room(np.array(levels, object)[kept], room)

    branch = branches(parent, form.ends, monitor)
    flagged = np.zeros(form.ends.shape, np.bool_)
    flagged.ravel()[duals.flagged_ends] = True
    common: Integers = level[parent[branch[:, 0]]]
    cover = with_room(duals.y, room)[form.ends] + flagged * (level[form.ends] - common[:, None])
    slack = duals.scale * with_room(form.weights, room) - cover.sum(axis=1) - common
    return Blossoms(parent, level, branch, flagged, slack)
