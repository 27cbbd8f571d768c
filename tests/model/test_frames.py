import doctest
import io
import math
import pickle
import warnings
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow
from support.files import fcore, listed
from support.soak import cases

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    Flow,
    FlowSolver,
    Graph,
    GspTree,
    GspTreeSolver,
    InputError,
    Network,
    Solution,
    Tour,
    at_most,
    linear_sum_assignment,
    max_weight_matching,
    optimal_transport,
    postman_tour,
)

TABLE = {"km": [3, 4, 9], "to": ["b", "c", "c"], "from": ["a", "b", "a"], "seats": [1, 2, 5]}
EDGES = [("a", "b", 3), ("b", "c", 4), ("a", "c", 9)]
DISTANCES = pd.DataFrame([[0, 3, 9], [3, 0, 4], [9, 4, 0]], index=[*"abc"], columns=[*"abc"])


def polars_frame(columns):
    return pytest.importorskip("polars").DataFrame(columns)


FRAMES = [dict, pd.DataFrame, lambda columns: pd.DataFrame(columns).convert_dtypes(), polars_frame]


@pytest.mark.parametrize("kind", FRAMES)
def test_columns_are_taken_by_name(kind):
    graph = Graph.from_frame(kind(TABLE), ("from", "to"), "km", capacity="seats")
    assert (listed(graph), graph._capacity.tolist()) == (EDGES, [1, 2, 5])
    assert Graph.from_frame(kind(TABLE), ["from", "to"], bipartite=True).vertices == [*"abbc"]
    network = Network.from_frame(
        kind(TABLE), ("from", "to"), cost="km", capacity="seats", supply={"a": 2, "c": -2}
    )
    assert FlowSolver(network).solve().cost == 3 + 4 + 9


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"to": ["b", None, "c"]}, "(row|edge) 1"),
        ({"to": [1, None, 3], "from": [2, 3, 4]}, "(row|edge) 1"),
        ({"km": [3, None, 9]}, "edge 1"),
    ],
)
def test_a_gap_in_a_column_is_named(kind, change, cause):
    with pytest.raises(InputError, match=cause):
        Graph.from_frame(kind(TABLE | change), ("from", "to"), "km")


def test_columns_are_never_guessed():
    with pytest.raises(InputError, match=r"'Km' is none of 'km', 'to'"):
        Graph.from_frame(TABLE, ("from", "to"), "Km")
    with pytest.raises(InputError, match="two columns"):
        Graph.from_frame(TABLE, "to")
    indexed = pd.DataFrame(TABLE).set_index(["from", "to"])
    assert listed(Graph.from_frame(indexed, ("from", "to"), "km")) == EDGES


def test_ids_of_two_types_stay_apart():
    first, second = [2**60 + 1, 2**60 + 2], [2**60 + 3, 2**60 + 4]
    ids = pd.DataFrame({"u": np.array(first, "u8"), "v": np.array(second, "i8")})
    assert Graph(ids).vertices == Graph.from_frame(ids, ("u", "v")).vertices == first + second
    assert Graph(pd.DataFrame({"u": first, "v": [1.0, 2.0]})).vertices == [1, 2, *first]


def test_labels_of_matrices_and_points():
    expected = [("a", "b", 3), ("a", "c", 9), ("b", "c", 4)]
    assert listed(Graph.from_matrix(DISTANCES[[*"cab"]], labels=True)) == expected
    assert listed(Graph.from_matrix(DISTANCES.reset_index(drop=True), labels=True)) == expected
    assert listed(Graph.from_matrix(DISTANCES.values, labels=[*"abc"])) == expected
    assert Graph.from_matrix(DISTANCES).vertices == [0, 1, 2]
    assert Graph.from_biadjacency(DISTANCES[["c"]], labels=True).edges[1] == ("b", "c")
    assert Graph.from_biadjacency(sparse.eye(2), labels=([7, 8], [*"pq"])).edges[1] == (8, "q")
    assert Graph.from_points(DISTANCES, labels=True).edges[0] == ("a", "b")
    for matrix, labels, cause in [
        (DISTANCES.values, True, "needs a frame"),
        (DISTANCES, [*"ab"], "3 rows but 2 labels"),
        (DISTANCES, [*"aab"], "labels lists 'a' more than once"),
        (DISTANCES.rename(columns={"b": "B"}), True, "row 'b' where it has the column 'B'"),
    ]:
        with pytest.raises(InputError, match=cause):
            Graph.from_matrix(matrix, labels=labels)


@pytest.mark.parametrize("missing", [0, False, math.nan, -1, 9999])
@pytest.mark.parametrize("kind", [list, np.array, pd.DataFrame, np.ma.array, sparse.csr_array])
def test_the_entry_that_means_no_edge(missing, kind):
    matrix = kind([[missing, 5, missing], [5, missing, 2], [missing, 2, missing]])
    assert listed(Graph.from_matrix(matrix, missing=missing)) == [(0, 1, 5), (1, 2, 2)]
    assert Graph.from_biadjacency(matrix, missing=missing).edge_count == 4


def test_gaps_of_nullable_columns_are_nan():
    frame = pd.DataFrame({"p": [2**60 + 1, None], "q": [1, 2]}, dtype="Int64")
    assert Graph.from_biadjacency(frame, missing=math.nan).weights.tolist() == [2**60 + 1, 1, 2]


def test_padding_of_sparse_blocks_is_no_edge():
    path = sparse.csr_array(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
    product = sparse.kron(path, sparse.csr_array(1 - np.eye(3, dtype=int)), "bsr")
    assert Graph.from_matrix(product).edge_count == 12


def test_quotas_follow_the_labels_of_a_frame():
    scores = pd.DataFrame({"p": [1, 9], "q": [1, 9]}).sort_values("p", ascending=False)
    for quotas in (pd.Series({1: 2, 0: 0}), pd.Series({0: 0, 1: 2}), {0: 2, 1: 0}, [2, 0]):
        assert BipartiteSolver(scores, quotas, 1).solve().weight == 18
    solution = BipartiteSolver(scores, at_most(2), pd.Series({"q": 1, "p": 0})).solve()
    assert solution.pairs == [(0, 1)]
    for each in (solution, pickle.loads(pickle.dumps(solution))):
        assert each.to_pandas().to_dict("list") == {"left": [1], "right": ["q"], "weight": [9]}
    with pytest.raises(InputError, match="'r'"):
        BipartiteSolver(scores, 1, pd.Series({"q": 1, "r": 0}))


def test_a_series_is_not_silently_taken_by_position():
    path = Graph([(1, 2), (2, 3), (3, 4)])
    with pytest.raises(InputError, match="99"):
        FFactorSolver(path, at_most(pd.Series({4: 1, 3: 1, 2: 0, 99: 0})))
    with pytest.warns(UserWarning, match="by position"):
        FFactorSolver(path, pd.Series(1, [10, 20, 30, 40]))
    weights = pd.Series({("a", "b"): 3, ("b", "c"): 4})
    assert Graph([("c", "b"), ("a", "b")], weights).weights.tolist() == [4, 3]
    assert Network([("b", "c"), ("a", "b")], capacity=weights)._capacity.tolist() == [4, 3]
    with pytest.raises(InputError, match=r"no entry for \('c', 'b'\)"):
        Network([("c", "b"), ("a", "b")], cost=weights)
    frame = pd.DataFrame(TABLE)
    assert listed(Graph(frame[["from", "to"]], frame.km.sort_values(ascending=False))) == EDGES


def test_required_edges_follow_the_pairs_of_a_series():
    path = Graph([("a", "b"), ("b", "c"), ("c", "d")], [1, 10, 100])
    required = pd.Series({("d", "c"): True, ("a", "b"): False, ("b", "c"): False})
    assert postman_tour(path, required=required).weight == 200


def test_masses_from_a_sorted_frame_beside_a_bare_matrix_get_a_warning():
    masses, cost = pd.Series([3, 1], index=[1, 0]), np.array([[0], [10]])
    with pytest.warns(UserWarning, match="supply is lined up by its index"):
        assert optimal_transport(masses, [4], cost).weight == 30
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert optimal_transport(masses.sort_index(), [4], cost).weight == 30
        assert optimal_transport(masses, [4], pd.DataFrame(cost, index=[1, 0])).weight == 10


@pytest.mark.parametrize("kind", [pd.DataFrame, polars_frame])
def test_long_integers_stay_exact_beside_a_column_of_floats(kind):
    cost = kind({"a": [2**60 + 1, 2**60], "b": [1.0, 1.0]})
    assert BipartiteSolver(cost, objective="min").solve().pairs == [(0, 1), (1, 0)]
    assert linear_sum_assignment(cost)[1].tolist() == [1, 0]
    assert Graph.from_points(cost).edge_count == 1


@pytest.mark.parametrize("absent", [math.inf, np.float32("inf"), Decimal("Infinity")])
def test_long_integers_stay_exact_beside_any_infinity(absent):
    assert Graph.from_biadjacency([[2**80 + 1, absent]]).weights.tolist() == [2**80 + 1]


def test_single_precision_is_compared_as_such():
    entries = np.array([[0, 0.1], [0.1 + 1e-8, 0]], np.float32)
    assert Graph.from_matrix(pd.DataFrame(entries)).edge_count == 1
    assert Graph.from_biadjacency(entries[:1], missing=np.float64(0.1)).edges == ((0, 0),)


def test_labels_and_groups_beside_a_frame():
    points, names = pd.DataFrame({"x": [0, 1, 5]}, [7, 8, 9]), pd.Series([*"cba"], [9, 8, 7])
    assert Graph.from_points(points, labels=names, max_distance=1).edges == (("a", "b"),)
    with pytest.warns(UserWarning, match="groups is lined up by its index"):
        Graph.from_points(points.reset_index(drop=True), groups=pd.Series([*"aab"], [2, 0, 1]))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Graph.from_frame(pd.DataFrame(TABLE).to_dict(), ("from", "to")), "is a dict"),
        (
            lambda: Graph.from_frame({0: np.ma.array([1, 2], mask=[0, 1]), 1: np.ones(2)}, (0, 1)),
            "row 1 has no label",
        ),
        (lambda: Graph.from_biadjacency([np.ma.array([1, 2], mask=[1, 0])]), "masked rows"),
        (lambda: Graph.from_biadjacency([[Decimal("1e999"), 1]]), "outside the range"),
        (lambda: Graph.from_points([[0], [1]], labels={"a", "b"}), "a set is not"),
        (lambda: BipartiteSolver(np.eye(2)).restrict(forced=np.eye(2, dtype=bool)), "not a mask"),
    ],
)
def test_what_would_be_misread_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_streets_with_lengths_and_no_weights_get_a_warning():
    streets = nx.MultiGraph()
    streets.add_edges_from([(0, 1), (1, 2)], length=250.5, oneway=False)
    with pytest.warns(UserWarning, match="numbers in 'length' are") as caught:
        postman_tour(streets)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="Network.from_networkx.*length"):
        FlowSolver(streets.to_directed())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Graph.from_networkx(streets, weight=None)
        network = Network.from_networkx(streets.to_directed(), "length")
        FlowSolver(nx.DiGraph([(0, 1, {"capacity": 2})]))
    assert FlowSolver(network, supply={0: 2, 2: -2}).solve().cost == 1002


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame])
def test_networks_of_matrices_agree_with_scipy_and_networkx(kind):
    for seed in cases(10):
        rng = np.random.default_rng(seed)
        capacity = rng.integers(0, 9, (6, 6), np.int32) * (rng.random((6, 6)) < 0.2 * (seed % 5))
        cost = rng.integers(0, 9, (6, 6))
        network = Network.from_matrix(kind(capacity), kind(cost))
        flow = FlowSolver(network, source=0, sink=5).solve()
        assert flow.value == maximum_flow(sparse.csr_matrix(capacity), 0, 5).flow_value
        G = nx.from_numpy_array(capacity, create_using=nx.DiGraph, edge_attr="capacity")
        nx.set_edge_attributes(G, {arc: int(cost[arc]) for arc in G.edges}, "weight")
        assert flow.cost == nx.cost_of_flow(G, nx.max_flow_min_cost(G, 0, 5))


def test_a_matrix_given_as_arcs_is_refused_with_advice():
    for matrix in (sparse.eye(3), np.eye(3)):
        with pytest.raises(InputError, match=r"Network\.from_matrix"):
            Network(matrix)


def test_tables_are_those_of_the_command_line():
    graph = Graph.from_frame(TABLE, ("from", "to"), "km")
    sides = Graph.from_frame(TABLE, ("from", "to"), "km", bipartite=True)
    network = Network.from_frame(TABLE, ("from", "to"), capacity="km")
    text = pd.DataFrame(TABLE)[["from", "to", "km"]].to_csv(index=False)
    for line, result in {
        "match - --max": max_weight_matching(graph),
        "factor - --max --degree :2 --repeat": BMatchingSolver(graph, at_most(2)).solve(),
        "assign - --max": BipartiteSolver(sides).solve(),
        "paths - --source a": GspTreeSolver(graph).solve("a"),
        "postman -": postman_tour(graph),
        "flow - --source a --sink c --capacity km": FlowSolver(
            network, source="a", sink="c"
        ).solve(),
    }.items():
        written = pd.read_csv(io.StringIO(fcore(line, stdin=text).stdout))
        pd.testing.assert_frame_equal(result.to_pandas(), written)


def test_distances_stay_exact_beside_infinity():
    tree = GspTreeSolver(Graph([(0, 1)], [2**60 + 1], vertices=3)).solve(0)
    assert tree.to_pandas().distance.tolist() == [0, 2**60 + 1, math.inf]


@pytest.mark.parametrize("kind", [Graph, Network, Solution, Flow, Tour, GspTree])
def test_the_examples_in_docstrings(kind):
    for example in doctest.DocTestFinder().find(kind):
        assert not doctest.DocTestRunner().run(example).failed
