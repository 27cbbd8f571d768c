"""Second questions: solving again after a change, the runners-up, and the worst edge."""

import heapq
from itertools import count, islice

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import fcore

from .. import workloads
from ..sizes import size
from .race import Race, floor, race, timed


def solver_of(workload, rng, objective=None):
    p = workload(size(1, 0.01), int(rng.integers(2**31)))
    objective = objective or ("max" if p.maximize else "min")
    if not p.left:
        graph = fcore.Graph(p.edges, p.weights, vertices=p.n)
        degrees = p.low if (p.low == p.high).all() else fcore.between(p.low, p.high)
        return fcore.FFactorSolver(graph, degrees, objective=objective)
    sides = (p.left, p.n - p.left)
    graph = fcore.Graph(p.edges - [0, p.left], p.weights, bipartite=True, vertices=sides)
    return fcore.BipartiteSolver(graph, 3, fcore.between(2, 6), objective=objective)


def without_ten_pairs(solver):
    before = solver.solve()
    changed = solver.restrict(forbidden=before.pairs[:: -(-len(before.edge_ids) // 10)])
    cold = {"from nothing": lambda: timed(lambda: changed.solve().weight)}
    return Race(lambda: changed.solve(start=before).weight, cold, 8)


@race
def dropouts(rng):
    """`reviewers` again after ten of its pairs are struck out."""
    return without_ten_pairs(solver_of(workloads.reviewers, rng))


@race
def struck_pairs(rng):
    """The same for `sparse`."""
    return without_ten_pairs(solver_of(workloads.sparse, rng))


def murty(cost, wanted):
    """The totals of the best assignments, by partitioning with one SciPy call for each part."""
    parts, ticks, rows, totals = [], count(), np.arange(len(cost)), []

    def solve(part, fixed):
        try:
            columns = linear_sum_assignment(part)[1]
        except ValueError:
            return
        heapq.heappush(parts, (part[rows, columns].sum(), next(ticks), part, fixed, columns))

    solve(cost.copy(), 0)
    while parts and len(totals) < wanted:
        total, _, part, fixed, columns = heapq.heappop(parts)
        totals.append(total)
        for row in range(fixed, len(cost) - 1):
            kept, without = part[row, columns[row]], part.copy()
            without[row, columns[row]] = np.inf
            solve(without, row)
            part[row], part[:, columns[row]] = np.inf, np.inf
            part[row, columns[row]] = kept
    return totals


@race
def ranking(rng):
    """The 200 best assignments of order 100."""
    cost = rng.random((size(100, 8),) * 2)

    def ours():
        ranked = fcore.BipartiteSolver(cost, objective="min").ranked()
        return sum(each.weight for each in islice(ranked, 200))

    return Race(ours, {"Murty on SciPy": lambda: timed(lambda: sum(murty(cost, 200)))}, 50)


def worst_edge(solver_for, plain, bottleneck):
    """The floor is the plain solve, and the goal at most four times its time."""
    first, second = solver_for(plain), solver_for(bottleneck)
    return Race(
        lambda: second.solve(threads=1).weight,
        {"plain": floor(lambda: first.solve(threads=1))},
        0.25,
    )


def on_workload(workload, rng, *objectives):
    seed = rng.integers(2**31)
    return worst_edge(
        lambda goal: solver_of(workload, np.random.default_rng(seed), goal), *objectives
    )


def on_matrix(cost):
    return worst_edge(lambda goal: fcore.BipartiteSolver(cost, objective=goal), "min", "minimax")


@race
def minimax_matrix(rng):
    """A uniform assignment of order 2,000."""
    return on_matrix(rng.random((size(2000, 30),) * 2))


@race
def minimax_distances(rng):
    """An assignment between two clouds of 2,000 points, given as a matrix."""
    return on_matrix(cdist(*rng.random((2, size(2000, 30), 2))))


@race
def minimax_points(rng):
    """Pairing 5,000 points with five covariates."""
    graph = fcore.Graph.from_points(rng.normal(size=(size(5000, 100), 5)))
    return worst_edge(lambda goal: fcore.FFactorSolver(graph, 1, objective=goal), "min", "minimax")


@race
def minimax_mesh(rng):
    """The perfect matching of `delaunay` whose longest edge is shortest."""
    return on_workload(workloads.delaunay, rng, "min", "minimax")


@race
def maximin_reviewers(rng):
    """`reviewers` with the worst score as high as possible."""
    return on_workload(workloads.reviewers, rng, "max", "maximin")
