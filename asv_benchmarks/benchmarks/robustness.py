"""Memory that solves leave behind, and how long Ctrl-C or a time limit can go unheard."""

import ctypes
import gc
import sys
from contextlib import suppress
from time import perf_counter

import numpy as np

from fcore import (
    BipartiteSolver,
    BMatchingSolver,
    FFactorSolver,
    FlowSolver,
    Graph,
    GspTreeSolver,
    Network,
    TimeLimitError,
    at_most,
    postman_tour,
)

from .sizes import size


def solves(n):
    """Functions that take the options of `solve`, on about n vertices and 5 n edges each."""
    rng = np.random.default_rng(0)
    ring = np.column_stack([np.arange(n), np.roll(np.arange(n), 1)])
    edges = np.vstack([ring, rng.integers(0, n, (4 * n, 2))])
    weights = rng.integers(1, 10**6, len(edges))
    graph, signed = Graph(edges, weights), Graph(edges, weights - 100_000 // n - 2)
    side, order = int((20 * n) ** 0.5), int((n * 0.8) ** 0.5) // 2 * 2 + 4
    noise = rng.integers(0, 5, (order, order))
    small = Graph.from_matrix(noise + noise.T)
    network = Network(edges, capacity=weights % 100, cost=weights - 300_000)
    rows = rng.integers(0, 100, (n // 10, 190))
    twenty = FFactorSolver(Graph(np.column_stack(np.triu_indices(20, 1))), 1)
    return {
        "matching": FFactorSolver(graph, at_most(1)).solve,
        "large degrees": BMatchingSolver(graph, at_most(999)).solve,
        "bipartite": BipartiteSolver(Graph(edges, weights, bipartite=True)).solve,
        "matrix": BipartiteSolver(rng.random((side, side))).solve,
        "points": FFactorSolver(
            Graph.from_points(rng.random((n // 4 * 2, 2))), 1, objective="min"
        ).solve,
        "flow": FlowSolver(network).solve,
        "paths": lambda **options: GspTreeSolver(signed).solve(0, **options),
        "postman": lambda **options: postman_tour(graph, **options),
        "batch": lambda **options: twenty.solve_batch(rows, **options),
        "algebraic": lambda **options: FFactorSolver(small, 3).solve(method="algebraic", **options),
    }


KINDS = list(solves(20))


class _Mallinfo(ctypes.Structure):
    _fields_ = [("figures", ctypes.c_size_t * 10)]


def allocated_bytes():
    """What glibc's malloc has handed out, in its heap and as mappings of their own."""
    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = _Mallinfo
    figures = mallinfo().figures
    return figures[4] + figures[7]


class Leaks:
    """Bytes gained a solve, over 10,000 solves and 1,000 interrupted ones in all.

    A block of Python's own allocator counts as 16 bytes, its least size.
    """

    params = (KINDS,)
    param_names = ("kind",)
    timeout = 300

    def setup(self, kind):
        if not hasattr(ctypes.CDLL(None), "mallinfo2"):
            raise NotImplementedError("needs glibc")

    def growth(self, job, repeats):
        for _ in range(repeats // 5 + 1):
            job()
        before = allocated_bytes(), sys.getallocatedblocks()
        for _ in range(repeats):
            job()
        return (
            allocated_bytes() - before[0] + 16 * (sys.getallocatedblocks() - before[1])
        ) / repeats

    def track_bytes_per_solve(self, kind):
        return self.growth(solves(60)[kind], size(1000, 2))

    def track_bytes_per_interrupted_solve(self, kind):
        solve, rng = solves(size(6000, 60))[kind], np.random.default_rng(0)
        solve()
        start = perf_counter()
        solve()
        seconds = perf_counter() - start

        def interrupted():
            with suppress(TimeLimitError):
                solve(time_limit=rng.uniform(0, 0.6 * seconds))

        return self.growth(interrupted, size(100, 2))


class Interruption:
    params = (KINDS,)
    param_names = ("kind",)
    timeout = 600

    def setup(self, kind):
        self.solve = solves(size(400_000, 60))[kind]

    def track_longest_silence(self, kind):
        """Seconds between progress reports, which come from the checks for Ctrl-C and time."""
        times = [perf_counter()]
        self.solve(progress=lambda report: times.append(perf_counter()))
        return float(np.diff([*times, perf_counter()]).max())
