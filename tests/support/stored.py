"""One sample of every public object. `python stored.py FILE` pickles them for a new release."""

import math
import pickle
import sys

import numpy as np

import fcore
from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    Network,
    at_least,
    at_most,
    between,
    convex,
)


def scattered(*shape):
    """Long floats in [0, 1) that do not depend on NumPy's generators."""
    steps = np.arange(1, math.prod(shape) + 1)
    return (steps * steps * 7919 % 10007 / 10007).reshape(shape)


def raised(call):
    try:
        call()
    except fcore.FcoreError as error:
        return error
    raise AssertionError("no error was raised")


def degree_solvers():
    ring = [(i, (i + step) % 9) for i in range(9) for step in (1, 2)]
    floats, matrix = scattered(18), scattered(24, 30)
    named = Graph([("ann", "bo"), ("bo", "cy"), ("ann", "cy"), ("cy", "di")], [4, 2, 3, 1])
    sided = Graph([("a", "x"), ("a", "y"), ("b", "x")], [0.5, 1.25, 2], bipartite=True)
    return {
        "labels": FFactorSolver(named, at_most(1)),
        "largest": FFactorSolver(Graph(ring, floats), at_most(1), size="largest"),
        "sized": FFactorSolver(Graph(ring, floats), between(0, 3), size=5, objective="min"),
        "fillers": FFactorSolver(Graph(ring, np.where(floats > 0.8, 1e300, floats)), 2),
        "wide floats": FFactorSolver(Graph(ring, np.exp(-90 * floats)), 2, objective="min"),
        "wide integers": FFactorSolver(Graph(ring, 2**62 + np.arange(18) ** 2), 2),
        "capacities": BMatchingSolver(Graph(ring, range(18), capacity=3), at_least(4), size=20),
        "repeats": BMatchingSolver(Graph.from_biadjacency(matrix), [5] * 24 + [4] * 30),
        "sides": BipartiteSolver(sided),
        "matrix": BipartiteSolver(matrix, 1, at_most(1), objective="min"),
        "gaps": BipartiteSolver(np.where(matrix > 0.7, np.inf, matrix), 2, between(1, 2)),
        "capped": BipartiteSolver(
            np.where(matrix > 0.7, 1e30, matrix), 1, at_most(1), objective="min"
        ),
        "kernel": BipartiteSolver(np.exp(-200 * matrix), 1, at_most(1), objective="min"),
        "few points": FFactorSolver(Graph.from_points(scattered(10, 2)), 1, objective="min"),
        "points": FFactorSolver(Graph.from_points(scattered(100, 3)), 1, objective="min"),
        "cosine": FFactorSolver(Graph.from_points(scattered(90, 12), "cosine"), 2),
        "whole points": FFactorSolver(
            Graph.from_points((99 * scattered(90, 2)).astype(int), "cityblock"), 1, objective="min"
        ),
    }


def flow_solvers():
    arcs = [("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]
    bent = [convex([1, 3], 2), 2, 0, convex([0.5, 4], [1, math.inf]), 1]
    dear = [1e300, *scattered(4)]
    return {
        "maximum": FlowSolver(Network(arcs, capacity=3, cost=scattered(5)), source="s", sink="t"),
        "convex": FlowSolver(Network(arcs, cost=bent, vertex_capacity=9, supply={"s": 5, "t": -5})),
        "fillers": FlowSolver(Network(arcs, capacity=4, cost=dear), supply={"s": 3, "t": -3}),
        "bidirected": FlowSolver(Network([(0, 1)], signs=[(1, 1)], cost=[1]), supply=[1, 1]),
    }


def samples():
    """Pairs (solver, result) under "proved", and everything else by its name."""
    solvers = [*degree_solvers().values(), *flow_solvers().values()]
    proved = [(solver, solver.solve()) for solver in solvers]
    square = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    roads = Graph(square, [3, -1, 4, 2, 5])
    for graph in (roads, Graph(square, scattered(5)), Graph(square, np.exp(-90 * scattered(5)))):
        proved.append((GspTreeSolver(graph), GspTreeSolver(graph).solve(0)))
    matcher = FFactorSolver(roads, 1)
    proved += [(matcher, matcher.solve(method="algebraic")), (matcher, matcher.solve_exact(1))]
    for blocked in (
        FFactorSolver(Graph([(0, 1), (0, 2), (0, 3)]), 1),
        FlowSolver(Network([(0, 1)], capacity=1), supply=[2, -2]),
    ):
        proved.append((blocked, raised(blocked.solve)))
    perturbations = FFactorSolver(Graph([(0, 1), (1, 2), (2, 0)], [1, 2, 4]), 1).perturbations()
    trails = Graph(square, scattered(5))
    return {
        "proved": proved,
        "trails": trails,
        "tour": fcore.postman_tour(trails),
        "join": fcore.min_t_join(trails, [1, 3]),
        "batch": matcher.solve_batch([[1, 2, 3, 4, 5], [2**62, 1, 2**62, 1, 1]]),
        "perturbations": perturbations,
        "blossom": perturbations.forest[0],
        "roles": matcher.edge_roles(),
        "node": GspTreeSolver(roads).solve(0).root,
        "cut": flow_solvers()["maximum"].solve().cut,
        "progress": fcore.Progress("searching", 1, 2, 0.5),
        "interval": between(1, {"a": 2}),
        "convex": convex([1, 2], [3, math.inf]),
        "errors": [
            raised(lambda: GspTreeSolver(Graph([(0, 0)], [-1])).solve(0)),
            raised(FlowSolver(Network([(0, 1), (1, 0)], cost=-1)).solve),
            raised(lambda: matcher.solve(time_limit=0)),
            raised(lambda: Graph([(0, 1)], [math.nan])),
            raised(lambda: matcher.verify(None)),
            raised(lambda: Graph([], vertices=2**40)),
        ],
        "names": {name: getattr(fcore, name) for name in fcore.__all__},
    }


if __name__ == "__main__":
    with open(sys.argv[1], "wb") as file:
        pickle.dump(samples(), file, protocol=4)
