"""Random problems that cross topologies, weights and demands, for finding cliffs.

The sizes are such that the best rival takes 10 to 100 ms on most.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import Delaunay

import fcore

from ..workloads import _complete, _factor, _simple
from .assignment import scipy_total
from .flows import flow_race, flow_rivals, grid_arcs
from .matching import cardinality_race, largest_race, matching_race, several_race
from .race import Race, timed

# A topology gives connected edges on about n points of the unit square.


def _lattice(rows, columns):
    arcs = grid_arcs(rows, columns)
    return np.indices((rows, columns)).reshape(2, -1).T / max(rows, columns), arcs[: len(arcs) // 2]


def grid(rng, n):
    return _lattice(int(n**0.5), int(n**0.5))


def strip(rng, n):
    width = int(rng.integers(2, 9))
    return _lattice(n // width, width)


def mesh(rng, n):
    points = rng.random((n * 3 // 4, 2))
    t = Delaunay(points).simplices
    return points, _simple(np.vstack([t[:, :2], t[:, 1:], t[:, ::2]]))


def roads(rng, n):
    """A spanning tree of a mesh, and a fifth of its other edges."""
    points, edges = mesh(rng, 2 * n)
    lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    matrix = sparse.csr_matrix((lengths, edges.T), shape=(len(points),) * 2)
    tree = np.column_stack(csgraph.minimum_spanning_tree(matrix).nonzero())
    return points, _simple(np.vstack([tree, edges[rng.random(len(edges)) < 0.2]]))


def layers(rng, n):
    width = int(rng.choice([10, 50, 250]).clip(max=n // 4))
    n = n * 3 // 4 // width * width
    tails = np.repeat(np.arange(n - width), 4)
    heads = (tails // width + 1) * width + rng.integers(0, width, len(tails))
    heads[::4] = tails[::4] + width
    first = np.column_stack([np.arange(width - 1), np.arange(1, width)])
    points = np.column_stack([np.arange(n) // width * width / n, rng.random(n)])
    return points, _simple(np.vstack([first, np.column_stack([tails, heads])]))


def _attached(rng, n, targets):
    """Each vertex joins the earlier ones that its row of `targets` names."""
    pairs = np.column_stack([np.repeat(np.arange(1, n), targets.shape[1]), targets.ravel()])
    return rng.random((n, 2)), _simple(rng.permutation(n)[pairs])


def stars(rng, n):
    """Each vertex joins two of a few hubs, and one other vertex."""
    limits = np.minimum(np.arange(1, n)[:, None], [rng.choice([3, 30, 300])] * 2 + [n])
    return _attached(rng, n, rng.integers(0, limits))


def power_law(rng, n):
    return _attached(rng, n, (np.arange(1, n)[:, None] * rng.random((n - 1, 3)) ** 3).astype(int))


def scattered(rng, n):
    n = n * 3 // 4
    tree = _attached(rng, n, rng.integers(0, np.arange(1, n)[:, None]))
    return tree[0], _simple(np.vstack([tree[1], rng.integers(0, n, (4 * n, 2))]))


def clique(rng, n):
    n = int(5 * n**0.5)
    return rng.random((n, 2)), _complete(n)


TOPOLOGIES = grid, strip, mesh, roads, layers, stars, power_law, scattered, clique
WEIGHTS = "uniform", "ties", "geometric", "sums", "products", "heavy_tails"


def weights_of(kind, rng, points, edges):
    m, (first, second) = len(edges), rng.integers(1, 1000, len(points))[edges.T]
    if kind == "geometric":
        lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
        return 1 + (1e5 * lengths).astype(np.int64)
    if kind == "heavy_tails":
        return np.minimum(10 * (1 + rng.pareto(0.7, m)), 1e8).astype(np.int64)
    if kind == "sums":
        return 100 * (first + second) + rng.integers(0, 100, m)
    if kind == "products":
        return first * second
    return rng.integers(1, 4 if kind == "ties" else 10**4, m)


# A family gives the race for one way of asking.


def flow(rng, topology, weights, demand, n):
    points, edges = topology(rng, n)
    n, arcs = len(points), np.vstack([edges, edges[:, ::-1]])
    supply, capacity = np.zeros(n, np.int64), 10**7
    if demand == "everywhere":
        supply = rng.integers(-100, 101, n)
    elif demand == "units":
        supply[rng.choice(n, n // 10 * 2, replace=False)] = np.repeat([1, -1], n // 10)
    elif demand == "depots":
        supply = -rng.integers(0, 20, n)
        supply[rng.choice(n, 10, replace=False)] -= supply.sum() // 10
    elif demand == "tight":
        capacity = rng.integers(1, 100, len(arcs))
        planted = rng.integers(0, capacity + 1)
        supply = (np.bincount(arcs[:, 0], planted, n) - np.bincount(arcs[:, 1], planted, n)).astype(
            int
        )
    else:  # across: most of what the arcs can carry from the left tenth to the right tenth
        capacity, order = rng.integers(1, 1000, len(arcs)), np.argsort(points[:, 0])
        ends = np.zeros(n, np.int64)
        ends[order[: n // 10]], ends[order[-(n // 10) :]] = -1, 1
        merged = np.where(ends, n + (ends > 0), np.arange(n))[arcs].astype(np.int32)
        matrix = sparse.csr_matrix((capacity.astype(np.int32), merged.T), shape=(n + 2, n + 2))
        most = csgraph.maximum_flow(matrix, n, n + 1).flow_value
        left, right = order[: n // 10], order[-(n // 10) :]
        outer = np.column_stack([np.r_[0 * left + n, right], np.r_[left, 0 * right + n + 1]])
        supply = np.r_[supply, np.array([1, -1]) * (most * 4 // 5)]
        cost = np.r_[weights_of(weights, rng, points, arcs), np.zeros(len(outer), int)]
        capacity = np.r_[capacity, np.full(len(outer), most)]
        return flow_race(np.vstack([arcs, outer]), cost, capacity, supply, ortools=True)
    supply[0] -= supply.sum()
    return flow_race(arcs, weights_of(weights, rng, points, arcs), capacity, supply, ortools=True)


def _all_pairs(rows, columns):
    return np.indices((rows, columns)).reshape(2, -1).T + np.array([0, rows])


def transport(rng, topology, weights, demand, n):
    """Has no topology: all pairs are allowed."""
    side = int(6 * n**0.5)
    rows, columns = (side // 5, side * 5) if demand == "wide" else (side, side)
    arcs = _all_pairs(rows, columns)
    cost = weights_of(weights, rng, rng.random((rows + columns, 2)), arcs)
    shares = rng.pareto(1.2, rows + columns) if demand == "skewed" else rng.random(rows + columns)
    sent, received = (
        1 + rng.multinomial(10**6 - len(part), part / part.sum())
        for part in np.split(shares, [rows])
    )

    def ours():
        graph = fcore.Graph.from_biadjacency(cost.reshape(rows, columns))
        return fcore.BMatchingSolver(graph, np.r_[sent, received], objective="min").solve().weight

    return Race(ours, flow_rivals(arcs, cost, 10**6, np.r_[sent, -received], ortools=True))


def bipartite(rng, topology, weights, demand, n):
    """Two copies of the vertices, each joined to the copies of its neighbours."""
    points, edges = topology(rng, n * 2 // 3)
    n = len(points)
    own = np.column_stack([np.arange(n)] * 2)
    pairs = np.vstack([edges, edges[:, ::-1], own])
    arcs = pairs + np.array([0, n])
    moved = points + rng.normal(size=(n, 2)) / n**0.5
    weight = weights_of(weights, rng, np.vstack([points, moved]), arcs)
    high = rng.integers(1, 6, 2 * n) if demand == "several" else np.ones(2 * n, np.int64)

    def ours():
        graph = fcore.Graph(pairs, weight, vertices=(n, n), bipartite=True)
        if demand == "perfect":
            return fcore.BipartiteSolver(graph, objective="min").solve().weight
        return -fcore.BipartiteSolver(graph, *map(fcore.at_most, np.split(high, 2))).solve().weight

    if demand == "perfect":
        rivals = flow_rivals(arcs, weight, 1, np.repeat([1, -1], n), ortools=True)
        matrix = sparse.csr_matrix((weight, pairs.T))

        def scipy():
            if topology is clique:
                dense = matrix.toarray()
                return timed(lambda: int(scipy_total(dense)))
            chosen, seconds = timed(lambda: csgraph.min_weight_full_bipartite_matching(matrix))
            return int(matrix[chosen].sum()), seconds

        return Race(ours, {**rivals, "SciPy": scipy})
    unused = np.column_stack([np.arange(2 * n), np.full(2 * n, 2 * n)])
    cost, capacity = np.r_[-weight, 0 * high], np.r_[np.ones(len(arcs), int), high]
    supply = np.r_[high[:n], 0 * high[n:], -high[:n].sum()]
    return Race(ours, flow_rivals(np.vstack([arcs, unused]), cost, capacity, supply, ortools=True))


def general(rng, topology, weights, demand, n):
    if demand == "unweighted":  # in no order, or LEMON's greedy start is all that a lattice needs
        points, edges = topology(rng, 10 * n)
        return cardinality_race(len(points), _simple(rng.permutation(len(points))[edges]))
    points, edges = topology(rng, n // 4 if demand in ("factor", "several") else n)
    n, perfect = len(points), demand == "perfect"
    if perfect:  # neighbours from left to right make sure that there is one
        order = np.lexsort(points.T[::-1])
        if n % 2:
            points, order, n = np.vstack([points, points[order[-1]]]), np.r_[order, n], n + 1
        edges = _simple(np.vstack([edges, order.reshape(-1, 2)]))
    weight = weights_of(weights, rng, points, edges)
    if demand == "largest":
        return largest_race(n, edges, weight)
    if demand == "several":
        return several_race(n, edges, weight, rng.integers(1, 5, n))
    if demand == "factor":  # the degrees of some edges, a few even at a hub
        busiest = np.bincount(edges.ravel())[edges].max(axis=1)
        degree = np.bincount(edges[rng.random(len(edges)) < 2 / busiest].ravel(), minlength=n)
        return matching_race(_factor(n, edges, weight, degree, degree, False))
    return matching_race(_factor(n, edges, weight, int(perfect), 1, not perfect))


# Each family with its demands, and its share of the problems.
FAMILIES = {
    flow: (("everywhere", "units", "depots", "tight", "across"), 0.4),
    transport: (("even", "skewed", "wide"), 0.15),
    bipartite: (("perfect", "optional", "several"), 0.225),
    general: (("perfect", "optional", "largest", "unweighted", "factor", "several"), 0.225),
}


def problem(seed, index, scale=1.0):
    """The description of one problem, and a function that builds its race."""
    rng = np.random.default_rng([seed, index])
    family = rng.choice(list(FAMILIES), p=[share for _, share in FAMILIES.values()])
    topology = clique if family is transport else rng.choice(TOPOLOGIES)
    weights, demand = str(rng.choice(WEIGHTS)), str(rng.choice(FAMILIES[family][0]))
    n = int(scale * 5000 * 2 ** rng.uniform(0, 1.3))
    words = family.__name__, topology.__name__, weights, demand
    return words, lambda: family(rng, topology, weights, demand, n)
