"""fcore on the standard workloads, from NumPy arrays to a checked optimal value."""

import numpy as np

from fcore import (
    BipartiteSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    Network,
    between,
)

from . import workloads


def job(name, problem, threads=1):
    """A function that solves the problem. Only putting arrays in the user's layout is left out."""
    if name == "batch":
        rows = np.array([each.weights for each in problem])
        return lambda: int(_factor(problem[0]).solve_batch(rows, threads=threads).weights.sum())
    if name == "assignment":
        matrix = problem.weights.reshape(problem.left, -1).astype(float)
        return lambda: int(BipartiteSolver(matrix, objective="min").solve().weight)
    if isinstance(problem, workloads.Flow):
        return lambda: _flow(problem).solve().cost
    if isinstance(problem, workloads.Paths):
        return lambda: int(_paths(problem).solve(0).distances[-1])
    if problem.left is not None:
        edges = problem.edges - [0, problem.left]
        return lambda: _bipartite(problem, edges).solve().weight
    return lambda: _factor(problem).solve().weight


def _options(p):
    capacity = None if p.capacity.max() == 1 else p.capacity
    return capacity, "max" if p.maximize else "min"


def _factor(p):
    capacity, objective = _options(p)
    graph = Graph(p.edges, p.weights, capacity=capacity, vertices=p.n)
    return FFactorSolver(graph, between(p.low, p.high), objective=objective)


def _bipartite(p, edges):
    capacity, objective = _options(p)
    sides = p.left, p.n - p.left
    graph = Graph(edges, p.weights, capacity=capacity, vertices=sides, bipartite=True)
    left, right = (between(p.low[side], p.high[side]) for side in np.s_[: p.left, p.left :])
    return BipartiteSolver(graph, left, right, objective=objective)


def _flow(p):
    network = Network(
        p.edges, capacity=p.capacity, cost=p.costs, vertex_capacity=p.vertex_capacity, vertices=p.n
    )
    return FlowSolver(network, source=0, sink=p.n - 1)


def _paths(p):
    return GspTreeSolver(Graph(p.edges, p.weights, vertices=p.n))
