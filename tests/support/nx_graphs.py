"""Small networkx graphs with awkward nodes and gaps in their attributes."""

import networkx as nx
import numpy as np

NODES = ["a", (1, 2), 7, frozenset([3]), 2.5, -1, "z", 0]


def random_graph(seed, kind):
    rng = np.random.default_rng(seed)
    graph = kind()
    graph.add_nodes_from(NODES, colour="red")
    for first, second in rng.integers(0, len(NODES), (rng.integers(0, 30), 2)):
        data = {"w": int(rng.integers(-2, 9)), "room": int(rng.integers(0, 5))}
        kept = {name: value for name, value in data.items() if rng.random() < 0.85}
        graph.add_edge(NODES[first], NODES[second], **kept)
    return graph


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except (nx.NetworkXException, ValueError) as error:
        return type(error)


def weight_of(graph, edges):
    return sum(graph.edges[edge].get("w", 1) for edge in edges)
