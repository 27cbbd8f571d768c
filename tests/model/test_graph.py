"""Graph and its constructors, on input as users pass it."""

import math
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support.soak import cases

from fcore import Graph, InputError, LimitError, Network, max_weight_matching

INF, NAN = math.inf, math.nan
EDGES, WEIGHTS = np.array([[0, 1], [1, 2], [2, 3], [3, 0]]), np.array([5, 7, 4, 1])
INTEGERS = [np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.uint64, ">i8"]
FLOATS = [np.float16, np.float32, np.float64, np.longdouble, ">f8"]


def listed(graph):
    return [(*pair, w) for pair, w in zip(graph.edges, graph.weights.tolist(), strict=True)]


def layouts(array):
    read_only = array.copy()
    read_only.flags.writeable = False
    unaligned = np.ndarray(array.shape, array.dtype, bytearray(array.nbytes + 1), 1)
    unaligned[...] = array
    strided, backwards = np.repeat(array, 2, axis=0)[::2], array[::-1].copy()[::-1]
    return [read_only, unaligned, strided, backwards, np.asfortranarray(array)]


@pytest.mark.parametrize("dtype", [*INTEGERS, *FLOATS, object])
def test_any_dtype_and_layout(dtype):
    arrays = [EDGES.astype(dtype), WEIGHTS.astype(dtype)]
    variants = [[array] if dtype is object else layouts(array) for array in arrays]
    for edges, weights in zip(*variants, strict=True):
        graph = Graph(edges, weights, capacity=weights)
        assert listed(graph) == [(0, 1, 5), (1, 2, 7), (2, 3, 4), (3, 0, 1)]
        assert max_weight_matching(graph).weight == 9
        assert np.array_equal(edges, EDGES) and np.array_equal(weights, WEIGHTS)


def test_input_is_neither_kept_nor_frozen():
    edges, weights, matrix = EDGES.astype(np.int32), WEIGHTS.copy(), np.ones((2, 2))
    sparse, labels = scipy.sparse.csr_array(matrix), [0, 1, 2, 3]
    graphs = [Graph(edges, weights, capacity=weights, vertices=labels)]
    graphs += [
        make(A) for make in (Graph.from_matrix, Graph.from_biadjacency) for A in (matrix, sparse)
    ]
    before = [pickle.dumps(graph) for graph in graphs]
    edges[:] = weights[:] = matrix[:] = sparse.data[:] = labels[0] = 3
    assert [pickle.dumps(graph) for graph in graphs] == before
    with pytest.raises(ValueError, match="read-only"):
        graphs[0].weights[0] = 1


def test_pandas_columns_and_iterators():
    table = pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"], "w": [2, 3]}, index=[8, 4])
    expected = [("x", "y", 2), ("y", "z", 3)]
    assert listed(Graph(table[["a", "b"]], table.w.astype("Int64"))) == expected
    assert listed(Graph(zip(table.a, table.b, strict=True), iter([2, 3]))) == expected
    by_pair = {("x", "y"): 2, ("y", "z"): Decimal(3)}
    assert listed(Graph(by_pair.keys(), by_pair.values())) == expected
    with pytest.raises(InputError, match="edge 1"):
        Graph(table[["a", "b"]], pd.Series([2, None], dtype="Int64"))


@pytest.mark.parametrize("edges", [[], (), np.empty((0, 2), int), np.empty((0, 2)), np.array([])])
def test_no_edges(edges):
    assert Graph(edges, []).vertices == []
    assert max_weight_matching(Graph(edges, vertices=3)).pairs == []
    assert Graph(edges, vertices=(2, 1), bipartite=True).vertex_count == 3


def test_integer_labels_are_sorted_however_they_come():
    for seed in cases(150):
        rng = np.random.default_rng(seed)
        pool = rng.integers(0, 9, 6) * rng.choice([1, 1, 100, -1, 2**59]) + rng.choice([0, 3])
        pairs = rng.choice(pool, (5, 2))
        shuffled = rng.permutation(np.unique(pool)).tolist()
        sides = [sorted(set(column)) for column in pairs.T.tolist()]
        for edges in (pairs, pairs.tolist()):
            for options, vertices in (
                ({}, np.unique(pairs).tolist()),
                ({"vertices": shuffled}, shuffled),
                ({"bipartite": True}, sides[0] + sides[1]),
                ({"bipartite": True, "vertices": (shuffled, shuffled)}, shuffled * 2),
            ):
                graph = Graph(edges, **options)
                assert graph.vertices == vertices
                assert graph.edges == tuple(map(tuple, pairs.tolist()))
                assert graph.vertices.index(vertices[0]) == 0


def test_other_labels_keep_their_order_of_appearance():
    graph = Graph([("b", 7), ((1, 2), "b"), (7, 7)])
    assert graph.vertices == ["b", 7, (1, 2)] and graph.vertices.index((1, 2)) == 2
    assert "c" not in graph.vertices and [] not in graph.vertices


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": [(0, 1, 5)]}, "edge 0 must be a pair"),
        ({"edges": ["ab"]}, "edge 0 must be a pair"),
        ({"edges": nx.path_graph(2)}, "from_networkx"),
        ({"weights": [0.5, 10**400]}, "edge 1 .* range of float64"),
        ({"edges": 5}, "edges must be pairs"),
        ({"edges": np.zeros((2, 3), int)}, r"shape \(m, 2\)"),
        ({"edges": [(0, 1), (0, [1])]}, "edge 1 has the end"),
        ({"edges": np.array([[0, 1], [NAN, 2]])}, "edge 1 has the end nan"),
        ({"edges": EDGES, "vertices": 3}, "edge 2 has the end 3"),
        ({"edges": -EDGES, "vertices": 4}, "edge 0 has the end -1"),
        ({"vertices": ["a", "b"]}, "edge 1 has the end 'c'"),
        ({"vertices": ["a", "b", "c", "a"]}, "'a' more than once"),
        ({"vertices": 3, "bipartite": True}, r"pair \(left, right\)"),
        ({"weights": [1]}, "one number or 2 numbers, but has 1"),
        ({"weights": [1, NAN]}, r"edge 1 \('b', 'c'\) is NaN"),
        ({"weights": [INF, 1]}, "edge 0 .* is inf"),
        ({"weights": [1, "2"]}, "edge 1 .* '2', not a number"),
        ({"weights": [1, None]}, "edge 1 .* None"),
        ({"weights": [1, 1j]}, "real numbers"),
        ({"weights": np.ma.array([1, 2], mask=[0, 1])}, "edge 1 .* masked"),
        ({"weights": [0.5, 2**1100]}, "edge 1 .* range of float64"),
        ({"capacity": [1, 1.5]}, "capacity at edge 1 .* 1.5, not a whole number"),
        ({"capacity": -1}, "capacity is -1"),
        ({"capacity": [NAN, 1]}, "edge 0 .* NaN"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        Graph(**{"edges": [("a", "b"), ("b", "c")], **arguments})


def test_too_many_vertices():
    with pytest.raises(LimitError, match="vertices"):
        Graph([], vertices=10**12)


def test_dense_matrices():
    matrix = np.array([[9, 0, INF], [0, NAN, 2], [INF, 2, 9]])
    assert listed(Graph.from_matrix(matrix)) == [(0, 1, 0), (1, 2, 2)]
    masked = np.ma.masked_invalid(matrix)
    assert listed(Graph.from_matrix(masked, loops=True)) == [
        (0, 0, 9),
        (0, 1, 0),
        (1, 2, 2),
        (2, 2, 9),
    ]
    exact = Graph.from_biadjacency([[2**60 + 1, INF], [0, 3]])
    assert listed(exact) == [(0, 0, 2**60 + 1), (1, 0, 0), (1, 1, 3)]
    assert Graph.from_matrix(np.corrcoef(np.random.default_rng(0).random((9, 5)))).edge_count == 36
    for wrong, message in (
        (matrix, r"\(1, 1\) is NaN"),
        ([[0, 1], [2, 0]], r"\(0, 1\) is 1 and entry \(1, 0\) is 2"),
        ([[0, 1], [INF, 0]], "is no edge"),
        (np.ones((2, 3)), "square"),
        ([1, 2], "two dimensions"),
        ([[1, 2], [3]], "regular array"),
    ):
        with pytest.raises(InputError, match=message):
            Graph.from_matrix(wrong, loops=True)


@pytest.mark.parametrize("layout", ["coo", "csr", "csc"])
def test_sparse_matrices(layout):
    def sparse(values, rows, columns):
        return scipy.sparse.coo_array((values, (rows, columns)), (4, 4)).asformat(layout)

    matrix = sparse([0, 5, 5, 7, 1], [1, 1, 2, 0, 0], [0, 2, 1, 2, 0])
    assert listed(Graph.from_matrix(matrix)) == [(0, 1, 0), (0, 2, 7), (1, 2, 5)]
    sided = Graph.from_biadjacency(matrix)
    assert listed(sided) == [(0, 0, 1), (0, 2, 7), (1, 0, 0), (1, 2, 5), (2, 1, 5)]
    assert sided.vertex_count == 8
    with pytest.raises(InputError, match="symmetric"):
        Graph.from_matrix(sparse([1, 2], [0, 1], [1, 0]))


def test_entries_stored_twice_add_up_without_wrapping():
    def twice(value):
        return scipy.sparse.coo_array((np.array([value, value]), ([0, 0], [1, 1])), (2, 2))

    assert listed(Graph.from_matrix(twice(np.int8(100)))) == [(0, 1, 200)]
    with pytest.raises(InputError, match="int64"):
        Graph.from_matrix(twice(2**62))


def test_networkx_graphs():
    G = nx.MultiGraph([("a", "b", {"weight": 2, "room": 3}), ("a", "b", {}), ("b", "b", {})])
    G.add_node("alone")
    graph = Graph.from_networkx(G, capacity="room")
    assert listed(graph) == [("a", "b", 2), ("a", "b", 1), ("b", "b", 1)]
    assert graph.vertices == ["a", "b", "alone"]
    with pytest.raises(InputError, match="'wieght'"):
        Graph.from_networkx(G, weight="wieght")
    with pytest.raises(InputError, match="directed"):
        Graph.from_networkx(nx.DiGraph(G))


def test_a_pickle_holds_little_more_than_the_ends():
    edges = np.random.default_rng(0).integers(0, 500, (10_000, 2))
    graph = Graph(edges, capacity=2, vertices=500)
    expected, packed = listed(graph), pickle.dumps(graph)
    assert len(packed) < 8 * len(edges) + 1000
    assert listed(pickle.loads(packed)) == expected


@pytest.mark.parametrize(("kind", "name"), [(Graph, "edges"), (Network, "arcs")])
def test_pairs_cannot_be_replaced_and_lose_no_numbers(kind, name):
    built = kind(nx.path_graph(3).edges)
    with pytest.raises(AttributeError):
        setattr(built, name, [])
    assert getattr(built, name) == ((0, 1), (1, 2))
    with pytest.raises(InputError, match="mapping to numbers"):
        kind({(0, 1): 3, (1, 2): 4})


def test_no_weight_is_rounded_on_the_way_in():
    for weights in (np.array([1, 2**63], np.uint64), [-1, 2**63], [0.5, 2**60 + 1]):
        assert Graph([(0, 1), (1, 2)], weights)._exact_weights.tolist() == list(weights)
