"""Which edges some optimal choice uses and which every one does, given one optimum's duals.

The optimal choices are those of a `Face`. Going up its forest finds the entries from which each
blossom can be completed. Going down finds those that the rest of the graph can make as well, and
with them the roles of the edges between the blossom's children.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fcore.algebraic.draws import MISS_BITS, Draw
from fcore.algebraic.face import Face, blossoms_of
from fcore.algebraic.factor_roles import Roles, factor_roles
from fcore.algebraic.pieces import degrees_of, grouped, restricted, unweighted_form
from fcore.model.arrays import Bools, Int64s
from fcore.model.standard import Optimum, StandardForm, edge_counts

LESS, MORE = 0, 1  # an entry lowers or raises its vertex's degree; a blossom's node is only lowered


def optimal_roles(form: StandardForm, optimum: Optimum, asked: int, draw: Draw) -> Roles:
    """The roles of the first ``asked`` edges. The optimum must have passed its check."""
    counts = edge_counts(form, optimum)
    blossoms = blossoms_of(form, optimum.duals, draw.monitor)
    free, two_sided = _movable(form, counts, (blossoms.slack == 0) & (form.capacity > 0))
    possible, required = counts > 0, counts > 0
    no_blossoms = len(blossoms.parent) == form.vertex_count + 1
    if two_sided and no_blossoms and not (free & possible & (form.capacity > 1))[:asked].any():
        return Roles((possible | free)[:asked], (required & ~free)[:asked])
    # Optima differ by alternating circuits, each of which changes an edge by at most 2. One circuit
    # makes an edge possible and one for each copy avoids it, so the hubs' other copies never move.
    reach = 2 * int(counts[:asked][free[:asked]].max(initial=1))
    still = np.maximum(counts - reach, 0)
    near = replace(
        form,
        capacity=np.minimum(form.capacity, counts + reach) - still,
        degree=form.degree - degrees_of(form, still),
    )
    face = Face(near, blossoms, free, np.where(free, 0, counts - still))
    found = _Search(face, draw).run(face.edges < asked)
    possible[face.edges], required[face.edges] = found
    return Roles(possible[:asked], required[:asked])


def _movable(form: StandardForm, counts: Int64s, tight: Bools) -> tuple[Bools, bool]:
    """The tight edges on alternating closed walks, and whether no such walk has an odd loop.

    Only these edges can differ between optima. Without odd loops, each can change by one copy.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    n = form.vertex_count
    # Node v is about to gain an edge and node n + v is about to lose one.
    gains = form.ends[tight & (counts < form.capacity)].astype(np.int64)
    losses = form.ends[tight & (counts > 0)].astype(np.int64)
    tails = np.concatenate([gains.ravel(), n + losses.ravel()])
    heads = np.concatenate([n + gains[:, ::-1].ravel(), losses[:, ::-1].ravel()])
    if not len(tails):
        return tight, True
    arcs = csr_matrix((np.ones(len(tails)), (tails, heads)), shape=(2 * n, 2 * n))
    label = connected_components(arcs, connection="strong")[1]
    movable = tight & (label[form.ends[:, 0]] == label[n + form.ends[:, 1]])
    return movable, bool((label[:n] != label[n:]).all())


class _Search:
    def __init__(self, face: Face, draw: Draw) -> None:
        self.face, self.draw, self.layers = face, draw, face.layers()
        graph, nodes = face.graph, len(face.parent)
        self.miss_bits = MISS_BITS + math.log2(4 * (1 + graph.edge_count + graph.vertex_count))
        self.is_open = np.zeros(graph.vertex_count, np.bool_)  # a blossom that wants an entry
        self.is_open[face.vertex_count : nodes] = graph.degree[face.vertex_count : nodes] == 1
        self.parent = face.parent.tolist()

    def run(self, asked: Bools) -> Roles:
        face = self.face
        self.draw.monitor.begin("testing edges")
        self._drop_dead_ends()
        # Whether an edge at a blossom is possible matters to the blossom's own edges.
        wanted = face.at_blossom[:, 0] | face.at_blossom[:, 1]
        wanted[: len(asked)] |= asked
        possible, required = np.zeros((2, face.graph.edge_count), np.bool_)
        entered = np.zeros((face.graph.vertex_count, 2), np.bool_)
        for vertices, edges in self.layers:
            roles, _ = self._test(vertices, edges, entered[vertices], wanted[edges])
            possible[edges], required[edges] = roles
            self._mark(edges[roles.possible], entered)
        return Roles(possible[: len(asked)], required[: len(asked)])

    def _drop_dead_ends(self) -> None:
        """From the leaves up, takes the capacity from edges whose entries cannot be completed."""
        face, nodes = self.face, len(self.parent)
        entered = np.zeros((face.graph.vertex_count, 2), np.bool_)
        for _, edges in self.layers:
            self._mark(edges, entered)
        children = grouped(face.parent[:-1].astype(np.int64), nodes)
        alive = np.ones((nodes, 2), np.bool_)  # can be completed in all the layers seen so far
        for vertices, edges in reversed(self.layers):
            inner, change = face.inner[edges], face.change[edges, None]
            dead = face.at_blossom[edges] & ~alive[inner, (change > 0).astype(np.intp)]
            face.graph.capacity[edges[dead.any(axis=1)]] = 0
            if face.owner[vertices].max() == nodes - 1:
                break
            completed = self._test(vertices, edges, entered[vertices], None)[1]
            is_vertex = vertices < face.vertex_count
            alive[vertices[is_vertex]] = completed[is_vertex]
            failed = vertices[~is_vertex & (vertices < nodes) & ~completed[:, LESS]].tolist()
            while failed:
                node = failed.pop()
                if alive[node].any():
                    alive[node] = False
                    failed.extend(children[node].tolist())

    def _mark(self, edges: Int64s, entered: Bools) -> None:
        """Marks the entries of these edges and the blossoms on the way. Higher layers go first."""
        for blossom, vertex, change in self.face.entries(edges):
            entered[vertex, MORE if change > 0 else LESS] = True
            node = self.parent[vertex]
            while node != blossom and not entered[node, LESS]:
                entered[node, LESS], node = True, self.parent[node]

    def _test(
        self, vertices: Int64s, edges: Int64s, entries: Bools, asked: Bools | None
    ) -> tuple[Roles, Bools]:
        """The roles of a layer's edges when each open blossom takes one of the given ``entries``.

        Also returns the entries that can be taken, which is what is asked if ``asked`` is None.
        """
        self.draw.monitor.check()
        layer = restricted(self.face.graph, vertices, edges).form
        count = layer.vertex_count
        owners = self.face.owner[vertices]
        entries = entries & (self.is_open[owners] & (owners >= 0))[:, None]
        entries[:, LESS] &= (vertices < self.face.vertex_count) | self.is_open[vertices]
        less, more = np.flatnonzero(entries[:, LESS]), np.flatnonzero(entries[:, MORE])
        # One new vertex for each blossom chooses its entry. It takes an edge from a child, or it
        # takes a new port, which leaves that port's vertex to find one edge more.
        opened, chooser = np.unique(owners[np.concatenate([less, more])], return_inverse=True)
        ports = count + len(opened) + np.arange(len(more))
        choices = np.column_stack([count + chooser, np.concatenate([less, ports])])
        ends = np.concatenate([layer.ends, choices, np.column_stack([ports, more])])
        degree = np.append(layer.degree, np.ones(len(opened) + len(more), np.int64))
        degree[more] += 1
        capacity = np.append(layer.capacity, np.ones(len(ends) - len(edges), np.int64))
        stop = len(edges) + len(choices)
        wanted = np.zeros(len(ends), np.bool_)
        if asked is None:
            wanted[len(edges) : stop] = True
        else:
            wanted[: len(edges)] = asked
        form = unweighted_form(ends, capacity, degree)
        possible, required = factor_roles(form, wanted, self.miss_bits, self.draw)
        taken = np.zeros_like(entries)
        taken[less, LESS], taken[more, MORE] = np.split(possible[len(edges) : stop], [len(less)])
        return Roles(possible[: len(edges)], required[: len(edges)]), taken
