"""Matrices whose edges may repeat, which are solved without listing them."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.distance import cdist
from support.soak import cases

from fcore import BMatchingSolver, Graph, InfeasibleError, at_most, between


def costs(kind, rng, rows, columns):
    if kind == "geometric":
        return cdist(rng.random((rows, 2)), 0.5 + rng.random((columns, 2)), "sqeuclidean")
    if kind == "products":
        return np.outer(rng.integers(0, 100, rows), rng.integers(-50, 100, columns))
    return rng.integers(0, {"ties": 3, "wide": 2**62}.get(kind, 1000), (rows, columns))


def masses(rng, total, *counts):
    shares = [rng.pareto(1.5, count) * (rng.random(count) < 0.9) + 1e-12 for count in counts]
    return np.concatenate([rng.multinomial(total, part / part.sum()) for part in shares])


def listed(cost):
    """The same graph from its edges, which takes the other reduction."""
    pairs = np.indices(cost.shape).reshape(2, -1).T
    return Graph(pairs, cost.ravel(), vertices=cost.shape, bipartite=True)


@pytest.mark.parametrize("kind", ["geometric", "products", "ties", "uniform"])
def test_plans_cost_what_a_linear_program_says(kind):
    for seed in cases(1):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(100, 150, 2)
        cost, degree = costs(kind, rng, rows, columns), masses(rng, 10**5, rows, columns)
        sums = sparse.vstack(
            [
                sparse.kron(np.eye(rows), np.ones(columns)),
                sparse.kron(np.ones(rows), np.eye(columns)),
            ]
        )
        best = BMatchingSolver(Graph.from_biadjacency(cost), degree, objective="min").solve()
        assert best.weight == pytest.approx(linprog(cost.ravel(), A_eq=sums, b_eq=degree).fun)


def test_proofs_are_those_of_the_listed_graph():
    """Stored results of such problems were proved on the listed graph."""
    refused = 0
    for seed in cases(60):
        rng = np.random.default_rng(seed)
        rows, columns = rng.integers(20, rng.choice([30, 160]), 2)
        cost = costs(rng.choice(["geometric", "products", "ties", "wide"]), rng, rows, columns)
        exact = masses(rng, int(rng.choice([30, 1000, 2**52, 2**58])), rows, columns)
        exact[0] += seed % 7 == 0
        degrees = [exact, at_most(exact), between(exact // 2, exact + exact // 4)][seed % 3]
        size = [None, "largest", int(exact.sum()) // 3][rng.integers(3) if seed % 3 else 0]
        solvers = [
            BMatchingSolver(graph, degrees, objective=["min", "max"][seed % 2], size=size)
            for graph in (Graph.from_biadjacency(cost), listed(cost))
        ]
        for solver, other in (solvers, solvers[::-1]):
            try:
                answer = solver.solve()
            except InfeasibleError as error:
                answer, refused = error, refused + 1
            other.verify(answer)
    assert refused
