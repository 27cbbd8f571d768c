"""What `Graph.from_points` makes of a second set, labels, groups and the globe."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from fcore import BipartiteSolver, Graph, InputError, at_most
from fcore.model.points import METRICS


@pytest.mark.parametrize("metric", sorted(set(METRICS) - {"haversine"}))
def test_weights_follow_cdist(metric):
    rng = np.random.default_rng(0)
    X, Y = rng.integers(0, 9, (7, 4)) + np.eye(7, 4), rng.normal(size=(11, 4))
    graph = Graph.from_points(X, metric, Y=Y)
    assert graph.weights == pytest.approx(cdist(X, Y, metric).ravel(), rel=1e-12)
    assert (graph.bipartite, graph.edges[12]) == (True, (1, 1))


def test_haversine():
    rng = np.random.default_rng(0)
    places = rng.uniform([-90, -180], [90, 360], (40, 2))
    places[30:] = places[:10] + 1e-5 * rng.random((10, 2))
    (lat, lon), graph = np.radians(places).T, Graph.from_points(places, "haversine", Y=places)
    h = np.sin((lat[:, None] - lat) / 2) ** 2
    h += np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    expected = 2 * 6371.0088 * np.arcsin(np.sqrt(h))
    assert graph.weights == pytest.approx(expected.ravel(), rel=1e-12, abs=1e-10)
    corners = Graph.from_points([[90, 0], [90, 77], [-90, 0]], "haversine")
    assert corners.weights == pytest.approx([0, *[math.pi * 6371.0088] * 2], rel=1e-14, abs=0)
    across = Graph.from_points([[0, 179.5], [0, -179.5], [0, 170]], "haversine", max_distance=112)
    assert across.edges == ((0, 1),)


def test_frames_are_lined_up_by_their_labels():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame(
        {"age": [30, 50, 49, 31, 30], "pay": [1, 2, 2, 1, 9], "site": [*"nsnsn"]}, index=[*"abcde"]
    )
    X, Y = table.iloc[:2][["age", "pay"]], table.iloc[2:][["pay", "age"]]
    graph = Graph.from_points(X, "cityblock", Y=Y, labels=True, groups=(table.site[::-1],) * 2)
    assert graph.edges == (("a", "c"), ("a", "e"), ("b", "d"))
    assert graph.weights.tolist() == [20, 8, 20]
    best = BipartiteSolver(Graph.from_points(X, Y=Y), 1, at_most(1), objective="min").solve()
    assert best.pairs == [(0, 1), (1, 0)]
    assert best.to_pandas().iloc[:, :2].to_numpy().tolist() == [["a", "d"], ["b", "c"]]
    by_two = Graph.from_points(table[["age"]], groups=table[["site", "pay"]].assign(pay=0))
    assert by_two.edges == ((0, 2), (0, 4), (1, 3), (2, 4))
    strata = table[["site", "pay"]], table[["pay", "site"]]
    assert Graph.from_points(X, Y=Y, labels=True, groups=strata).edge_count == 0
    assert Graph.from_points(X, Y=X, labels=True, groups=strata).edges == (("a", "a"), ("b", "b"))
    with pytest.raises(InputError, match="has the columns"):
        Graph.from_points(X, Y=Y.rename(columns={"pay": "wage"}))
    with pytest.raises(InputError, match="point 1 has no group"):
        Graph.from_points(X, groups=pandas.array([1, None], "Int64"))


@pytest.mark.parametrize(("left", "right"), [(0, 0), (0, 100), (100, 0)])
def test_an_empty_set(left, right):
    graph = Graph.from_points(np.zeros((left, 2)), Y=np.ones((right, 2)), max_distance=1)
    assert BipartiteSolver(graph, at_most(1), at_most(1)).solve().pairs == []


LINE = [[0], [1], [2]]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (LINE, {"Y": [[1, 2]]}, "X has 1 coordinates a point, but Y has 2"),
        (LINE, {"Y": [[1], [math.nan]]}, "coordinate 0 of point 1 of Y is NaN"),
        (LINE, {"Y": [1, 2]}, "Y must have shape"),
        ([[1]], {"Y": [[1], [0]], "metric": "cosine"}, "point 1 of Y"),
        (LINE, {"max_distance": -1}, "0 or more"),
        (LINE, {"max_distance": math.nan}, "0 or more"),
        (LINE, {"max_distance": "1"}, "a number"),
        (LINE, {"groups": [1, 2]}, "3 points, but groups has 2"),
        (LINE, {"groups": "abc"}, "one value for each point"),
        (LINE, {"groups": [1, math.nan, 1]}, "point 1 has no group"),
        (LINE, {"groups": [1, 1, [2]]}, "numbers, text or tuples"),
        (LINE, {"Y": LINE, "groups": [1, 2, 3]}, "groups must be a pair"),
        (LINE, {"Y": LINE, "groups": ([1, 2, 3], [1, None, 3])}, "point 1 of Y has no group"),
        (LINE, {"Y": LINE, "labels": [*"abc"]}, "labels must be a pair"),
        (LINE, {"metric": "haversine"}, "latitude and longitude"),
        ([[0, 0], [120, 30]], {"metric": "haversine"}, "point 1 is 120, which is no latitude"),
        ([[1, 2], [2, 4]], {"Y": [[4, 8]], "metric": "mahalanobis"}, "coordinate 1 follows from"),
    ],
)
def test_bad_arguments(points, options, message):
    with pytest.raises(InputError, match=message):
        Graph.from_points(points, **options)
