import math
import pickle
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from fcore import Graph, InputError, LimitError
from fcore.model.graph import tsplib_points
from fcore.model.points import METRICS, TSPLIB_KINDS


@pytest.mark.parametrize("metric", sorted(set(METRICS) - {"haversine"}))
@pytest.mark.parametrize("dimension", [2, 3, 11])
def test_edges_and_weights_follow_pdist(metric, dimension):
    points = np.random.default_rng(dimension).normal(size=(30, dimension)).round(2)
    graph = Graph.from_points(np.asfortranarray(points), metric)
    assert graph.edges == tuple(combinations(range(30), 2))
    np.testing.assert_allclose(graph.weights, pdist(points, metric), rtol=1e-12, atol=1e-14)


def test_integer_points_give_integer_weights_where_the_metric_does():
    points = np.array([[2**62], [2**62 + 3], [2**62 - 1]])
    assert Graph.from_points(points, "cityblock").weights.tolist() == [3, 1, 4]
    assert Graph.from_points(points, "sqeuclidean").weights.dtype == np.int64
    assert Graph.from_points(points).weights.dtype == np.float64
    assert Graph.from_points([[-(2**63)], [2**63 - 1]], "cityblock").weights.tolist() == [2.0**64]


def tsplib_distance(kind, a, b):
    gaps = [abs(x - y) for x, y in zip(a, b, strict=True)]
    squares = sum(gap * gap for gap in gaps)
    if kind == "GEO":
        a, b = ([3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in p] for p in (a, b))
        q1, q2, q3 = math.cos(a[1] - b[1]), math.cos(a[0] - b[0]), math.cos(a[0] + b[0])
        return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)
    if kind == "ATT":
        nearest = int(math.sqrt(squares / 10) + 0.5)
        return nearest + (nearest < math.sqrt(squares / 10))
    if kind == "CEIL_2D":
        return math.ceil(math.sqrt(squares))
    return int({"EUC": math.sqrt(squares), "MAN": sum(gaps), "MAX": max(gaps)}[kind[:3]] + 0.5)


@pytest.mark.parametrize("kind", TSPLIB_KINDS)
def test_tsplib_rounding(kind):
    points = np.random.default_rng(0).integers(-320, 320, (40, 2 + kind.endswith("3D"))) / 4
    graph = tsplib_points(points, kind, range(1, 41))
    expected = [tsplib_distance(kind, a, b) for a, b in combinations(points.tolist(), 2)]
    assert graph.weights.tolist() == expected
    assert graph.edges[0] == (1, 2)


def test_a_large_graph_is_never_listed():
    count = 200_000
    graph = Graph.from_points(np.arange(count)[:, None], "cityblock")
    first = np.arange(count - 1)
    starts = np.cumsum(count - 1 - first) - (count - 1 - first)
    assert (graph._ends_of(starts) == np.column_stack([first, first + 1])).all()
    assert (graph._weights_of(starts[1:] - 1) == count - 1 - first[:-1]).all()
    assert graph.edge_count == math.comb(count, 2)
    for name in ("weights", "edges"):
        with pytest.raises(LimitError, match="pairs of 200000 points"):
            getattr(graph, name)


def test_pickle_holds_only_the_points():
    graph = Graph.from_points(np.random.default_rng(0).random((300, 2)))
    weights = graph.weights
    stored = pickle.dumps(graph)
    assert len(stored) < 12_000
    assert (pickle.loads(stored).weights == weights).all()


@pytest.mark.parametrize("count", [0, 1])
@pytest.mark.parametrize("metric", METRICS)
def test_too_few_points_for_an_edge(count, metric):
    graph = Graph.from_points(np.zeros((count, 2)), metric)
    assert (graph.vertex_count, graph.edges, len(graph.weights)) == (count, (), 0)


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        ([1, 2, 3], "euclidean", "reshape"),
        (np.zeros((3, 0)), "euclidean", r"shape \(n, d\)"),
        ([[0, 1], [math.nan, 2]], "euclidean", "coordinate 0 of point 1 is NaN"),
        ([[0, math.inf], [1, 2]], "euclidean", "coordinate 1 of point 0 is inf"),
        ([[0, 1], [2, "a"]], "euclidean", "coordinate 1 of point 1"),
        (np.ma.masked_equal([[0, 1], [2, 3]], 2), "euclidean", "point 1 is masked"),
        ([[1e200], [-1e200]], "euclidean", "overflow"),
        ([[1, 1], [0, 0]], "cosine", "point 1"),
        ([[1, 2], [3, 3]], "correlation", "point 1"),
        ([[1, 2], [3, 2]], "seuclidean", "coordinate 1"),
        ([[1, 2], [2, 4], [3, 6]], "mahalanobis", "singular"),
        ([[0, 1]], "manhattan", "cityblock"),
    ],
)
def test_bad_points(points, metric, message):
    with pytest.raises(InputError, match=message):
        Graph.from_points(points, metric)
