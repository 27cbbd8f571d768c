import csv
import dataclasses
import json
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from support.paths import lightest_joins, pairs, random_signed
from support.soak import cases

from fcore import (
    CertificateError,
    Graph,
    InfeasibleError,
    InputError,
    UnboundedError,
    min_t_join,
    postman_tour,
    verify_t_join,
    verify_tour,
)
from fcore.records.tours import tour_from_record, tour_record

RUNS = [("combinatorial", None, 300), ("algebraic", False, 30), ("algebraic", True, 30)]


def odd_mask(edges):
    mask = 0
    for u, v in edges:
        mask ^= 1 << u ^ 1 << v
    return mask


def assert_covers(graph, tour):
    assert set(tour.edge_ids.tolist()) == set(range(graph.edge_count))
    assert tour.vertices[0] == tour.vertices[-1]
    for u, v, edge in zip(tour.vertices[:-1], tour.vertices[1:], tour.edge_ids, strict=True):
        assert graph.edges[edge] in ((u, v), (v, u))
    assert graph.weights[tour.edge_ids].sum() == pytest.approx(tour.weight)


@pytest.mark.parametrize(("method", "presolve", "count"), RUNS)
def test_joins_agree_with_brute_force(method, presolve, count):
    for seed in cases(count):
        rng = random.Random(seed)
        n, edges, _ = random_signed(seed)
        weights = [rng.randint(-4, 8) for _ in edges]
        best = lightest_joins(n, edges, weights)
        mask = rng.choice(sorted(best)) if seed % 4 else rng.randrange(2**n)
        graph, terminals = Graph(edges, weights, vertices=n), [v for v in range(n) if mask >> v & 1]
        if mask not in best:
            with pytest.raises(InfeasibleError) as caught:
                min_t_join(graph, terminals, method=method, presolve=presolve)
            assert len(caught.value.vertices) % 2 and set(caught.value.vertices) <= set(terminals)
            continue
        join = min_t_join(graph, terminals, method=method, presolve=presolve, rng=seed)
        assert join.weight == best[mask][0] == sum(weights[edge] for edge in join.edge_ids)
        assert odd_mask(join.pairs) == mask and join.method == method
        verify_t_join(graph, terminals, join)


@pytest.mark.parametrize(("method", "presolve", "count"), RUNS)
def test_tours_agree_with_brute_force(method, presolve, count):
    for seed in cases(count):
        n, edges, weights = random_signed(8 * seed)
        graph = Graph(edges, weights, vertices=n)
        if edges and not nx.is_connected(nx.MultiGraph(edges)):
            with pytest.raises(InfeasibleError):
                postman_tour(graph, method=method, presolve=presolve)
            continue
        start = edges[seed % len(edges)][1] if edges else n - 1
        tour = postman_tour(graph, start=start, method=method, presolve=presolve)
        assert tour.weight == sum(weights) + lightest_joins(n, edges, weights)[odd_mask(edges)][0]
        assert tour.vertices[0] == start
        assert_covers(graph, tour)
        verify_tour(graph, tour)


def test_totals_outgrow_int64():
    assert postman_tour(Graph(pairs("ab bc"), 2**63 - 1)).weight == 4 * (2**63 - 1)
    assert min_t_join(Graph(pairs("ab bc"), -(2**63)), "ac").weight == -(2**64)


def test_rounded_floats_carry_a_bound():
    tour = postman_tour(Graph(pairs("ab bc"), [math.pi, math.e / 1000]))
    assert abs(tour.weight - 2 * (math.pi + math.e / 1000)) <= tour.error_bound < 1e-13


def test_capacities_are_kept():
    edges, weights = pairs("ab ab ab"), [1, 2, 3]
    assert min_t_join(Graph(edges, weights, capacity=[0, 1, 1]), "ab").weight == 2
    assert postman_tour(Graph(edges, weights, capacity=[1, 1, 2])).weight == 9
    with pytest.raises(InfeasibleError, match="cannot pair up 'a'"):
        postman_tour(Graph(edges, weights, capacity=1))
    with pytest.raises(InputError, match="edge 1"):
        postman_tour(Graph(edges, weights, capacity=[2, 0, 2]))


def test_graphs_without_edges():
    assert postman_tour(Graph([])).vertices == []
    assert postman_tour(Graph([], vertices=["a"])).vertices == ["a"]
    assert min_t_join(Graph([]), []).weight == 0


def test_refusals_name_their_cause():
    graph = Graph(pairs("xy ab bc cd"), vertices=list("abcdxyz"))
    with pytest.raises(InfeasibleError, match="odd number of terminals, 'a', 'b', 'd'") as caught:
        min_t_join(graph, "abdxy")
    assert (caught.value.vertices, caught.value.shortfall) == (["a", "b", "d"], 1)
    with pytest.raises(InputError, match="terminal 'q' is not a vertex"):
        min_t_join(graph, "aq")
    with pytest.raises(InputError, match="terminal 'a' is given twice"):
        min_t_join(graph, "aa")
    with pytest.raises(InfeasibleError, match=r"reaches edge 0 \('x', 'y'\)$") as caught:
        postman_tour(graph)
    assert pickle.loads(pickle.dumps(caught.value)).vertices == ["x", "y"]
    with pytest.raises(InfeasibleError, match="no walk from 'z'"):
        postman_tour(graph, start="z")
    with pytest.raises(UnboundedError, match=r"edge 1 \('b', 'c'\)") as caught:
        postman_tour(Graph(pairs("ab bc"), [5, -1]))
    assert caught.value.edge_ids == [1]


def test_records_come_back_checked():
    graph = Graph(pairs("ab bc ca ab"), [1, 2, 3, 4])
    record = json.loads(json.dumps(tour_record(postman_tour(graph))))
    assert tour_from_record(graph, record).weight == 11
    longer = {"vertices": [0, 1, 2, 0, 1, 0], "edge_ids": [0, 1, 2, 3, 3], "weight": 14}
    short = {"vertices": [0, 1, 2, 0], "edge_ids": [0, 1, 2], "weight": 6}
    for change in longer, short, {"weight": 10}, {"vertices": [0] * 6}, {"edge_ids": [9] * 5}:
        with pytest.raises(CertificateError):
            tour_from_record(graph, record | change)

    join = min_t_join(graph, "ab")
    verify_t_join(graph, "ab", join)
    with pytest.raises(CertificateError, match="parity"):
        verify_t_join(graph, "ac", join)
    with pytest.raises(CertificateError):
        verify_t_join(graph, "ab", dataclasses.replace(join, edge_ids=np.array([3]), weight=4))


def test_a_tour_of_two_sides_that_share_labels():
    graph = Graph([(0, 0), (0, 1), (1, 1)], bipartite=True)
    assert tour_from_record(graph, tour_record(postman_tour(graph))).weight == 6


@pytest.mark.parametrize(("name", "weight"), [("sleeping_giant", 33.25), ("seven_bridges", 39)])
def test_published_tours(data, name, weight):
    with open(data / "csv" / f"edgelist_{name}.csv") as file:
        rows = [row for row in csv.DictReader(file) if row.get("required", "1") == "1"]
    graph = Graph([(r["node1"], r["node2"]) for r in rows], [float(r["distance"]) for r in rows])
    tour = postman_tour(graph)
    assert (tour.weight, tour.error_bound) == (weight, 0)
    assert_covers(graph, tour)


def test_the_reported_park_trails(data):
    report = json.loads((data / "reports" / "postman2_park_trails.json").read_text())
    rows = np.array(report["edges"])
    graph = Graph(rows[:, :2], rows[:, 2])
    odd = np.flatnonzero(np.bincount(rows[:, :2].ravel()) % 2)
    assert min_t_join(graph, odd).weight == report["expected"]["t_join_weight"]
    assert postman_tour(graph).weight == report["expected"]["closed_walk_length"]
