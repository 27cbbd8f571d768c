"""The networkx backend beside networkx, on graphs that networkx holds."""

import random
from functools import partial
from timeit import repeat

import networkx as nx
from networkx.algorithms import bipartite

from fcore import nx_backend
from fcore.nx_backend.thresholds import FEWEST_EDGES

from . import sizes


def arguments(name, edge_count):
    """Arguments for a function, with a connected random graph of about so many edges."""
    rng = random.Random(0)
    if hasattr(bipartite, name):
        n = max(edge_count // 4, 3)
        pairs = ((i, j) for i in range(n) for j in (i, *rng.sample(range(n), 3)))
        graph, more = nx.Graph((i, n + j) for i, j in pairs), (range(n),)
    else:
        n, directed = max(edge_count // 3, 4), "matching" not in name and name != "eulerize"
        graph = nx.gnm_random_graph(n, 2 * n, 0, directed)
        nx.add_cycle(graph, range(n))
        more = (0, n // 2) if name.startswith(("maximum", "minimum", "max_flow")) else ()
        if not more:
            nx.set_node_attributes(graph, {0: -5, n // 2: 5}, "demand")
    for data in graph.edges.values():
        data.update(weight=rng.randint(1, 99), capacity=rng.randint(5, 30))
    return graph, *more


def speed_up(name, given, repeats):
    theirs, ours = (
        min(repeat(partial(getattr(module, name), *given), number=1, repeat=repeats))
        for module in (bipartite if hasattr(bipartite, name) else nx, nx_backend)
    )
    return theirs / ours


class Crossover:
    """At a third of its threshold a function should lose to networkx, and at thrice it win."""

    params = (list(FEWEST_EDGES), [1 / 3, 1, 3])
    param_names = ("function", "share_of_threshold")

    def track_speed_up(self, name, share):
        edge_count = sizes.size(int(share * FEWEST_EDGES[name]), 30)
        return speed_up(name, arguments(name, edge_count), 5)


EDGE_COUNTS = {
    "maximum_flow": 30_000,
    "minimum_cut": 30_000,
    "hopcroft_karp_matching": 30_000,
    "minimum_weight_full_matching": 10_000,
    "eulerize": 600,
}


class Large:
    params = (list(EDGE_COUNTS),)
    param_names = ("function",)

    def track_speed_up(self, name):
        return speed_up(name, arguments(name, sizes.size(EDGE_COUNTS[name], 30)), 2)
