"""Directed, open and required-edge tours on road-like graphs."""

from timeit import repeat

import numpy as np
from scipy.sparse import csgraph, csr_array

from fcore import FlowSolver, Graph, Network, postman_tour

from . import sizes
from .paths import roads


def one_way_roads(arc_count, seed=0):
    """Roads of which a spanning tree is two-way, and each of the others one-way."""
    edges, lengths = roads(round(arc_count * 1.4 / 2.4), seed)
    n, rng = edges.max() + 1, np.random.default_rng(seed)
    rank = rng.permutation(len(edges)) + 1
    two_way = np.isin(rank, csgraph.minimum_spanning_tree(csr_array((rank, edges.T), (n, n))).data)
    edges = rng.permuted(edges, axis=1)
    return np.vstack([edges, edges[two_way, ::-1]]), np.append(lengths, lengths[two_way])


def district(edges, share):
    """A mask of the edges among the vertices that are fewest steps away from vertex 0."""
    n = edges.max() + 1
    graph = csr_array((np.ones(len(edges)), edges.T), (n, n))
    near = csgraph.breadth_first_order(graph, 0, False, False)[: int(share * n)]
    return np.isin(edges, near).all(axis=1)


class Directed:
    params = ([50_000, 500_000], ["integers", "floats"])
    param_names = ("arcs", "lengths")
    timeout = 300

    def setup(self, arcs, lengths):
        self.arcs, self.lengths = one_way_roads(sizes.size(arcs, 2000))
        if lengths == "floats":
            self.lengths = self.lengths / np.pi

    def time_tour(self, arcs, lengths):
        postman_tour(Network(self.arcs, cost=self.lengths))

    def time_flow_inside(self, arcs, lengths):
        FlowSolver(Network(self.arcs, cost=self.lengths, lower=1)).solve()

    def track_tour_over_flow(self, *params):
        tour, flow = (
            min(repeat(lambda run=run: run(*params), number=1, repeat=2))
            for run in (self.time_tour, self.time_flow_inside)
        )
        return tour / flow


class Kinds:
    params = ([False, True], ["closed", "free end", "free ends", "district", "far depot"])
    param_names = ("directed", "kind")

    def setup(self, directed, kind):
        edges, lengths = (one_way_roads if directed else roads)(sizes.size(50_000, 2000))
        self.graph = Network(edges, cost=lengths) if directed else Graph(edges, lengths)
        required = district(edges, 0.3)
        depot = int(np.setdiff1d(edges, edges[required])[0])
        self.options = {
            "closed": {},
            "free end": {"start": 0, "closed": False},
            "free ends": {"closed": False},
            "district": {"required": required},
            "far depot": {"required": required, "start": depot},
        }[kind]

    def time_tour(self, directed, kind):
        postman_tour(self.graph, **self.options)
