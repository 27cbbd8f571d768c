import numpy as np
import pytest
from support.algebraic import clustered_form, proved_weight, with_large_weights
from support.forms import random_form
from support.oracles import brute_force, milp_optimum
from support.soak import cases

from fcore import FFactorSolver, Graph, min_weight_perfect_matching, read_graph
from fcore.dispatch.presolve import solve_presolved


@pytest.mark.parametrize("bipartite", [False, True])
def test_large_weights_agree_with_brute_force(bipartite):
    for seed in cases(80):
        form = with_large_weights(random_form(seed, 6, bipartite=bipartite), seed)
        assert proved_weight(solve_presolved, form, seed)[0] == brute_force(form), seed


@pytest.mark.parametrize("prime", [None, 101])
def test_large_gaps_agree_with_an_integer_program(monkeypatch, prime):
    if prime:
        monkeypatch.setattr("fcore.algebraic.draws.PRIME", prime)
    for seed in cases(15):
        form = clustered_form(seed, 4 if prime else 8)
        weight = proved_weight(solve_presolved, form, seed, attempts=1000 if prime else 2)[0]
        assert weight == milp_optimum(form), seed


@pytest.mark.parametrize("heavy", [10**6, 2**62, 2**63 - 1, 1e300, np.pi * 1e9])
@pytest.mark.parametrize("presolve", [False, True])
def test_two_triangles_joined_by_a_heavy_edge(heavy, presolve):
    edges = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3), (0, 5)]
    graph = Graph(edges, [3, 1, 2, 1, 4, 2, heavy, heavy])
    best = min_weight_perfect_matching(graph, method="algebraic", presolve=presolve)
    assert best.edge_ids.tolist() == [1, 3, 7]


@pytest.mark.parametrize("presolve", [False, True])
def test_arbitrary_floats(presolve):
    graph = Graph.from_points(np.random.default_rng(0).random((30, 2)))
    solver = FFactorSolver(graph, 1, objective="min")
    assert solver.solve(method="algebraic", presolve=presolve) == solver.solve(
        method="combinatorial"
    )


@pytest.mark.parametrize(
    ("name", "weight"), [("bayg29", 1548), ("berlin52", 7164), ("gr120", 6694), ("si175", 21236)]
)
def test_two_factors_of_tsplib(data, name, weight):
    solver = FFactorSolver(read_graph(data / "tsplib" / f"{name}.tsp"), 2, objective="min")
    assert solver.solve(method="algebraic", presolve=True).weight == weight
