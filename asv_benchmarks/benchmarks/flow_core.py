"""Cheapest flows on the shapes that trouble one method or another."""

import numpy as np

from fcore import FlowSolver, Network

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
        cost = rng.integers(1, 10**4, len(arcs)) if costs == "random" else 7
        supply = rng.integers(-100, 100, n)
        supply[0] -= supply.sum()
        self.solver = FlowSolver(Network(arcs, cost=cost, vertices=n), supply=supply)

    def time_solve(self, shape, costs):
        self.solver.solve()
