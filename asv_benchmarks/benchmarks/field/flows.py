"""Flows, transport, and matchings that are flows underneath."""

import numpy as np
from scipy.spatial.distance import cdist

import fcore

from .. import peers, workloads
from ..sizes import scale, size
from .matching import factor_solver
from .race import Race, floor, race, several, timed


def grid_arcs(rows, columns):
    """Arcs both ways between neighbours."""
    at = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(at[:, :-1], at[:, 1:]), (at[:-1], at[1:])]
    arcs = np.vstack([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    return np.vstack([arcs, arcs[:, ::-1]])


def flow_rivals(arcs, cost, capacity, supply, ortools=False):
    n, capacity = len(supply), np.broadcast_to(capacity, len(arcs))

    def lemon(scaling):
        return lambda: peers.lemon_flow(n, arcs, cost, 0 * cost, capacity, supply, -1, scaling)

    rivals = {"LEMON simplex": lemon(False), "LEMON scaling": lemon(True)}
    if ortools:
        rivals["OR-Tools"] = lambda: peers.ortools_flow(arcs, cost, capacity, supply)
    return rivals


def flow_race(arcs, cost, capacity, supply, goal=1, ortools=False):
    def ours():
        limits = np.broadcast_to(capacity, len(arcs))
        network = fcore.Network(arcs, capacity=limits, cost=cost, vertices=len(supply))
        return fcore.FlowSolver(network, supply=supply).solve().cost

    return Race(ours, flow_rivals(arcs, cost, capacity, supply, ortools), goal)


def _busy_grid(rng, side, goal):
    arcs, supply = grid_arcs(side, side), rng.integers(-100, 100, side * side)
    supply[0] -= supply.sum()
    return flow_race(arcs, rng.integers(1, 1000, len(arcs)), 10**7, supply, goal)


@race
def small_grids(rng):
    """Fifty 30 x 30 grids in which every vertex supplies or demands."""
    return several([_busy_grid(rng, 30, 1) for _ in range(size(50, 2))])


@race
def grid(rng):
    """One such grid of 150 x 150."""
    return _busy_grid(rng, size(150, 15), 1.5)


def line_of_scores(rng):
    """Three controls for each of 1,250 treated, as a flow along 51,250 sorted scores."""
    treated = size(1250, 10)
    controls, n = 40 * treated, 41 * treated
    score = 1 / (1 + np.exp(3 - np.r_[rng.normal(1.5, 1, treated), rng.normal(0, 1, controls)]))
    order = np.argsort(score)
    gaps = np.diff((score[order] * 1e8).astype(np.int64))
    along = np.column_stack([order[:-1], order[1:]])
    out = np.column_stack([np.arange(treated, n), np.full(controls, n)])
    ones = np.ones(controls, np.int64)
    return (
        np.vstack([along, along[:, ::-1], out]),
        np.r_[gaps, gaps, 0 * ones],
        np.r_[np.full(2 * n - 2, 3 * treated), ones],
        np.r_[np.full(treated, 3), 0 * ones, -3 * treated],
    )


@race
def sorted_line(rng):
    return flow_race(*line_of_scores(rng), 1.5)


@race
def unwrapping(rng):
    """Unit charges of both signs on a tenth of a 250 x 250 grid, as in phase unwrapping."""
    side = size(250, 20)
    arcs, supply, pairs = grid_arcs(side, side), np.zeros(side**2, np.int64), side**2 // 20
    supply[rng.choice(side**2, 2 * pairs, replace=False)] = np.repeat([1, -1], pairs)
    return flow_race(arcs, rng.integers(1, 100, len(arcs)), 1000, supply, 5)


def _transport(supply, demand, cost, goal):
    supply, demand = supply / supply.sum(), demand / demand.sum()

    def ours():
        return fcore.optimal_transport(supply, demand, cost).weight

    def pot():
        import ot

        return timed(lambda: ot.emd2(supply, demand, cost, numItermax=10**9))

    return Race(ours, {"POT": pot}, goal)


@race
def transport(rng):
    """Fractional masses on two clouds of 1,500 points, given as a matrix."""
    n = size(1500, 70)
    cost = cdist(rng.random((n, 2)), rng.random((n, 2)), "sqeuclidean")
    return _transport(0.01 + rng.random(n), 0.01 + rng.random(n), cost, 3)


@race
def image_transport(rng):
    """One 48 x 48 blob moved onto another."""
    side = size(48, 8)
    pixels = np.indices((side, side)).reshape(2, -1).T
    first, second = (
        0.001 + np.exp(-((pixels - at - 4 * rng.random(2)) ** 2).sum(axis=1) / 100)
        for at in (13, 30)
    )
    return _transport(first, second, cdist(pixels, pixels, "sqeuclidean"), 3)


@race
def unmarked_sides(rng):
    """The standard `reviewers`, given as a plain graph."""
    p = workloads.reviewers(scale(1), int(rng.integers(2**31)))
    return Race(lambda: factor_solver(p).solve().weight, {"OR-Tools": lambda: peers.ortools(p)}, 3)


@race
def uneven_degrees(rng):
    """A b-matching on 200,000 edges with bounds up to 100; the floor is the graph's matching."""
    n = size(40_000, 400)
    edges = workloads._simple(rng.integers(0, n, (5 * n, 2)))
    graph = fcore.Graph(edges, rng.integers(1, 10**6, len(edges)), vertices=n)
    bounds = fcore.at_most(rng.integers(1, 100, n))
    return Race(
        lambda: fcore.BMatchingSolver(graph, bounds).solve().weight,
        {"floor": floor(lambda: fcore.max_weight_matching(graph))},
        0.2,
    )
