"""Each function of the backend against networkx's own, on graphs that its tests do not have."""

import networkx as nx
import pytest
from support.nx_graphs import outcome, random_graph, weight_of
from support.soak import cases

from fcore import nx_backend


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("max_weight_matching", {}),
        ("max_weight_matching", {"maxcardinality": True}),
        ("min_weight_matching", {}),
    ],
)
def test_matchings(name, options):
    for seed in cases(40):
        graph = random_graph(seed, nx.Graph)
        ours = getattr(nx_backend, name)(graph, weight="w", **options)
        theirs = getattr(nx, name)(graph, weight="w", **options)
        assert nx.is_matching(graph, ours)
        assert weight_of(graph, ours) == weight_of(graph, theirs), seed


def test_k_factors_have_the_degrees_weight_and_attributes():
    for seed in cases(20):
        graph, k = random_graph(seed, nx.Graph), seed % 3
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        ours = outcome(nx_backend.k_factor, graph, k, "w")
        theirs = outcome(nx.k_factor, graph, k, "w")
        if theirs is nx.NetworkXUnfeasible:
            assert ours is theirs
            continue
        assert dict(ours.degree) == dict.fromkeys(graph, k)
        assert weight_of(ours, ours.edges) == weight_of(theirs, theirs.edges)
        assert ours.nodes["a"] == {"colour": "red"}


@pytest.mark.parametrize(
    ("graph", "degrees"),
    [(nx.grid_2d_graph(4, 4), [1, 2]), (nx.complete_graph(6), range(6))],
)
def test_k_factors_where_networkx_expects_its_own_choice(graph, degrees):
    for k in degrees:
        factor = nx_backend.k_factor(graph, k)
        assert dict(factor.degree) == dict.fromkeys(graph, k)
        assert all(graph.has_edge(*edge) for edge in factor.edges)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_cheapest_flows(kind):
    for seed in cases(60):
        graph = random_graph(seed, kind)
        nx.set_node_attributes(graph, {"a": -(seed % 4), 7: seed % 4}, "need")
        ours = outcome(nx_backend.network_simplex, graph, "need", "room", "w")
        theirs = outcome(nx.network_simplex, graph, "need", "room", "w")
        if isinstance(theirs, type):
            assert ours is theirs, seed
            continue
        assert ours[0] == theirs[0], seed
        assert all(ours[1][node].keys() == theirs[1][node].keys() for node in graph)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph])
def test_cheapest_maximum_flows(kind):
    for seed in cases(30):
        graph = random_graph(seed, kind)
        ours = outcome(nx_backend.max_flow_min_cost, graph, "a", 7, "room", "w")
        arcs = graph.to_directed()
        if ours is nx.NetworkXUnbounded:  # where networkx's simplex may never end
            free = nx.DiGraph()
            free.add_nodes_from(arcs)
            unlimited = (arc for arc in arcs.edges(data=True) if "room" not in arc[2])
            free.add_weighted_edges_from((u, v, data.get("w", 0)) for u, v, data in unlimited)
            assert nx.has_path(free, "a", 7) or nx.negative_edge_cycle(free), seed
            continue
        theirs = outcome(nx.max_flow_min_cost, graph, "a", 7, "room", "w")
        if isinstance(theirs, type):
            assert ours is theirs, seed
            continue
        assert nx.cost_of_flow(arcs, ours, "w") == nx.cost_of_flow(arcs, theirs, "w"), seed


def test_a_tied_flow_where_networkx_expects_its_own_choice():
    graph = nx.DiGraph()
    graph.add_edge("s", "t", weight=3, capacity=5)
    graph.add_weighted_edges_from([("s", "a", 1), ("a", "t", 2)])
    nx.set_node_attributes(graph, {"s": -7, "t": 7}, "demand")
    cost, flows = nx_backend.network_simplex(graph)
    assert cost == nx.cost_of_flow(graph, flows) == 21
    assert flows["s"]["a"] == flows["a"]["t"] == 7 - flows["s"]["t"] >= 2
