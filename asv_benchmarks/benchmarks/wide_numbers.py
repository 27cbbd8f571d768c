"""Weights and amounts that do not fit the first grid."""

from time import perf_counter

import numpy as np
from scipy.spatial.distance import cdist

import fcore

from .sizes import size


def _pairing(edges, weights):
    return fcore.max_weight_matching(fcore.Graph(edges, weights), size="largest")


def _weights(kind, edges, bits):
    """Python's integers: all random, or criteria of few values stacked as in a Swiss round."""
    rng, count = np.random.default_rng(0), len(edges)
    if kind == "random":
        return [int.from_bytes(rng.bytes(18), "big") >> 144 - bits for _ in range(count)]
    score, colour, rank = (rng.integers(0, most, edges.max() + 1)[edges] for most in (9, 3, 500))
    criteria = (
        8 - abs(score[:, 0] - score[:, 1]),
        colour[:, 0] != colour[:, 1],
        rng.integers(0, 4, count),
        abs(rank[:, 0] - rank[:, 1]),
    )
    weights = np.zeros(count, object)
    for criterion in criteria:
        weights = (weights << (bits - 4) // 3) + criterion.astype(np.int64).astype(object)
    return weights.tolist()


class WideMatching:
    """500 players on all pairs."""

    params = ("random", "stacked")
    param_names = ("kind",)

    def setup(self, kind):
        self.edges = np.column_stack(np.triu_indices(size(500, 40), 1))
        self.short, self.long = (_weights(kind, self.edges, bits) for bits in (50, 139))

    def time_139_bits(self, kind):
        _pairing(self.edges, self.long)

    def track_times_as_long_as_50_bits(self, kind):
        def seconds(weights):
            start = perf_counter()
            _pairing(self.edges, weights)
            return perf_counter() - start

        long, short = (min(map(seconds, [each] * 5)) for each in (self.long, self.short))
        return long / short


class Kernel:
    """An assignment whose optimum is tiny beside the largest entry."""

    def setup(self):
        points = np.random.default_rng(0).normal(size=(2, size(1000, 40), 50))
        self.cost = np.exp(-cdist(*points, "sqeuclidean"))

    def time_solve(self):
        fcore.BipartiteSolver(self.cost, objective="min").solve()


class FractionalFlow:
    params = ("whole", "decimals", "floats")
    param_names = ("amounts",)

    def setup(self, amounts):
        rng, count = np.random.default_rng(0), size(20_000, 200)
        self.arcs, self.cost = rng.integers(0, count, (8 * count, 2)), rng.random(8 * count) / 3
        floats = 100 * rng.random(8 * count)
        self.capacity = {"whole": floats.round(), "decimals": floats.round(3), "floats": floats}[
            amounts
        ]
        self.supply = np.zeros(count)
        np.add.at(self.supply, self.arcs, np.outer(self.capacity // 4, [1, -1]))

    def time_solve(self, amounts):
        network = fcore.Network(
            self.arcs, capacity=self.capacity, cost=self.cost, vertices=len(self.supply)
        )
        fcore.FlowSolver(network, supply=self.supply).solve()
