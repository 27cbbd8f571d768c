import networkx as nx
import numpy as np
from support.soak import cases

from fcore.reductions.flows.traversal import cancel_cycles, search
from fcore.structures.monitor import Monitor


def random_arcs(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 12))
    tails, heads = rng.integers(0, n, (2, rng.integers(0, 30)), np.int32)
    return n, tails, heads, rng.integers(0, 5, len(tails))


def digraph(n, tails, heads):
    graph = nx.empty_graph(n, nx.DiGraph)
    graph.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    return graph


def test_search_finds_shortest_ways():
    for seed in cases(100):
        n, tails, heads, _ = random_arcs(seed)
        reached, arrival = search(tails, heads, np.arange(n) == 0, Monitor())
        steps = nx.single_source_shortest_path_length(digraph(n, tails, heads), 0)
        assert np.flatnonzero(reached).tolist() == sorted(steps)
        for node in steps.keys() - {0}:
            assert heads[arrival[node]] == node
            assert steps[tails[arrival[node]]] == steps[node] - 1


def test_cancelling_keeps_the_balance_and_leaves_no_cycle():
    for seed in cases(200):
        n, tails, heads, before = random_arcs(seed)
        after = before.copy()
        cancel_cycles(n, tails, heads, after, Monitor())
        removed = before - after
        assert (after >= 0).all()
        assert (removed >= 0).all()
        assert np.array_equal(np.bincount(tails, removed, n), np.bincount(heads, removed, n))
        assert nx.is_directed_acyclic_graph(digraph(n, tails[after > 0], heads[after > 0]))
