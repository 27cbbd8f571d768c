"""The degree-constrained solvers as users call them: arguments, results, limits and options."""

import math
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import linear_sum_assignment
from support.implicit import use_the_ordinary_pipeline

import fcore
from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    Graph,
    InputError,
    at_least,
    at_most,
    between,
    max_weight_matching,
    min_weight_perfect_matching,
)

ENGINES = ["combinatorial", "algebraic"]
TRIANGLE = Graph([("ann", "bo"), ("bo", "cy"), ("ann", "cy")], weights=[4, 2, 3])


def random_graph(n, m, seed=0):
    rng = np.random.default_rng(seed)
    return Graph(rng.integers(0, n, (m, 2)), rng.integers(1, 10, m), vertices=n)


def test_a_solution_and_its_views():
    best = BMatchingSolver(TRIANGLE, {"cy": 1, "ann": 3, "bo": 2}).solve()
    assert (best.weight, best.pairs) == (11, [("ann", "bo"), ("ann", "cy")])
    assert (best.edge_ids.tolist(), best.counts.tolist()) == ([0, 2], [2, 1])
    assert repr(best) == "Solution(weight=11, edges=3, method='combinatorial')"
    assert best.to_sparse().toarray().tolist() == [[0, 2, 1], [2, 0, 0], [1, 0, 0]]
    assert dict(best.to_networkx().degree(weight="count")) == {"ann": 3, "bo": 2, "cy": 1}
    with pytest.raises(AttributeError):
        best.weight = 12
    parallel = FFactorSolver(Graph([(0, 1), (1, 0)]), 2).solve()
    assert parallel.to_networkx().number_of_edges() == 2


def test_degrees_in_every_form():
    series = pd.Series({"cy": 1, "ann": 2, "bo": 1})
    for degrees in ([2, 1, 1], np.array([2.0, 1, 1]), series, dict(series), between(series, 2)):
        assert FFactorSolver(TRIANGLE, degrees, objective="min").solve().weight == 7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": 1.5}, "f is 1.5, not a whole number"),
        ({"f": at_most([1, 2.5, 1])}, "vertex 'bo' is 2.5"),
        ({"f": [1, 1, -1]}, "vertex 'cy' is -1"),
        ({"f": math.inf}, "must be finite"),
        ({"f": None}, "f is None"),
        ({"f": np.ones(4)}, "has 4; a vertex without edges"),
        ({"f": [1, 1]}, "3 numbers, but has 2"),
        ({"f": {"ann": 1, "bo": 1}}, "no entry for vertex 'cy'"),
        ({"f": {"ann": 1, "bo": 1, "cy": 0, "di": 0}}, "names 'di'"),
        ({"f": between(2, 1)}, "lower bound comes first"),
        ({"f": at_most(at_least(1))}, "interval inside"),
        ({"objective": "maximum"}, "objective must be"),
        ({"size": "all"}, "size must be"),
        ({"size": True}, "size must be"),
        ({"size": 1.5}, "size is 1.5"),
        ({"size": -1}, "size is -1"),
        ({"graph": [(0, 1)]}, "must be a Graph"),
    ],
)
def test_bad_problems_are_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        FFactorSolver(**{"graph": TRIANGLE, "f": 2, **arguments})


@pytest.mark.parametrize("option", ["method", "rng", "time_limit", "progress"])
def test_bad_options_are_refused_by_name(option):
    for value in ("fast", -1):
        with pytest.raises(InputError, match=option):
            max_weight_matching(TRIANGLE, **{option: value})


@pytest.mark.parametrize("shape", [(6, 6), (4, 7), (7, 4), (0, 3), (0, 0)])
def test_matrices_agree_with_scipy(shape):
    cost = np.random.default_rng(1).normal(size=shape)
    rows, columns = linear_sum_assignment(cost)
    for matrix in (cost, np.asfortranarray(cost), scipy.sparse.csr_array(cost), pd.DataFrame(cost)):
        solver = BipartiteSolver(matrix, at_most(1), at_most(1), objective="min", size="largest")
        solver.verify(best := solver.solve())
        assert best.pairs == list(zip(rows, columns, strict=True))
        assert best.weight == pytest.approx(cost[rows, columns].sum(), abs=1e-14)
        assert best.to_sparse().shape == shape
        assert nx.is_bipartite(best.to_networkx())


def test_the_sides_of_graphs_that_have_none():
    edges = [("p", "x"), ("q", "x"), ("q", "y")]
    marked = nx.Graph([pair[::-1] for pair in edges])
    nx.set_node_attributes(marked, {"p": 0, "q": 0, "x": 1, "y": 1}, "bipartite")
    for graph in (Graph(edges), nx.Graph(edges), marked):
        assert sorted(BipartiteSolver(graph, 1, {"x": 2, "y": 0}).solve().pairs) == edges[:2]
    apart = nx.Graph([(0, 1), (2, 3)])
    assert BipartiteSolver(apart).solve().weight == 2
    for graph, message in (
        (TRIANGLE, "'bo' is unclear"),
        (nx.cycle_graph(3), "not bipartite"),
        (apart, "disconnected"),
    ):
        with pytest.raises(InputError, match=message):
            BipartiteSolver(graph, 1, at_most(2))


@pytest.mark.parametrize("method", ENGINES)
def test_extreme_numbers(method):
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    least = Graph(square, [-(2**63), -(2**63) + 1, -(2**63), -(2**63)])
    assert min_weight_perfect_matching(least, method=method).weight == -(2**64)
    most = Graph(square, np.array([2**63 - 1, 0, 2**63 - 1, 0], np.uint64))
    assert max_weight_matching(most, method=method).weight == 2**64 - 2
    decimal = min_weight_perfect_matching(Graph(square, [0.1, 1e300, 0.2, 0]), method=method)
    assert (decimal.weight, decimal.error_bound) == (0.3, 0)
    forced = Graph([*square, (4, 5)], [1 / 3, 1 / 7, 1 / 3, 1 / 2, 1e300])
    assert min_weight_perfect_matching(forced, method=method).edge_ids.tolist() == [1, 3, 4]


def test_differences_that_are_lost_are_announced():
    weights = np.append(np.pi ** np.arange(0, 600, 10), 1e-9)
    best = max_weight_matching(Graph(np.arange(2 * len(weights)).reshape(-1, 2), weights))
    assert 0 < best.error_bound < 1e-15 * best.weight and "error_bound" in repr(best)


def test_huge_and_missing_upper_bounds():
    for bound in (2**40, 2**61, 10**30, 1e18, math.inf):
        assert FFactorSolver(TRIANGLE, at_most(bound)).solve().weight == 9
        assert BMatchingSolver(TRIANGLE, between(1, bound), objective="min").solve().weight == 5
        assert BMatchingSolver(TRIANGLE, at_most(bound), size=5).solve().weight == 20
    assert BMatchingSolver(TRIANGLE, 2**41).solve().counts.tolist() == [2**40] * 3
    with pytest.raises(fcore.LimitError, match=r"2\*\*61"):
        BMatchingSolver(TRIANGLE, 2**61).solve()
    with pytest.raises(fcore.UnboundedError, match=r"edge 0 \('ann', 'bo'\)") as refusal:
        BMatchingSolver(TRIANGLE, between(1, [math.inf, math.inf, 5])).solve()
    assert pickle.loads(pickle.dumps(refusal.value)).edge_ids == [0]


def test_solvers_and_solutions_pickle_compactly():
    solver = FFactorSolver(random_graph(100, 5000), at_most(1))
    best = solver.solve()
    assert len(pickle.dumps(solver)) < 17 * 5000 and len(pickle.dumps(best)) < 6000
    solver_copy, copy = pickle.loads(pickle.dumps(solver)), pickle.loads(pickle.dumps(best))
    assert solver_copy.solve() == copy == best and copy.pairs == best.pairs
    assert nx.utils.graphs_equal(copy.to_networkx(), best.to_networkx())
    solver_copy.verify(pickle.loads(pickle.dumps(copy)))


@pytest.mark.parametrize("method", ENGINES)
def test_one_solver_gives_the_same_edges_on_every_thread(method):
    solver = FFactorSolver(random_graph(30, 120), at_most(2))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: solver.solve(method=method, rng=5), range(4)))) == 1


@pytest.mark.parametrize("method", ENGINES)
def test_time_limit_progress_and_interrupts(method):
    solver, reports = FFactorSolver(random_graph(30, 120), at_most(2)), []
    with pytest.raises(fcore.TimeLimitError) as refusal:
        solver.solve(method=method, time_limit=0)
    assert pickle.loads(pickle.dumps(refusal.value)).progress.stage
    best = solver.solve(method=method, time_limit=600, progress=reports.append)
    assert reports and isinstance(reports[0], fcore.Progress)
    with pytest.raises(KeyboardInterrupt):
        solver.solve(method=method, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert solver.solve(method=method) == best


def test_a_tiny_prime_costs_retries_and_no_answers(monkeypatch):
    from fcore.algebraic import engine

    draws, solve = [], engine.solve
    monkeypatch.setattr("fcore.algebraic.draws.PRIME", 31)
    monkeypatch.setattr(engine, "solve", lambda *a, **k: draws.append(1) or solve(*a, **k))
    for seed in range(12):
        solver = FFactorSolver(random_graph(8, 16, seed), at_most(2))
        assert solver.solve(method="algebraic").weight == solver.solve().weight
    assert len(draws) > 12


def test_a_wrong_answer_from_an_engine_is_never_returned(monkeypatch):
    from dataclasses import replace

    from fcore.dispatch import routes as engine

    use_the_ordinary_pipeline(monkeypatch)
    solve = engine.solve
    monkeypatch.setattr(engine, "solve", lambda f, m: solve(replace(f, weights=-f.weights), m))
    with pytest.raises(fcore.CertificateError):
        max_weight_matching(TRIANGLE)
