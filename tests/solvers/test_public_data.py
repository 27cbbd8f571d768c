"""The known matchings, factors and assignments of the public data files."""

import numpy as np
import pytest

from fcore import (
    BipartiteSolver,
    FFactorSolver,
    Graph,
    InfeasibleError,
    at_most,
    between,
    max_weight_matching,
    min_weight_perfect_matching,
    read_graph,
)


@pytest.mark.parametrize(
    ("name", "matching", "two_factor"),
    [
        ("bayg29", None, 1548),
        ("berlin52", 3271, 7164),
        ("gr120", 3104, 6694),
        ("si175", None, 21236),
        ("brg180", 0, 1800),
        ("att532", 12003, 26843),
        ("pr1002", 112630, None),
        ("pcb3038", 64487, None),
        ("usa13509", None, None),
        ("d15112", 720617, None),
    ],
)
def test_tsplib(data, name, matching, two_factor):
    graph = read_graph(data / "tsplib" / f"{name}.tsp")
    if matching is None:
        with pytest.raises(InfeasibleError, match="odd"):
            min_weight_perfect_matching(graph)
    else:
        assert min_weight_perfect_matching(graph).weight == matching
    if two_factor is not None:
        assert FFactorSolver(graph, 2, objective="min").solve().weight == two_factor


@pytest.mark.parametrize(
    ("name", "weight"),
    [
        ("dimacs/glpk_sample.asn", 180),
        ("dimacs/chain_n5000.edge", 12500000),
        ("dimacs/triangles_n5001.edge", 2500),
        ("dimacs/random_n2000_m10000.edge", 812473863),
        ("mtx/karate.mtx", 13),
        ("mtx/jagmesh7.mtx", 569),
    ],
)
def test_heaviest_matchings(data, name, weight):
    assert max_weight_matching(read_graph(data / name)).weight == weight


@pytest.mark.parametrize(("name", "weight"), [("west0067", 57.1975152), ("Ragusa16", 27)])
def test_rows_against_columns(data, name, weight):
    signed = read_graph(data / "mtx" / f"{name}.mtx", bipartite=True)
    graph = Graph(signed.edges, np.abs(signed.weights), bipartite=True)
    assert max_weight_matching(graph).weight == pytest.approx(weight, abs=5e-8)


@pytest.mark.parametrize(("most", "weight"), [(1, 5933), (3, 12326)])
def test_bitcoin_ratings(data, most, weight):
    graph = read_graph(data / "csv/soc-sign-bitcoinalpha.csv", weight="Rating", directions="sum")
    assert FFactorSolver(graph, at_most(most)).solve().weight == weight


@pytest.mark.parametrize(("least", "weight"), [(0, 201.884879501), (2, 150.043125141)])
def test_reviewers(data, least, weight):
    solver = BipartiteSolver(np.load(data / "npy/midl_scores.npy"), between(least, 4), 3)
    solver.verify(best := solver.solve())
    assert best.weight == pytest.approx(weight, abs=1e-9)
