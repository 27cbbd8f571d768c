import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from support.forms import form_of, random_weights
from support.oracles import brute_force
from support.soak import cases

from fcore import BipartiteSolver, BMatchingSolver, FFactorSolver, Graph, InputError, at_most

METHODS = ["algebraic", "combinatorial"]
TRIANGLE = Graph([("a", "b"), ("b", "c"), ("a", "c")], [4, 2, 3])


def random_case(seed):
    """A graph, odd total degrees and an objective. About half are critical."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 6))
    ends = rng.integers(0, n, (int(rng.integers(n, 3 * n + 3)), 2))
    capacity = rng.choice([0, 1, 1, 1, 2, math.inf], len(ends))
    degree = rng.integers(1, rng.integers(2, 5), n)
    degree[-1] += 1 - degree.sum() % 2
    weights = random_weights(rng, len(ends))
    if rng.random() < 0.15:
        weights = rng.integers(-(2**63), 2**63, len(ends))
    graph = Graph(ends, weights, capacity=capacity, vertices=n)
    sign = int(rng.choice([1, -1]))
    capacity = np.minimum(capacity, 9).astype(int)
    return graph, form_of(ends, sign * weights.astype(object), degree, capacity), sign


def changed(degree, vertex, change):
    return degree + change * (np.arange(len(degree)) == vertex)


def test_perturbations_agree_with_brute_force():
    critical = 0
    for seed in cases(70):
        graph, form, sign = random_case(seed)
        objective, n = "max" if sign > 0 else "min", form.vertex_count
        solver = FFactorSolver(graph, form.degree, objective=objective)
        best = [
            [brute_force(replace(form, degree=changed(form.degree, v, change))) for v in range(n)]
            for change in (-1, 1)
        ]
        if None in best[0] + best[1]:
            for method in METHODS:
                with pytest.raises(InputError, match="not critical"):
                    solver.perturbations(method=method)
            continue
        critical += 1
        results = [solver.perturbations(method=method, rng=seed) for method in METHODS]
        assert list(results[0].forest) == list(results[1].forest)
        for found in results:
            assert [(sign * found.lower).tolist(), (sign * found.upper).tolist()] == best, seed
            for vertex in range(n):
                total = sum(blossom.z for blossom in found.forest if vertex in blossom.vertices)
                assert total == sign * (best[0][vertex] + best[1][vertex])
            vertex, raised = seed % n, seed // n % 2
            solution = found.solution(vertex, 2 * raised - 1)
            assert (solution.weight, solution.method) == (sign * best[raised][vertex], found.method)
            degree = changed(form.degree, vertex, 2 * raised - 1)
            FFactorSolver(graph, degree, objective=objective).verify(solution)
            for blossom in found.forest:
                inside = np.isin(form.ends[solution.edge_ids], blossom.vertices)
                if vertex in blossom.vertices and blossom.z:
                    assert solution.edge_ids[inside.sum(axis=1) == 1].tolist() == blossom.edge_ids
    assert critical > len(cases(70)) // 7


@pytest.mark.parametrize("method", METHODS)
def test_a_triangle(method):
    found = pickle.loads(pickle.dumps(BMatchingSolver(TRIANGLE, 1).perturbations(method=method)))
    assert (found.lower.tolist(), found.upper.tolist()) == ([2, 3, 4], [7, 6, 5])
    assert list(found.forest) == [(["a", "b", "c"], [], 9, None)]
    assert found.solution("c", +1).pairs == [("b", "c"), ("a", "c")]
    assert repr(found) == f"Perturbations(vertices=3, blossoms=1, method={method!r})"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("filler", [0.25, math.pi, 1e300])
def test_float_weights(method, filler):
    rng = np.random.default_rng(0)
    weights = rng.random(21).round(2)
    weights[:3] = filler
    graph = Graph(np.column_stack(np.triu_indices(7, 1)), weights)
    found = FFactorSolver(graph, 1, objective="min").perturbations(method=method)
    for vertex, change in [(0, -1), (3, 1)]:
        solver = FFactorSolver(graph, changed(np.ones(7, int), vertex, change), objective="min")
        solver.verify(found.solution(vertex, change))
        listed = (found.lower if change < 0 else found.upper)[vertex]
        assert abs(listed - solver.solve().weight) <= found.error_bound < 1e-12


def test_both_methods_agree_on_deeply_nested_blossoms():
    points = np.random.default_rng(1).random((41, 2))
    pairs = np.column_stack(np.triu_indices(41, 1))
    lengths = np.rint(200 * np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)).astype(int)
    solver = FFactorSolver(Graph(pairs, lengths), 1, objective="min")
    first, second = (solver.perturbations(method=method) for method in METHODS)
    assert np.array_equal([first.lower, first.upper], [second.lower, second.upper])
    assert len(first.forest) > 8
    assert first.solution(7, 1).weight == first.upper[7]


def test_a_tiny_prime_changes_nothing(monkeypatch):
    monkeypatch.setattr("fcore.algebraic.draws.PRIME", 31)
    graph = Graph(np.column_stack(np.triu_indices(5, 1)), [1, 0, 1, 1, 2, 0, 1, 1, 2, 0])
    solver = FFactorSolver(graph, [1, 2, 1, 2, 1])
    expected = solver.perturbations(method="combinatorial")
    for seed in cases(15):
        found = solver.perturbations(method="algebraic", rng=seed)
        assert np.array_equal([found.lower, found.upper], [expected.lower, expected.upper])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (FFactorSolver(TRIANGLE, at_most(1)), "exact degrees, but vertex 'a'"),
        (FFactorSolver(TRIANGLE, 1, objective=None), "objective"),
        (FFactorSolver(TRIANGLE, 1, size=1), "size must be None"),
        (FFactorSolver(TRIANGLE, 2), "not critical.*add up to 6"),
        (FFactorSolver(TRIANGLE, [1, 0, 2]), "not critical.*'b' has degree 0"),
        (FFactorSolver(Graph([(0, 1), (1, 2)]), 1), "not critical"),
        (FFactorSolver(Graph([], vertices=1), 1), "not critical"),
        (FFactorSolver(Graph([]), 1), "not critical"),
        (BipartiteSolver([[1, 2]]), "not critical.*bipartite"),
    ],
)
def test_refusals_say_why(solver, message, method):
    with pytest.raises(InputError, match=message):
        solver.perturbations(method=method)


@pytest.mark.parametrize(("vertex", "change"), [("z", 1), ("a", 0), ("a", 2), ("a", "up")])
def test_solution_checks_its_arguments(vertex, change):
    with pytest.raises(InputError):
        BMatchingSolver(TRIANGLE, 1).perturbations().solution(vertex, change)
