"""Flows beyond the standard `network` workload. A `track_speedup` is the peer's time over ours."""

from timeit import repeat

import numpy as np
from scipy.sparse import csgraph, csr_array

from fcore import FlowSolver, Network, convex

from . import workloads
from .sizes import scale, size


def grid(side):
    """Image segmentation: each pixel is joined to its neighbours, the source and the sink."""
    rng, pixels = np.random.default_rng(0), 1 + np.arange(side * side).reshape(side, side)
    near = [(pixels[:, :-1], pixels[:, 1:]), (pixels[:-1], pixels[1:])]
    pairs = [*near, *(pair[::-1] for pair in near)]
    pairs += [(0 * pixels, pixels), (pixels, np.full_like(pixels, side * side + 1))]
    arcs = np.vstack([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    return side * side + 2, arcs, rng.integers(1, 100, len(arcs))


def bipartite(side):
    """A largest matching as a flow: all capacities are 1."""
    rng, left = np.random.default_rng(0), 1 + np.arange(side)
    middle = np.unique(rng.integers(1, side + 1, (4 * side, 2)), axis=0) + np.array([0, side])
    first = np.column_stack([0 * left, left])
    last = np.column_stack([left + side, np.full(side, 2 * side + 1)])
    arcs = np.vstack([first, middle, last])
    return 2 * side + 2, arcs, np.ones(len(arcs), np.int64)


class MaximumFlow:
    """From arrays to a checked flow and cut, against SciPy's solver on a ready matrix."""

    params = ("network", "grid", "bipartite")
    param_names = ("shape",)

    def setup(self, shape):
        if shape == "network":
            problem = workloads.network(scale(1))
            self.n, self.arcs, self.capacity = problem.n, problem.edges, problem.capacity
        else:
            made = grid(size(200, 20)) if shape == "grid" else bipartite(size(40_000, 500))
            self.n, self.arcs, self.capacity = made
        self.matrix = csr_array((self.capacity.astype(np.int32), self.arcs.T), (self.n, self.n))

    def ours(self):
        network = Network(self.arcs, capacity=self.capacity, vertices=self.n)
        return FlowSolver(network, source=0, sink=self.n - 1).solve().value

    def scipy(self):
        return csgraph.maximum_flow(self.matrix, 0, self.n - 1).flow_value

    def time_fcore(self, shape):
        self.ours()

    def time_scipy(self, shape):
        self.scipy()

    def track_speedup(self, shape):
        assert self.ours() == self.scipy()
        theirs, ours = (min(repeat(job, number=1, repeat=3)) for job in (self.scipy, self.ours))
        return theirs / ours


class ConvexCosts:
    """Four pieces an arc. The time should not grow with their length."""

    params = (10, 10**9)
    param_names = ("length",)

    def setup(self, length):
        problem = workloads.network(scale(0.1))
        slopes = np.outer(problem.costs, [1, 2, 4, 8])
        network = Network(problem.edges, cost=convex(slopes, length), vertices=problem.n)
        self.solver = FlowSolver(network, source=0, sink=problem.n - 1)

    def time_solve(self, length):
        self.solver.solve()


class Bidirected:
    def setup(self):
        problem = workloads.network(scale(0.3))
        signs = np.random.default_rng(0).choice([1, -1], problem.edges.shape)
        network = Network(problem.edges, capacity=problem.capacity, cost=problem.costs, signs=signs)
        self.solver = FlowSolver(network, source=0, sink=problem.n - 1)

    def time_solve(self):
        self.solver.solve()
