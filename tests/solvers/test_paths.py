import dataclasses
import json
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support.paths import EXAMPLE, assert_simple_path, enumerate_paths, pairs, random_signed
from support.soak import cases

from fcore import (
    CertificateError,
    Graph,
    GspTreeSolver,
    InputError,
    LimitError,
    NegativeCycleError,
    TimeLimitError,
    min_t_join,
)
from fcore.algebraic.distances import Distances
from fcore.records.paths import tree_from_record, tree_record

METHODS = ["combinatorial", "algebraic"]
NO_PATH = 2**63 - 1


def example():
    return Graph([tuple(name) for name in EXAMPLE], list(EXAMPLE.values()))


def assert_agrees_with_enumeration(n, edges, weights, method, seed=0):
    source = seed % n
    distances, negative = enumerate_paths(n, edges, weights, source)
    solver = GspTreeSolver(Graph(edges, weights, vertices=n))
    if negative:
        with pytest.raises(NegativeCycleError) as caught:
            solver.solve(source, method=method, rng=seed)
        cycle, (*edge_ids, closing) = caught.value.cycle, caught.value.edge_ids
        assert_simple_path(edges, weights, cycle, edge_ids, caught.value.weight - weights[closing])
        assert sorted(edges[closing]) == sorted((cycle[0], cycle[-1])) and closing not in edge_ids
        assert caught.value.weight < 0 and distances[cycle[0]] is not None
        return
    tree = solver.solve(source, method=method, rng=seed)
    assert tree.method == method and tree.error_bound == 0
    for vertex, distance in enumerate(distances):
        assert tree.reachable[vertex] == (distance is not None)
        assert tree.distance(vertex) == (math.inf if distance is None else distance)
        if distance is not None:
            path = tree.path(vertex)
            assert (path[0], path[-1]) == (source, vertex)
            assert_simple_path(edges, weights, path, tree.path_edges(vertex), distance)


@pytest.mark.parametrize(("method", "count"), [("combinatorial", 500), ("algebraic", 100)])
def test_agrees_with_enumeration(method, count):
    for seed in cases(count):
        assert_agrees_with_enumeration(*random_signed(seed), method, seed)


@pytest.mark.parametrize(("method", "count"), [("combinatorial", 100), ("algebraic", 8)])
def test_last_bits_of_huge_weights_decide(method, count):
    for seed in cases(count):
        n, edges, weights = random_signed(seed, vertices=6)
        rng = random.Random(seed)
        factor = rng.choice([1000, 2**58, 3**36])
        weights = [factor * weight + rng.randint(-1, 3) for weight in weights]
        assert_agrees_with_enumeration(n, edges, weights, method, seed)


def hard_grid(side, seed, heaviest):
    """Negating a minimum T-join gives long negative paths and many cycles of weight 0."""
    rng = np.random.default_rng(seed)
    edges = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges)
    weights = rng.integers(seed % 2, heaviest + 1, len(edges))
    terminals = rng.choice(side**2, 2 * rng.integers(1, side**2 // 2), replace=False)
    weights[min_t_join(Graph(edges, weights), terminals).edge_ids] *= -1
    return edges, weights


def test_hard_grids_agree_with_one_join_for_each_target():
    for seed in cases(12):
        edges, weights = hard_grid(12, seed, [1, 3, 1000][seed % 3])
        graph = Graph(edges, weights)
        tree = GspTreeSolver(graph).solve(0)
        for vertex in range(1, 144, 13):
            distance = min_t_join(graph, [0, vertex]).weight
            assert tree.distance(vertex) == distance
            path, edge_ids = tree.path(vertex), tree.path_edges(vertex)
            assert_simple_path(edges.tolist(), weights, path, edge_ids, distance)


@pytest.mark.parametrize("method", METHODS)
def test_the_example_of_the_paper(method):
    tree = GspTreeSolver(example()).solve("t", method=method)
    paths = ["abcet", "bacet", "cet", "dcet", "ecdt", "fghiecdt"]
    paths += ["ghiecdt", "hgfdcet", "iecdt", "jfghiecdt", "t"]
    assert ["".join(tree.path(path[0]))[::-1] for path in paths] == paths
    assert [tree.distance(v) for v in "abcdefghijt"] == [-1, -1, 0, 0, 0, 1, 0, 1, 1, -1, 0]
    found, stack = {}, [tree.root]
    while stack:
        node = stack.pop()
        stack += node.children
        found["".join(sorted(node.vertices))] = node
    assert [found[v].z for v in "abcdefghijt"] == [-2, -2, 0, -1, -1, -1, -3, -1, -1, -5, -1]
    names = list(EXAMPLE)
    assert {
        held: (node.kind, node.z, {names[edge] for edge in node.edges})
        for held, node in found.items()
        if node.children
    } == {
        "abc": ("cycle", -1, {"ab", "ac", "bc"}),
        "abcdet": ("cycle", -2, {"ce", "cd", "dt", "et"}),
        "abcdefghit": ("cycle", 0, {"df", "fg", "gh", "hi", "ie"}),
        "abcdefghijt": ("tree", 3, {"jf"}),
    }
    assert names[found["abc"].exit_edge] == "ce" and found["abcdet"].exit_edge is None
    assert found["a"].vertex == "a" and found["a"].kind == "vertex" and tree.root == tree.root


def test_a_ladder_nests_half_as_deep_as_it_has_vertices():
    rungs = 50_000
    rails = np.column_stack([np.arange(2 * rungs - 2), np.arange(2, 2 * rungs)])
    edges = np.vstack([rails, np.arange(2 * rungs).reshape(-1, 2)])
    weights = np.r_[np.full(len(rails), 2), np.full(rungs, -1)]
    tree = GspTreeSolver(Graph(edges, weights)).solve(0)
    assert tree.path(1) == [0, 1]
    assert (
        tree.distance(2 * rungs - 2) == rungs - 2 == weights[tree.path_edges(2 * rungs - 2)].sum()
    )
    node, depth = tree.root, 0
    while node.children:
        node, depth = node.children[0], depth + 1
    assert depth == rungs - 1
    assert pickle.loads(pickle.dumps(tree)).path(2 * rungs - 1) == tree.path(2 * rungs - 1)


@pytest.mark.parametrize("method", METHODS)
def test_a_negative_cycle_matters_only_where_it_can_be_reached(method):
    solver = GspTreeSolver(Graph(pairs("ab xy yx"), [-1, 2, -3]))
    tree = solver.solve("a", method=method)
    assert tree.distances.tolist() == [0, -1, NO_PATH, NO_PATH]
    with pytest.raises(InputError, match="no path from 'a' to 'x'"):
        tree.path("x")
    with pytest.raises(NegativeCycleError, match=r"'[xy]' - '[xy]' - '[xy]' has .* -1") as caught:
        solver.all_pairs(method=method)
    assert sorted(pickle.loads(pickle.dumps(caught.value)).edge_ids) == [1, 2]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", [2**63 - 1, -(2**63), 2**62])
def test_distances_outgrow_int64(method, weight):
    solver = GspTreeSolver(Graph([(0, 1), (1, 2), (2, 3)], weight, vertices=5))
    tree = solver.solve(0, method=method)
    assert tree.distances.tolist() == [0, weight, 2 * weight, 3 * weight, math.inf]
    solver.verify(tree)
    table = solver.all_pairs(method=method)
    assert table[1].tolist() == [weight, 0, weight, 2 * weight, math.inf]
    assert table[4].tolist() == [math.inf] * 4 + [0]


@pytest.mark.parametrize("method", METHODS)
def test_short_decimals_are_exact(method):
    graph = Graph(pairs("ab bc ca"), [0.1, 0.7, -0.8], vertices=list("abcd"))
    tree = GspTreeSolver(graph).solve("a", method=method)
    assert tree.distances.tolist() == [0, -0.1, -0.8, math.inf] and tree.error_bound == 0


def test_a_huge_filler_leaves_small_differences_alone():
    graph = Graph(pairs("ab bc ac cd"), [0.5, -0.25, 0.3, 1e300])
    tree = GspTreeSolver(graph).solve("a")
    assert tree.distances.tolist() == [0, 0.05, 0.25, 1e300] and tree.error_bound == 0


def test_rounded_floats_stay_within_their_bound_and_gain_no_negative_cycle():
    for seed in cases(100):
        n, edges, weights = random_signed(4 * seed + 1)
        # A heavy edge at the source makes the grid too coarse for the other weights.
        edges, weights = [*edges, (0, n)], [w * (1 + 3 * 2**-45) for w in weights] + [math.pi * 1e3]
        exact = [Fraction(weight) for weight in weights]
        distances, negative = enumerate_paths(n + 1, edges, exact, 0)
        assert not negative
        tree = GspTreeSolver(Graph(edges, weights, vertices=n + 1)).solve(0)
        for vertex in np.flatnonzero(tree.reachable).tolist():
            for found in tree.distance(vertex), sum(exact[e] for e in tree.path_edges(vertex)):
                slack = tree.error_bound or math.ulp(found)
                assert abs(Fraction(found) - distances[vertex]) <= slack < 1e-8


def test_an_edge_of_capacity_zero_is_not_used():
    graph = Graph(pairs("ab ab bc"), [-5, 2, 1], capacity=[0, 1, 0])
    assert GspTreeSolver(graph).solve("a").distances.tolist() == [0, 2, NO_PATH]


def test_a_tiny_prime_costs_only_time(monkeypatch):
    monkeypatch.setattr("fcore.algebraic.draws.PRIME", 101)
    for seed in cases(40):
        assert_agrees_with_enumeration(*random_signed(seed), "algebraic", seed)


def test_unlucky_draws_are_retried(monkeypatch):
    values, draws = Distances.values, []

    def unlucky_at_first(found):
        draws.append(values(found))
        return draws[-1] + (len(draws) < 3) * (np.arange(11) == 2)

    monkeypatch.setattr(Distances, "values", unlucky_at_first)
    tree = GspTreeSolver(example()).solve("t", method="algebraic")
    assert len(draws) == 3 and tree.distance("c") == 0


@pytest.mark.parametrize(
    ("method", "threads"), [("combinatorial", 1), ("combinatorial", 3), ("algebraic", None)]
)
def test_all_pairs_agrees_with_enumeration(method, threads):
    for seed in cases(12):
        n, edges, weights = random_signed(4 * seed + 1)
        rows = [enumerate_paths(n, edges, weights, source)[0] for source in range(n)]
        solver = GspTreeSolver(Graph(edges, weights, vertices=n))
        table = solver.all_pairs(method=method, threads=threads)
        assert table.tolist() == [[NO_PATH if d is None else d for d in row] for row in rows]


def test_one_solver_serves_many_threads():
    solver = GspTreeSolver(Graph(*hard_grid(10, 1, 9)))
    with ThreadPoolExecutor(4) as pool:
        rows = [tree.distances for tree in pool.map(solver.solve, range(100))]
    table = solver.all_pairs(threads=4)
    assert np.array_equal(table, rows) and np.array_equal(table, table.T)


def test_nonnegative_weights_agree_with_networkx():
    graph = nx.gnm_random_graph(300, 600, seed=1)
    for u, v in graph.edges:
        graph[u][v]["weight"] = (u * v) % 7
    tree = GspTreeSolver(graph).solve(5)
    reached = {v: tree.distance(v) for v in graph if tree.reachable[v]}
    assert reached == nx.single_source_dijkstra_path_length(graph, 5)


def test_tiny_graphs():
    assert GspTreeSolver(Graph([])).all_pairs().shape == (0, 0)
    for method in METHODS:
        tree = GspTreeSolver(Graph([], vertices=["a"])).solve("a", method=method)
        assert tree.path("a") == ["a"] and tree.path_edges("a") == []
        assert (tree.root.vertex, tree.root.children, tree.root.z) == ("a", (), 0)


def test_refusals_name_their_cause():
    solver = GspTreeSolver(example())
    with pytest.raises(InputError, match="the source 'z' is not a vertex"):
        solver.solve("z")
    with pytest.raises(InputError, match="each side"):
        GspTreeSolver(Graph([(0, 0)], bipartite=True)).solve(0)
    with pytest.raises(InputError, match="threads"):
        solver.all_pairs(threads=0)
    with pytest.raises(LimitError, match="distance to 'c' is beyond float64"):
        GspTreeSolver(Graph(pairs("ab bc"), 1e308)).solve("a")
    with pytest.raises(TimeLimitError):
        solver.solve("t", time_limit=0)
    line = GspTreeSolver(Graph(np.column_stack([np.arange(40_000), np.arange(1, 40_001)])))
    with pytest.raises(LimitError, match="at most 32768 vertices"):
        line.all_pairs()
    with pytest.raises(LimitError, match="algebraic"):
        line.solve(0, method="algebraic")


def test_a_failing_progress_callback_stops_the_threads():
    def stop(report):
        if report.done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        GspTreeSolver(nx.cycle_graph(6000)).all_pairs(threads=2, progress=stop)


def test_verify_rejects_changed_fields_and_other_graphs():
    solver = GspTreeSolver(example())
    tree = solver.solve("t")
    GspTreeSolver(example()).verify(pickle.loads(pickle.dumps(tree)))
    for change in (
        {"distances": tree.distances - (np.arange(11) == 3)},
        {"distances": tree.distances[1:]},
        {"reachable": ~tree.reachable},
        {"source": "a"},
        {"error_bound": math.nan},
    ):
        with pytest.raises(CertificateError):
            solver.verify(dataclasses.replace(tree, **change))
    lighter = Graph(example().edges, [1 if name == "be" else w for name, w in EXAMPLE.items()])
    for graph in lighter, Graph(pairs("at")):
        with pytest.raises(CertificateError):
            GspTreeSolver(graph).verify(tree)


def test_records_come_back_checked():
    graph = Graph(pairs("ab bc ca cd"), [0.5, -0.25, 1, 2], vertices=list("abcde"))
    record = json.loads(json.dumps(tree_record(GspTreeSolver(graph).solve("a"))))
    assert record["distances"] == [0, 0.5, 0.25, 2.25, None]
    assert tree_from_record(graph, record).path("d") == list("abcd")
    for change in (
        {"distances": [0, 0.5, 0.25, 2, None]},
        {"distances": [0, 0.5, 0.25, None, None]},
        {"distances": []},
        {"source": 9},
        {"certificate": {}},
        {"certificate": record["certificate"] | {"links": [2**40]}},
        {"certificate": record["certificate"] | {"levels": [2**200, 2**200]}},
    ):
        with pytest.raises(CertificateError):
            tree_from_record(graph, record | change)


def test_the_reported_hang_on_zero_weights(data):
    report = json.loads((data / "reports" / "nx3685_zero_edge_path.json").read_text())
    rows = np.array(report["edges"])
    for method in METHODS:
        tree = GspTreeSolver(Graph(rows[:, :2], rows[:, 2])).solve(1, method=method)
        assert {"length": tree.distance(0), "path": tree.path(0)} == report["expected"]
