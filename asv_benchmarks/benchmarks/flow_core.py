"""Cheapest flows on the shapes that trouble one method or another."""

from timeit import repeat

import numpy as np

from fcore import FlowSolver, Network
from fcore.combinatorial.flow import core, methods
from fcore.structures.monitor import Monitor

from . import peers
from .field import crossed
from .field.flows import grid_arcs, line_of_scores
from .sizes import size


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
        arcs = star(n) if shape == "star" else grid_arcs(n // widths[shape], widths[shape])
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


class LargeAndDeep:
    """Where the simplex needs a long turn, and cost scaling would take far longer."""

    params = ("roads", "layers", "strip")
    param_names = ("topology",)

    def setup(self, topology):
        rng, count = np.random.default_rng(0), size(80_000, 200)
        self.race = crossed.flow(rng, getattr(crossed, topology), "uniform", "depots", count)

    def time_solve(self, topology):
        self.race.ours()


class ScalingAlone:
    """Cost scaling on a chain with a hub, where its prices drift and must not drive epsilon up."""

    timeout = 120

    def setup(self):
        arcs, cost, capacity, supply = line_of_scores(np.random.default_rng(0))
        self.problem = core._problem(*core._contiguous(*arcs.T, capacity), cost, supply, 1)

    def time_solve(self):
        flows = core._feasible_flow(self.problem, Monitor())
        methods.cost_scaling(self.problem, flows, None, np.inf, Monitor())
