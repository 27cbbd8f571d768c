"""Maximum flows, bipartite matchings and eulerize against networkx's own."""

import math
import random
from fractions import Fraction

import networkx as nx
import pytest
from networkx.algorithms import bipartite
from support.nx_graphs import outcome, random_graph, weight_of
from support.soak import cases

from fcore import nx_backend


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiGraph])
def test_maximum_flows_and_the_same_cut_as_networkx(kind):
    for seed in cases(60):
        graph = random_graph(seed, kind)
        name = "w" if seed % 2 else "room"  # some "w" are negative
        if seed % 3 == 0:
            for *_, data in graph.edges(data=True):
                data[name] = float(data.get(name, math.inf))
        question = graph, "a", 7, name
        for function in ("maximum_flow_value", "minimum_cut_value", "minimum_cut"):
            theirs = outcome(getattr(nx, function), *question)
            assert outcome(getattr(nx_backend, function), *question) == theirs, seed
        if isinstance(theirs, type):
            continue
        value, flows = nx_backend.maximum_flow(*question)
        assert value == theirs[0] and (type(value) is type(theirs[0]) or not value)
        for node in graph:
            assert list(flows[node]) == list(graph[node])
            sent = sum(flows[node].values()) - sum(row.get(node, 0) for row in flows.values())
            assert sent == {"a": value, 7: -value}.get(node, 0)
            for other, amount in flows[node].items():
                assert 0 <= amount <= max(graph[node][other].get(name, math.inf), 0)
                assert not (amount and flows[other].get(node))


@pytest.mark.parametrize("decades", [1, 24, 200])
def test_float_capacities_give_the_value_and_cut_of_exact_arithmetic(decades):
    for seed in cases(40):
        rng, graph = random.Random(seed), nx.gnm_random_graph(8, 22, seed, directed=seed % 2)
        for data in graph.edges.values():
            data["capacity"] = 10 ** (decades * (rng.random() - 0.5))
            data["exact"] = Fraction(data["capacity"])
        best, _ = nx.minimum_cut(graph, 0, 7, "exact")
        value, (inside, _) = nx_backend.minimum_cut(graph, 0, 7)
        across = sum(cut for *_, cut in nx.edge_boundary(graph, inside, data="exact"))
        sent = sum(nx_backend.maximum_flow(graph, 0, 7)[1][0].values())
        assert [value, float(across), sent] == pytest.approx([float(best)] * 3, 1e-11, 0), seed


def test_what_only_networkx_can_do_with_a_flow_function_is_declined():
    path = nx.DiGraph([(0, 1, {"capacity": 3})])
    assert nx_backend.maximum_flow_value(path, 0, 1, flow_func=nx.flow.dinitz) == 3
    for options in ({"flow_func": print}, {"flow_func": nx.flow.dinitz, "cutoff": 1}):
        with pytest.raises(NotImplementedError):
            nx_backend.maximum_flow_value(path, 0, 1, **options)


def two_sided(seed):
    rng = random.Random(seed)
    graph = bipartite.random_graph(
        top := rng.randint(1, 6), rng.randint(1, 6), rng.random(), seed, directed=seed % 5 == 0
    )
    for data in graph.edges.values():
        if rng.random() < 0.9:
            data["w"] = rng.choice([rng.randint(-3, 9), rng.randint(0, 40) / 4, math.inf, 0, 5])
    return graph, range(top) if seed % 4 else None


@pytest.mark.parametrize("name", ["hopcroft_karp_matching", "eppstein_matching"])
def test_largest_bipartite_matchings(name):
    for seed in cases(60):
        graph, top = two_sided(seed)
        ours = outcome(getattr(nx_backend, name), graph, top)
        theirs = outcome(getattr(bipartite, name), graph, top)
        if isinstance(theirs, type):
            assert ours is theirs, seed
            continue
        assert len(ours) == len(theirs), seed
        assert all(ours[v] == u and v in nx.all_neighbors(graph, u) for u, v in ours.items())


def test_lightest_full_matchings():
    for seed in cases(120):
        graph, top = two_sided(seed)
        ours = outcome(nx_backend.minimum_weight_full_matching, graph, top, "w")
        theirs = outcome(bipartite.minimum_weight_full_matching, graph, top, "w")
        if isinstance(theirs, type):
            assert ours is theirs, seed
            continue
        side = bipartite.sets(graph, top)[0]
        totals = [weight_of(graph, [p for p in m.items() if p[0] in side]) for m in (ours, theirs)]
        assert (len(ours), totals[0]) == (len(theirs), totals[1]), seed


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_eulerize_adds_as_few_edges_and_keeps_attributes(kind):
    for seed in cases(40):
        graph = nx.complete_graph(4, kind) if seed == 0 else random_graph(seed, kind)
        ours, theirs = outcome(nx_backend.eulerize, graph), outcome(nx.eulerize, graph)
        if isinstance(theirs, type):
            assert ours is theirs, seed
            continue
        assert type(ours) is nx.MultiGraph and nx.is_eulerian(ours)
        assert (ours.size(), ours.size("w")) == (theirs.size(), theirs.size("w"))
        assert ours.nodes == theirs.nodes and all(graph.has_edge(*edge) for edge in ours.edges())


def test_small_graphs_and_dense_matchings_are_left_to_networkx():
    def runs(name, graph, *more):
        return nx_backend.should_run(name, (graph, *more), {}) is True

    small, large = nx.path_graph(5, nx.DiGraph), nx.path_graph(5000, nx.MultiDiGraph)
    assert runs("min_cost_flow", large) and not runs("min_cost_flow", small)
    assert nx_backend.should_run("maximum_flow", (), {"flowG": large}) is True
    assert runs("k_factor", nx.complete_graph(3), 2)
    assert runs("hopcroft_karp_matching", nx.path_graph(5000), range(0, 5000, 2))
    assert not runs("hopcroft_karp_matching", nx.path_graph(5000), iter(range(0, 5000, 2)))
    assert not runs("hopcroft_karp_matching", nx.complete_bipartite_graph(80, 80))
