"""Many small problems, where the cost of a call counts as much as the search."""

import numpy as np
from scipy import optimize

import fcore

from .. import peers, workloads
from ..sizes import scale, size
from .race import Race, race, timed


def _by_solver(cost):
    return fcore.BipartiteSolver(cost, objective="min").solve()


def _matrices(rng, rows, columns, count, goal):
    costs = list(rng.random((size(count, 3), rows, columns)))

    def total(solve):
        chosen, seconds = timed(lambda: [solve(cost) for cost in costs])
        return sum(cost[pairs].sum() for cost, pairs in zip(costs, chosen, strict=True)), seconds

    def lapx():
        import lap

        every = np.arange(rows)
        return total(lambda cost: (every, lap.lapjv(cost, rows != columns)[1]))

    rivals = {"SciPy": lambda: total(optimize.linear_sum_assignment), "lapx": lapx}
    return Race(lambda: total(fcore.linear_sum_assignment), rivals, goal)


@race
def order_10(rng):
    """5,000 calls of `linear_sum_assignment` on uniform costs."""
    return _matrices(rng, 10, 10, 5000, 0.7)


@race
def order_30(rng):
    return _matrices(rng, 30, 30, 2000, 1.2)


@race
def order_100(rng):
    return _matrices(rng, 100, 100, 300, 1.5)


@race
def detections(rng):
    """30 objects against 300 proposals."""
    return _matrices(rng, 30, 300, 500, 1)


@race
def order_10_by_solver(rng):
    """`order_10` again, with a BipartiteSolver made for each matrix."""
    costs = list(rng.random((size(5000, 3), 10, 10)))

    def scipy():
        chosen, seconds = timed(lambda: list(map(optimize.linear_sum_assignment, costs)))
        return sum(cost[pairs].sum() for cost, pairs in zip(costs, chosen, strict=True)), seconds

    return Race(lambda: sum(_by_solver(cost).weight for cost in costs), {"SciPy": scipy}, 0.2)


@race
def batch(rng):
    """The standard `batch` through `solve_batch`."""
    problems = workloads.batch(scale(1), int(rng.integers(2**31)))
    rows = np.array([p.weights for p in problems])

    def ours():
        solver = fcore.FFactorSolver(fcore.Graph(problems[0].edges), 1, objective="min")
        return int(solver.solve_batch(rows, threads=1).weights.sum())

    def lemon():
        return tuple(map(sum, zip(*map(peers.lemon_matching, problems), strict=True)))

    return Race(ours, {"LEMON": lemon}, 6)


@race
def mixed_shapes(rng):
    """`solve_many` on 10,000 matrices of 5 to 100 rows and columns; its rival has one thread."""
    solvers = []
    for rows, columns in rng.integers(5, 101, (size(10_000, 6), 2)).tolist():
        degrees = (1, fcore.at_most(1)) if rows <= columns else (fcore.at_most(1), 1)
        solvers.append(
            fcore.BipartiteSolver(rng.random((rows, columns)), *degrees, objective="min")
        )

    def total(threads):
        solutions, seconds = timed(lambda: fcore.solve_many(solvers, threads=threads))
        return sum(solution.weight for solution in solutions), seconds

    return Race(lambda: total(2), {"one thread": lambda: total(1)}, 1.7)


@race
def tiny_flows(rng):
    """300 cheapest flows on ten vertices and 40 arcs. Making networkx's graphs is not timed."""
    problems = []
    ring = np.column_stack([np.arange(10), np.arange(1, 11) % 10])
    others = np.argwhere((np.arange(10) - np.arange(10)[:, None]) % 10 > 1)
    for _ in range(size(300, 3)):
        supply = rng.integers(-10, 11, 10)
        supply[0] -= supply.sum()
        capacity = np.r_[np.full(10, 200), rng.integers(1, 20, 30)]
        arcs = np.vstack([ring, rng.choice(others, 30, replace=False)])
        problems.append((arcs, capacity, rng.integers(1, 100, 40), supply))

    def solved(arcs, capacity, cost, supply):
        network = fcore.Network(arcs, capacity=capacity, cost=cost)
        return fcore.FlowSolver(network, supply=supply).solve().cost

    def networkx():
        import networkx as nx

        graphs = [nx.DiGraph() for _ in problems]
        for G, problem in zip(graphs, problems, strict=True):
            arcs, capacity, cost, supply = (array.tolist() for array in problem)
            G.add_nodes_from((vertex, {"demand": -amount}) for vertex, amount in enumerate(supply))
            for arc, room, price in zip(arcs, capacity, cost, strict=True):
                G.add_edge(*arc, capacity=room, weight=price)
        return timed(lambda: sum(nx.network_simplex(G)[0] for G in graphs))

    return Race(lambda: sum(solved(*problem) for problem in problems), {"networkx": networkx}, 1)
