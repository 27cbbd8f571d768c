"""Matchings in general graphs."""

import numpy as np
from scipy.spatial import Delaunay

import fcore

from .. import peers, workloads
from ..sizes import scale, size
from ..workloads import _complete, _factor, _simple
from .race import Race, race, several


def factor_solver(p):
    """The solver of a `workloads.Factor`, with nothing said of its sides."""
    degrees = p.low if (p.low == p.high).all() else fcore.between(p.low, p.high)
    graph = fcore.Graph(p.edges, p.weights, vertices=p.n)
    return fcore.FFactorSolver(graph, degrees, objective="max" if p.maximize else "min")


def matching_race(p, goal=1):
    rivals = {"LEMON": lambda: peers.lemon_matching(p)}
    return Race(lambda: factor_solver(p).solve().weight, rivals, goal)


def cardinality_race(n, edges, goal=1):
    rivals = {"LEMON": lambda: peers._call("cardinality", n, len(edges), edges)}
    return Race(
        lambda: fcore.max_weight_matching(fcore.Graph(edges, vertices=n)).weight, rivals, goal
    )


def largest_race(n, edges, weights):
    """The heaviest of the largest matchings. For LEMON each edge gets a bonus above any total."""
    bonus = n * int(weights.max())

    def ours():
        graph = fcore.Graph(edges, weights, vertices=n)
        best = fcore.FFactorSolver(graph, fcore.at_most(1), size="largest").solve()
        return best.weight + bonus * len(best.edge_ids)

    posed = _factor(n, edges, weights + bonus, 0, 1, True)
    return Race(ours, {"LEMON": lambda: peers.lemon_matching(posed)})


def several_race(n, edges, weights, high):
    """Degrees up to `high`. In LEMON's gadget an edge counts once if unused and twice if used."""
    p = _factor(n, edges, weights, 0, high, True)

    def lemon():
        order, ends, values = peers._as_matching(p)
        values[-len(edges) :] = weights
        value, seconds = peers._call("matching", order, len(ends), ends, values, False)
        return value - int(weights.sum()), seconds

    return Race(lambda: factor_solver(p).solve().weight, {"LEMON": lemon})


@race
def small_matchings(rng):
    """1,000 matchings of 20 points, each through its own solver."""
    problems = workloads.batch(scale(1) / 10, int(rng.integers(2**31)))
    return several([matching_race(p, 1.5) for p in problems])


@race
def spin_glass(rng):
    """The ground state of a 200 x 200 spin glass: a clique of four at each site."""
    side = size(200, 10)
    site = 4 * np.arange(side**2).reshape(side, side)
    bonds = np.vstack(
        [
            np.column_stack([site.ravel(), np.roll(site, -1, axis).ravel() + 1]) + 2 * axis
            for axis in (0, 1)
        ]
    )
    inner = np.vstack([site.reshape(-1, 1) + pair for pair in _complete(4)])
    weights = np.r_[np.rint(1e5 * rng.normal(size=len(bonds))), np.zeros(len(inner))]
    return matching_race(_factor(4 * side**2, np.vstack([bonds, inner]), weights, 1, 1, False), 7)


@race
def unit_mesh(rng):
    """Any perfect matching of a triangulation of 100,000 points."""
    n = size(100_000, 500)
    t = Delaunay(rng.random((n, 2))).simplices
    return cardinality_race(n, _simple(np.vstack([t[:, :2], t[:, 1:], t[:, ::2]])), 2)


@race
def unit_sparse(rng):
    """The largest matching of 500,000 vertices with 700,000 random edges."""
    n = size(500_000, 500)
    return cardinality_race(n, _simple(rng.integers(0, n, (7 * n // 5, 2))), 6)


@race
def vertex_weights(rng):
    """200,000 edges that weigh the sum of their ends' priorities."""
    n = size(40_000, 400)
    edges, priority = _simple(rng.integers(0, n, (5 * n, 2))), rng.integers(0, 10**6, n)
    return matching_race(_factor(n, edges, priority[edges].sum(axis=1), 0, 1, True), 15)
