"""Cheapest flows on the shapes that trouble one method or another."""

from timeit import repeat

import numpy as np

from fcore import FlowSolver, Network

from . import peers
from .sizes import size


def lattice(n, width):
    """Arcs both ways between the neighbours in rows of the given width."""
    at = np.arange(n).reshape(-1, width)
    pairs = [(at[:, :-1], at[:, 1:]), (at[:-1], at[1:])]
    arcs = np.vstack([np.column_stack([tails.ravel(), heads.ravel()]) for tails, heads in pairs])
    return np.vstack([arcs, arcs[:, ::-1]])


def star(n):
    arcs = np.column_stack([np.zeros(n - 1, int), np.arange(1, n)])
    return np.vstack([arcs, arcs[:, ::-1]])


class FlowCore:
    """Unlimited arcs, and a supply or a demand at every vertex."""

    params = (("chain", "strip", "grid", "star"), ("random", "equal"))
    param_names = ("shape", "costs")

    def setup(self, shape, costs):
        side, rng = size(100, 8), np.random.default_rng(0)
        n = side * side
        widths = {"chain": 1, "strip": 4, "grid": side}
        arcs = star(n) if shape == "star" else lattice(n, widths[shape])
        cost = rng.integers(1, 10**4, len(arcs)) if costs == "random" else np.full(len(arcs), 7)
        supply = rng.integers(-100, 100, n)
        supply[0] -= supply.sum()
        self.solver = FlowSolver(Network(arcs, cost=cost, vertices=n), supply=supply)
        self.for_lemon = n, arcs, cost, 0 * cost, np.full(len(arcs), abs(supply).sum()), supply

    def time_solve(self, shape, costs):
        self.solver.solve()

    def track_times_lemon(self, shape, costs):
        """Our time over that of LEMON's network simplex."""
        try:
            value, seconds = min(peers.lemon_flow(*self.for_lemon) for _ in range(3))
        except ImportError:
            return float("nan")
        assert value == self.solver.solve().cost
        return min(repeat(self.solver.solve, number=1, repeat=3)) / seconds
