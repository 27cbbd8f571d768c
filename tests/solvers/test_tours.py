"""Directed, open and required-edge tours. tests/solvers/test_joins.py has the plain kind."""

import csv
import dataclasses
import math
import pickle
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from support.paths import pairs
from support.soak import cases
from support.tours import random_case, shortest_walk

from fcore import (
    CertificateError,
    Graph,
    InfeasibleError,
    InputError,
    LimitError,
    Network,
    UnboundedError,
    convex,
    postman_tour,
    verify_tour,
)


def compare_with_search(case, **options):
    """Returns what became of the case."""
    graph, best = case.graph(), shortest_walk(case)
    try:
        tour = postman_tour(graph, **case.options(), **options)
    except InfeasibleError:
        assert best is None
        return "infeasible"
    except InputError as error:
        if "NP-hard" in str(error):
            assert not nx.is_connected(nx.MultiGraph([case.edges[e] for e in case.needed()]))
        elif "capacity 1 or more" in str(error):
            assert best is None
        else:
            assert "not shared" in str(error) and case.capacity
        return "refused"
    assert tour.weight == pytest.approx(best)
    walked, stops = Counter(tour.edge_ids.tolist()), tour.vertices
    assert sum(case.weights[edge] for edge in walked.elements()) == pytest.approx(best)
    assert case.may_run(stops[0], stops[-1]) and set(case.needed()) <= set(walked)
    assert not case.capacity or all(walked[edge] <= case.capacity[edge] for edge in walked)
    for u, v, edge in zip(stops[:-1], stops[1:], tour.edge_ids, strict=True):
        assert case.edges[edge] in ([(u, v)] if case.directed else [(u, v), (v, u)])
    verify_tour(case.graph(), pickle.loads(pickle.dumps(tour)))
    return "solved"


@pytest.mark.parametrize(
    ("count", "capacities", "method", "presolve"),
    [
        (600, False, "auto", None),
        (200, True, "auto", None),
        (40, False, "algebraic", False),
        (40, False, "algebraic", True),
    ],
)
def test_tours_of_every_kind_agree_with_a_search(count, capacities, method, presolve):
    fates = Counter()
    for seed in cases(count):
        case = random_case(seed, capacities)
        try:
            fates[compare_with_search(case, method=method, presolve=presolve)] += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}: {case}") from error
    print(fates)
    assert fates["solved"] > sum(fates.values()) / 2


def test_only_a_shortest_walk_passes_with_the_proof_of_one():
    """Random walks with true figures, under the certificate of the best."""
    rejected = 0
    for seed in cases(150):
        case, rng = random_case(seed), random.Random(seed)
        graph = case.graph()
        try:
            best = postman_tour(graph, **case.options())
        except (InfeasibleError, InputError):
            continue
        steps = [(u, v, edge) for edge, (u, v) in enumerate(case.edges)]
        steps += [(v, u, edge) for u, v, edge in steps if not case.directed or seed % 5 == 0]
        stops, edges = [rng.choice([best.vertices[0], rng.randrange(case.n)])], []
        for _ in range(10):
            weight = math.fsum(case.weights[edge] for edge in edges)
            claim = dataclasses.replace(best, weight=weight, vertices=stops, edge_ids=edges)
            try:
                verify_tour(graph, claim)
            except CertificateError:
                rejected += 1
            else:
                assert weight == pytest.approx(best.weight), seed
                assert case.may_run(stops[0], stops[-1]) and set(case.needed()) <= set(edges), seed
            if onward := [step for step in steps if step[0] == stops[-1]]:
                _, head, edge = rng.choice(onward)
                stops, edges = [*stops, head], [*edges, edge]
    assert rejected > 500


def test_a_depot_away_from_the_required_edges_is_joined_to_them():
    edges, weights = pairs("da ab bc ca de eb"), [5, 1, 1, 1, 2, 2]
    tour = postman_tour(Graph(edges, weights), start="d", required=[1, 2, 3])
    assert (tour.weight, tour.vertices[:3]) == (11, ["d", "e", "b"])
    one_way = Network([*edges, ("c", "d")], cost=[*weights, 7])
    assert postman_tour(one_way, start="d", required=[1, 2, 3]).weight == 4 + 3 + 1 + 7


def test_free_ends_beside_a_vertex_that_is_spread_over_branches():
    weights = np.random.default_rng(0).permutation(400) + 1
    star = Graph([(0, leaf) for leaf in range(1, 401)], weights)
    for options, spared in (({}, 400 + 399), ({"start": 0}, 400), ({"end": 0}, 400)):
        verify_tour(star, tour := postman_tour(star, closed=False, **options))
        assert tour.weight == 2 * weights.sum() - spared


def test_the_required_trails_of_sleeping_giant(data):
    with open(data / "csv" / "edgelist_sleeping_giant.csv") as file:
        rows = list(csv.DictReader(file))
    graph = Graph([(r["node1"], r["node2"]) for r in rows], [float(r["distance"]) for r in rows])
    tour = postman_tour(graph, required=[row["required"] == "1" for row in rows])
    assert (tour.weight, tour.error_bound) == (32.12, 0)
    verify_tour(graph, tour)


def test_required_is_ids_or_a_mask_in_any_container():
    graph = Graph(pairs("ab bc cd da"), [1, 2, 4, 80])
    flags = [False, True, True, False]
    for required in ([2, 1], {1, 2}, range(1, 3), iter([1, 2, 2]), flags, np.array(flags, int)):
        assert postman_tour(graph, required=required).weight == 12
    for wrong in ([4], [-1], [True], [0.5], "required", 1, [("a", "b")], [1, None], {1: True}):
        with pytest.raises(InputError, match="required"):
            postman_tour(graph, required=wrong)


def test_pieces_of_required_edges_are_named():
    with pytest.raises(InputError, match="NP-hard") as caught:
        postman_tour(Graph(pairs("ab bc cd de")), required=[0, 2, 3])
    assert "[2 edges on 'c', 'd', 'e'], [1 edge on 'a', 'b']" in str(caught.value)


def test_the_arcs_in_the_way_are_named():
    streets = Network(pairs("ab bc ca de ed cd xa"), cost=1)
    with pytest.raises(
        InfeasibleError, match=r"reaches arc 6 .* after arc 5 \('c', 'd'\)"
    ) as caught:
        postman_tour(streets)
    assert caught.value.witness.tolist() == [3, 4, 5, 6]
    assert postman_tour(streets, required=np.setdiff1d(range(7), caught.value.witness)).weight == 3
    assert "".join(postman_tour(streets, closed=False).vertices) == "xabcabcded"
    with pytest.raises(InfeasibleError, match=r"all of arc 0 \('a', 'b'\), arc 1 \('a', 'c'\)"):
        postman_tour(Network(pairs("ab ac")), closed=False)
    with pytest.raises(InfeasibleError, match=r"capacity of arc 2 \('b', 'a'\)"):
        postman_tour(Network(pairs("ab ab ba"), capacity=1))


def test_what_else_a_network_may_hold():
    arcs = pairs("ab ba bc ca")
    assert postman_tour(Network(arcs, cost=1, lower=[0, 3, 0, 0]), required=[]).weight == 6
    assert postman_tour(Network(arcs, cost=[-1, 1, 1, 1])).weight == 1
    with pytest.raises(UnboundedError, match="negative cost") as caught:
        postman_tour(Network(arcs, cost=[-2, 1, 1, 1]))
    assert sorted(caught.value.edge_ids) == [0, 1]
    with pytest.raises(InputError, match=r"unlike arc 2 \('b', 'c'\)"):
        postman_tour(Network(arcs, cost=[1, 1, -1, 1]), required=[0])
    with pytest.raises(LimitError, match="steps"):
        postman_tour(Network(arcs, cost=1, lower=2**40))
    for more in ({"vertex_capacity": 9}, {"vertex_lower": 1}, {"signs": [(1, -1)] * 4}):
        with pytest.raises(InputError, match=next(iter(more))):
            postman_tour(Network(arcs, **more))
    with pytest.raises(InputError, match="convex"):
        postman_tour(Network(arcs, cost=convex([1, 2])))


def test_a_negative_edge_out_of_reach_does_no_harm():
    graph = Graph(pairs("ab xy yz zx"), [3, -1, -1, -1])
    verify_tour(graph, tour := postman_tour(graph, required=[0]))
    assert tour.weight == 6


@pytest.mark.parametrize("kind", [Graph, Network])
@pytest.mark.parametrize("closed", [True, False])
def test_nothing_to_walk(kind, closed):
    for graph, stops in ((kind([]), []), (kind([], vertices=["a"]), ["a"])):
        verify_tour(graph, tour := postman_tour(graph, closed=closed))
        assert (tour.vertices, tour.weight) == (stops, 0)


def test_an_open_tour_of_two_sides_that_share_labels():
    for edges in ([(0, 0), (0, 1), (1, 1)], [(0, 0), (1, 0)], [(0, 0), (0, 1)], [(0, 0)]):
        graph = Graph(edges, bipartite=True)
        verify_tour(graph, tour := postman_tour(graph, closed=False))
        assert tour.weight == len(edges)


def test_streets_as_osmnx_makes_them_lead_back_to_their_keys():
    rng, streets = random.Random(0), nx.MultiDiGraph(crs="epsg:4326")
    nodes = rng.sample(range(10**9, 10**10), 40)
    streets.add_nodes_from((v, {"x": rng.random(), "y": 52 + rng.random()}) for v in nodes)
    ring = zip(nodes, nodes[1:] + nodes[:1], strict=True)
    for u, v in [*ring, *(rng.choices(nodes[:12], k=2) for _ in range(60))]:
        streets.add_edge(u, v, length=rng.uniform(5, 400), oneway=True, osmid=[1, 2], lanes="2")
    network = Network.from_networkx(streets, weight="length")
    verify_tour(network, tour := postman_tour(network))
    keys = list(streets.edges(keys=True))
    route = [keys[edge] for edge in tour.edge_ids]
    assert set(route) == set(keys) and [u for u, _, _ in route] == tour.vertices[:-1]
    assert tour.weight == pytest.approx(sum(streets.edges[key]["length"] for key in route))
    assert tour.error_bound < 1e-9 * tour.weight
    assert tour._graph._coordinates[:, 0].tolist() == [x for _, x in streets.nodes(data="x")]


def test_a_directed_networkx_graph_without_weights_counts_steps():
    streets = nx.MultiDiGraph(pairs("ab ab ba"))
    verify_tour(streets, tour := postman_tour(streets))
    assert tour.weight == 4
    with pytest.raises(CertificateError):
        verify_tour(nx.MultiGraph(pairs("ab ab ab")), tour)
